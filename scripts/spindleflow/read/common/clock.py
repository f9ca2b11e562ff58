"""Put another file's dates and clock times on the signal's clock."""

import calendar
import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.common.source import UNKNOWN_DATE, Source
from spindleflow.read.parsing import time_zones
from spindleflow.read.parsing.numbers import DATE, DAY_S, after_start, seconds_of_day
from spindleflow.read.parsing.vocabulary import words

EPOCH = dt.date(1970, 1, 1)
"""MNE counts from here when a recording has no date."""
_MONTHS = {name.lower(): str(k) for k, name in enumerate(calendar.month_abbr) if name}
_MONTHS |= {"mar": "3", "mrz": "3", "mai": "5", "okt": "10", "dez": "12"}
_MONTHS |= {"fev": "2", "avr": "4", "juin": "6", "juil": "7", "aou": "8"}
_ORDERS = ("ymd", "dmy", "mdy")
START_SLACK_S = 1.5
"""A file whose start is further than this from the signal's gets a warning."""


def find_date(text: str) -> str:
    found = re.search(rf"(?<![\w.:/-])(?:{DATE})(?![\d.:/])", text, re.IGNORECASE)
    return found[0] if found else ""


def readings(text: str) -> dict[str, dt.date]:
    """What a date can mean, by the order of its parts: `01/02/2020` has two readings."""
    parts = re.findall(r"\d+|[^\W\d]+", words(text))
    if len(parts) != 3:
        return {}
    dates = {}
    for order in _ORDERS:
        part = dict(zip(order, parts, strict=True))
        with suppress(ValueError):
            year = int(part["y"])
            if year < 100:
                year += 1900 if year >= 85 else 2000
            month = int(_MONTHS.get(part["m"][:4]) or _MONTHS.get(part["m"][:3], part["m"]))
            dates[order] = dt.date(year, month, int(part["d"]))
    return dates


def _is_withheld(date: dt.date) -> bool:
    """EDF+'s stand-in, or the day that a spreadsheet gives to a bare time."""
    return date == UNKNOWN_DATE or date.year <= 1904


def _warn_of_date(path: Path, notes: Notes) -> None:
    notes.warn(
        f"{path.name} has another date than the signal; only clock times are used. Check that it"
        " belongs to this recording."
    )


def place(
    path: Path,
    clock_s: float,
    dates: Sequence[dt.date],
    length_s: float,
    start: dt.datetime,
    duration_s: float,
    notes: Notes,
) -> float:
    """Seconds from the signal's `start` to a moment, after which a file has `length_s` of rows.

    The date decides if one of its readings puts those rows on the signal.
    """
    by_clock = after_start(clock_s, start, duration_s)
    if not dates or any(map(_is_withheld, (*dates, start.date()))):
        return by_clock
    shifts = [(d - start.date()).days * DAY_S + clock_s - seconds_of_day(start) for d in dates]
    fitting = [x for x in shifts if -length_s < x < duration_s or abs(x - by_clock) < 1]
    if not fitting:
        _warn_of_date(path, notes)
    return min(fitting, key=abs, default=by_clock)


def shift_between(
    path: Path, start: dt.datetime | None, length_s: float, source: Source, notes: Notes
) -> float:
    """What to add to times that count from a file's own `start`."""
    if start is not None and start == source.header_start:
        return 0.0
    if start is None or source.start is None:
        notes.warn(f"{path.name} is taken to start with the signal: a start time is missing.")
        return 0.0
    moment = seconds_of_day(start), [start.date()]
    shift = round(place(path, *moment, length_s, source.start, source.duration_s, notes), 6)
    if shift:
        notes.info(f"{path.name} starts {shift:+.6g} s from the signal, and is shifted by that.")
    return shift


def compare_start(
    path: Path, clock_s: float, date: str, elapsed_s: float, source: Source, notes: Notes
) -> None:
    """Warn if a row that is `elapsed_s` into the file's recording has another clock time here."""
    if source.start is None:
        return
    dates = list(readings(date).values())
    off_s = place(path, clock_s, dates, 0, source.start, source.duration_s, notes) - elapsed_s
    off_s = (off_s + DAY_S / 2) % DAY_S - DAY_S / 2
    if abs(off_s) > START_SLACK_S:
        notes.warn(
            f"{path.name} counts from a start that is {off_s:+.0f} s from the signal's. Its seconds"
            " are used as they are: check that it belongs to this recording."
        )


