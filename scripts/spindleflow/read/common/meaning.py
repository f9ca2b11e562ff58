"""The one place that decides what a row is: a stage, a spindle mark, an exclusion or nothing."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import compress
from pathlib import Path

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.recording import UNSCORED
from spindleflow.core.messages.errors import InputError
from spindleflow.read.common.annotations import Annotations
from spindleflow.read.common.source import Exclusion
from spindleflow.read.parsing import vocabulary as says
from spindleflow.read.parsing.stage_codes import code_key, is_trigger, stage_named, stage_of

SHORTEST_EPOCH_S = 4.0
_NREM = ("N1", "N2", "N3")
_SLACK_S = 0.05
"""Rows that overlap by less were rounded."""
GRID_EPOCHS_S = (30, 20, 10)
"""The lengths of epoch that are tried for a grid, in this order."""
LEAST_ON_GRID = 0.75
"""The share of the anchors that must lie on a grid."""
GRID_SLACK_S = 0.5


def _test_labels(annotations: Annotations, test: Callable[[str], object]) -> np.ndarray:
    answers = {label: bool(test(label)) for label in set(annotations.labels)}
    return np.array([answers[label] for label in annotations.labels], dtype=bool)


def _matching(annotations: Annotations, pattern: str) -> np.ndarray:
    return _test_labels(annotations, lambda label: re.search(pattern, says.words(label)))


def _coded(annotations: Annotations) -> np.ndarray:
    return _test_labels(annotations, lambda label: code_key(label) in annotations.codes)


def _spelled_out(annotations: Annotations) -> np.ndarray:
    """Labels that can only be a stage."""
    return _coded(annotations) | _matching(annotations, r"stage|sleep|^movement time$")


def epoch_grid(onsets: np.ndarray, anchors: np.ndarray) -> np.ndarray | None:
    """Which onsets start an epoch, if the anchors show where epochs start."""
    if len(anchors) < 3:
        return None
    for epoch_s in GRID_EPOCHS_S:
        for origin in anchors[:5]:
            if np.mean(_near_multiple(anchors - origin, epoch_s)) >= LEAST_ON_GRID:
                return _near_multiple(onsets - origin, epoch_s)
    return None


def _near_multiple(values: np.ndarray, step: float) -> np.ndarray:
    return np.abs((values + step / 2) % step - step / 2) <= GRID_SLACK_S


def points_of(found: Annotations) -> np.ndarray:
    """Rows that mark a moment. Among other events, so does one too short for an epoch."""
    onset, duration = found.times
    points = ~(duration > 0)
    if not found.mixed:
        return points
    named = _test_labels(found, lambda label: stage_of(label, found.codes))
    ends = (onset + duration)[named & ~points].round(2)
    tiled = np.isin(onset.round(2), ends) | np.isin((onset + duration).round(2), onset.round(2))
    epoch = (duration >= 1) & (tiled | _spelled_out(found))
    return points | ((duration < SHORTEST_EPOCH_S) & ~epoch)


def stages_of(found: Annotations) -> np.ndarray:
    """The stage of each row, or an empty string."""
    meanings = {label: stage_of(label, found.codes) or "" for label in set(found.labels)}
    stages = np.array([meanings[label] for label in found.labels], dtype="U8")
    points = points_of(found)
    scored = (stages != "") & (stages != UNSCORED)
    artefact = (stages == UNSCORED) & _test_labels(found, says.is_artefact)
    timed = found.spans[scored & ~points]

    # An artefact row stands for an epoch only where no stage does.
    inner = spans.widen(found.spans, -_SLACK_S)
    beside = spans.overlaps(inner, timed) | (found.mixed and not len(timed))
    stages[artefact & ~points & beside] = ""
    if found.mixed and len(timed):
        kept = _spelled_out(found) & ~spans.starting_in(found.spans, timed)
    elif found.mixed:
        kept = _change_points(found, np.where(points, stages, ""))
    else:
        grid = epoch_grid(found.times[0], found.times[0][scored])
        kept = ~artefact | (True if grid is None else grid)
    stages[points & ~kept] = ""
    return stages


def _change_points(annotations: Annotations, stages: np.ndarray) -> np.ndarray:
    """Which points among other events are stages, not notes (`Awake`) or triggers (`S1`)."""
    onset = annotations.times[0]
    named = stages != ""
    spelled = named & _spelled_out(annotations)
    if (spelled & ~_coded(annotations) & (stages != UNSCORED)).any():
        return spelled
    vague = (stages == UNSCORED) & ~_matching(annotations, r"^(|unscored|mt)$")
    short = _matching(annotations, r"^s ?\d$") & ~spelled
    certain = spelled | (np.isin(stages, _NREM) & ~short)
    if (certain & ~spelled).any():
        named &= ~short
    grid = epoch_grid(onset, onset[named & ~vague])
    if not certain.any():
        is_scoring = grid is not None and short.any() and np.isin(stages, ("W", "REM")).any()
        named &= is_scoring
    return certain | (named & ~vague & (True if grid is None else grid))


def has_sleep(found: Annotations) -> bool:
    """Whether the rows are a hypnogram, rather than notes that mention a stage."""
    return bool(np.isin(stages_of(found), (*_NREM, "REM", "W")).any())


def has_a_meaning(found: Annotations) -> np.ndarray:
    """Rows whose label is known, as a stage or as something else."""
    tests = (says.is_spindle, says.is_artefact, says.is_bad, says.is_boundary, says.is_other_event)
    known = _test_labels(
        found,
        lambda label: stage_named(label) or is_trigger(label) or any(test(label) for test in tests),
    )
    return known | _coded(found)


def artefacts_of(found: Annotations, stages: np.ndarray) -> np.ndarray:
    """Artefact rows with a duration that are not among the `stages`."""
    return _test_labels(found, says.is_artefact) & (found.times[1] > 0) & (stages == "")


def exclusions_of(
    found: Annotations, stages: np.ndarray | None = None, leave_out: tuple[str, ...] = ()
) -> list[tuple[str, Exclusion]]:
    """The time that the rows rule out, each with its label. `stages` are those in use."""
    stages = np.full(len(found.labels), "") if stages is None else stages
    cut = _test_labels(found, says.is_boundary)
    named = _test_labels(found, lambda label: says.mentions(label, leave_out))
    marked = artefacts_of(found, stages) | _test_labels(found, says.is_bad)
    times = found.spans
    times[cut, 1] = times[cut, 0]  # EEGLAB's duration is that of the samples it removed
    rows = zip(found.labels, times.tolist(), found.channels, named, strict=True)
    return [
        (label, Exclusion(start, end, () if everywhere else channels))
        for label, (start, end), channels, everywhere in compress(rows, cut | named | marked)
    ]


def viewed_of(found: Annotations) -> np.ndarray:
    return _test_labels(found, lambda label: says.words(label) == says.VIEWED)


def marks_of(path: Path, found: Annotations, picks: tuple[str, ...] = ()) -> np.ndarray:
    """The rows that are spindles, on any channel."""
    if picks:
        return _test_labels(found, lambda label: says.is_picked(label, picks))
    events = ~viewed_of(found) & ~_matching(found, "^no events$")
    spindles = _test_labels(found, says.is_spindle)
    blank = _test_labels(found, lambda label: not label)
    lasting = set(compress(found.labels, spindles & (found.times[1] > 0)))
    if lasting:  # Luna's `spindles_neg_pk` is a moment within a spindle
        spindles &= _test_labels(found, lasting.__contains__)
    if not (events & ~spindles & ~blank).any():
        return events
    if spindles.any():
        return spindles
    kinds = {says.words(found.labels[k]) for k in np.flatnonzero(events)}
    if len(kinds) == 1 and not has_a_meaning(found)[events].any():
        return events
    cause = f"none of its labels is called spindle: {listed(found.labels)}"
    raise InputError(path, cause, "Name the spindles' label under mark_label in the sheet")


def listed(labels: list[str], most: int = 12) -> str:
    """The commonest labels, with their counts."""
    counts = Counter(label[:40] for label in labels)
    shown = ", ".join(f"'{label}' ({count})" for label, count in counts.most_common(most))
    return shown + (f" and {len(counts) - most} more" if len(counts) > most else "")
