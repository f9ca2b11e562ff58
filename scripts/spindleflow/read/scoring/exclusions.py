"""The time that a lab has already ruled out, from all the files of a recording."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.annotation_formats.annotation_files import read_annotation_file, read_each
from spindleflow.read.common import meaning
from spindleflow.read.common.annotations import Annotations, Wanted
from spindleflow.read.common.channels import (
    channel_in_label,
    names_channel,
    names_some_channel,
    recorded_against,
)
from spindleflow.read.common.entry import Entry, hypnogram_files
from spindleflow.read.common.source import Exclusion, Limits, Source
from spindleflow.read.parsing.vocabulary import is_artefact, is_bad, names_other_channel
from spindleflow.read.scoring.own_marks import ARTEFACT, imported_marks
from spindleflow.read.scoring.stage_times import read_stage_rows
from spindleflow.read.signal_formats import bids

_ARTEFACTS = Wanted("artefacts")
AS_MARKED = "Left out, as marked"
SHORTEST_S = 0.02
"""A cut masks this much, so that no event spans it even without a margin."""


def with_exclusions(
    source: Source, entry: Entry, leave_out: tuple[str, ...], limits: Limits, notes: Notes
) -> Source:
    """The source with the time that its annotations, BIDS events and the sheet's files rule out."""
    exclusions = list(dict.fromkeys(_gathered(source, entry, leave_out, limits, notes)))
    if exclusions:
        notes.info(f"{AS_MARKED}: {meaning.listed([label for label, _ in exclusions])}.")
    return with_further(replace(source, excluded=()), exclusions, notes)


def with_further(source: Source, found: list[tuple[str, Exclusion]], notes: Notes) -> Source:
    """The source with more time ruled out. `found` are exclusions with their labels."""
    placed = [_placed(*row, source) for row in found]
    named = {
        name for row in placed for name in row.channels if not names_some_channel(name, source)
    }
    if unknown := sorted(x for x in named if not names_other_channel(x) and "eeg" not in x.lower()):
        notes.warn(
            f"Artefacts are marked on {', '.join(unknown[:8])}, which the signal lacks. They are"
            " left out of every channel. If that is not an EEG channel, remove those rows."
        )
    return replace(source, excluded=(*(source.excluded or ()), *placed))


def _placed(label: str, exclusion: Exclusion, source: Source) -> Exclusion:
    """The exclusion with the channel that its label names, as in `Artifact C4`.

    MNE's `BAD_` spans concern every channel unless they list some.
    """
    if exclusion.channels or not is_artefact(label) or is_bad(label):
        return exclusion
    return exclusion._replace(channels=channel_in_label(label, source))


def _gathered(
    source: Source, entry: Entry, leave_out: tuple[str, ...], limits: Limits, notes: Notes
) -> Iterator[tuple[str, Exclusion]]:
    def read(
        path: Path, part: Source, wanted: Wanted = _ARTEFACTS, notes: Notes = notes
    ) -> Annotations:
        return read_annotation_file(path, part, wanted, limits, notes)

    yield from ((ARTEFACT, Exclusion(start, end)) for start, end in entry.marked_artefacts)
    for start, end, channel in entry.channel_artefacts:
        yield ARTEFACT, Exclusion(start, end, (channel,))
    signal_rows = source.annotations(notes)
    stage_files = hypnogram_files(entry)
    files = [source, *(part for _, part in source.parts)]
    is_hypnogram = any(file.is_file(Path(name)) for name in stage_files for file in files)
    yield from meaning.exclusions_of(
        signal_rows, meaning.stages_of(signal_rows) if is_hypnogram else None, leave_out
    )
    # A fault in the hypnogram or the marks is reported where they are read as such.
    if stage_files:
        with suppress(InputError):
            rows = read_stage_rows(entry, source, limits, Notes())
            yield from meaning.exclusions_of(rows, meaning.stages_of(rows), leave_out)
    for scorer, cell in imported_marks(entry).items():
        with suppress(InputError):
            marks = partial(read, wanted=Wanted("marks", scorer), notes=Notes())
            yield from meaning.exclusions_of(read_each(cell, source, marks), None, leave_out)
    for at_s, part in source.parts or [(0.0, source)]:
        for path in _bids_events(part.path, stage_files):
            try:
                yield from meaning.exclusions_of(read(path, part).shifted(at_s), None, leave_out)
            except InputError as error:
                notes.warn(f"Artefacts in the BIDS events are not left out. {error}")
    if entry.artefact_file:
        rows = read_each(entry.artefact_file, source, read)
        yield from _of_artefact_file(Path(entry.artefact_file), rows, leave_out, notes)


def _bids_events(signal: Path, read_already: list[str]) -> list[Path]:
    paths = bids.event_files(signal) if bids.SIGNAL.fullmatch(signal.name) else []
    return [
        path for path in paths if path.resolve() not in {Path(x).resolve() for x in read_already}
    ]


def _of_artefact_file(
    path: Path, rows: Annotations, leave_out: tuple[str, ...], notes: Notes
) -> list[tuple[str, Exclusion]]:
    """The exclusions in a file of artefacts. One with a single label, or none, is taken whole."""
    if len(set(rows.labels)) == 1 and not meaning.has_sleep(rows):
        rows = replace(rows, labels=[f"BAD {label}".strip() for label in rows.labels])
    exclusions = meaning.exclusions_of(rows, None, leave_out)
    if rows.labels and not exclusions:
        cause = f"none of its labels is known as an artefact: {meaning.listed(rows.labels)}"
        raise InputError(path, cause, "Name them under artefacts.exclude_labels in the study")
    used = {label for label, _ in exclusions}
    if others := [label for label in rows.labels if label not in used]:
        notes.warn(
            f"{path.name}: not in artefacts.exclude_labels, so kept: {meaning.listed(others)}."
        )
    return exclusions


def excluded_on(source: Source, index: int) -> spans.Spans:
    """The time that is ruled out on one channel."""

    def concerns(name: str) -> bool:
        if names_some_channel(name, source):
            is_this_channel = names_channel(name, source.labels[index], source)
            return is_this_channel or index in recorded_against(source, name)
        return not names_other_channel(name)

    rows = source.excluded or ()
    concerning = set(filter(concerns, {name for row in rows for name in row.channels}))
    on_channel = [
        row[:2] for row in rows if not row.channels or concerning.intersection(row.channels)
    ]
    times = spans.as_spans(on_channel)
    points = spans.lengths(times) < SHORTEST_S
    times[points] = times[points, :1] + np.array([-SHORTEST_S, SHORTEST_S]) / 2
    return spans.intersect(times, spans.as_spans([0, source.duration_s]))