def compare_date(path: Path, date: str, elapsed_s: float, source: Source, notes: Notes) -> None:
    """Warn unless a heading's date is that of the signal's start or of the first row."""
    dates = set(readings(date).values())
    if not dates or source.start is None or any(map(_is_withheld, (*dates, source.start.date()))):
        return
    first_row = source.start + dt.timedelta(seconds=float(np.clip(elapsed_s, -DAY_S, 9 * DAY_S)))
    if not dates & {source.start.date(), first_row.date()}:
        _warn_of_date(path, notes)


def _continuous(clock: np.ndarray, dates: Sequence[str]) -> np.ndarray:
    """Seconds from the first row's midnight: by the rows' dates if they change, else in turn."""
    known = {date: readings(date) for date in set(dates)}
    options = []
    for order in _ORDERS:
        if len(known) > 1 and all(order in by_order for by_order in known.values()):
            days = np.array([known[date][order].toordinal() for date in dates])
            options.append(clock + DAY_S * (days - days[0]))
    return min(options, key=np.ptp) if options else np.unwrap(clock, period=DAY_S)


def _in_signals_zone(path: Path, first: float, cell: str, notes: Notes) -> float:
    """The first row's time on the signal, whose start is local unless the rows fit it in UTC."""
    offset_s = time_zones.utc_offset_s(cell)
    if offset_s is None or abs(first) < time_zones.HOUR_S / 4:
        return first
    if abs(first - offset_s) <= 60:
        notes.warn(f"{path.name} starts with the signal if the signal's start is in UTC, as taken.")
        return first - offset_s
    notes.warn(
        f"{path.name} states its time zone, and the signal does not. They are taken to be the same,"
        f" which puts the first row at {first:g} s. If they differ, fill in start_time."
    )
    return first


def from_clock(
    path: Path,
    clock: np.ndarray,
    dates: Sequence[str],
    source: Source,
    notes: Notes,
    cells: Sequence[str] = ("",),
) -> np.ndarray:
    """Seconds from the signal's start, for clock times and their dates (empty where absent).

    `cells` are the times as they are written, with any offsets from UTC.
    """
    continuous = _continuous(clock, dates)
    first_dates = list(readings(dates[0]).values())
    if time_zones.utc_offset_s(cells[0]) is None:
        room_s = source.duration_s if source.labels else np.inf
        continuous -= time_zones.clock_changes(path, clock, continuous, room_s, notes)
    else:
        continuous -= time_zones.offset_changes(cells)
    if any(0 <= (date - EPOCH).days < 9 for date in first_dates):
        return continuous + DAY_S * min(abs((date - EPOCH).days) for date in first_dates)
    first = np.inf
    if source.start:
        length_s = continuous.max() - continuous[0]
        first = place(path, clock[0], first_dates, length_s, source.start, source.duration_s, notes)
        first = _in_signals_zone(path, first, cells[0], notes)
        if not first_dates and first > 60 and first + DAY_S + length_s <= source.duration_s:
            cause = "its times have no dates, and fit on more than one day of the signal"
            raise InputError(path, cause, "Add the date to each time, or give seconds")
    if clock[0] == 0 and not 0 <= first < source.duration_s:
        notes.warn(f"{path.name}: times count from 00:00:00, and are read as elapsed.")
        return continuous
    if source.start is None and not source.labels:  # a hypnogram by itself
        return continuous - continuous.min()
    if source.start is None:
        cause = f"it has clock times, and {source.path.name} does not say when it starts"
        raise InputError(path, cause, "Fill in start_time in the sheet")
    could_be_elapsed = not first_dates and continuous.max() < source.duration_s
    if could_be_elapsed and abs(first) > 60 and abs(first - clock[0]) > 1:
        notes.warn(
            f"{path.name}: its times are read as times of day, which puts the first at {first:g} s."
            " If they count from the recording's start, write them in seconds."
        )
    notes.info(f"{path.name}: clock times; the first is {first:+g} s from the signal's start.")
    return continuous - continuous[0] + first


def without_pauses(elapsed: np.ndarray, source: Source) -> np.ndarray:
    """From seconds on the clock to seconds of samples. A pause shrinks to the moment of its cut."""
    times = np.array(elapsed, float)
    for at_s, lost_s in source.pauses:
        times -= np.clip(times - at_s, 0, lost_s)
    return times


def on_samples(
    path: Path, onset: np.ndarray, duration: np.ndarray, source: Source, notes: Notes
) -> tuple[np.ndarray, np.ndarray]:
    """`without_pauses` for rows. One that lies wholly in a pause keeps a token duration."""
    if not source.pauses:
        return onset, duration
    starts = without_pauses(onset, source)
    ends = without_pauses(onset + duration, source)
    notes.info(f"{path.name}: without the pauses, the first is at {starts[0]:g} s of the samples.")
    return starts, np.where((ends == starts) & (duration > 0), 1e-6, ends - starts)
