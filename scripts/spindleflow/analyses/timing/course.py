"""Density and measures by cycle, by half of the night and by hour."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.data.recording import UNSTAGED, Hypnogram
from spindleflow.core.data.stage_names import SLEEP_STAGES
from spindleflow.detect.base import event_spans
from spindleflow.detect.event_columns import MEANS

HOUR_S = 3600
Period = tuple[str, int, float, float]
"""Its kind and number, and its start and end."""


def periods_of(hypnogram: Hypnogram, cycles: pd.DataFrame) -> list[Period]:
    """The cycles, the hours and the halves of the night."""
    periods = [("cycle", row.cycle, row.start_s, row.end_s) for row in cycles.itertuples()]
    asleep = hypnogram.during([*SLEEP_STAGES, UNSTAGED])
    if not len(asleep):
        return periods
    first_s = asleep.min()
    last_s = asleep.max()
    for number, start_s in enumerate(np.arange(first_s, last_s, HOUR_S), 1):
        periods.append(("hour", number, start_s, min(start_s + HOUR_S, last_s)))
    for number, (start_s, end_s) in enumerate(pairwise(np.linspace(first_s, last_s, 3)), 1):
        periods.append(("half", number, start_s, end_s))
    return periods


def course_rows(events: pd.DataFrame, time: spans.Spans, periods: list[Period]) -> Iterator[dict]:
    """Measure the events that start in `time`. A period without any of that time has no row."""
    found = event_spans(events)
    fast = (events["kind"] == "fast").to_numpy()
    values = events.assign(duration_s=events["duration"])[list(MEANS)].to_numpy(float)
    for period, number, start_s, end_s in periods:
        own_time = spans.intersect(time, spans.as_spans([start_s, end_s]))
        if not (minutes := spans.total(own_time) / 60):
            continue
        is_inside = spans.starting_in(found, own_time)
        row = {"period": period, "number": number, "start_s": start_s, "end_s": end_s}
        row |= {
            "minutes": minutes,
            "count": is_inside.sum(),
            "density_per_min": is_inside.sum() / minutes,
        }
        row["slow_density_per_min"] = np.sum(is_inside & ~fast) / minutes
        row["fast_density_per_min"] = np.sum(is_inside & fast) / minutes
        if is_inside.any():
            row |= zip(MEANS, values[is_inside].mean(axis=0), strict=True)
        yield row
