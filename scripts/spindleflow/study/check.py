"""Read a study's files as a run would, and collect every problem and interpretation."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from spindleflow.core import spans
from spindleflow.core.errors import InputError, Notes
from spindleflow.core.params import build
from spindleflow.core.recording import STAGES
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.scoring import AUTO, gather_scoring, marked_channel
from spindleflow.prepare.signal import check_usable, prepare_analysed, reference_channels
from spindleflow.read.channels import select_channels
from spindleflow.read.entry import Entry
from spindleflow.read.marks import read_marks
from spindleflow.read.signals import open_signal
from spindleflow.read.source import Limits
from spindleflow.read.text import read_bytes
from spindleflow.study.settings import Settings


@dataclass
class Verdict:
    notes: Notes = field(default_factory=Notes)
    errors: list[str] = field(default_factory=list)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if str(error) not in self.errors:
                self.errors.append(str(error))


def files_of(entry: Entry) -> list[str]:
    stages = [] if entry.hypnogram in ("", AUTO, *STAGES) else [entry.hypnogram]
    return [entry.signal, *stages, *entry.marks.values(), *entry.detections.values()]


def check_recording(entry: Entry, settings: Settings, *, samples: bool) -> Verdict:
    """With `samples`, the analysed channels are read in full: units, dead channels and masks."""
    verdict, limits = Verdict(), build(Limits, settings["limits"])
    notes, source, channels = verdict.notes, None, None
    for path in files_of(entry):
        with verdict.collecting():
            read_bytes(Path(path), 1)
    with verdict.collecting():
        source = open_signal(entry, limits, notes)
    if source is None:
        return verdict
    notes.info(
        f"{source.path.name}: {source.duration_s / 60:.1f} min, {len(source.labels)} channels."
    )
    for name in settings["channels"]:
        with verdict.collecting():
            select_channels(source, (name,))
    with verdict.collecting():
        reference_channels(source, tuple(settings["reference"]))
        channels = select_channels(source, tuple(settings["channels"]))
        for index in channels.values():
            check_usable(source, index)
        if samples:
            artefacts = build(ArtefactParams, settings["artefacts"])
            for _ in prepare_analysed(
                source, channels, tuple(settings["reference"]), entry.unit, artefacts, notes
            ):
                pass

    channels = channels or {source.labels[0]: 0}
    with verdict.collecting():
        hypnogram = gather_scoring(
            replace(entry, marks={}, detections={}), source, channels, limits, notes
        ).hypnogram
        minutes = {stage: spans.total(hypnogram.during([stage])) / 60 for stage in STAGES}
        if any(minutes.values()):
            notes.info(
                "Minutes: " + ", ".join(f"{k} {v:.1f}" for k, v in minutes.items() if v) + "."
            )
            if not any(minutes[stage] for stage in settings["stages"]):
                notes.warn(f"It has no {' or '.join(settings['stages'])}, so it gives no spindles.")
    channel = next(iter(channels))
    with verdict.collecting():
        channel = marked_channel(entry, source, channels, notes)
    for name, path in (*entry.marks.items(), *entry.detections.items()):
        with verdict.collecting():
            read_marks(Path(path), entry.scored.get(name, ""), channel, source, limits, notes)
    return verdict


def describe_column(name: str, entries: list[Entry]) -> str:
    """How the model will treat a column of the sheet."""
    values = [e.covariates.get(name, e.cohort if name == "cohort" else "") for e in entries]
    given = [value for value in values if value != ""]
    shown = ", ".join(f"{level} ({count})" for level, count in Counter(given).most_common(10))
    if given and all(isinstance(value, float) for value in given):
        shown = f"numbers from {min(given)} to {max(given)}"
    lacking = len(values) - len(given)
    return f"In the model, {name} has {shown}." + f" Left out for lack of it: {lacking}." * bool(
        lacking
    )
