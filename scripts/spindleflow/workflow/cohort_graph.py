"""The cohort steps of a study or one of its variants."""

from collections import defaultdict
from functools import cached_property
from typing import Any

from spindleflow.detect.registry import DETECTORS
from spindleflow.read.entry import Entry
from spindleflow.study import cautions
from spindleflow.study.schema import defaults, study_schema
from spindleflow.study.settings import Settings
from spindleflow.study.study import Study, uses_scalp
from spindleflow.workflow.jobs import Inputs, Jobs
from spindleflow.workflow.outputs import outputs
from spindleflow.workflow.recording_graph import RecordingGraph, roster, transposed


class CohortGraph(RecordingGraph):
    def __init__(self, study: Study, settings: Settings, jobs: Jobs, variant: str = "") -> None:
        super().__init__(study, settings, jobs)
        self.prefix = f"variants/{variant}/" if variant else ""
        self.analyses = settings["analyses"]
        self.steps: list[str] = []

    @cached_property
    def example(self) -> Entry:
        """The recording that figures and simulations draw on."""
        named = [
            e for e in self.study.entries if e.recording == self.settings["report"]["recording"]
        ]
        return (named or self.marked or self.study.entries)[0]

    @cached_property
    def nights_of(self) -> dict[str, list[Entry]]:
        nights = defaultdict(list)
        for entry in self.study.entries:
            nights[entry.subject].append(entry)
        return nights

    @cached_property
    def all_events(self) -> Inputs:
        return transposed([self.events(entry) for entry in self.study.entries])

    def files(self, step: str) -> dict[str, str]:
        return outputs(step, self.prefix)

    def summarise(self, step: str, settings: dict[str, Any], inputs: Inputs) -> None:
        self.steps.append(step)
        self.jobs.fixed(
            step, {"nights": roster(self.study.entries), **settings}, inputs, self.prefix
        )

    def each(self, make: Any) -> list[str]:
        return [make(entry) for entry in self.study.entries]

    def fields(self, entry: Entry) -> str:
        """Thresholds are per subject, so this takes the comparisons of all the subject's nights."""
        nights = self.nights_of[entry.subject]
        criteria = {
            k: v for k, v in self.settings["propagation"].items() if k not in ("detector", "pool")
        }
        settings = {"propagation": criteria, "nights": roster(nights)}
        return self.jobs.keyed(
            "fields",
            entry.recording,
            settings,
            {"comparisons": [self.comparisons(e) for e in nights]},
        )

    def add_summaries(self) -> None:
        cohorts = {entry.recording: entry.cohort for entry in self.study.entries}
        settings = self.take("detectors", "stages", "exclude") | {"cohorts": cohorts}
        settings["warnings"] = self._warnings()
        settings["bands"] = cautions.analysis_bands(self.settings)
        settings["compare_channels"] = cautions.channels_may_differ(
            self.settings, self.study.entries
        )
        settings["counts_atoms"] = "mp_dip" in settings["detectors"] or "dipoles" in self.analyses
        inputs = dict(self.all_events)
        if "propagation" in self.analyses:
            settings["scalp_detector"] = self.settings["propagation"]["detector"]
            inputs["scalp_events"] = self.each(self.scalp_events)
        if "coupling" in self.analyses:
            inputs["noted"] = self.each(lambda e: self.describe("coupling", e) + ".summary.parquet")
        if uses_scalp(self.settings):
            inputs["scalp"] = self.each(self.scalp)
        self.summarise("summarise_spindles", settings, inputs)
        for name in self.analyses:
            getattr(self, f"_{name}")()
        self._calibration()
        self._statistics()

    def _warnings(self) -> dict[str, list[str]]:
        """By recording; those on the study as a whole have no name."""
        found = {
            e.recording: [*cautions.unused_cells(e, self.settings)] for e in self.study.entries
        }
        found[""] = list(cautions.study_warnings(self.settings, self.study.entries))
        return {name: texts for name, texts in found.items() if texts}

    def _calibration(self) -> None:
        names = [
            name
            for name in self.settings["detectors"]
            if DETECTORS[name].calibrates and self.trains(name)
        ]
        if names:
            models: Inputs = {"models": [self.model(name) for name in names]}
            self.summarise("summarise_calibration", {}, models)

    def _evaluation(self) -> None:
        inputs, evaluation = dict(self.all_events), self.settings["evaluation"]
        if (
            "sst_rus" in evaluation["protocols"]
            and "sst_rus" in self.settings["detectors"]
            and self.marked
        ):
            own = {k: v for k, v in evaluation.items() if k.startswith(("sst_rus", "min_overlap"))}
            stem = self.on_marked("sst_rus_protocol", "sst_rus", {"evaluation": own})
            inputs |= {"sst_rus": f"{stem}.parquet", "segments": f"{stem}.segments.parquet"}
        settings = self.take("evaluation", "detectors", "stages", "seed", "conceft")
        self.summarise(
            "summarise_evaluation", settings | {"stored": list(self.settings["models"])}, inputs
        )

    def _chirp(self) -> None:
        stems = self.each(lambda entry: self.describe("chirp", entry))
        inputs: Inputs = {
            part: [f"{stem}.{part}.parquet" for stem in stems] for part in ("fits", "control")
        }
        self.summarise(
            "summarise_chirp", self.take("detectors", "chirp", "qps", "conceft", "seed"), inputs
        )

    def _qps(self) -> None:
        inputs: Inputs = {"fits": self.each(lambda entry: self.describe("qps", entry) + ".parquet")}
        self.summarise("summarise_qps", self.take("detectors", "qps", "seed"), inputs)

    def _coupling(self) -> None:
        stems = self.each(lambda entry: self.describe("coupling", entry))
        inputs: Inputs = {
            part: [f"{stem}.{part}.parquet" for stem in stems] for part in ("events", "summary")
        }
        self.summarise("summarise_coupling", self.take("detectors"), inputs)

    def _propagation(self) -> None:
        stems = self.each(self.fields)
        inputs: Inputs = {
            part: [f"{stem}.{part}.parquet" for stem in stems]
            for part in ("pairs", "subject", "fields")
        }
        inputs["scalp"] = self.each(self.scalp)
        if self.settings["propagation"]["pool"]:
            inputs["comparisons"] = self.each(self.comparisons)
        self.summarise("summarise_propagation", self.take("propagation"), inputs)

    def _dipoles(self) -> None:
        inputs = self.all_events | {
            "dipoles": self.each(self.dipoles),
            "scalp": self.each(self.scalp),
        }
        simulation = self.settings["dipole_simulation"]
        if simulation["enabled"]:
            heads = [self.own_head(self.example)]
            if simulation["other_bem"]:
                other = {
                    name: simulation[f"other_{name}"]
                    for name in ("bem", "coregistration", "talairach")
                }
                heads.append(self.own_head(self.example, self.settings["head"] | other))
            # A few candidates for the background, in case the first have no clean N2.
            sources = list(
                {e.recording: e for e in [self.example, *self.study.entries[:2]]}.values()
            )
            needs = transposed([self.on_scalp(entry) for entry in sources]) | {"heads": heads}
            settings = self.take("dipole_simulation", "pursuit", "dipoles", "seed") | {
                "nights": roster(sources)
            }
            inputs["accuracy"] = (
                self.jobs.keyed("dipole_simulation", "", settings, needs) + ".parquet"
            )
        self.summarise(
            "summarise_dipoles", self.take("gradients", "detectors", "stages", "seed"), inputs
        )

    def tables(self, *wanted: tuple[str, str]) -> Inputs:
        """Those of the (step, table) that this variant makes."""
        return {table: self.files(step)[table] for step, table in wanted if step in self.steps}

    def _statistics(self) -> None:
        inputs = self.tables(
            *(("summarise_spindles", name) for name in ("recordings", "spindle_summary")),
            *((f"summarise_{name}", name) for name in ("chirp", "qps", "coupling", "dipoles")),
        )
        covariates = {entry.recording: entry.covariates for entry in self.study.entries}
        self.summarise(
            "statistics",
            self.take("statistics", "detectors", "gradients") | {"covariates": covariates},
            inputs,
        )

    def add_demo(self) -> None:
        """The simulated recordings, and the comparison of every result with their truth."""
        standard = RecordingGraph(self.study, defaults(study_schema()), self.jobs)
        for entry in self.study.entries:
            settings = self.take("demo", "seed") | {"group": entry.covariates["group"]}
            settings["demo"] = {k: v for k, v in settings["demo"].items() if k != "n_subjects"}
            self.jobs.fixed(
                "simulate", settings, {"head": standard.head("")}, recording=entry.recording
            )
        inputs = self.tables(
            *((f"summarise_{name}", name) for name in ("chirp", "qps", "coupling")),
            ("summarise_spindles", "events"),
            ("summarise_propagation", "propagation_pairs"),
            ("summarise_propagation", "propagation_origins"),
            ("summarise_dipoles", "gradients"),
        )
        inputs["truth"] = self.each(lambda entry: f"demo/{entry.recording}_truth.tsv")
        inputs["planted"] = f"demo/{self.study.entries[0].recording}_truth.json"
        self.summarise("check_truth", {}, inputs)
