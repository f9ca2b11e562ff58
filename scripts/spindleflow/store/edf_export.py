"""EDF+ files that other programs open: simulated recordings, and events as annotations."""

import datetime as dt
from collections.abc import Iterable, Mapping
from pathlib import Path

import edfio
import numpy as np

from spindleflow.store.files import FORMAT_VERSION, atomic

SIMULATED = "spindleflow_simulated"
"""The equipment field of a simulated recording. Such data never counts as a reproduction."""


def write_edf(
    path: str | Path,
    start: dt.datetime,
    annotations: Iterable[tuple[float, float, str]] = (),
    signals: Mapping[str, np.ndarray] | None = None,
    sfreq: float = 1.0,
) -> None:
    """Annotations are (onset, duration, text). Signals, which are simulated, are in µV."""
    channels = [
        edfio.EdfSignal(
            np.clip(data, -1000, 1000),
            sfreq,
            label=label,
            physical_dimension="uV",
            physical_range=(-1000, 1000),
        )
        for label, data in (signals or {}).items()
    ]
    marks = [edfio.EdfAnnotation(round(a, 6), round(b, 6), text) for a, b, text in annotations]
    if not channels and not marks:  # EDF+ cannot be empty
        marks = [edfio.EdfAnnotation(0, None, "no events")]
    equipment = SIMULATED if channels else f"spindleflow_format_{FORMAT_VERSION}"
    recording = edfio.Recording(startdate=start.date(), equipment_code=equipment)
    edf = edfio.Edf(channels, recording=recording, starttime=start.time(), annotations=marks)
    with atomic(path) as temporary:
        edf.write(temporary)
