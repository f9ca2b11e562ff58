"""Gather a recording's hypnogram and marks."""

from collections.abc import Mapping
from pathlib import Path

from spindleflow.core.data import spans
from spindleflow.core.data.electrodes import electrode_of
from spindleflow.core.data.recording import STAGES, UNSTAGED, Hypnogram, Marks, Scoring
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.core.messages.words import counted
from spindleflow.prepare.staging import MIN_STAGING_S
from spindleflow.read.common.channels import Lead, find_lead, label_of, names_channel
from spindleflow.read.common.entry import AUTO, Entry
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.scoring.corrections import with_corrected_stages
from spindleflow.read.scoring.hypnograms import read_hypnogram
from spindleflow.read.scoring.marks import picks_for, read_marks
from spindleflow.read.scoring.own_marks import (
    CONFIRMED,
    SPINDLE,
    as_marks,
    channels_of,
    is_own_marks,
    read_own_marks,
    time_of,
    unconfirmed_warning,
)


def marked_channel(entry: Entry, source: Source, channels: Mapping[str, Lead], notes: Notes) -> str:
    channel = next(iter(channels))
    if entry.marked_channel in channels:
        channel = entry.marked_channel
    elif entry.marked_channel:
        lead = find_lead(source, entry.marked_channel)
        matching = [name for name in channels if channels[name] == lead] or [
            name
            for name, analysed_lead in channels.items()
            if isinstance(analysed_lead, tuple)
            and names_channel(entry.marked_channel, name, source)
        ]
        if not matching:
            cause = f"the marked channel {entry.marked_channel} is not analysed"
            raise InputError(source.path, cause, "Add it to channels in the study")
        channel = matching[0]
    if entry.marks:
        notes.info(f"Marks are compared with the detections on {channel}.")
    return channel


def _from_viewer(path: Path, channel: str, source: Source, notes: Notes) -> Marks:
    rows = read_own_marks(path)
    marks = as_marks(rows)
    if others := sorted(x for x in channels_of(rows) if x not in (channel, electrode_of(channel))):
        cause = f"it has marks for {', '.join(others)}, but the marked channel is {channel}"
        raise InputError(path, cause, "Keep a recording's marks on one channel")
    if len(marks.scored) and marks.scored.max() > source.duration_s + 1:
        cause = f"its pages pass the signal's end at {source.duration_s:g} s"
        raise InputError(path, cause, "Check that it belongs to this recording")
    how = f"in review of {', '.join(marks.reviewed)}" if marks.reviewed else "blind"
    seen_s = spans.total(marks.scored)
    notes.info(f"{path.name}: {len(marks.events)} marks in {seen_s:g} s of confirmed pages, {how}.")
    spindles = time_of(rows, SPINDLE)
    on_pages = spans.overlaps(spindles, time_of(rows, CONFIRMED))
    if unused := len(spindles) - on_pages.sum():
        notes.warn(unconfirmed_warning(path.name, unused, bool(marks.reviewed)))
    if at_edges := on_pages.sum() - len(marks.events):
        notes.info(
            f"{path.name}: the scores leave out {counted(at_edges, 'spindle')} that began"
            " before the confirmed pages."
        )
    return marks


def marks_in(
    name: str,
    cell: str,
    entry: Entry,
    source: Source,
    channel: str,
    lead: Lead,
    limits: Limits,
    notes: Notes,
) -> Marks:
    """The marks in the file of a scorer, or of another program."""
    if is_own_marks(cell):
        return _from_viewer(Path(cell), channel, source, notes)
    is_scorer = entry.marks.get(name) == cell
    picks = picks_for(name, entry.mark_label, [*entry.marks, *entry.detections], is_scorer)
    scored = entry.scored.get(name, "") if is_scorer else ""
    about = {"scorer": name, "label": label_of(source, lead)}
    return read_marks(Path(cell), scored, channel, source, limits, notes, picks=picks, **about)


def gather_scoring(
    entry: Entry, source: Source, channels: Mapping[str, Lead], limits: Limits, notes: Notes
) -> Scoring:
    """The hypnogram and the marks. `hypnogram: auto` is left to `staging.stage_recording`."""
    if entry.hypnogram == AUTO and source.duration_s < MIN_STAGING_S:
        cause = f"{source.duration_s:g} s are too short for automatic staging"
        raise InputError(source.path, cause, "Give a hypnogram file or a stage name in the sheet")
    if entry.hypnogram in ("", AUTO):
        hypnogram = Hypnogram.constant(UNSTAGED, source.duration_s)
        unstaged = "There is no hypnogram: the whole recording is analysed, wake included."
        notes.warn("Stages are automatic (YASA), not a scorer's." if entry.hypnogram else unstaged)
    elif entry.hypnogram in STAGES:
        hypnogram = Hypnogram.constant(entry.hypnogram, source.duration_s)
        notes.info(f"The sheet gives {entry.hypnogram} for the whole recording.")
    else:
        hypnogram = read_hypnogram(entry, source, limits, notes)
    if entry.hypnogram != AUTO:
        hypnogram = with_corrected_stages(hypnogram, entry, source.duration_s, notes)

    channel = marked_channel(entry, source, channels, notes)
    context = entry, source, channel, channels[channel], limits, notes
    scorers = {name: marks_in(name, cell, *context) for name, cell in entry.marks.items()}
    external = {
        name: marks_in(name, cell, *context).events for name, cell in entry.detections.items()
    }
    return Scoring(hypnogram, channel, scorers, external)
