"""Open a signal file of any supported format."""

import datetime as dt
import io
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from spindleflow.core import spans
from spindleflow.core.errors import InputError, Notes
from spindleflow.read import edf
from spindleflow.read.entry import Entry
from spindleflow.read.numbers import is_number, parse_clock, parse_numbers
from spindleflow.read.source import UNKNOWN_DATE, Limits, Source
from spindleflow.read.text import read_bytes, read_text

MNE_SUFFIXES = (".vhdr", ".set", ".fif", ".fif.gz")
TEXT_SUFFIXES = (".txt", ".csv", ".tsv", ".asc", ".dat")
_MISSING = re.compile(r"nan?|#?n/a|[+-]?inf|#[\w/]+[!?]", re.IGNORECASE)
"""A sample without a value, a spreadsheet's error included."""


def open_signal(entry: Entry, limits: Limits, notes: Notes) -> Source:
    path = Path(entry.signal)
    read_bytes(path, 1)
    name = path.name.lower()
    if name.endswith(edf.SUFFIXES):
        source = edf.open_edf(path, limits, notes)
    elif name.endswith(MNE_SUFFIXES):
        source = _open_with_mne(path)
        limits.enforce(path, source.duration_s, len(source.labels), max(source.sfreqs))
    elif name.endswith(TEXT_SUFFIXES):
        source = _open_text(path, entry, limits, notes)
    else:
        known = ", ".join(edf.SUFFIXES + MNE_SUFFIXES + TEXT_SUFFIXES)
        raise InputError(path, "its format is not known", f"Name a file that ends in {known}")
    if entry.sfreq and not np.isclose(source.sfreqs, entry.sfreq, rtol=1e-3).any():
        notes.warn(f"The sheet's sfreq is ignored: {path.name} gives its own rates.")
    if entry.start_time:
        midnight = dt.datetime.combine(UNKNOWN_DATE, dt.time())
        start = midnight + dt.timedelta(seconds=parse_clock(entry.start_time) or 0)
        source = replace(source, start=start)
    if entry.duration_s and entry.duration_s < source.duration_s:
        notes.info(f"Only the first {entry.duration_s:g} s of {source.duration_s:g} s are read.")
        source = _cropped(source, entry.duration_s)
    return source


def _cropped(source: Source, duration_s: float) -> Source:
    return replace(
        source,
        duration_s=duration_s,
        read=lambda index: source.read(index)[: round(duration_s * source.sfreqs[index])],
        gaps=spans.intersect(source.gaps, spans.as_spans([0, duration_s])),
    )


def _open_with_mne(path: Path) -> Source:
    import mne

    try:
        raw = mne.io.read_raw(path, verbose="error")
    except Exception as error:  # each of MNE's readers fails in its own way
        fix = "Check that its companion files lie beside it, under their original names"
        raise InputError(path, f"MNE cannot read it ({error})", fix) from None
    return source_from_raw(raw, path)


def source_from_raw(raw: Any, path: Path = Path("Raw")) -> Source:
    import mne

    sfreq, count = float(raw.info["sfreq"]), len(raw.ch_names)
    start = raw.info["meas_date"]
    start = start and start.replace(tzinfo=None) + dt.timedelta(seconds=raw.first_time)
    volts = mne.io.constants.FIFF.FIFF_UNIT_V
    units = ["V" if channel["unit"] == volts else "" for channel in raw.info["chs"]]

    def read(index: int) -> np.ndarray:
        try:
            return raw.get_data([index], verbose="error")[0]
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(path, f"MNE cannot read it ({error})", "Copy it again") from None

    return Source(path, raw.ch_names, units, [sfreq] * count, raw.n_times / sfreq, read, start)


def _open_text(path: Path, entry: Entry, limits: Limits, notes: Notes) -> Source:
    """One value per line, after any lines of heading."""
    text, heading, line = read_text(path), "", 1
    while text:
        first, _, rest = text.partition("\n")
        columns = re.match(r"\s*[+-]?(\d*\.\d+,|[\d.,]+[\s;])\s*[+-]?[\d.]", first)
        if not columns and (is_number(_cell(first)) or _MISSING.fullmatch(_cell(first))):
            break
        if line > 20 or columns or re.match(r"\s*\d+,[+-]", first):
            raise InputError(path, f"line {line} is not a single number", "Keep one value per line")
        heading, text, line = _cell(first) or heading, rest, line + 1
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


def _cell(line: str) -> str:
    return line.strip(' \t;,"')


def _values(path: Path, text: str, first_line: int) -> np.ndarray:
    try:
        with warnings.catch_warnings(action="ignore"):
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
