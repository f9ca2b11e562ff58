"""Trains and intervals (Boutin and Doyon, 2020), each beside random timing."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from spindleflow.analyses.timing.tables import TIMED
from spindleflow.core.data import spans
from spindleflow.core.data.spans import Spans
from spindleflow.core.params import Range, setting

LEAST_INTERVALS = 20
"""For the refractory period, which is a low percentile."""
SHORT_PAUSE_S = 1.5
"""The pairs with a shorter pause show the refractory period."""


@dataclass(frozen=True)
class TimingParams:
    """Spindle trains and the infraslow rhythm."""

    train_s: float = setting(
        6.0, "The maximum interval between the spindles of a train, in seconds.", above=0
    )
    between: Literal["onsets", "edges"] = setting(
        "onsets",
        "An interval runs from one onset to the next (`onsets`), or from an end to the next onset"
        " (`edges`).",
    )
    refractory_percentile: float = setting(
        5.0,
        "The refractory period is this percentile of the pauses between spindles.",
        above=0,
        maximum=50,
    )
    n_shuffles: int = setting(
        200, "The number of surrogates, in which the spindles are placed at random.", minimum=20
    )
    sigma_hz: Range = setting(
        (10.0, 16.0), "The band whose amplitude is tested for an infraslow rhythm, in Hz."
    )
    infraslow_hz: Range = setting(
        (0.01, 0.035),
        "The range in which that rhythm is searched, in Hz.",
        items={"type": "number", "minimum": 0.006, "maximum": 0.05},
    )


def _described(events: Spans, stretch: np.ndarray, params: TimingParams) -> dict[str, float]:
    """Measure ordered events. There is an interval only within one stretch of clean time."""
    together = stretch[1:] == stretch[:-1]
    pauses = events[1:, 0] - events[:-1, 1]
    intervals = np.diff(events[:, 0]) if params.between == "onsets" else pauses
    linked = together & (intervals <= params.train_s + spans.TOLERANCE_S)
    first, last = np.flatnonzero(np.diff(linked, prepend=False, append=False)).reshape(-1, 2).T
    row = dict.fromkeys(TIMED, np.nan) | {"n_intervals": together.sum(), "n_trains": len(first)}
    row["in_trains_percent"] = 100 * np.sum(last - first + 1) / len(events)
    if len(first):
        row["spindles_per_train"] = np.mean(last - first + 1)
        row["train_duration_s"] = np.mean(events[last, 1] - events[first, 0])
    if together.any():
        row["median_interval_s"] = np.median(intervals[together])
    if together.sum() >= LEAST_INTERVALS:
        row["refractory_s"] = np.percentile(pauses[together], params.refractory_percentile)
    return row


def _pairs(events: Spans, stretch: np.ndarray, longest_s: float) -> tuple[np.ndarray, np.ndarray]:
    """The onset interval and the pause of every pair in one stretch with at most that pause."""
    reach = np.column_stack([events[:, 0], events[:, 1] + longest_s + 1e-6])
    first, second = spans.overlapping_pairs(reach, events)
    kept = (second > first) & (stretch[first] == stretch[second])
    first = events[first[kept]]
    second = events[second[kept]]
    return second[:, 0] - first[:, 0], second[:, 0] - first[:, 1]


def _chance_pairs(count: int, time: Spans, least_s: float, most_s: float) -> float:
    """The expected pairs in one stretch that lie that far apart, among so many random onsets."""
    beyond = np.square((spans.lengths(time)[:, None] - [least_s, most_s]).clip(0)).sum(axis=0)
    share = (beyond[0] - beyond[1]) / spans.total(time) ** 2
    return count * (count - 1) / 2 * share if share > 0 else np.nan


def _of_pairs(events: Spans, time: Spans, params: TimingParams) -> dict[str, float]:
    """The measures of all pairs, not only of neighbours. Losing spindles at random changes none."""
    if len(events) < LEAST_INTERVALS:
        return {}
    count = len(events)
    length_s = float(spans.lengths(events).mean())
    stretch = spans.locate(time, events[:, 0] + 1e-6)
    intervals, pauses = _pairs(events, stretch, max(params.train_s, SHORT_PAUSE_S))
    most_s = params.train_s
    if params.between == "edges":
        intervals = pauses
        most_s = params.train_s + length_s
    close = intervals[intervals <= params.train_s + spans.TOLERANCE_S]
    chance_short = _chance_pairs(count, time, length_s, length_s + SHORT_PAUSE_S)
    return {
        "train_pair_ratio": len(close) / _chance_pairs(count, time, length_s, most_s),
        "pair_interval_s": close.mean() if len(close) else np.nan,
        "refractory_pair_ratio": np.sum(pauses <= SHORT_PAUSE_S) / chance_short,
    }


def _at_random(
    durations: np.ndarray, time: Spans, rng: np.random.Generator
) -> tuple[Spans, np.ndarray]:
    """The same spindles anywhere in the stretches laid end to end, without overlap."""
    durations = rng.permutation(durations)
    ends = np.cumsum(spans.lengths(time))
    pauses = np.sort(rng.uniform(0, max(ends[-1] - durations.sum(), 0), len(durations)))
    onsets = pauses + np.cumsum(durations) - durations
    return spans.from_onsets(onsets, durations), np.searchsorted(ends, onsets, side="right")


def time_spindles(
    events: Spans, time: Spans, params: TimingParams, rng: np.random.Generator
) -> dict[str, float]:
    """The timing of the events that start in `time`. Those that overlap are one."""
    time = spans.merge(time)
    events = events[spans.starting_in(events, time)]
    events = spans.widen(spans.merge(spans.widen(events, -1e-6)), 1e-6)
    row = {"minutes": spans.total(time) / 60, "n_spindles": len(events)}
    if not len(events):
        return row
    row |= _described(events, spans.locate(time, events[:, 0] + 1e-6), params)
    row |= _of_pairs(events, time, params)
    placed = (_at_random(spans.lengths(events), time, rng) for _ in range(params.n_shuffles))
    shuffled = [_described(*each, params) for each in placed]
    for name in TIMED:
        known = [each[name] for each in shuffled if np.isfinite(each[name])]
        row[f"chance_{name}"] = float(np.mean(known)) if known else np.nan
    reached = sum(each["in_trains_percent"] >= row["in_trains_percent"] for each in shuffled)
    row["excess_in_trains_percent"] = row["in_trains_percent"] - row["chance_in_trains_percent"]
    return row | {"trains_p_value": (1 + reached) / (1 + params.n_shuffles)}
