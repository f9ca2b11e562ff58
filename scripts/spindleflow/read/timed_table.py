"""Tables of things that happen in time: the common ground of hypnograms and marks."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spindleflow.core.errors import InputError, Notes
from spindleflow.read.numbers import DAY_S, after_start, is_number, parse_clock, parse_numbers
from spindleflow.read.source import Source
from spindleflow.read.text import Row

_ROLES = {
    "onset": ("onset", "start", "starttime", "begin", "time", "clocktime", "timestamp"),
    "duration": ("duration", "dur", "length"),
    "end": ("end", "endtime", "stop", "offset"),
    "epoch": ("epoch", "epochnumber", "page"),
    "channel": ("channel", "chan", "ch"),
    "label": (
        *("event", "eventname", "stagehum", "stage", "stages", "sleepstage", "hypnogram", "label"),
        *("trialtype", "description", "annotation", "type", "name", "value", "stageai"),
    ),
}
_UNITS = {"": 1.0, "s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "hhmmss": 1.0}
_UNITS |= {"ms": 1e-3, "msec": 1e-3, "min": 60.0, "minutes": 60.0}


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def is_time(cell: str) -> bool:
    return is_number(cell) or parse_clock(cell) is not None


@dataclass(frozen=True)
class Table:
    path: Path
    names: list[str]
    rows: list[Row]

    def columns(self, role: str) -> list[tuple[int, float]]:
        """(index, seconds per unit) of each column that can play `role`, likeliest first."""
        units = _UNITS if role in ("onset", "duration", "end") else {"": 1.0}
        names = [plain(name) for name in self.names]
        return [
            (names.index(stem + unit), scale)
            for stem in _ROLES[role]
            for unit, scale in units.items()
            if stem + unit in names
        ]

    def cells(self, column: int) -> list[str]:
        return [row.get(column) for row in self.rows]

    def times(self, source: Source, notes: Notes) -> tuple[np.ndarray, np.ndarray]:
        """Onsets from the signal's first sample, and durations (NaN where none is given)."""
        roles = ["onset", "duration" if self.columns("duration") else "end"]
        used = {role: self.columns(role)[0] for role in roles if self.columns(role)}
        numeric = [(row.line, row.get(k)) for k, _ in used.values() for row in self.rows]
        numeric = [cell for cell in numeric if is_number(cell[1])]
        numbers = dict(zip(numeric, parse_numbers(self.path, numeric), strict=True))
        found = {}
        for role, (column, scale) in used.items():
            cells = [(row.line, row.get(column)) for row in self.rows]
            clocks = [parse_clock(text) for _, text in cells]
            is_clock = any(clock is not None for clock in clocks)
            values = clocks if is_clock else [numbers.get(cell) for cell in cells]
            for (line, text), value in zip(cells, values, strict=True):
                if value is None and (role == "onset" or text.lower() not in ("", "n/a")):
                    cause = f"line {line}: the {role} '{text[:40]}' is not a time"
                    raise InputError(self.path, cause, "Correct or remove that line")
            found[role] = np.array(values, float) * (1 if is_clock else scale), is_clock
        onset, is_clock = found["onset"]
        duration = found.get("duration", (np.full(len(onset), np.nan),))[0]
        if "end" in found:
            duration = (found["end"][0] - onset) % DAY_S if is_clock else found["end"][0] - onset
        return self._from_clock(onset, source, notes) if is_clock else onset, duration

    def _from_clock(self, clock: np.ndarray, source: Source, notes: Notes) -> np.ndarray:
        continuous = np.unwrap(clock, period=DAY_S)
        first = after_start(clock[0], source.start) if source.start else np.inf
        if clock[0] == 0 and not 0 <= first < source.duration_s:
            notes.warn(f"{self.path.name}: times count from 00:00:00, and are read as elapsed.")
            return continuous
        if source.start is None:
            cause = f"it has clock times, and {source.path.name} does not say when it starts"
            raise InputError(self.path, cause, "Fill in start_time in the sheet")
        notes.info(f"{self.path.name}: clock times; the first is {first:+g} s from the signal.")
        return continuous - continuous[0] + first


def with_header(path: Path, rows: list[Row]) -> Table | None:
    """The table below the first row that names the columns, if there is one."""
    for k, row in enumerate(rows[:200]):
        table = Table(path, row.cells, [r for r in rows[k + 1 :] if r.cells != row.cells])
        timed = table.columns("onset") and any(map(table.columns, ("duration", "end", "label")))
        labels = table.columns("label") and (len(row.cells) > 1 or len(rows[-1].cells) == 1)
        if (timed or labels) and not any(map(is_time, row.cells)):
            return table
    return None


def after_preamble(rows: list[Row]) -> list[Row]:
    """Rows from the first that starts with a time."""
    first = next((k for k, row in enumerate(rows) if is_time(row.cells[0])), len(rows))
    return rows[first:]
