"""A text signal with a header and a column per electrode, as wearables export it."""

import datetime as dt
import io
import re
from pathlib import Path
from typing import Any

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.electrodes import parse_label
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.common.entry import Entry
from spindleflow.read.common.source import UNKNOWN_DATE, Limits, Source
from spindleflow.read.parsing.numbers import DAY_S, is_number, parse_clock

_TIME = re.compile(r"(unix|local|utc)?[ _]?time ?_?(stamps?)?[ _]?[(\[]?(m?s|sec)?[)\]]?", re.I)
_UNIT = re.compile(r"[ _]*[(\[]([uµμmn]?V)[)\]]$|_([uµμ]V)$", re.IGNORECASE)
USUAL_HZ = np.array([100, 125, 128, 200, 220, 250, 256, 400, 500, 512, 1000, 1024])
LEAST_GAP_S = 0.5
"""Wireless devices stamp their samples as packets arrive, so shorter steps are jitter."""
USUAL_RATE_SLACK = 1e-4
"""A measured rate that differs from a usual one by less than this share is taken to be that."""
GIVEN_RATE_SLACK = 0.02
"""A given rate that differs from the measured one by more than this share is refused."""


def _is_eeg(name: str) -> bool:
    return bool(parse_label(_UNIT.sub("", name)) or re.match(r"(?i)(raw[ _])?eeg", name))


def header_of(text: str) -> tuple[int, str, list[str]] | None:
    """The index, the delimiter and the names of a line that heads several columns, with EEG."""
    lines = text.splitlines()[:21]
    for index, line in enumerate(lines[:-1]):
        for delimiter in "\t;,":
            names = [name.strip(' "') for name in line.split(delimiter)]
            below = [cell.strip(' "') for cell in lines[index + 1].split(delimiter)]
            is_header = len(list(filter(None, names))) > 1 and not any(map(is_number, names))
            if is_header and any(map(_is_eeg, names)) and any(below):
                return index, delimiter, names
    return None


def _numbers(path: Path, column: Any, first_line: int) -> np.ndarray:
    import pandas as pd

    values = pd.to_numeric(column, errors="coerce")
    wrong = values.isna() & column.notna()
    if wrong.any():
        cause = f"line {first_line + wrong.idxmax()}: '{column[wrong].iloc[0]}' is not a number"
        raise InputError(path, cause, "Correct it, or write NaN for a missing sample")
    return values.to_numpy(float)


def _seconds(path: Path, column: Any) -> tuple[np.ndarray, Any]:
    """Seconds from the first row, and the moment of that row if the column gives dates."""
    import pandas as pd

    if pd.api.types.is_numeric_dtype(column):
        in_ms = "ms" in str(column.name).lower() or column.iloc[0] > 1e11
        return (column - column.iloc[0]).to_numpy(float) / (1000 if in_ms else 1), None
    try:
        moments = pd.to_datetime(column, format="ISO8601", utc=True)
        start = pd.Timestamp(column.iloc[0]).to_pydatetime(warn=False).replace(tzinfo=None)
    except ValueError:
        clock = np.array([parse_clock(str(cell)) for cell in column], float)
        if np.isfinite(clock).all():  # a date in another form is not needed
            midnight = dt.datetime.combine(UNKNOWN_DATE, dt.time())
            return np.unwrap(clock, period=DAY_S) - clock[0], midnight + dt.timedelta(0, clock[0])
        cause = (
            f"its column {column.name} has neither seconds nor times such as 2024-01-31 23:00:00"
        )
        raise InputError(
            path, cause, "Remove that column, and fill in sfreq in the sheet"
        ) from None
    return (moments - moments.iloc[0]).dt.total_seconds().to_numpy(), start


