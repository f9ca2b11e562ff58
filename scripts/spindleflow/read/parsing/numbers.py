"""Numbers and clock times as people and spreadsheets write them."""

import datetime as dt
import re
from collections.abc import Sequence
from pathlib import Path

from spindleflow.core.messages.errors import InputError

DAY_S = 86400.0
_NUMBER = re.compile(r"[+-]?(\d+([.,' ]\d+)*[.,]?|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,]\d{3})")
DATE = (
    r"\d{1,4}[./-](?:\d{1,2}|[^\W\d_]{3,9})[./-]\d{1,4}"
    r"|\d{1,2}\.? [^\W\d_]{3,9}\.? \d{4}"
    r"|[a-z]{3,9} \d{1,2},? \d{4}"
)
_CLOCK = re.compile(
    rf"(?:(?P<date>{DATE}),?[ T-] *|\S+[ T])?"
    r"(?P<hours>\d{1,2})(?P<mark>[:.])(?P<minutes>[0-5]\d)(?P=mark)(?P<seconds>\d\d(?:[.,]\d+)?)"
    r"\s*(?:(?P<half>[AP])\.?M\.?)?(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)


def _tidy(cell: str) -> str:
    return cell.strip().lstrip("'").replace("\u2212", "-").replace("\u202f", " ").replace("’", "'")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(_tidy(cell)))


def parse_numbers(path: Path, cells: Sequence[tuple[int, str]]) -> list[float]:
    """Numbers from (line, text). The cells share one decimal mark, which they decide together."""
    texts = [(line, _tidy(cell)) for line, cell in cells]
    marks: dict[str, int] = {}
    for line, text in texts:
        if not _NUMBER.fullmatch(text):
            raise InputError(path, f"line {line}: '{text[:40]}' is not a number", "Correct it")
        separators = re.findall("[.,]", text)
        if separators and separators.count(separators[-1]) == 1 and not _GROUPED.fullmatch(text):
            marks.setdefault(separators[-1], line)
    if len(marks) > 1:
        cause = f"line {marks['.']} has a decimal point and line {marks[',']} a decimal comma"
        raise InputError(path, cause, "Use one of them throughout")
    decimal = next(iter(marks), ".")
    values = []
    for line, text in texts:
        whole, _, fraction = text.partition(decimal)
        groups = re.split(r"[.,' ]", whole)
        undecided = not marks and "," in text and _GROUPED.fullmatch(text)
        if undecided or any(len(g) != 3 for g in groups[1:]) or re.search(r"[.,' ]", fraction):
            cause = f"line {line}: '{text}' can be read in more than one way"
            raise InputError(path, cause, "Write it with a decimal point and no thousands mark")
        values.append(float("".join(groups) + ("." + fraction if fraction else "")))
    return values


def parse_clock(cell: str) -> float | None:
    """Seconds since midnight of `23:57:00,000`, `23.57.00` or `1:02:03 AM`, after any date."""
    match = _CLOCK.fullmatch(_tidy(cell))
    if not match:
        return None
    hours = int(match["hours"])
    if match["half"]:
        hours = hours % 12 + (12 if match["half"].upper() == "P" else 0)
    return 3600 * hours + 60 * int(match["minutes"]) + float(match["seconds"].replace(",", "."))


def date_before_clock(cell: str) -> str:
    """The date in a cell that holds a date and a clock time, as written; otherwise nothing."""
    found = _CLOCK.fullmatch(_tidy(cell))
    return (found and found["date"]) or ""


def seconds_of_day(moment: dt.datetime) -> float:
    return (moment - moment.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()


def after_start(clock_s: float, start: dt.datetime, duration_s: float = 0) -> float:
    """Seconds from `start` to a clock time, taken to lie from 6 h before it to 18 h after.

    One that is over an hour before `start` is the next day's, if the recording lasts until then.
    """
    seconds = (clock_s - seconds_of_day(start) + DAY_S / 4) % DAY_S - DAY_S / 4
    return seconds + DAY_S if seconds < -3600 and seconds + DAY_S <= duration_s else seconds
