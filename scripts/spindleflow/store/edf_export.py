"""EDF+ files that other programs open: simulated recordings, and events as annotations."""

import datetime as dt
import errno
import math
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pyedflib

from spindleflow.core.data.recording import SIMULATED
from spindleflow.store.files import FORMAT_VERSION, atomic

RANGE_UV = 1000
_DIGITAL = np.iinfo(np.int16)
_MOST_ANNOTATION_SIGNALS = 64


def write_edf(
    path: str | Path,
    start: dt.datetime,
    annotations: Iterable[tuple[float, float, str]] = (),
    signals: Mapping[str, np.ndarray] | None = None,
    sfreq: float = 1.0,
) -> None:
    """Write annotations, as (onset, duration, text), and any simulated signals, in µV."""
    marks = list(annotations)
    signals = signals or {}
    if not signals and not marks:  # EDF+ cannot be empty
        marks = [(0, -1, "no events")]
    with atomic(path) as temporary:
        temporary.touch()  # pyedflib's own error does not say why a file cannot be made
        with pyedflib.EdfWriter(str(temporary), len(signals)) as writer:
            writer.setEquipment(SIMULATED if signals else f"spindleflow_format_{FORMAT_VERSION}")
            writer.setStartdatetime(start.replace(microsecond=0))
            # In units of 100 ns. pyedflib's own conversion is ten times too large.
            pyedflib.set_starttime_subsecond(writer.handle, 10 * start.microsecond)
            if signals:
                _write_signals(writer, signals, sfreq, len(marks))
            for onset, duration, text in marks:
                writer.writeAnnotation(onset, duration, text)
        _verify(temporary, len(marks))


def _write_signals(
    writer: pyedflib.EdfWriter, signals: Mapping[str, np.ndarray], sfreq: float, n_marks: int
) -> None:
    header: dict[str, str | int | float | None] = {
        "dimension": "uV",
        "sample_frequency": float(sfreq),
        "physical_min": -RANGE_UV,
        "physical_max": RANGE_UV,
        "digital_min": _DIGITAL.min,
        "digital_max": _DIGITAL.max,
    }
    writer.setSignalHeaders([header | {"label": label} for label in signals])
    # A record holds one annotation per annotation signal, and pyedflib drops the rest.
    n_records = len(next(iter(signals.values()))) / sfreq / writer.record_duration
    needed = math.ceil(n_marks / math.ceil(n_records))
    if needed > _MOST_ANNOTATION_SIGNALS:
        raise ValueError(f"{n_marks} annotations do not fit so short a signal")
    writer.set_number_of_annotation_signals(needed)
    writer.writeSamples([_digital(data) for data in signals.values()], digital=True)


def _digital(data: np.ndarray) -> np.ndarray:
    """The stored values. They are rounded, where pyedflib would truncate."""
    steps = np.interp(data, (-RANGE_UV, RANGE_UV), (_DIGITAL.min, _DIGITAL.max))
    return np.rint(steps).astype(np.int32)


def _verify(path: Path, n_marks: int) -> None:
    """Check that every annotation was written. pyedflib does not report a failure on closing."""
    try:
        with pyedflib.EdfReader(str(path)) as reader:
            whole = reader.annotations_in_file == n_marks
    except OSError:
        whole = False
    if not whole:
        raise OSError(errno.ENOSPC, "It was not written whole", str(path))
