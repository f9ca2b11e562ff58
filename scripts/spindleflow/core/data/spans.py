"""Time spans: (n, 2) arrays of start and end, in seconds."""

import numpy as np
from numpy.typing import ArrayLike

Spans = np.ndarray
TOLERANCE_S = 1e-9


def as_spans(values: ArrayLike = ()) -> Spans:
    return np.asarray(values, dtype=float).reshape(-1, 2)


def from_onsets(onset: ArrayLike, duration: ArrayLike) -> Spans:
    start = np.asarray(onset, dtype=float)
    return np.column_stack([start, start + np.asarray(duration, dtype=float)])


def lengths(spans: Spans) -> np.ndarray:
    return spans[:, 1] - spans[:, 0]


def total(spans: Spans) -> float:
    return float(lengths(spans).sum())


def merge(spans: Spans, gap_s: float = 0.0) -> Spans:
    """Sorted, disjoint spans. Those that touch, or are less than `gap_s` apart, are joined."""
    if len(spans) == 0:
        return as_spans()
    ordered = spans[np.argsort(spans[:, 0], kind="stable")]
    ends = np.maximum.accumulate(ordered[:, 1])
    is_edge = np.ones(len(spans) + 1, dtype=bool)
    is_edge[1:-1] = ordered[1:, 0] - ends[:-1] > max(gap_s - TOLERANCE_S, TOLERANCE_S)
    merged = ordered[is_edge[:-1]]
    merged[:, 1] = ends[is_edge[1:]]
    return merged


def union(*sets: Spans) -> Spans:
    return merge(np.vstack([as_spans(), *sets]))


def overlapping_pairs(a: Spans, b: Spans) -> tuple[np.ndarray, np.ndarray]:
    """Indices (i, j) of every pair that shares time. Neither set need be sorted or disjoint."""
    order = np.argsort(b[:, 0], kind="stable")
    first = np.searchsorted(np.maximum.accumulate(b[order, 1]), a[:, 0], side="right")
    counts = np.maximum(np.searchsorted(b[order, 0], a[:, 1]) - first, 0)
    i = np.repeat(np.arange(len(a)), counts)
    j = order[np.arange(counts.sum()) + np.repeat(first - np.cumsum(counts) + counts, counts)]
    shared = np.minimum(a[i, 1], b[j, 1]) - np.maximum(a[i, 0], b[j, 0]) > TOLERANCE_S
    return i[shared], j[shared]


def intersect(a: Spans, b: Spans) -> Spans:
    a = merge(a)
    b = merge(b)
    i, j = overlapping_pairs(a, b)
    return np.column_stack([np.maximum(a[i, 0], b[j, 0]), np.minimum(a[i, 1], b[j, 1])])


def subtract(a: Spans, b: Spans) -> Spans:
    gaps = np.concatenate([[-np.inf], merge(b).ravel(), [np.inf]])
    return intersect(a, gaps.reshape(-1, 2))


def widen(spans: Spans, margin_s: float) -> Spans:
    return spans + np.array([-margin_s, margin_s])


def overlaps(a: Spans, b: Spans) -> np.ndarray:
    """For each span of `a`, whether it shares time with `b`."""
    return np.bincount(overlapping_pairs(a, b)[0], minlength=len(a)) > 0


def locate(spans: Spans, times: np.ndarray) -> np.ndarray:
    """The index of the span that holds each time, or -1. `spans` are sorted and disjoint."""
    if len(spans) == 0:
        return np.full(len(times), -1)
    index = np.searchsorted(spans[:, 0], times, side="right") - 1
    return np.where((index >= 0) & (times < spans[index, 1]), index, -1)


def merged_index(events: Spans) -> np.ndarray:
    """For each event, the index of the span of `merge(events)` that holds it."""
    return locate(merge(events), events.mean(axis=1))


def starting_in(events: Spans, time: Spans) -> np.ndarray:
    """For each event, whether it starts in `time`: the rule for stages and scored time."""
    return locate(merge(time), events[:, 0] + TOLERANCE_S) >= 0


def to_samples(spans: Spans, sfreq: float, n_samples: int) -> np.ndarray:
    return np.clip(np.rint(spans * sfreq), 0, n_samples).astype(np.int64)


def to_mask(spans: Spans, sfreq: float, n_samples: int) -> np.ndarray:
    """Return which samples lie in some stretches of time.

    Parameters
    ----------
    spans : array of shape (n, 2)
        The start and the end of each stretch, in seconds.
    sfreq : float
        The sampling rate, in Hz.
    n_samples : int
        The length of the signal.

    Examples
    --------
    >>> plugin.to_mask(np.array([[0.5, 1.5]]), 2, 4).tolist()
    [False, True, True, False]
    """
    mask = np.zeros(n_samples, dtype=bool)
    for start, stop in to_samples(spans, sfreq, n_samples):
        mask[start:stop] = True
    return mask


def from_mask(mask: np.ndarray, sfreq: float) -> Spans:
    """Return the start and the end of each run of true samples, in seconds.

    Parameters
    ----------
    mask : array of bool
        One value for each sample.
    sfreq : float
        The sampling rate, in Hz.

    Examples
    --------
    >>> plugin.from_mask(np.array([False, True, True, False]), 2).tolist()
    [[0.5, 1.5]]
    """
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2) / sfreq


def lasting(spans: Spans, limits_s: tuple[float, float]) -> Spans:
    """Keep the stretches of time whose duration lies within limits.

    Parameters
    ----------
    spans : array of shape (n, 2)
        The start and the end of each stretch, in seconds.
    limits_s : (float, float)
        The least and the greatest duration, in seconds. Both are included.

    Examples
    --------
    >>> plugin.lasting(np.array([[0, 0.2], [4, 5]]), (0.5, 3)).tolist()
    [[4.0, 5.0]]
    """
    length = lengths(spans)
    return spans[(length >= limits_s[0] - TOLERANCE_S) & (length <= limits_s[1] + TOLERANCE_S)]


def draw_inside(time: Spans, durations_s: np.ndarray, rng: np.random.Generator) -> Spans:
    """A random span of each duration, wholly inside `time`; NaN where none fits."""
    drawn = np.full((len(durations_s), 2), np.nan)
    for k, duration in enumerate(durations_s):
        room = np.cumsum(np.maximum(lengths(time) - duration, 0))
        if len(room) and room[-1] > 0:
            position = rng.uniform(0, room[-1])
            host = np.searchsorted(room, position, side="right")
            end = time[host, 1] - (room[host] - position)
            drawn[k] = end - duration, end
    return drawn
