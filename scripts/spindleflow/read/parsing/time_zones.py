"""Clock times that state their offset from UTC, and nights on which the clocks change."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from spindleflow.core.messages.errors import Notes
from spindleflow.read.parsing.numbers import DAY_S

HOUR_S = 3600.0
_OFFSET = re.compile(r":\d\d(?:[.,]\d+)?\s*(?:(Z|UTC|GMT)|([+-])(\d\d)(?::?(\d\d))?)$", re.I)
_CHANGES_S = (0.0, 4 * HOUR_S)
"""Clocks are changed between these times of day."""
LEAST_REGULAR = 0.9
"""Rows are regular if more than this share of their steps are equal."""


def utc_offset_s(cell: str) -> float | None:
    if not (match := _OFFSET.search(cell.strip())):
        return None
    if match[1]:
        return 0.0
    return float(f"{match[2]}1") * (HOUR_S * int(match[3]) + 60 * int(match[4] or 0))


def offset_changes(cells: Sequence[str]) -> np.ndarray:
    """How far each cell's offset is ahead of the first one's. Zero where it states none."""
    offsets = np.array([utc_offset_s(cell) for cell in cells], float)
    return np.nan_to_num(offsets - offsets[:1])


def clock_changes(
    path: Path, clock: np.ndarray, seconds: np.ndarray, room_s: float, notes: Notes
) -> np.ndarray:
    """For rows without offsets, how far the clock has been put forward by each.

    `seconds` are their clock times, counted on through midnight. A change shows as one step of an
    hour among rows that are in order. Forwards, only regular rows tell it from an hour without
    any, and then only if they would not fit into `room_s` with that hour.
    """
    steps = np.diff(seconds)
    changes = np.zeros(len(seconds))
    if len(steps) < 3:
        return changes
    at_night = (clock[1:] % DAY_S >= _CHANGES_S[0]) & (clock[1:] % DAY_S <= _CHANGES_S[1])
    usual_s = float(np.median(steps))
    is_regular = np.mean(np.isclose(steps, usual_s)) > LEAST_REGULAR
    back = at_night & (steps < -HOUR_S / 2) & (steps >= -HOUR_S) & (np.sum(steps < 0) == 1)
    forward = at_night & np.isclose(steps, HOUR_S + usual_s) & is_regular
    forward &= np.ptp(seconds) > room_s + HOUR_S / 2
    for k in np.flatnonzero(back | forward)[:1]:
        changes[k + 1 :] = -HOUR_S if back[k] else HOUR_S
        notes.warn(
            f"{path.name}: its clock goes {'back' if back[k] else 'forward'} by an hour, as for"
            " daylight saving time. The later rows are moved to keep their place in the signal."
        )
    return changes
