"""Open a recording of any supported format, as its row of the sheet describes it."""

import datetime as dt
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.common.channels import candidates, find_channel, find_lead, recorded_against
from spindleflow.read.common.entry import Entry, split_paths
from spindleflow.read.common.source import UNKNOWN_DATE, Limits, Source
from spindleflow.read.parsing.numbers import parse_clock
from spindleflow.read.parsing.text import read_bytes
from spindleflow.read.recordings.joined import join
from spindleflow.read.scoring import corrections
from spindleflow.read.signal_formats import bids, edf, mne_files, text_signal
from spindleflow.read.signal_formats.mne_files import source_from_raw

__all__ = ["MNE_SUFFIXES", "TEXT_SUFFIXES", "open_signal", "source_from_raw"]
MNE_SUFFIXES = mne_files.SUFFIXES
TEXT_SUFFIXES = text_signal.SUFFIXES


def open_signal(entry: Entry, limits: Limits, notes: Notes) -> Source:
    parts = [_open_file(Path(name), entry, limits, notes) for name in split_paths(entry.signal)]
    if entry.start_time:
        parts[0] = _starting_at(parts[0], entry.start_time, notes)
    source = parts[0] if len(parts) == 1 else join(parts, limits, notes)
    name = source.path.name
    if entry.sfreq and not np.isclose(source.sfreqs, entry.sfreq, rtol=1e-3).any():
        notes.warn(f"The sheet's sfreq is ignored: {name} gives its own rates.")
    if entry.duration_s and entry.duration_s < source.duration_s:
        notes.info(f"Only the first {entry.duration_s:g} s of {source.duration_s:g} s are read.")
        source = _cropped(source, entry.duration_s)
    elif entry.duration_s and entry.duration_s > source.duration_s + 1:
        notes.warn(f"The sheet's duration_s is ignored: {name} has {source.duration_s:g} s.")
    names_its_one_column = name.lower().endswith(TEXT_SUFFIXES) and source.labels == [entry.channel]
    if entry.channel and not names_its_one_column:
        source = _with_own_labels(source, entry.channel)
    if entry.invert:
        notes.info("The EEG is inverted, as the sheet says.")
    bads = source.bads
    for bad in _listed(entry.bad_channels):
        against = recorded_against(source, bad)
        named = set() if against and not candidates(source, bad) else {find_channel(source, bad)}
        bads |= named | against
    for bad in entry.marked_bad:
        bads |= _with_electrode(source, bad)
    if bads:
        notes.info(f"Marked bad: {', '.join(source.labels[k] for k in sorted(bads))}.")
    return replace(source, bads=bads, inverted=entry.invert)


def _with_electrode(source: Source, name: str) -> set[int]:
    """The channels that a bad one in the viewer's corrections stands for."""
    if indices := {*candidates(source, name), *recorded_against(source, name)}:
        return indices
    cause = f"it has no channel '{name}', which is marked bad in {corrections.FILE}"
    raise InputError(source.path, cause, "Correct or delete that row")


def _open_file(path: Path, entry: Entry, limits: Limits, notes: Notes) -> Source:
    read_bytes(path, 1)
    name = path.name.lower()
    if name.endswith(edf.SUFFIXES):
        return bids.with_channel_table(edf.open_edf(path, limits, notes), notes)
    if name.endswith(MNE_SUFFIXES):
        return bids.with_channel_table(mne_files.open_with_mne(path, limits, notes), notes)
    if name.endswith(TEXT_SUFFIXES):
        return text_signal.open_text(path, entry, limits, notes)
    known = ", ".join(edf.SUFFIXES + MNE_SUFFIXES + TEXT_SUFFIXES)
    raise InputError(path, "its format is not known", f"Name a file that ends in {known}")


def _starting_at(source: Source, clock: str, notes: Notes) -> Source:
    midnight = dt.datetime.combine(UNKNOWN_DATE, dt.time())
    start = midnight + dt.timedelta(seconds=parse_clock(clock) or 0)
    if source.start and source.start.time().replace(microsecond=0) == start.time():
        return source
    if source.start:
        notes.info(f"It starts at {start.time()}, as the sheet says, not {source.start.time()}.")
    return replace(source, start=start, header_start=source.start)


def _cropped(source: Source, duration_s: float) -> Source:
    return replace(
        source,
        duration_s=duration_s,
        read=lambda index: source.read(index)[: round(duration_s * source.sfreqs[index])],
        gaps=spans.intersect(source.gaps, spans.as_spans([0, duration_s])),
    )


def _listed(cell: str) -> list[str]:
    return [piece.strip() for piece in re.split("[;,]", cell) if piece.strip()]


def _with_own_labels(source: Source, cell: str) -> Source:
    """The source with the sheet's `channel` applied.

    `C4-M1` takes the place of the study's channels; `C3=EEG 2` says what C3 is called here.
    """
    aliases = {}
    chosen = []
    pieces = [cell] if cell in source.labels else _listed(cell)
    for piece in pieces:
        name, _, label = map(str.strip, piece.partition("="))
        if label:
            aliases[name.lower()] = label
        else:
            chosen.append(name)
    for label in aliases.values():
        find_lead(source, label)
    return replace(source, aliases=aliases, chosen=tuple(chosen))
