"""Luna's `.annot`: class, instance, channel, start, stop and meta, or three or four of those."""

import re
from pathlib import Path

import numpy as np

from spindleflow.core.data.stage_names import DEFAULT_EPOCH_S
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.annotation_formats.timed_table import plain
from spindleflow.read.common import clock
from spindleflow.read.common.annotations import Annotations, split_channels
from spindleflow.read.common.source import Source
from spindleflow.read.parsing.numbers import (
    DAY_S,
    date_before_clock,
    is_number,
    parse_clock,
    parse_numbers,
)
from spindleflow.read.parsing.stage_codes import parse_codes
from spindleflow.read.parsing.text import Row, read_rows, read_text
from spindleflow.read.parsing.vocabulary import is_spindle

CODES = "L=unscored M=unscored"
"""Lights on and movement. Its other stages have their usual names."""
_HEADERS = (["class", "instance"], ["class", "start"])
_UNTIL_NEXT = ("...", "-", "…")
_TARGET_HZ = re.compile(r"([7-9]|1\d)(\.\d+)?")
_EPOCH = re.compile(r"e(?::(\d+))?(?::(\d+))?:(\d+)", re.IGNORECASE)


def _is_header(cells: list[str]) -> bool:
    return [plain(cell) for cell in cells[:2]] in _HEADERS


def is_annot(path: Path, rows: list[Row]) -> bool:
    return path.suffix.lower() == ".annot" or any(_is_header(row.cells) for row in rows[:5])


def _rows(path: Path) -> list[Row]:
    """The rows, with five cells each, from class to stop."""
    rows = read_rows(path)
    if any(len(row.cells) < 3 and len(" ".join(row.cells).split()) >= 3 for row in rows[-1:]):
        lines = enumerate(read_text(path).split("\n"), 1)
        rows = [Row(line, text.split()) for line, text in lines if text.strip()]
    rows = [row for row in rows if not row.cells[0].startswith("#")]
    first = next((k for k, row in enumerate(rows[:5]) if len(row.cells) > 2), 0)
    timed_rows = []
    for line, cells in rows[first:]:
        if _is_header(cells):
            continue
        if len(cells) < 3:
            cause = f"line {line} has neither six, four nor three columns"
            raise InputError(path, cause, "Give class, instance, channel, start, stop and meta")
        front = cells[: min(len(cells), 5) - 2]
        times = cells[len(front) : len(front) + 2]
        if times != [".", "."]:  # rows such as start_hms describe the recording
            timed_rows.append(Row(line, [*front, *["."] * (3 - len(front)), *times]))
    return timed_rows


def read_annot(path: Path, source: Source, notes: Notes) -> Annotations:
    rows = _rows(path)
    cells = [(row.line, cell) for row in rows for cell in row.cells[3:]]
    numeric = [cell for cell in cells if is_number(cell[1]) and parse_clock(cell[1]) is None]
    numbers = dict(zip(numeric, parse_numbers(path, numeric), strict=True))
    onset = np.zeros(len(rows))
    duration = np.zeros(len(rows))
    on_clock = np.zeros(len(rows), dtype=bool)
    for k, (line, (*_, start, stop)) in enumerate(rows):
        onset[k], on_clock[k] = _moment(path, line, start, numbers)
        if stop in _UNTIL_NEXT:
            duration[k] = np.nan
        elif stop.startswith("+"):
            duration[k] = _moment(path, line, stop, numbers)[0]
        elif epoch := _EPOCH.fullmatch(start if stop == "." else stop):
            epoch_s = int(epoch[1] or DEFAULT_EPOCH_S)
            duration[k] = _moment(path, line, epoch[0], numbers)[0] + epoch_s - onset[k]
        else:
            duration[k] = _moment(path, line, stop, numbers)[0] - onset[k]
    duration[on_clock] %= DAY_S
    if on_clock.any():
        starts = [rows[k].cells[3] for k in np.flatnonzero(on_clock)]
        dates = list(map(date_before_clock, starts))
        elapsed = clock.from_clock(path, onset[on_clock], dates, source, notes, starts)
        moved = clock.on_samples(path, elapsed, duration[on_clock], source, notes)
        onset[on_clock], duration[on_clock] = moved
    if len(rows) and np.isnan(duration[-1]) and not source.labels:
        cause = f"line {rows[-1].line} lasts until the signal's end, and there is no signal"
        raise InputError(path, cause, "Write its stop in that line, or pass the signal too")
    following = np.append(onset[1:], source.duration_s)
    return Annotations(
        _labels(rows),
        [f"line {row.line}" for row in rows],
        onset,
        np.where(np.isnan(duration), following - onset, duration),
        codes=parse_codes(CODES, path),
        mixed=True,
        channels=[split_channels(row.cells[2]) for row in rows],
        elapsed=not on_clock.any(),
    )


def _labels(rows: list[Row]) -> list[str]:
    """The label of each row. If spindles have several target frequencies, it is `spindles/11`."""
    instances = {row.cells[1] for row in rows if is_spindle(row.cells[0])}
    are_targets = len(instances) > 1 and all(map(_TARGET_HZ.fullmatch, instances))
    labels = []
    for kind, instance, *_ in (row.cells for row in rows):
        if are_targets and is_spindle(kind):
            kind = f"{kind}/{instance}"
        labels.append(instance if plain(kind) == "sleepstage" else kind)
    return labels


def _moment(
    path: Path, line: int, text: str, numbers: dict[tuple[int, str], float]
) -> tuple[float, bool]:
    """Seconds, and whether they are a clock time. `0+00:01:30` is elapsed, and `e:4` an epoch."""
    if (line, text) in numbers:
        return numbers[line, text], False
    if epoch := _EPOCH.fullmatch(text):
        return (int(epoch[3]) - 1) * int(epoch[2] or epoch[1] or DEFAULT_EPOCH_S), False
    seconds = parse_clock(text.removeprefix("0+"))
    if seconds is None:
        raise InputError(path, f"line {line}: '{text[:40]}' is not a time", "Correct it")
    return seconds, not text.startswith("0+")
