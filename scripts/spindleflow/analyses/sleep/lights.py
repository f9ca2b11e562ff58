"""Lights off and on, as the sheet gives them."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Hypnogram
from spindleflow.core.data.stage_names import SLEEP_STAGES
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.common.source import UNKNOWN_DATE
from spindleflow.read.parsing.numbers import (
    DAY_S,
    after_start,
    is_number,
    parse_clock,
    parse_numbers,
)

MOST_LEFT_OUT_MIN = 5


def _seconds(name: str, cell: str, after_s: float, hypnogram: Hypnogram, notes: Notes) -> float:
    """The time in a cell.

    In a recording of several days, a clock time is the first one after `after_s`.
    """
    text = cell.strip()
    with_seconds = re.sub(r"((?:^|[ T])\d{1,2}:\d\d)(?!:)", r"\1:00", text)
    if (clock_s := parse_clock(with_seconds)) is not None and clock_s < DAY_S + 3600:
        if hypnogram.clock_s is None:
            cause = "it is a clock time, and the signal does not say when it starts"
            raise InputError(name, cause, "Give start_time too, or give seconds")
        midnight = dt.datetime.combine(UNKNOWN_DATE, dt.time())
        start = midnight + dt.timedelta(seconds=hypnogram.clock_s)
        end_s = hypnogram.spans.max(initial=0)
        seconds = after_start(clock_s, start, end_s + 3600)
        while seconds <= after_s and seconds + DAY_S <= end_s + 3600:
            seconds += DAY_S
        return seconds
    if not is_number(text):
        raise InputError(
            name, f"'{text}' is not a time", "Give hh:mm:ss, or seconds from the start"
        )
    (seconds,) = parse_numbers(Path(name), [(0, text)])
    if 0 < seconds <= 24:
        notes.warn(f"{name} is taken to be {seconds:g} seconds. Write a clock time as hh:mm.")
    return seconds


def _warn_of_lost_sleep(hypnogram: Hypnogram, notes: Notes) -> None:
    """Warn if the lights cut off sleep.

    It shows a cell that was misread: 0645, a spreadsheet's date, or 11:15 without PM.
    """
    off_s, on_s = hypnogram.lights_s
    asleep = hypnogram.during(SLEEP_STAGES)
    lost_min = (spans.total(asleep) - spans.total(asleep.clip(off_s or 0, on_s))) / 60
    if lost_min > MOST_LEFT_OUT_MIN:
        given = (f"{x} at {at:g} s" for x, at in (("off", off_s), ("on", on_s)) if at is not None)
        notes.warn(
            f"With the lights {' and '.join(given)}, {lost_min:.0f} min of sleep are left out."
            " Write a clock time as hh:mm, on the 24-hour clock."
        )


def with_given_lights(
    hypnogram: Hypnogram, cells: Mapping[str, str | float], notes: Notes
) -> Hypnogram:
    """The hypnogram with the lights of the sheet.

    `cells` are off and on, in that order. An empty one leaves what the files say. For several sleep
    periods, each cell has a time for each, with `;` between them.
    """
    offs, ons = ([x for x in str(cell).split(";") if x.strip()] for cell in cells.values())
    if max(len(offs), len(ons)) > 1 and len(offs) != len(ons):
        cause = f"it has {len(ons)} times, and lights_off has {len(offs)}"
        raise InputError("lights_on", cause, "Give each sleep period one of each")
    times: list[float] = []
    for pair in zip_longest(offs, ons):
        for name, cell in zip(cells, pair, strict=True):
            if cell:
                times.append(_seconds(name, cell, max(times, default=-DAY_S), hypnogram, notes))
    if len(times) > 2 and times != sorted(times):
        cause = f"the lights' times are not in order: {', '.join(f'{x:g}' for x in times)} s"
        raise InputError("lights_on", cause, "Correct it, or lights_off")
    off_s = times[0] if offs else hypnogram.lights_s[0]
    on_s = times[-1] if ons else hypnogram.lights_s[1]
    if offs and ons:
        hypnogram = replace(hypnogram, lit_s=tuple(zip(times[1:-1:2], times[2::2], strict=True)))
    if on_s is not None and on_s <= (off_s or 0):
        cause = f"it is at {on_s:g} s, and the night starts at {off_s or 0:g} s"
        raise InputError("lights_on", cause, "Correct it, or lights_off")
    bounded = replace(hypnogram, lights_s=(off_s, on_s))
    if any(cell != "" for cell in cells.values()):
        _warn_of_lost_sleep(bounded, notes)
    return bounded
