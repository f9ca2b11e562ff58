"""Read a study's files as a run would, and collect every problem and interpretation."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.electrodes import differing_channels
from spindleflow.core.data.recording import STAGES, Hypnogram, Trace
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.core.params import build
from spindleflow.core.tabular.formula import formula_columns
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.context import nrem_time
from spindleflow.prepare.head_surfaces import HeadParams
from spindleflow.prepare.montage import STANDARD, ScalpParams, montage_positions, scalp_channels
from spindleflow.prepare.scoring import gather_scoring, marked_channel, marks_in
from spindleflow.prepare.signal import check_usable, prepare_analysed, reference_channels
from spindleflow.read.common.channels import Lead, select_channels, signals_of
from spindleflow.read.common.entry import Entry, files_of
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.parsing.text import read_bytes
from spindleflow.read.recordings.signals import open_signal
from spindleflow.read.scoring.exclusions import with_exclusions
from spindleflow.study import cautions
from spindleflow.study.settings import Settings
from spindleflow.study.sizes import Size
from spindleflow.study.study import Study
from spindleflow.study.usage import head_of, uses_scalp


@dataclass
class Verdict:
    notes: Notes = field(default_factory=Notes)
    errors: list[str] = field(default_factory=list)
    channels: list[str] = field(default_factory=list)
    """The channels that would be analysed."""
    size: Size | None = None

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if str(error) not in self.errors:
                self.errors.append(str(error))


def check_recording(entry: Entry, settings: Settings, *, samples: bool) -> Verdict:
    """Read a recording's files, and note what is wrong.

    With `samples`, the analysed channels are read in full: units, dead channels and masks.
    """
    verdict = Verdict()
    limits = build(Limits, settings["limits"])
    notes = verdict.notes
    source = None
    for path in files_of(entry):
        with verdict.collecting():
            read_bytes(Path(path), 1)
    with verdict.collecting():
        source = open_signal(entry, limits, notes)
    if source is None:
        return verdict
    minutes = source.duration_s / 60
    notes.info(f"{source.path.name}: {minutes:.1f} min, {len(source.labels)} channels.")
    notes += [("warning", text) for text in cautions.unused_cells(entry, settings)]
    channels = _channels(source, settings, verdict)
    traces = _traces(entry, source, channels, settings, verdict) if samples and channels else []
    verdict.channels = [trace.name for trace in traces] or list(channels)
    if uses_scalp(settings):
        with verdict.collecting():
            _check_scalp(entry, source, settings, samples, notes)

    channels = channels or {source.labels[0]: 0}
    with verdict.collecting():
        stages_only = replace(entry, marks={}, detections={})
        hypnogram = gather_scoring(stages_only, source, channels, limits, notes).hypnogram
        _describe_stages(hypnogram, traces, settings["stages"], notes)
        verdict.size = _size(source, channels, hypnogram)
    channel = next(iter(channels))
    with verdict.collecting():
        channel = marked_channel(entry, source, channels, notes)
    for name, cell in (*entry.marks.items(), *entry.detections.items()):
        with verdict.collecting():
            marks_in(name, cell, entry, source, channel, channels[channel], limits, notes)
    notes[:] = dict.fromkeys(notes)
    return verdict


def _size(source: Source, channels: dict[str, Lead], hypnogram: Hypnogram) -> Size:
    sfreq = max(source.sfreqs[signals_of(lead)[0]] for lead in channels.values())
    hours = {stage: spans.total(hypnogram.during([stage])) / 3600 for stage in STAGES}
    staged = hours if any(hours.values()) else {}
    return Size(source.duration_s / 3600, len(channels), sfreq, len(source.labels), staged)


def _channels(source: Source, settings: Settings, verdict: Verdict) -> dict[str, Lead]:
    for name in [] if source.chosen else settings["channels"]:
        with verdict.collecting():
            select_channels(source, (name,))
    channels = {}
    with verdict.collecting():
        channels = select_channels(source, tuple(settings["channels"]))
        for lead in channels.values():
            for index in signals_of(lead):
                check_usable(source, index)
    if not channels or not all(isinstance(lead, tuple) for lead in channels.values()):
        with verdict.collecting():
            reference_channels(source, tuple(settings["reference"]))
    return channels


def _traces(
    entry: Entry, source: Source, channels: dict[str, Lead], settings: Settings, verdict: Verdict
) -> list[Trace]:
    """The first analysed channel with its samples, and the others without."""
    limits = build(Limits, settings["limits"])
    params = build(ArtefactParams, settings["artefacts"])
    traces: list[Trace] = []
    with verdict.collecting():
        source = with_exclusions(source, entry, params.exclude_labels, limits, verdict.notes)
        how = tuple(settings["reference"]), entry.unit, params, verdict.notes
        for trace in prepare_analysed(
            source, channels, *how, nrem=nrem_time(entry, source, limits)
        ):
            data = np.empty(0) if traces else trace.data
            traces.append(replace(trace, data=data, origin=None))
    return traces


def _check_scalp(
    entry: Entry, source: Source, settings: Settings, fully: bool, notes: Notes
) -> None:
    """The standard positions take seconds to load, and can only fail a net."""
    params = build(ScalpParams, settings["scalp"])
    montage = entry.positions_file or params.montage
    if fully or source.net or montage != STANDARD:
        head = build(HeadParams, head_of(settings["head"], entry.subject))
        found = scalp_channels(source, params, montage_positions(montage, head, notes), notes)
        notes.info(f"Scalp channels: {', '.join(found) or 'none'}.")


def _describe_stages(
    hypnogram: Hypnogram, traces: list[Trace], stages: list[str], notes: Notes
) -> None:
    minutes = {stage: spans.total(hypnogram.during([stage])) / 60 for stage in STAGES}
    if not any(minutes.values()):
        return
    notes.info("Minutes: " + ", ".join(f"{k} {v:.1f}" for k, v in minutes.items() if v) + ".")
    if not any(minutes[stage] for stage in stages):
        notes.warn(f"It has no {' or '.join(stages)}, so it gives no spindles.")
    for trace in traces[:1]:
        analysed = spans.total(hypnogram.analysed(stages, trace.clean)) / 60
        notes.info(f"Analysed on {trace.name}, without masked time: {analysed:.1f} min.")


def describe_column(name: str, entries: list[Entry]) -> str:
    """How the model will treat a column of the sheet."""
    values = [e.covariates.get(name, e.cohort if name == "cohort" else "") for e in entries]
    given = [value for value in values if value != ""]
    shown = ", ".join(f"{level} ({count})" for level, count in Counter(given).most_common(10))
    if given and all(isinstance(value, float) for value in given):
        shown = f"numbers from {min(given)} to {max(given)}"
    return f"In the model, {name} has {shown}."


def study_notes(study: Study, channels: dict[str, list[str]]) -> Notes:
    """The notes on the study as a whole. `channels` are those of each recording."""
    notes = Notes()
    settings = study.settings
    entries = study.entries
    modelled = formula_columns(settings["statistics"]["formula"])
    for name in modelled:
        notes.info(describe_column(name, entries))
    if others := [x for x in {k: 0 for e in entries for k in e.covariates} if x not in modelled]:
        notes.info(f"Covariates that are not in statistics.formula: {', '.join(others)}.")
    for each in (settings, *study.variants.values()):
        notes += [("warning", text) for text in cautions.study_warnings(each, entries)]
    notes += [("warning", text) for text in cautions.lacking_covariates(settings, entries)]
    if cautions.channels_may_differ(settings, entries) and (text := differing_channels(channels)):
        notes.warn(text)
    return Notes(dict.fromkeys(notes))
