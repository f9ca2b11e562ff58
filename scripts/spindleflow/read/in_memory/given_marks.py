"""Marks in the forms that the library's callers have them."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from spindleflow.core.data.recording import Marks
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.common.annotations import Annotations, Note, split_channels
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.in_memory.given_stages import timed_from_signal
from spindleflow.read.scoring.marks import marks_among, read_marks

_LABELS = ("description", "trial_type", "event", "label")


def _of_table(where: Path, table: Any) -> Annotations:
    if not hasattr(table, "onset") or not hasattr(table, "duration"):
        fix = "Pass a file, MNE's annotations, or a table with both, in s"
        raise InputError(where, "they have no onset or no duration", fix)
    blank = [""] * len(table.onset)
    texts = [getattr(table, name) for name in _LABELS if hasattr(table, name)]
    labels = next((x for x in texts if all(isinstance(cell, str) for cell in x)), blank)
    channels = (split_channels(str(cell)) for cell in getattr(table, "channel", blank))
    onset = np.asarray(table.onset, float)
    duration = np.asarray(table.duration, float)
    return Annotations.of(map(Note, onset, duration, labels, channels, strict=True))


def given_marks(
    scorer: str,
    given: Any,
    ours: tuple[str, str],
    source: Source,
    picks: tuple[str, ...],
    notes: Notes,
) -> Marks:
    """Marks by the rules for files. `ours` are the marked channel's name and its label."""
    if isinstance(given, str | os.PathLike):
        about: dict[str, Any] = {"scorer": scorer, "picks": picks, "label": ours[1]}
        return read_marks(Path(given), "", ours[0], source, Limits(), notes, **about)
    where = Path(f"marks of {scorer}")
    if hasattr(given, "orig_time"):  # mne.Annotations
        rows = timed_from_signal(where, given, source, notes)
    else:
        rows = _of_table(where, given)
    return marks_among(where, rows, "", ours, source, picks, notes)


def given_stimuli(given: Any, source: Source, notes: Notes) -> Annotations | None:
    if given is None:
        return None
    if hasattr(given, "orig_time"):
        return timed_from_signal(Path("cue_times"), given, source, notes)
    try:
        onsets_s = np.asarray(getattr(given, "onset", given), float).reshape(len(given))
    except TypeError, ValueError:
        fix = "Pass seconds, a table with onset and condition, or MNE's annotations"
        raise InputError("cue_times", "they are not times", fix) from None
    columns = [getattr(given, name) for name in ("condition", *_LABELS) if hasattr(given, name)]
    labels = map(str, columns[0]) if columns else [""] * len(onsets_s)
    return Annotations.of(
        Note(at_s, 0, label) for at_s, label in zip(onsets_s, labels, strict=True)
    )
