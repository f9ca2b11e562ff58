"""What a user has corrected in the viewer, as it applies to a recording."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.recording import STAGES, UNSTAGED, Hypnogram
from spindleflow.core.messages.errors import Notes
from spindleflow.read.common.entry import Entry
from spindleflow.read.scoring.own_marks import (
    ARTEFACT,
    BAD_CHANNEL,
    CONFIRMED,
    EXCLUDED,
    REJECTED,
    REVIEW,
    SPINDLE,
    Mark,
    channels_of,
    time_of,
)

FILE = "_corrections.tsv"
"""In a recording's folder of marks. No scorer's name starts like that."""


def with_corrections(entry: Entry, rows: list[Mark]) -> Entry:
    artefacts = [row for row in rows if row.label == ARTEFACT]
    on_all = time_of([row for row in artefacts if not row.channel], ARTEFACT)
    return replace(
        entry,
        marked_artefacts=spans.union(spans.as_spans(entry.marked_artefacts), on_all).tolist(),
        channel_artefacts=[[*row.span, row.channel] for row in artefacts if row.channel],
        corrected_stages=[[*row.span, row.label] for row in rows if row.label in STAGES],
        marked_bad=sorted({row.channel for row in rows if row.label == BAD_CHANNEL}),
    )


def _minutes(rows: Iterable[Sequence]) -> float:
    return spans.total(spans.merge(spans.as_spans([row[:2] for row in rows]))) / 60


def corrected_amounts(entry: Entry) -> dict[str, Any]:
    """The amounts of correction that are not zero."""
    amounts = {
        "restaged_min": _minutes(entry.corrected_stages),
        "marked_artefact_min": _minutes([*entry.marked_artefacts, *entry.channel_artefacts]),
        "bad_channels": "; ".join(entry.marked_bad),
    }
    return {name: amount for name, amount in amounts.items() if amount}


def stage_clash(rows: list[Mark]) -> str:
    """Where two corrections, which are in order of time, overlap. Empty if none do."""
    for row, later in pairwise(row for row in rows if row.label in STAGES):
        if later.onset < row.span[1] - 0.01:
            return f"it gives both {row.label} and {later.label} at {later.onset:g} s"
    return ""


def reason_to_exclude(rows: Iterable[Mark]) -> str:
    """Why the recording is excluded, or an empty string if it is not."""
    return " ".join(dict.fromkeys(row.note for row in rows if row.label == EXCLUDED))


def review_of(rows: Iterable[Mark]) -> dict[str, Any]:
    """The decisions of all reviewers together. A spindle that one of them accepts is kept."""
    decisions = [row for row in rows if row.mode == REVIEW and row.label != ARTEFACT]
    if not decisions:
        return {}
    labels = {"spindles": SPINDLE, "rejected": REJECTED, "confirmed": CONFIRMED}
    times = {name: time_of(decisions, label).tolist() for name, label in labels.items()}
    detectors = sorted({row.detector for row in decisions})
    return {"channel": min(channels_of(decisions)), "detectors": detectors, **times}


def _restaged(hypnogram: Hypnogram, rows: Sequence[list], usable: spans.Spans) -> Hypnogram:
    times = {stage: hypnogram.during([stage]) for stage in STAGES}
    for start, end, new in rows:
        span = spans.intersect(spans.as_spans([start, end]), usable)
        times = {stage: spans.subtract(time, span) for stage, time in times.items()}
        times[new] = spans.union(times[new], span)
    joined = np.vstack(list(times.values()))
    names = np.repeat(STAGES, [len(time) for time in times.values()])
    order = np.argsort(joined[:, 0])
    return replace(hypnogram, spans=joined[order], stages=names[order])


def with_corrected_stages(
    hypnogram: Hypnogram, entry: Entry, duration_s: float, notes: Notes
) -> Hypnogram:
    """The hypnogram with the viewer's corrections. Its file's artefacts stay unscored."""
    if not (rows := entry.corrected_stages):
        return hypnogram
    if UNSTAGED in hypnogram.stages:
        notes.warn(f"The stages in {FILE} are not used, because there is no hypnogram to correct.")
        return hypnogram
    usable = spans.as_spans([0, duration_s])
    notes.info(f"The stages of {_minutes(rows):g} min were corrected in the viewer.")
    if whole := hypnogram.with_artefacts:
        hypnogram = replace(hypnogram, with_artefacts=_restaged(whole, rows, usable))
        cut_out = spans.subtract(whole.during(STAGES), hypnogram.during(STAGES))
        usable = spans.subtract(usable, cut_out)
    return _restaged(hypnogram, rows, usable)