def _positions(path: Path, seconds: np.ndarray, given: float | None) -> tuple[np.ndarray, float]:
    """Each row's sample, with room for the gaps; and the sampling rate."""
    steps = np.diff(seconds)
    if not len(steps) or not np.all(steps >= -LEAST_GAP_S) or not seconds[-1] > 0:
        raise InputError(path, "its times do not rise from line to line", "Export it again")
    is_gap = steps > LEAST_GAP_S + np.median(steps)
    if np.mean(steps == 0) > 0.9 and np.median(steps[steps > 0]) == 1:  # whole seconds only
        is_gap = steps > 1
    measured = np.sum(~is_gap) / max(steps[~is_gap].sum(), 1e-9)
    nearest = USUAL_HZ[np.abs(USUAL_HZ - measured).argmin()]
    sfreq = given or float(nearest if abs(nearest / measured - 1) < USUAL_RATE_SLACK else measured)
    if abs(sfreq / measured - 1) > GIVEN_RATE_SLACK:
        cause = f"its times give {measured:.4g} samples a second, and sfreq is {sfreq:g}"
        raise InputError(path, cause, "Leave sfreq empty in the sheet")
    return np.r_[0, np.cumsum(np.where(is_gap, np.rint(steps * sfreq), 1))].astype(int), sfreq


def open_columns(
    path: Path, text: str, entry: Entry, limits: Limits, notes: Notes
) -> Source | None:
    """Open a text with a named column per electrode. None if it has no such header."""
    import pandas as pd

    if not (header := header_of(text[:100_000])):
        return None
    index, delimiter, names = header
    eeg = [name for name in names if _is_eeg(name)]
    others = [name for name in names if re.search(r"(?i)eog|emg|e[ck]g", name) and name not in eeg]
    times = [name for name in names if _TIME.fullmatch(name)][:1]
    limits.enforce(path, 0, len(eeg), 0)
    body = text.split("\n", index + 1)[-1]
    decimal = "," if delimiter != "," and re.search(r"\d,\d", body[:10_000]) else "."
    try:
        options = {"sep": delimiter, "decimal": decimal, "skipinitialspace": True}
        columns = {"names": names, "usecols": [*times, *eeg, *others], "index_col": False}
        table = pd.read_csv(io.StringIO(body), low_memory=False, **columns, **options)
    except ValueError as error:
        raise InputError(path, f"its columns cannot be read ({error})", "Export it again") from None
    start = None
    is_sample = table[eeg].notna().any(axis=1)
    if times:
        table = table[is_sample]  # other rows are events, such as blinks
        seconds, start = _seconds(path, table[times[0]])
        positions, sfreq = _positions(path, seconds, entry.sfreq)
        notes.info(f"{path.name}: {sfreq:.6g} samples a second, timed by its column {times[0]}.")
    elif entry.sfreq:
        positions = np.arange(len(table))
        sfreq = entry.sfreq
    else:
        raise InputError(path, "a text signal does not give its rate", "Fill in sfreq in the sheet")
    duration_s = (positions[-1] + 1) / sfreq
    breaks = np.flatnonzero(np.diff(positions) > 1)
    gaps = np.column_stack([positions[breaks] + 1, positions[breaks + 1]]) / sfreq
    limits.enforce(path, duration_s, 0, sfreq)
    limits.enforce_gaps(path, duration_s, spans.total(gaps), sfreq)
    if len(gaps):
        notes.warn(f"{path.name} has {len(gaps)} gaps, {spans.total(gaps):g} s in all: left out.")
    used = [*eeg, *others]

    def read(channel: int) -> np.ndarray:
        samples = np.full(positions[-1] + 1, np.nan)
        samples[positions] = _numbers(path, table[used[channel]], index + 2)
        return samples

    labels = [_UNIT.sub("", name) for name in used]
    units = list(map(_unit_of, used))
    return Source(path, labels, units, [sfreq] * len(used), duration_s, read, start, gaps)


def _unit_of(name: str) -> str:
    """The unit in a column's name. Mind Monitor writes the Muse's `RAW_` columns in µV."""
    if found := _UNIT.search(name):
        return found[1] or found[2]
    return "uV" if re.fullmatch("(?i)RAW[_ ](TP9|AF7|AF8|TP10)", name) else ""
