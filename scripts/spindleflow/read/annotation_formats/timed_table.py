"""Tables of things that happen in time: the common ground of hypnograms and marks."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.common import clock
from spindleflow.read.common.source import Source
from spindleflow.read.parsing.numbers import (
    DAY_S,
    date_before_clock,
    is_number,
    parse_clock,
    parse_numbers,
)
from spindleflow.read.parsing.text import Row
from spindleflow.read.parsing.vocabulary import words

_ENGLISH = {
    "onset": "recordingonset onset start starttime begin secondsbegin time clocktime timestamp"
    " elapsed elapsedtime seconds epochstarttime epochstart epochonset onsettime datetime",
    "duration": "duration dur length",
    "end": "end endtime stop stoptime secondsend offset",
    "clock": "clockstarttime clocktime time",
    "date": "date",
    "epoch": "epoch epochnumber page",
    "channel": "channel channels chan ch chnames linkedchannel location chname channelname"
    " electrode derivation lead",
    "event": "event eventname eventtype label trialtype description annotation type name value",
    "stage": "stagehum stage stages sleepstage staging hypnogram stageai",
}
_FRENCH_AND_GERMAN = {
    "onset": "heurededebut debut heure anfangszeit startzeit anfang beginn zeit uhrzeit",
    "duration": "duree dauer",
    "end": "heuredefin fin endzeit ende",
    "date": "datum",
    "epoch": "epoque epoche",
    "channel": "canal voie emplacement kanal",
    "event": "evenement ereignis",
    "stage": "stadedesommeil stade schlafstadium stadium",
}
_ROLES = {k: f"{v} {_FRENCH_AND_GERMAN.get(k, '')}".split() for k, v in _ENGLISH.items()}
_ROLES["label"] = list(
    dict.fromkeys(
        [
            *("event", "eventname", "evenement", "ereignis"),
            *(name for name in _ROLES["stage"] if name != "stageai"),
            *_ROLES["event"],
            "stageai",
        ]
    )
)
_UNITS = {"": 1.0, "s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "hhmmss": 1.0}
_UNITS |= {"hhmmssxxx": 1.0, "ms": 1e-3, "msec": 1e-3, "min": 60.0, "minutes": 60.0}
_DATED = re.compile(r"recording|study|start|date (d )?enreg|aufnahme|aufzeichnung")
_NO_VALUE = ("", "n/a", "na", "nan", "-")


def plain(name: str) -> str:
    return words(name).replace(" ", "")


def is_time(cell: str) -> bool:
    return is_number(cell) or parse_clock(cell) is not None


@dataclass(frozen=True)
class Table:
    path: Path
    names: list[str]
    rows: list[Row]
    preamble: list[Row] = field(default_factory=list)

    @cached_property
    def plain_names(self) -> list[str]:
        return [plain(name) for name in self.names]

    @property
    def translated(self) -> bool:
        """Whether the header is French or German."""
        stems = " ".join(_FRENCH_AND_GERMAN.values()).split()
        return any(stem + unit in self.plain_names for stem in stems for unit in _UNITS)

    @property
    def heading(self) -> str:
        return "\n".join(" ".join(row.cells) for row in self.preamble)

    def columns(self, role: str) -> list[tuple[int, float]]:
        """(index, seconds per unit) of each column that can play `role`, likeliest first."""
        units = _UNITS if role in ("onset", "duration", "end", "clock") else {"": 1.0}
        matching = [
            (self.plain_names.index(stem + unit), scale)
            for stem in _ROLES[role]
            for unit, scale in units.items()
            if stem + unit in self.plain_names
        ]
        if not matching and role in ("stage", "label"):
            endings = ("sleepstage", "sleepstages")
            return [(k, 1.0) for k, name in enumerate(self.plain_names) if name.endswith(endings)]
        return matching

    @property
    def has_clock_times(self) -> bool:
        first = [row.get(k) for k, _ in self.columns("onset")[:1] for row in self.rows[:1]]
        return any(_clock(cell) is not None for cell in first)

    def cells(self, column: int) -> list[str]:
        return [row.get(column) for row in self.rows]

    def times(self, source: Source, notes: Notes) -> tuple[np.ndarray, np.ndarray]:
        """Onsets from the signal's first sample, and durations (NaN where none is given)."""
        by_role = self._values()
        onset, is_clock = by_role["onset"]
        duration = np.full(len(onset), np.nan)
        if "duration" in by_role:
            duration = by_role["duration"][0]
        elif "end" in by_role:
            duration = (
                (by_role["end"][0] - onset) % DAY_S if is_clock else by_role["end"][0] - onset
            )
        if not len(onset):
            return onset, duration
        column = self.columns("onset")[0][0]
        dates = self._dates(column)
        if is_clock:
            onset = clock.from_clock(self.path, onset, dates, source, notes, self.cells(column))
            if "end" in by_role:  # a row that ends at the next one may span a change of the clocks
                is_tiled = np.isclose(by_role["end"][0][:-1], by_role["onset"][0][1:], rtol=0)
                duration[:-1] = np.where(is_tiled, np.diff(onset), duration[:-1])
        else:
            self._compare_clock(onset[0], source, notes)
        if not dates[0]:
            self.compare_heading(onset[0], source, notes)
        # MNE makes its dates from the samples, and knows of no pause.
        if is_clock and self.names[:3] != ["onset", "duration", "description"]:
            return clock.on_samples(self.path, onset, duration, source, notes)
        return onset, duration

    def compare_heading(self, elapsed_s: float, source: Source, notes: Notes) -> None:
        """Warn if the heading dates the recording otherwise than the signal does."""
        lines = [line for line in self.heading.splitlines() if _DATED.match(words(line))]
        if date := clock.find_date("\n".join(lines)):
            clock.compare_date(self.path, date, elapsed_s, source, notes)

    def _values(self) -> dict[str, tuple[np.ndarray, bool]]:
        """By role, the seconds in its column, and whether they were written as clock times."""
        roles = ["onset", "duration" if self.columns("duration") else "end"]
        used = {role: self.columns(role)[0] for role in roles if self.columns(role)}
        numeric = [(row.line, row.get(k)) for k, _ in used.values() for row in self.rows]
        numeric = [cell for cell in numeric if is_number(cell[1]) and _clock(cell[1]) is None]
        numbers = dict(zip(numeric, parse_numbers(self.path, numeric), strict=True))
        by_role = {}
        for role, (column, scale) in used.items():
            cells = [(row.line, row.get(column)) for row in self.rows]
            clocks = [_clock(text) for _, text in cells]
            is_clock = any(value is not None for value in clocks)
            values = clocks if is_clock else [numbers.get(cell) for cell in cells]
            for (line, text), value in zip(cells, values, strict=True):
                if value is None and (role == "onset" or text.lower() not in _NO_VALUE):
                    cause = f"line {line}: the {role} '{text[:40]}' is not a time"
                    raise InputError(self.path, cause, "Correct or remove that line")
            seconds = np.array(values, float) * (1 if is_clock else scale)
            if np.isinf(seconds).any():
                line = cells[np.argmax(np.isinf(seconds))][0]
                raise InputError(self.path, f"line {line}: the {role} is too large", "Correct it")
            by_role[role] = seconds, is_clock
        return by_role

    def _dates(self, column: int) -> list[str]:
        """Each row's date, from the column of its time or from one of its own."""
        if date_columns := self.columns("date"):
            date_column, _ = date_columns[0]
            return [clock.find_date(cell) for cell in self.cells(date_column)]
        cells = self.cells(column)
        return [x if _is_midnight(x) else date_before_clock(x) for x in cells]

    def _compare_clock(self, elapsed_s: float, source: Source, notes: Notes) -> None:
        """Check the clock time that Polyman and Wonambi write beside the seconds."""
        for column, _ in self.columns("clock"):
            if (clock_s := parse_clock(self.rows[0].get(column))) is not None:
                date = self._dates(column)[0]
                return clock.compare_start(self.path, clock_s, date, elapsed_s, source, notes)
        return None


