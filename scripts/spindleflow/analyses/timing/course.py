"""Density and measures by cycle, by half of the night and by hour."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from spindleflow.analyses.sleep.tables import SLEEP_STAGES
from spindleflow.analyses.timing.tables import MEANS
from spindleflow.core.data import spans
from spindleflow.core.data.recording import UNSTAGED, Hypnogram
from spindleflow.detect.base import event_spans

Period = tuple[str, int, float, float]
"""Its kind and number, and its start and end."""


def periods_of(hypnogram: Hypnogram, cycles: pd.DataFrame) -> list[Period]:
    asleep = hypnogram.during([*SLEEP_STAGES, UNSTAGED])
    starts = np.arange(asleep.min(), asleep.max(), 3600) if len(asleep) else np.empty(0)
    hours = [("hour", k, at, min(at + 3600, asleep.max())) for k, at in enumerate(starts, 1)]
    edges_s = np.linspace(asleep.min(), asleep.max(), 3) if len(asleep) else ()
    halves = [("half", k, *own) for k, own in enumerate(pairwise(edges_s), 1)]
    return [*(("cycle", x.cycle, x.start_s, x.end_s) for x in cycles.itertuples()), *hours, *halves]


def course_rows(events: pd.DataFrame, time: spans.Spans, periods: list[Period]) -> Iterator[dict]:
    """Measure the events that start in `time`. A period without any of that time has no row."""
    found = event_spans(events)
    fast = (events["kind"] == "fast").to_numpy()
    values = events.assign(duration_s=events["duration"])[MEANS.split()].to_numpy(float)
    for period, number, start_s, end_s in periods:
        own_time = spans.intersect(time, spans.as_spans([start_s, end_s]))
        if not (minutes := spans.total(own_time) / 60):
            continue
        own = spans.starting_in(found, own_time)
        row = {"period": period, "number": number, "start_s": start_s, "end_s": end_s}
        row |= {"minutes": minutes, "count": own.sum(), "density_per_min": own.sum() / minutes}
        row["slow_density_per_min"] = np.sum(own & ~fast) / minutes
        row["fast_density_per_min"] = np.sum(own & fast) / minutes
        yield row | (
            dict(zip(MEANS.split(), values[own].mean(axis=0), strict=True)) if own.any() else {}
        )
