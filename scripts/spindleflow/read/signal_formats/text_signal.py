"""A signal in a text file."""

import io
import re
from pathlib import Path

import numpy as np

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.common.entry import Entry
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.parsing.numbers import is_number, parse_numbers
from spindleflow.read.parsing.text import read_text
from spindleflow.read.signal_formats.text_columns import open_columns

SUFFIXES = (".txt", ".csv", ".tsv", ".asc", ".dat")
_MISSING = re.compile(r"nan?|#?n/a|[+-]?inf|#[\w/]+[!?]", re.IGNORECASE)
"""A sample without a value, a spreadsheet's error included."""
MOST_HEADING_LINES = 20


def open_text(path: Path, entry: Entry, limits: Limits, notes: Notes) -> Source:
    """One value per line, after any lines of heading; or a named column per electrode."""
    if entry.sfreq:
        limits.enforce(
            path, (_count_lines(path) - MOST_HEADING_LINES) / entry.sfreq, 1, entry.sfreq
        )
    text = read_text(path)
    heading = ""
    line = 1
    if source := open_columns(path, text, entry, limits, notes):
        return source
    while text:
        first, _, rest = text.partition("\n")
        columns = re.match(r"\s*[+-]?(\d*\.\d+,|[\d.,]+[\s;])\s*[+-]?[\d.]", first)
        if not columns and (is_number(_cell(first)) or _MISSING.fullmatch(_cell(first))):
            break
        if line > MOST_HEADING_LINES or columns or re.match(r"\s*\d+,[+-]", first):
            raise InputError(path, f"line {line} is not a single number", "Keep one value per line")
        heading = _cell(first) or heading
        text = rest
        line = line + 1
    if not text.strip():
        raise InputError(path, "it holds no samples", "Keep one value per line")
    if not entry.sfreq:
        raise InputError(path, "a text signal does not give its rate", "Fill in sfreq in the sheet")
    values = _values(path, text, line)
    limits.enforce(path, len(values) / entry.sfreq, 1, entry.sfreq)
    if re.search(r"\n\s*\n", text.strip()):
        notes.warn(f"{path.name}: blank lines are skipped. Write NaN for a missing sample.")
    if heading:
        say = notes.warn if re.search(r"\d[.,．]\d", heading) else notes.info
        say(f"{path.name}: the samples start on line {line}, after '{heading[:40]}'.")
    label = entry.channel or heading.strip("[]") or "EEG"
    duration_s = len(values) / entry.sfreq
    return Source(path, [label], [""], [entry.sfreq], duration_s, lambda _: values.copy())


def _count_lines(path: Path) -> int:
    """Count the lines without holding the file in memory."""
    with path.open("rb") as file:
        blocks = iter(lambda: file.read(1 << 22), b"")
        return sum(max(block.count(b"\n"), block.count(b"\r")) for block in blocks)


def _cell(line: str) -> str:
    return line.strip(' \t;,"')


def _values(path: Path, text: str, first_line: int) -> np.ndarray:
    try:
        return np.loadtxt(io.StringIO(text), delimiter="\x01", comments=None, ndmin=1)
    except ValueError:
        lines = enumerate(map(_cell, text.split("\n")), first_line)
    cells = [(k, cell) for k, cell in lines if cell]
    present = np.array([not _MISSING.fullmatch(cell) for _, cell in cells])
    values = np.full(len(cells), np.nan)
    values[present] = parse_numbers(path, [cells[k] for k in np.flatnonzero(present)])
    if len(values) > 9 and np.all(np.diff(np.trunc(values)) == 1):
        raise InputError(path, "its lines are numbered", "Keep one value per line")
    return values