def _is_midnight(cell: str) -> bool:
    """Whether it is a bare date, as pandas writes if every time of a column is midnight."""
    return bool(re.fullmatch(r"\d{4}-\d\d-\d\d", cell))


def _clock(cell: str) -> float | None:
    return 0.0 if _is_midnight(cell) else parse_clock(cell)


def _is_units_row(row: Row) -> bool:
    """Noxturnal's second line: `[],[],[],[s]`."""
    return 2 * sum(bool(re.fullmatch(r"\[.*\]", cell)) for cell in row.cells) > len(row.cells)


def under_header(path: Path, rows: list[Row], k: int) -> Table:
    """The table whose header is `rows[k]`."""
    names = list(rows[k].cells)
    body = [row for row in rows[k + 1 :] if row.cells != names]
    if body and _is_units_row(body[0]):
        units = body.pop(0)
        for column, name in enumerate(names):
            if plain(units.get(column)) in _UNITS:
                names[column] = f"{name} {units.get(column)}".removesuffix("[]").strip()
    return Table(path, names, body, rows[:k])


def with_header(path: Path, rows: list[Row]) -> Table | None:
    """The table below the first row that names the columns, if there is one."""
    for k, row in enumerate(rows[:200]):
        header = Table(path, row.cells, [])
        timed = header.columns("onset") and any(map(header.columns, ("duration", "end", "label")))
        labels = header.columns("label") and (len(row.cells) > 1 or len(rows[-1].cells) == 1)
        if (timed or labels) and not any(map(is_time, row.cells)):
            return under_header(path, rows, k)
    return None


def after_preamble(rows: list[Row]) -> list[Row]:
    """Rows from the first that starts with a time."""
    first = next((k for k, row in enumerate(rows) if is_time(row.cells[0])), len(rows))
    return rows[first:]
