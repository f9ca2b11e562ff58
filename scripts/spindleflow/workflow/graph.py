"""The products of a recording: which file each is, and the settings and inputs of its job."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from spindleflow.analyses import registry
from spindleflow.analyses.base import Inputs, Job, Needs, Settings, Stage, roster
from spindleflow.analyses.outputs import PUBLISH, declared_tables, outputs
from spindleflow.core.data.electrodes import electrode_of
from spindleflow.detect.registry import (
    CURATED,
    DETECTORS,
    is_curated,
    module_of,
    section_of,
    underlying,
)
from spindleflow.prepare.context import marks_with_exclusions
from spindleflow.prepare.montage import STANDARD
from spindleflow.prepare.staging import PERSON
from spindleflow.read.common.entry import (
    AUTO,
    CORRECTED,
    Entry,
    files_of,
    hypnogram_files,
    split_paths,
)
from spindleflow.study.cautions import measures_for
from spindleflow.study.fast_limit import limit_hz
from spindleflow.study.study import Study
from spindleflow.study.usage import detectors_run, head_of, named_paths
from spindleflow.workflow.job_files import Key, intermediates_of
from spindleflow.workflow.jobs import Jobs

_OF_SIGNAL = (
    *("signal", "sfreq", "unit", "channel", "start_time", "duration_s", "bad_channels", "invert"),
    *CORRECTED,
    # The hypnogram's file may mark artefacts too.
    *("hypnogram", "stage_codes", "stage_column", "epoch_s", "hypnogram_start", "artefact_file"),
)
_OF_STIMULI = ("signal", "sfreq", "channel", "start_time", "duration_s", "stimulus_file")
_OF_MARKS = ("marked_channel", "marks", "mark_label", "scored", "detections")


class Graph:
    """The jobs of a study or one of its variants. Asking for a file adds the job that makes it."""

    def __init__(self, study: Study, settings: Settings, jobs: Jobs, variant: str = "") -> None:
        self.study = study
        self.settings = settings
        self.jobs = jobs
        self.prefix = f"variants/{variant}/" if variant else ""
        self.summaries: dict[str, Key] = {}
        """The jobs that write the cohort's tables, by step."""
        self.variants: dict[str, Graph] = {}
        """Only the study's own graph has them."""
        self._known: dict[tuple, Any] = {}
        jobs.named_paths |= named_paths(settings, self._nights)
        jobs.named_paths |= {x.positions_file for x in study.entries if x.positions_file}

    @property
    def entries(self) -> list[Entry]:
        return self.study.entries

    @cached_property
    def marked(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.marks]

    @cached_property
    def example(self) -> Entry:
        """The recording that simulations draw on."""
        named = [e for e in self.entries if e.recording == self.settings["report"]["recording"]]
        return (named or self.marked or self.entries)[0]

    @cached_property
    def typical_night(self) -> Entry:
        """The recording with a hypnogram whose files have the median size."""
        staged = [e for e in self.entries if hypnogram_files(e) or e.hypnogram == AUTO]
        is_given = self.settings["report"]["recording"] or self.study.generated
        if is_given or not staged:
            return self.example
        by_size = sorted(staged, key=_size_of)
        nights = [entry for entry in by_size if 4 * _size_of(entry) >= _size_of(by_size[-1])]
        return nights[(len(nights) - 1) // 2]

    @cached_property
    def shown(self) -> Entry:
        """The recording that figures draw."""
        is_given = self.marked or self.settings["report"]["times_s"]
        return self.example if is_given else self.typical_night

    @cached_property
    def _nights(self) -> dict[str, list[Entry]]:
        nights = defaultdict(list)
        for entry in self.entries:
            nights[entry.subject].append(entry)
        return nights

    def nights_of(self, subject: str) -> list[Entry]:
        return self._nights[subject]

    def variant(self, name: str) -> Graph:
        """The empty name is the study itself."""
        return self.variants[name] if name else self

    def take(self, *keys: str) -> Settings:
        taken = {key: self.settings[key] for key in keys}
        if "measures" in taken:
            taken["measures"] = taken["measures"] | {"fast_hz": self._fast_hz}
        return taken

    @cached_property
    def _fast_hz(self) -> float:
        return limit_hz(self.settings)

    def _once(self, key: tuple, make: Callable[[], Any]) -> Any:
        if key not in self._known:
            self._known[key] = make()
        return self._known[key]

    def product(self, name: str, entry: Entry) -> Any:
        """The path of a product that `analyses.base` lists; for `events`, one per detector."""
        shared: dict[str, Callable[[Entry], Any]] = {
            "signal": self.signal,
            "scalp": self.scalp,
            "scoring": self.scoring,
            "stages": self.stages,
            "head": self.own_head,
            "stimuli": self.stimuli,
            "individual_limit": self.limit,
            "tfr": lambda e: self.tfr(e, self.signal(e)),
            "events": lambda e: [self.detect(e, name) for name in self.settings["detectors"]],
            "held_out_events": lambda e: [self.held_out(e, x) for x in self.settings["detectors"]],
            "scalp_events": self.scalp_events,
        }
        if name in shared:
            return self._once((name, entry.recording), lambda: shared[name](entry))
        stage_name, _, part = name.partition(".")
        stage = registry.all_stages()[stage_name][1]
        return self.stem(stage, entry) + stage.makes[part or next(iter(stage.makes))]

    def inputs(self, needs: Needs, entry: Entry) -> Inputs:
        return {name: self.product(product, entry) for name, product in needs.items()}

    def gathered(self, needs: Needs, entries: list[Entry]) -> Inputs:
        return transposed([self.inputs(needs, entry) for entry in entries])

    def stem(self, stage: Stage, entry: Entry) -> str:
        """The path of an analysis's job, less a suffix."""
        recording = entry.recording if stage.per_recording else ""

        def add() -> str:
            analysis = registry.all_stages().get(stage.name, (None,))[0]
            settings = self.take(*stage.settings, *registry.implied_settings(analysis))
            inputs = self.inputs(stage.needs, entry) if recording else {}
            if stage.needs and not recording:
                settings["nights"] = roster(self.entries)
                inputs = self.gathered(stage.needs, self.entries)
            further = stage.further(self, entry if recording else self.example)
            settings = settings | further.settings
            inputs = inputs | further.inputs
            return self.jobs.keyed(stage.name, recording, settings, inputs)

        return self._once(("stage", stage.name, recording), add)

    def _reading(
        self,
        step: str,
        entry: Entry,
        fields: tuple[str, ...],
        settings: Settings,
    ) -> str:
        """A job that opens the user's files."""

        def add() -> str:
            masks_stimuli = "artefacts" in settings and self.settings["stimuli"]["masked_s"]
            named = (*fields, "stimulus_file") if masks_stimuli else fields
            given = {name: value for name in named if (value := getattr(entry, name))}
            files = files_of(Entry(**given))
            generated = self.study.generated
            of_job = {"entry": given, **self.take("limits"), **settings}
            of_job |= self.take("stimuli") if masks_stimuli else {}
            if "artefacts" in of_job:
                leave_out = tuple(of_job["artefacts"]["exclude_labels"])
                marks = {} if generated else marks_with_exclusions(entry, leave_out)
                of_job["marks_with_exclusions"] = marks
                files += [path for cell in marks.values() for path in split_paths(cell)]
            if generated:
                return self.jobs.keyed(step, entry.recording, of_job, {"generated": files})
            return self.jobs.keyed(step, entry.recording, of_job, {}, files)

        return self._once((step, entry.recording, fields), add)

    def signal(self, entry: Entry) -> str:
        settings = self.take("channels", "reference", "artefacts")
        return self._reading("signal", entry, _OF_SIGNAL, settings) + ".h5"

    def stimuli(self, entry: Entry) -> str:
        return self._reading("stimuli", entry, _OF_STIMULI, self.take("stimuli")) + ".parquet"

    def montage(self, entry: Entry) -> str:
        return entry.positions_file or self.settings["scalp"]["montage"]

    def scalp(self, entry: Entry) -> str:
        """Positions other than the standard ones are fitted to the head, so they depend on it."""
        settings = self.take("scalp", "reference", "artefacts")
        montage = self.montage(entry)
        head = {} if montage == STANDARD else head_of(self.settings["head"], entry.subject)
        settings |= {"scalp": settings["scalp"] | {"montage": montage}, "head": head}
        return self._reading("scalp", entry, _OF_SIGNAL, settings) + ".h5"

    def _scoring(self, entry: Entry, with_marks: bool) -> str:
        settings = self.take("channels") if with_marks else {}
        if entry.hypnogram == AUTO:
            settings = self.take("channels", "reference", "artefacts")
            settings["person"] = {k: v for k, v in entry.covariates.items() if k in PERSON}
        fields = _OF_SIGNAL + _OF_MARKS if with_marks else _OF_SIGNAL
        return self._reading("scoring", entry, fields, settings) + ".json"

    def scoring(self, entry: Entry) -> str:
        return self._scoring(entry, bool(entry.marks or entry.detections))

    def stages(self, entry: Entry) -> str:
        """The scoring without marks, so that editing marks repeats nothing heavy."""
        return self._scoring(entry, with_marks=False)

    def limit(self, entry: Entry) -> list[str]:
        """The file with the person's limit between slow and fast spindles, if the study asks."""
        if not self.settings["measures"]["individual_limits"]:
            return []

        def add() -> str:
            nights = self.nights_of(entry.subject)
            inputs = self.gathered({"signal": "signal", "scoring": "stages"}, nights)
            settings = {"nights": roster(nights), "peak_hz": self.settings["adaptive"]["peak_hz"]}
            return self.jobs.keyed("individual_limit", "", settings, inputs) + ".json"

        return [self._once(("limit", entry.subject), add)]

    def tfr(self, entry: Entry, signal: str, changed: Settings | None = None) -> str:
        whole = any(
            self.settings[section_of(name)].get("baseline") == "whole"
            for name in detectors_run(self.settings)
        )
        settings = self.take("conceft", "stages") | {"whole": whole} | (changed or {})
        inputs: Inputs = {"signal": signal, "scoring": self.stages(entry)}
        return self.jobs.keyed("tfr", entry.recording, settings, inputs) + ".h5"

    def head(self, subject: str, head: Settings | None = None, montage: str = "") -> str:
        head = head_of(head or self.settings["head"], subject)
        montage = montage or self.settings["scalp"]["montage"]
        return self.jobs.keyed("head", "", {"head": head, "montage": montage}, {}) + ".h5"

    def own_head(self, entry: Entry, head: Settings | None = None) -> str:
        return self.head(entry.subject, head, self.montage(entry))

    def _for_detector(
        self, entry: Entry, detector: str, signal: str, changed: Settings | None = None
    ) -> Inputs:
        inputs: Inputs = {"signal": signal}
        for need in DETECTORS[detector].needs:
            is_tfr = need == "tfr"
            inputs[need] = self.tfr(entry, signal, changed) if is_tfr else self.product(need, entry)
        return inputs

    def _of_detector(self, detector: str) -> Settings:
        shared = ("stages", "conceft") if "tfr" in DETECTORS[detector].needs else ("stages",)
        of_job = {"detector": detector, detector: self.settings[section_of(detector)]}
        return of_job | self.take(*shared)

    def trains(self, detector: str) -> bool:
        learns = DETECTORS[detector].training != "none"
        return learns and bool(self.marked) and detector not in self.settings["models"]

    def with_marks(self, detector: str) -> Job:
        """A cohort job on a detector's inputs from every marked recording."""
        each = [
            self._for_detector(entry, detector, self.signal(entry))
            | {"scoring": self.scoring(entry)}
            for entry in self.marked
        ]
        settings = self._of_detector(detector) | self.take("seed")
        return Job(settings | {"nights": roster(self.marked)}, transposed(each))

    def model(self, detector: str) -> str:
        def add() -> str:
            job = self.with_marks(detector)
            rule = registry.value_of(self.settings, registry.TRAIN_ON)
            return self.jobs.keyed("train", "", job.settings | {"train_on": rule}, job.inputs)

        return self._once(("train", detector), add) + ".json"

    def detect(self, entry: Entry, detector: str, signal: str | None = None) -> str:
        """Every recording gets the same model."""
        return self._detect(entry, detector, signal or self.signal(entry), {})

    def detect_in_sigma(self, entry: Entry, detector: str, band: Sequence[float]) -> str:
        """As `detect`, on a signal in which only `band` is at its true time."""
        return self._detect(entry, detector, self.signal(entry), {"sigma_only_hz": list(band)})

    def holds_out(self, entry: Entry, detector: str) -> bool:
        return bool(entry.marks) and self.trains(detector)

    def held_out(self, entry: Entry, detector: str) -> str:
        """The events to score against marks, from a model that has not seen this subject."""
        subject = entry.subject if self.holds_out(entry, detector) else None
        return self._detect(entry, detector, self.signal(entry), {}, subject)

    def _detect(
        self,
        entry: Entry,
        detector: str,
        signal: str,
        changed: Settings,
        without: str | None = None,
        *,
        reviewed: bool = False,
    ) -> str:
        reviewed = reviewed or detector == CURATED
        detector = underlying(detector, self.settings)
        job = self._applying(entry, detector, without)
        inputs = self._for_detector(entry, detector, signal, changed) | job.inputs
        settings = job.settings | changed
        if reviewed and (review := entry.review):
            on_scalp = signal != self.signal(entry)
            channel = electrode_of(review["channel"]) if on_scalp else review["channel"]
            settings["review"] = review | {"channel": channel}
        return self.jobs.keyed("detect", entry.recording, settings, inputs) + ".parquet"

    def _applying(self, entry: Entry, detector: str, without: str | None = None) -> Job:
        """What a detector needs beside a signal. Its model has not seen the subject `without`."""
        stored = self.settings["models"].get(detector, "default")
        settings = self._of_detector(detector) | {"stored_model": stored}
        settings["measures"] = measures_for(detector, self.settings)[0]
        if detector != "adaptive":  # its former versions bring limits of their own
            settings["measures"] |= {"fast_hz": self._fast_hz}
        inputs: Inputs = {"scoring": self.stages(entry)}
        if limit := self.limit(entry):
            inputs["limit"] = limit
        if self.trains(detector):
            inputs["model"] = self.model(detector)
            settings["subject"] = without
        return Job(settings, inputs)

    def detection(self, entry: Entry, detector: str) -> Job:
        """For a job that runs a detector again: its settings, model, signal and events."""
        detector = underlying(detector, self.settings)
        job = self._applying(entry, detector)
        inputs: Inputs = {"signal": self.signal(entry), "events": self.detect(entry, detector)}
        return Job(job.settings | {"code": [module_of(detector)]}, job.inputs | inputs)

    def scalp_events(self, entry: Entry) -> str:
        detector = registry.scalp_detector(self.settings)
        reviewed = is_curated(self.settings)
        return self._detect(entry, detector, self.scalp(entry), {}, reviewed=reviewed)

    def summarise(self, step: str, settings: Settings, inputs: Inputs) -> None:
        """Add a job that writes cohort tables, and the job that publishes them."""
        settings = {"nights": roster(self.entries), "tables": declared_tables(step), **settings}
        self.summaries[step] = self.jobs.of_cohort(step, settings, inputs)
        stored: Inputs = {"stored": list(self.files(step).values())}
        self.jobs.fixed(PUBLISH + step, {}, stored, self.prefix, makes=self.published(step))

    @property
    def steps(self) -> list[str]:
        return list(self.summaries)

    def files(self, step: str) -> dict[str, str]:
        """The stored findings and tables of a step."""
        return intermediates_of(self.summaries[step])

    def published(self, step: str) -> list[str]:
        return list(outputs(step, self.prefix).values())

    def tables(self, *names: str) -> Inputs:
        """The paths of the named tables that the jobs so far write."""
        made = {name: path for step in self.steps for name, path in self.files(step).items()}
        return {name: made[name] for name in names if name in made}


def _size_of(entry: Entry) -> int:
    paths = map(Path, split_paths(entry.signal))
    return sum(path.stat().st_size for path in paths if path.is_file())


def transposed(each: list[Inputs]) -> Inputs:
    """From each recording's inputs to a list of paths per name."""
    flat = [{k: v if isinstance(v, list) else [v] for k, v in inputs.items()} for inputs in each]
    return {name: [path for inputs in flat for path in inputs[name]] for name in flat[0]}
