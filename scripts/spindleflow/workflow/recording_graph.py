"""Which intermediate each step of a recording takes, and which settings it sees."""

from dataclasses import asdict, replace
from functools import cached_property
from typing import Any

from spindleflow.detect.registry import DETECTORS
from spindleflow.read.entry import Entry
from spindleflow.study.check import files_of
from spindleflow.study.settings import Settings
from spindleflow.study.study import Study
from spindleflow.workflow.jobs import Inputs, Jobs

_OF_SIGNAL = ("signal", "sfreq", "unit", "channel", "start_time", "duration_s")
_OF_SCORING = (
    "hypnogram",
    "stage_codes",
    "stage_column",
    "epoch_s",
    "marked_channel",
    "marks",
    "scored",
    "detections",
)


class RecordingGraph:
    """Each method adds a job, with those that it needs, and returns the path of its output."""

    def __init__(self, study: Study, settings: Settings, jobs: Jobs) -> None:
        self.study, self.settings, self.jobs = study, settings, jobs
        self._known: dict[tuple, str] = {}

    def take(self, *keys: str) -> dict[str, Any]:
        return {key: self.settings[key] for key in keys}

    def _reading(
        self, step: str, entry: Entry, fields: tuple[str, ...], keys: tuple[str, ...]
    ) -> str:
        """A job that opens the user's files."""
        memo = step, entry.recording, bool(entry.marks or entry.detections)
        if memo not in self._known:
            given = {
                name: value for name, value in asdict(entry).items() if name in fields and value
            }
            files = files_of(Entry(**given))
            inputs: Inputs = {"generated": files} if self.study.generated else {}
            watched = [] if self.study.generated else files
            if "scalp" in keys and "/" in self.settings["scalp"]["montage"]:
                watched = [*watched, self.settings["scalp"]["montage"]]
            settings = {"entry": given, **self.take("limits", *keys)}
            self._known[memo] = self.jobs.keyed(step, entry.recording, settings, inputs, watched)
        return self._known[memo]

    def signal(self, entry: Entry) -> str:
        return (
            self._reading("signal", entry, _OF_SIGNAL, ("channels", "reference", "artefacts"))
            + ".h5"
        )

    def scalp(self, entry: Entry) -> str:
        return (
            self._reading("scalp", entry, _OF_SIGNAL, ("scalp", "reference", "artefacts")) + ".h5"
        )

    def scoring(self, entry: Entry) -> str:
        keys: tuple[str, ...] = ("channels",) if entry.marks or entry.detections else ()
        if entry.hypnogram == "auto":
            keys = ("channels", "reference", "artefacts")
        return self._reading("scoring", entry, _OF_SIGNAL + _OF_SCORING, keys) + ".json"

    def stages(self, entry: Entry) -> str:
        """The scoring without marks, so that editing marks repeats nothing heavy."""
        return self.scoring(replace(entry, marks={}, scored={}, detections={}, marked_channel=""))

    def night(self, entry: Entry) -> Inputs:
        return {"signal": self.signal(entry), "scoring": self.scoring(entry)}

    def tfr(self, entry: Entry, signal: str) -> str:
        return (
            self.jobs.keyed("tfr", entry.recording, self.take("conceft"), {"signal": signal})
            + ".h5"
        )

    def _needs(self, entry: Entry, detector: str, signal: str) -> Inputs:
        made = {"tfr": lambda: self.tfr(entry, signal), "dipoles": lambda: self.dipoles(entry)}
        return {"signal": signal, **{need: made[need]() for need in DETECTORS[detector].needs}}

    @cached_property
    def marked(self) -> list[Entry]:
        return [entry for entry in self.study.entries if entry.marks]

    def trains(self, detector: str) -> bool:
        return (
            bool(self.marked)
            and DETECTORS[detector].training != "none"
            and detector not in self.settings["models"]
        )

    def on_marked(self, step: str, detector: str, extra: dict[str, Any]) -> str:
        """A cohort job on a detector's inputs from every marked recording."""
        if (step, detector) not in self._known:
            each = [self._needs(e, detector, self.signal(e)) | self.night(e) for e in self.marked]
            settings = {"detector": detector, "nights": roster(self.marked), **extra}
            settings |= self.take(detector, "stages", "seed")
            self._known[step, detector] = self.jobs.keyed(step, "", settings, transposed(each))
        return self._known[step, detector]

    def model(self, detector: str) -> str:
        rule = self.settings["evaluation"]["train_on"]
        return self.on_marked("train", detector, {"train_on": rule}) + ".json"

    def detect(self, entry: Entry, detector: str, signal: str | None = None) -> str:
        inputs = self._needs(entry, detector, signal or self.signal(entry))
        inputs["scoring"] = self.stages(entry)
        settings = {"detector": detector, **self.take(detector, "stages", "measures")}
        stored = self.settings["models"].get(detector, "default")
        if self.trains(detector):
            inputs["model"], settings["subject"] = self.model(detector), entry.subject
        watched = [] if stored == "default" else [stored]
        settings["stored_model"] = stored
        return self.jobs.keyed("detect", entry.recording, settings, inputs, watched) + ".parquet"

    def events(self, entry: Entry) -> Inputs:
        """What an analysis of every source's events takes."""
        return self.night(entry) | {
            "events": [self.detect(entry, d) for d in self.settings["detectors"]]
        }

    def describe(self, step: str, entry: Entry) -> str:
        """chirp, qps or coupling; the path has no suffix."""
        settings, inputs = self.take(step, "detectors", "stages", "seed"), self.events(entry)
        if step == "chirp":
            settings |= self.take("conceft")
            inputs["tfr"] = self.tfr(entry, self.signal(entry))
        return self.jobs.keyed(step, entry.recording, settings, inputs)

    def scalp_events(self, entry: Entry) -> str:
        return self.detect(entry, self.settings["propagation"]["detector"], self.scalp(entry))

    def on_scalp(self, entry: Entry) -> Inputs:
        return {"signal": self.scalp(entry), "scoring": self.stages(entry)}

    def comparisons(self, entry: Entry) -> str:
        if ("comparisons", entry.recording) not in self._known:
            inputs = self.on_scalp(entry) | {"events": self.scalp_events(entry)}
            stem = self.jobs.keyed(
                "comparisons", entry.recording, self.take("comparisons", "stages", "seed"), inputs
            )
            self._known["comparisons", entry.recording] = stem + ".parquet"
        return self._known["comparisons", entry.recording]

    def atoms(self, entry: Entry) -> str:
        settings = self.take("pursuit", "stages")
        return (
            self.jobs.keyed("atoms", entry.recording, settings, self.on_scalp(entry)) + ".parquet"
        )

    def head(self, subject: str, head: Settings | None = None) -> str:
        head = dict(head or self.settings["head"])
        for name in ("bem", "coregistration", "talairach"):
            head[name] = head[name].replace("{subject}", subject)
        montage = self.settings["scalp"]["montage"]
        watched = [
            path
            for path in (head["bem"], head["coregistration"], head["talairach"], montage)
            if "/" in path
        ]
        return self.jobs.keyed("head", "", {"head": head, "montage": montage}, {}, watched) + ".h5"

    def dipoles(self, entry: Entry) -> str:
        inputs = self.on_scalp(entry) | {
            "atoms": self.atoms(entry),
            "head": self.head(entry.subject),
        }
        return (
            self.jobs.keyed("dipoles", entry.recording, self.take("dipoles", "stages"), inputs)
            + ".parquet"
        )


def roster(entries: list[Entry]) -> list[dict[str, str]]:
    return [{"recording": entry.recording, "subject": entry.subject} for entry in entries]


def transposed(each: list[Inputs]) -> Inputs:
    """From each recording's inputs to a list of paths per name."""
    flat = [{k: v if isinstance(v, list) else [v] for k, v in inputs.items()} for inputs in each]
    return {name: [path for inputs in flat for path in inputs[name]] for name in flat[0]}
