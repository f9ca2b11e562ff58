"""Tables without a header: work out what their columns are, and say so."""

import re
from pathlib import Path

import numpy as np

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.annotation_formats.timed_table import Table, after_preamble, is_time
from spindleflow.read.common import clock
from spindleflow.read.parsing.numbers import is_number, parse_clock, parse_numbers
from spindleflow.read.parsing.stage_codes import stage_of
from spindleflow.read.parsing.text import Row

SEE_FORMATS = "For the accepted formats, run: spindleflow manual formats"
LONGEST_MARK_S = 10.0


def stage_table(
    path: Path, rows: list[Row], codes: dict[str, str], duration_s: float, notes: Notes
) -> Table:
    if table := _stage_then_time(path, rows, codes):
        return table
    timed = [_with_whole_time(row) for row in after_preamble(rows)]
    width = int(np.median([len(row.cells) for row in timed])) if 2 * len(timed) > len(rows) else 1
    if width == 1:
        return _list(path, rows, codes, notes)
    n_times = 2 if width > 2 and all(is_time(row.get(1)) for row in timed[:3]) else 1
    if width > 3 and is_number(timed[0].get(n_times)):
        raise InputError(path, f"it has {width} columns and no header", SEE_FORMATS)
    names = ["onset", "stage"]
    if n_times == 2:
        names.insert(1, _end_or_duration(path, timed, duration_s))
    elif not _has_clock(timed):
        first_column = _numbers(path, timed, 0)
        if len(timed) > 1 and np.median(np.diff(first_column)) == 1:
            names[0] = "epoch"
    return _named(path, names, timed, rows, notes)


def event_table(path: Path, rows: list[Row], notes: Notes) -> Table:
    """Two columns of times, and perhaps a label."""
    timed = [_with_whole_time(row) for row in after_preamble(rows)]
    heading = rows[: len(rows) - len(timed)]
    unnamed = any(
        len(row.cells) > 1 and len(row.cells) == len(timed[0].cells) for row in heading if timed
    )
    odd = [row for row in timed if len(row.cells) < 2 or is_time(row.get(2))]
    if len(heading) > 5 or unnamed or odd:
        line = (odd or rows)[0].line
        cause = f"line {line}: it has neither a known header nor two columns of seconds"
        raise InputError(path, cause, "Add a header: onset and duration, or onset and end")
    if _has_clock(timed):
        ends = parse_clock(timed[0].get(1)) is not None and not timed[0].get(1).startswith("00:00")
    else:
        first, second = _pairs(path, timed)
        ends = bool(timed) and bool(np.all(second > first)) and second.max() > LONGEST_MARK_S
    return _named(path, ["onset", "end" if ends else "duration", "event"], timed, rows, notes)


def _named(path: Path, names: list[str], timed: list[Row], rows: list[Row], notes: Notes) -> Table:
    """A table with these columns. The last takes the rest of a row, which spaces may have split."""
    last = len(names) - 1
    joined = [Row(row.line, [*row.cells[:last], " ".join(row.cells[last:])]) for row in timed]
    shown = names if any(row.get(last) for row in joined) else names[:last]
    notes.info(f"{path.name} has no header; its columns are read as {', '.join(shown)}.")
    return Table(path, names, joined, rows[: len(rows) - len(timed)])


def _with_whole_time(row: Row) -> Row:
    """A date, a clock time and AM or PM as one cell."""
    cells = list(row.cells)
    if clock.find_date(cells[0]) == cells[0] and ":" in row.get(1):
        cells[:2] = [" ".join(cells[:2])]
    if cells[1:2] and cells[1].upper() in ("AM", "PM"):
        cells[:2] = [" ".join(cells[:2])]
    return Row(row.line, cells)


def _has_clock(rows: list[Row]) -> bool:
    return any(parse_clock(row.get(0)) is not None for row in rows)


def _numbers(path: Path, rows: list[Row], column: int) -> np.ndarray:
    return np.array(parse_numbers(path, [(row.line, row.get(column)) for row in rows]))


def _pairs(path: Path, rows: list[Row]) -> np.ndarray:
    """The first two columns, which share a decimal mark."""
    cells = [(row.line, row.get(column)) for row in rows for column in (0, 1)]
    return np.reshape(parse_numbers(path, cells), (-1, 2)).T


def _end_or_duration(path: Path, rows: list[Row], duration_s: float) -> str:
    if _has_clock(rows):
        same = len(rows) > 1 and parse_clock(rows[-2].get(1)) == parse_clock(rows[-1].get(0))
        return "end" if same else "duration"
    first, second = _pairs(path, rows)
    if not np.all(second > first):
        return "duration"
    # Whichever reading leaves less between the rows, and between the last and the signal's end.
    following = np.append(first[1:], duration_s)
    misfit = [np.abs(ends - following).sum() for ends in (second, first + second)]
    return "end" if misfit[0] <= misfit[1] else "duration"


def _list(path: Path, rows: list[Row], codes: dict[str, str], notes: Notes) -> Table:
    """A label per line, after up to three lines of heading."""
    labels = [" ".join(row.cells) for row in rows]
    first = next((k for k, x in enumerate(labels) if is_number(x) or stage_of(x, codes)), 0)
    if first > 3 or {*labels[:first]} & {*labels[first:]}:
        first = 0  # they are labels that we do not know
    elif first:
        notes.info(f"{path.name}: {' and '.join(map(repr, labels[:first]))} is read as a heading.")
    body = [Row(row.line, [label]) for row, label in zip(rows, labels, strict=True)]
    return Table(path, ["stage"], body[first:], rows[:first])


def _stage_then_time(path: Path, rows: list[Row], codes: dict[str, str]) -> Table | None:
    """Rows of a stage's name and a number of seconds, as Visbrain writes them."""
    body = []
    for row in rows:
        text = " ".join(row.cells)
        match = re.fullmatch(r"(.*\S) +([\d.,]+)", text)
        if match and not is_time(row.cells[0]) and not stage_of(text, codes):
            body.append(Row(row.line, [match[1], match[2]]))
    body = [row for row in body if not row.cells[0].startswith("*")]
    if not any(stage_of(row.cells[0], codes) for row in body):
        return None
    first = next(row.line for row in body if stage_of(row.cells[0], codes))
    lines = {row.line for row in body}
    for row in rows:
        if row.line > first and row.line not in lines and not row.cells[0].startswith("*"):
            cause = f"line {row.line} is not a stage and its time"
            raise InputError(path, cause, "Correct or remove that line")
    return Table(path, ["stage", "seconds"], body)
