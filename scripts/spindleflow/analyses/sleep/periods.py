"""The sleep periods of a recording: one night, several nights, or naps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.recording import STAGES, Hypnogram
from spindleflow.core.data.stage_names import SLEEP_STAGES
from spindleflow.core.messages.errors import Notes

LONGEST_NIGHT_H = 14
LEAST_BREAK_S = 3600.0
"""Lights that go off again sooner were on for a moment within one sleep period."""
LONG_WAKE_S = 2 * 3600.0
"""In a recording of a whole day, so long without sleep ends a sleep period."""
LEAST_SLEEP_S = 300.0
"""Less sleep in the daytime is a doze, and no period."""
WITHIN_BOUT_S = 60
"""A shorter interruption does not end a bout of REM sleep."""
LEAST_BOUTS = 6
BRIEF_BOUT_S = 180
BOUT_INTERVAL_S = 30 * 60
"""The typical bouts of a rodent start less than this far apart."""


def is_polyphasic(hypnogram: Hypnogram) -> bool:
    """Whether REM sleep comes as in rodents: in brief bouts, minutes apart, with one NREM stage."""
    rem = spans.merge(hypnogram.during(["REM"]), WITHIN_BOUT_S)
    if len(rem) < LEAST_BOUTS or len({"N1", "N2", "N3"} & set(hypnogram.stages)) > 1:
        return False
    are_brief = np.median(spans.lengths(rem)) < BRIEF_BOUT_S
    return bool(are_brief and np.median(np.diff(rem[:, 0])) < BOUT_INTERVAL_S)


def _by_lights(hypnogram: Hypnogram) -> list[Hypnogram]:
    first_off_s, last_on_s = hypnogram.lights_s
    breaks = spans.as_spans(hypnogram.lit_s)
    breaks = breaks[spans.lengths(breaks) >= LEAST_BREAK_S]
    breaks = breaks[(breaks[:, 0] > (first_off_s or 0)) & (breaks[:, 1] < (last_on_s or np.inf))]
    offs = [first_off_s, *breaks[:, 1].tolist()]
    ons = [*breaks[:, 0].tolist(), last_on_s]
    return [replace(hypnogram, lights_s=lights_s) for lights_s in zip(offs, ons, strict=True)]


def _by_sleep(hypnogram: Hypnogram, hours: float, notes: Notes) -> list[Hypnogram]:
    """The periods of sleep, with the lights set at the first and the last sleep of each."""
    asleep = hypnogram.during(SLEEP_STAGES)
    bounds = spans.merge(asleep, LONG_WAKE_S)
    sleep_s = np.array([spans.total(asleep.clip(*bound_s)) for bound_s in bounds])
    bounds = bounds[(sleep_s >= LEAST_SLEEP_S) | (sleep_s == sleep_s.max())]
    found = " and ".join(f"from {a / 3600:.1f} to {b / 3600:.1f} h" for a, b in bounds)
    notes.warn(
        f"Its time in bed is not known: {hours:.1f} h are scored, and the times of lights off and"
        f" lights on are missing. Sleep is found {found}, between stretches of two hours or more"
        " without any. Latency and efficiency are left empty. To get them, add the columns"
        " lights_off and lights_on to the sheet."
    )
    return [replace(hypnogram, lights_s=(start, end)) for start, end in bounds.tolist()]


def find_periods(hypnogram: Hypnogram, notes: Notes) -> tuple[Sequence[Hypnogram], bool]:
    """Each as the hypnogram with its own lights; and whether those are the times in bed."""
    periods = _by_lights(hypnogram)
    scored = hypnogram.during(STAGES)
    if hypnogram.lights_s != (None, None) or not len(hypnogram.during(SLEEP_STAGES)):
        return periods, True
    hours = np.ptp(scored) / 3600
    if hours <= LONGEST_NIGHT_H or is_polyphasic(hypnogram):
        return periods, True
    return _by_sleep(hypnogram, hours, notes), False
