"""Samples and annotations of EDF, EDF+, BDF and BDF+ files.

They are decoded here because the libraries refuse what labs' files hold: pyedflib gaps and header
faults, edfio Latin-1 text. edfio also holds a BDF night in memory several times over.
"""

import datetime as dt
import os
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.recording import SIMULATED
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.common.annotations import Annotations, Note, split_channels
from spindleflow.read.common.clock import shift_between
from spindleflow.read.common.filters import parse_filters
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.parsing.numbers import DAY_S
from spindleflow.read.signal_formats.edf_header import EXPORT_AGAIN, Header, read_header

SUFFIXES = (".edf", ".bdf", ".rec")
_BLOCK_BYTES = 1 << 23
_WORTH_SKIPPING_BYTES = 1 << 14
"""With more of other signals in a record, reading each record's share alone is quicker."""
_TIMING = re.compile(rb"([+-]\d+(?:\.\d*)?)(?:\x15(\d+(?:\.\d*)?)?)?")
_RECORD_SLACK_S = 1e-3
"""Records whose times are off by no more than this follow each other."""


class Annotation(NamedTuple):
    onset: float
    duration: float
    """NaN if the file gives none."""
    text: str


def _signal_bytes(header: Header, signal: int) -> np.ndarray:
    """(record, byte) of one signal."""
    edges = np.cumsum([0, *header.counts]) * header.sample_bytes
    out = np.empty((header.n_records, edges[signal + 1] - edges[signal]), np.uint8)
    first_byte = 256 * (len(header.counts) + 1)
    with header.path.open("rb") as file:
        if edges[-1] - out.shape[1] > _WORTH_SKIPPING_BYTES:
            starts = first_byte + edges[signal] + edges[-1] * np.arange(len(out))
            for row, start in zip(out, starts.tolist(), strict=True):
                row[:] = np.frombuffer(os.pread(file.fileno(), len(row), start), np.uint8)
            return out
        file.seek(first_byte)
        step = max(_BLOCK_BYTES // edges[-1], 1)
        for first in range(0, header.n_records, step):
            count = min(step, header.n_records - first)
            block = np.fromfile(file, np.uint8, count * edges[-1]).reshape(count, -1)
            out[first : first + count] = block[:, edges[signal] : edges[signal + 1]]
    return out


def _record_times(header: Header) -> np.ndarray:
    """The start of each record, in seconds after the header's start time."""
    regular = np.arange(header.n_records) * header.record_s
    if not header.annotation_signals and not header.discontinuous:
        return regular
    stamped = header if header.discontinuous else replace(header, n_records=1)
    rows = [row for k in header.annotation_signals[:1] for row in _signal_bytes(stamped, k)]
    stamps = [re.match(rb"[+-]\d+(\.\d*)?(?=\x14)", row.tobytes()) for row in rows]
    times = np.array([float(stamp[0]) for stamp in stamps if stamp])
    if len(times) < stamped.n_records or np.any(np.diff(times) < header.record_s - _RECORD_SLACK_S):
        raise InputError(header.path, "its records' times are missing or overlap", EXPORT_AGAIN)
    return times if header.discontinuous else times[0] + regular


def _first_sample(header: Header, times: np.ndarray) -> dt.datetime | None:
    if abs(times[0]) > 30 * DAY_S:
        raise InputError(header.path, "its first record lies far from its start", EXPORT_AGAIN)
    return header.start and header.start + dt.timedelta(seconds=float(times[0]))


def open_edf(path: Path, limits: Limits, notes: Notes) -> Source:
    header = read_header(path, limits, notes)
    signals = [k for k in header.ordinary_signals if header.counts[k]]
    if not signals:
        raise InputError(path, "it holds annotations only", "Name the file with the EEG as signal")
    times = _record_times(header)
    start = _first_sample(header, times)
    times = times - times[0]
    duration_s = float(times[-1] + header.record_s)
    limits.enforce(path, duration_s, 0, 0)
    breaks = np.flatnonzero(np.diff(times) > header.record_s + _RECORD_SLACK_S) + 1
    gaps = np.column_stack([times[breaks - 1] + header.record_s, times[breaks]])
    sfreqs = [header.counts[k] / header.record_s for k in signals]
    limits.enforce_gaps(path, duration_s, spans.total(gaps), max(sfreqs))
    if len(gaps):
        notes.warn(f"{path.name} has {len(gaps)} gaps, {spans.total(gaps):g} s in all: left out.")
    labels = [header.fields["label"][k] for k in signals]
    for label in sorted({label for label in labels if labels.count(label) > 1}):
        notes.warn(f"{path.name} has several channels labelled '{label}'.")
    for signal in signals:
        try:
            header.calibration(signal)
        except InputError:
            notes.warn(f"{path.name}: '{header.fields['label'][signal]}' has a broken range.")

    def read(index: int) -> np.ndarray:
        signal = signals[index]
        gain, offset = header.calibration(signal)
        raw = _signal_bytes(header, signal).reshape(-1, header.sample_bytes)
        if header.sample_bytes == 3:
            values = (np.pad(raw, ((0, 0), (1, 0))).view("<i4") >> 8).ravel() * gain + offset
        else:
            values = raw.view("<i2").ravel() * gain + offset
        if len(gaps) == 0:
            return values
        sfreq = header.counts[signal] / header.record_s
        pieces = np.split(values, breaks * header.counts[signal])
        out = np.full(round(times[breaks[-1]] * sfreq) + len(pieces[-1]), np.nan)
        for onset, piece in zip(times[np.r_[0, breaks]], pieces, strict=True):
            out[round(onset * sfreq) :][: len(piece)] = piece
        return out

    units = [header.fields["unit"][k] for k in signals]
    simulated = SIMULATED.encode() in header.recording_field
    source = Source(path, labels, units, sfreqs, duration_s, read, start, gaps, simulated)
    filters = dict(enumerate(parse_filters(header.fields["filter"][k]) for k in signals))
    return replace(source, annotations=partial(_own_annotations, header), filters=filters)


def _own_annotations(header: Header, notes: Notes) -> Annotations:
    return as_annotations(_decoded(header, notes))


def _decoded(header: Header, notes: Notes) -> list[Annotation]:
    """The annotations, timed from the first sample, by section 2.2.2 of the EDF+ specification."""
    annotations = []
    first_s = _record_times(header)[0]
    strange = False
    for signal in header.annotation_signals:
        raw = np.pad(_signal_bytes(header, signal), ((0, 0), (0, 1))).tobytes()
        for group in re.findall(rb"[^\0]+", raw):
            onset = None
            duration = np.nan
            previous = b""
            for text in group.split(b"\x14"):
                # Some writers leave out the zero byte between a record's time and its events.
                if not previous and (timing := _TIMING.fullmatch(text)):
                    onset = float(timing[1]) - first_s
                    duration = float(timing[2] or 0) or np.nan
                elif text.strip() and onset is None:
                    notes.warn(f"{header.path.name}: an annotation without a time is skipped.")
                    break
                elif text.strip() and onset is not None:
                    label, valid = _text(text)
                    annotations.append(Annotation(round(onset, 9), duration, label))
                    strange |= not valid
                previous = text
    if strange:
        notes.warn(f"{header.path.name}: annotations that are not UTF-8 are read as Latin-1.")
    return sorted(annotations, key=lambda annotation: annotation.onset)


def _text(raw: bytes) -> tuple[str, bool]:
    """The text, and whether it is UTF-8, as EDF+ demands."""
    try:
        return raw.decode("utf-8").strip(), True
    except UnicodeDecodeError:
        return raw.decode("latin-1").strip(), False


def read_annotations(path: Path, source: Source, limits: Limits, notes: Notes) -> list[Annotation]:
    """The annotations of an EDF+ or BDF+ file, timed from the first sample of `source`."""
    header = read_header(path, limits, notes)
    if not header.annotation_signals:
        raise InputError(path, "it has no annotations", "Name the EDF+ file that has them")
    annotations = _decoded(header, notes)
    if source.is_file(path):
        return annotations
    length_s = max((a.onset + np.nan_to_num(a.duration) for a in annotations), default=0)
    start = _first_sample(header, _record_times(header))
    shift = shift_between(path, start, length_s, source, notes)
    return [annotation._replace(onset=annotation.onset + shift) for annotation in annotations]


def as_annotations(found: list[Annotation]) -> Annotations:
    """Rows from EDF+ annotations.

    Polyman and MNE name a channel after `@@`. MASS writes each event as an XML element.
    """
    rows = []
    for onset, duration, text in found:
        label, _, channel = text.partition("@@")
        if re.match(r"<Event\b", text):
            attributes = dict(re.findall(r"(\w+)=[\"']([^\"']*)", text))
            label = "/".join(
                dict.fromkeys(filter(None, map(attributes.get, ("groupName", "name"))))
            )
            channel = attributes.get("channel", "")
        rows.append(Note(onset, duration, label.strip(), split_channels(channel)))
    return Annotations.of(rows)
