"""The header of an EDF or BDF file, screened before anything is allocated.

Patient fields are never decoded.
"""

import datetime as dt
import math
import re
from dataclasses import dataclass
from pathlib import Path

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.common.source import UNKNOWN_DATE, Limits
from spindleflow.read.parsing.text import read_bytes

_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "filter": 80,
    "samples per record": 8,
}
EXPORT_AGAIN = "Export the recording again"
_RECORDING = slice(88, 168)
"""This and the following slices are the bytes of the fields in the first 256 of the header."""
_START_DATE = slice(168, 176)
_START_TIME = slice(176, 184)
_HEADER_SIZE = slice(184, 192)
_CONTINUITY = slice(195, 197)
_N_RECORDS = slice(236, 244)
_RECORD_LENGTH = slice(244, 252)
_N_SIGNALS = slice(252, 256)


@dataclass(frozen=True)
class Header:
    path: Path
    sample_bytes: int
    n_records: int
    record_s: float
    counts: list[int]
    fields: dict[str, list[str]]
    start: dt.datetime | None
    """To the whole second."""
    discontinuous: bool
    recording_field: bytes

    @property
    def annotation_signals(self) -> list[int]:
        labels = self.fields["label"]
        return [
            k for k, name in enumerate(labels) if name in ("EDF Annotations", "BDF Annotations")
        ]

    @property
    def ordinary_signals(self) -> list[int]:
        return sorted(set(range(len(self.counts))) - set(self.annotation_signals))

    def calibration(self, signal: int) -> tuple[float, float]:
        """Gain and offset from stored to physical values."""
        label = self.fields["label"][signal]

        def number(name: str) -> float:
            return _number(self.path, self.fields[name][signal], f"{name} of '{label}'")

        low = number("physical minimum")
        high = number("physical maximum")
        least = number("digital minimum")
        most = number("digital maximum")
        if low == high or most <= least:
            raise InputError(self.path, f"'{label}' has an empty range in the header", EXPORT_AGAIN)
        gain = (high - low) / (most - least)
        return gain, low - gain * least


def _decode(raw: bytes) -> str:
    try:
        return raw.decode("utf-8").strip(" \0")
    except UnicodeDecodeError:
        return raw.decode("latin-1").strip(" \0")


def _number(path: Path, text: str, what: str, least: float = -math.inf) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not (math.isfinite(value) and value >= least):
        raise InputError(path, f"the header gives {text!r} as the {what}", EXPORT_AGAIN)
    return value


def _start(path: Path, raw: bytes, notes: Notes) -> dt.datetime | None:
    def three(field: bytes) -> list[int]:
        first, second, third = map(int, re.split(rb"[.:/-]", field))
        return [first, second, third]

    try:
        hour, minute, second = three(raw[_START_TIME])
        time = dt.time(hour, minute, second)
    except ValueError:
        notes.warn(f"{path.name}: the start time is not valid, and is not used.")
        return None
    try:
        day, month, year = three(raw[_START_DATE])
        date = dt.date(year + (1900 if year >= 85 else 2000), month, day)
    except ValueError:
        notes.warn(f"{path.name}: the start date is not valid; only the clock time is used.")
        date = UNKNOWN_DATE
    return dt.datetime.combine(date, time)


def read_header(path: Path, limits: Limits, notes: Notes) -> Header:
    raw = read_bytes(path, 256)
    if len(raw) < 256 or not (raw.startswith(b"\xffBIOSEMI") or raw[:8].strip(b" \0") == b"0"):
        raise InputError(path, "it does not start as EDF or BDF does", "Check that it is that file")
    n_signals = int(_number(path, _decode(raw[_N_SIGNALS]), "number of signals", 1))
    limits.enforce(path, 0, n_signals - 1, 0)
    header_bytes = 256 * (n_signals + 1)
    if _number(path, _decode(raw[_HEADER_SIZE]), "header's size") != header_bytes:
        raise InputError(path, f"the header's size does not fit {n_signals} signals", EXPORT_AGAIN)
    raw = read_bytes(path, header_bytes)
    fields = {}
    at = 256
    if len(raw) < header_bytes:
        raise InputError(path, "it ends inside its header", "Copy the file again")
    for name, width in _SIGNAL_FIELDS.items():
        fields[name] = [_decode(raw[at + k * width :][:width]) for k in range(n_signals)]
        at += width * n_signals

    counts = [int(_number(path, n, "samples per record", 0)) for n in fields["samples per record"]]
    record_s = _number(path, _decode(raw[_RECORD_LENGTH]), "length of a record", 0)
    promised = int(_number(path, _decode(raw[_N_RECORDS]), "number of records", -1))
    sample_bytes = 3 if raw[0] == 0xFF else 2
    held = (path.stat().st_size - header_bytes) // max(sum(counts) * sample_bytes, 1)
    if held == 0 or sum(counts) == 0:
        cause = "the header promises more than the file holds: not one record is whole"
        raise InputError(path, cause, "Copy the file again")
    n_records = held if promised <= 0 else min(held, promised)
    start = _start(path, raw, notes)
    discontinuous = raw[_CONTINUITY] == b"+D"
    header = Header(
        path=path,
        sample_bytes=sample_bytes,
        n_records=n_records,
        record_s=record_s,
        counts=counts,
        fields=fields,
        start=start,
        discontinuous=discontinuous,
        recording_field=raw[_RECORDING],
    )
    fastest = max((counts[k] for k in header.ordinary_signals), default=0)
    if fastest:
        _number(path, f"{record_s:g}", "length of a record", 1e-6)
        duration_s = max(promised, n_records) * record_s
        limits.enforce(path, duration_s, len(header.ordinary_signals), fastest / record_s)
    if promised <= 0:
        notes.warn(f"{path.name}: the header does not count its records; {held} were found.")
    elif held < promised:
        lost = f"{(promised - held) * record_s:g} s of {promised * record_s:g} s"
        notes.warn(f"{path.name} is cut short: the last {lost} are lost.")
    elif held > promised:
        notes.warn(f"{path.name}: {held - promised} records beyond the header's count are ignored.")
    return header
