"""Any channel of a recording's own file, as it was recorded, and the montage that is remembered."""

import re
import threading
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spindleflow.core.data.recording import Trace, resample
from spindleflow.core.messages.errors import Notes
from spindleflow.core.params import Range, build
from spindleflow.prepare.units import typical_amplitude, unit_scale
from spindleflow.read.common.channels import find_lead, signals_of
from spindleflow.read.common.entry import Entry
from spindleflow.read.common.source import Limits
from spindleflow.read.recordings.signals import open_signal
from spindleflow.study.study import Study
from spindleflow.view.mark_files import saved

MOST_IN_MONTAGE = 16
EEG_HZ = (0.3, 35.0)
EMG_HZ = (10.0, 70.0)
LARGEST_UV = 60.0
"""A channel that is larger, slow or in another unit is scaled to look like EEG."""
SHOWN_AS = 20.0
"""The typical amplitude that such a channel is scaled to."""
_MUSCLE = re.compile("emg|chin|menta|tib|leg", re.IGNORECASE)


class Recorded(NamedTuple):
    trace: Trace
    unit: str
    gain: float
    band: Range | None
    """The band of the display filter."""
    lead: str
    """The name under which it is marked bad."""


def _band(label: str, sfreq: float) -> Range | None:
    """The display filter's band. A slow channel has none: it holds an envelope or a level."""
    if sfreq < 2 * EEG_HZ[1]:
        return None
    return EMG_HZ if _MUSCLE.search(label) else EEG_HZ


class Polysomnogram:
    """A recording's file. A channel is read whole when it is first shown, and then kept."""

    def __init__(self, study: Study, entry: Entry) -> None:
        signal = str(study.out / entry.signal) if study.generated else entry.signal
        limits = build(Limits, study.settings["limits"])
        self.source = open_signal(replace(entry, signal=signal, marked_bad=[]), limits, Notes())
        self._unit = entry.unit
        self._lock = threading.Lock()
        self._kept: dict[str, Recorded] = {}

    def _electrode(self, index: int, sfreq: float) -> tuple[np.ndarray, str]:
        stated = self.source.units[index]
        is_overridden = self._unit and (unit_scale(stated) or not stated)
        scale = unit_scale(self._unit if is_overridden else stated)
        data = self.source.read(index)
        data = np.nan_to_num(data - np.nanmedian(data[:: len(data) // 10_000 + 1]))
        data = resample(data * (scale or 1), self.source.sfreqs[index], sfreq)
        return data, "µV" if scale else stated

    def _read(self, name: str) -> Recorded:
        first, *others = signals_of(find_lead(self.source, name))
        sfreq = self.source.sfreqs[first]
        label = self.source.labels[first]
        data, unit = self._electrode(first, sfreq)
        for index in others:
            against = self._electrode(index, sfreq)[0]
            data = data[: len(against)] - against[: len(data)]
        band = _band(label, sfreq)
        size = typical_amplitude(data, sfreq) if band else data.std()
        as_it_is = not size or (band and unit == "µV" and size <= LARGEST_UV)
        sign = -1 if self.source.inverted and unit == "µV" else 1
        trace = Trace(name, (sign * data).astype(np.float32), sfreq, self.source.gaps)
        return Recorded(trace, unit, 1.0 if as_it_is else SHOWN_AS / float(size), band, label)

    def channel(self, name: str) -> Recorded:
        """The channel with that label, or a derivation such as `E1-M2`."""
        with self._lock:
            recorded = self._kept.pop(name, None) or self._read(name)
            self._kept = dict([*self._kept.items(), (name, recorded)][-MOST_IN_MONTAGE:])
            return recorded


def _montage_file(marks_folder: Path) -> Path:
    return marks_folder / "montage.txt"


def read_montage(marks_folder: Path) -> list[str]:
    path = _montage_file(marks_folder)
    lines = path.read_text("utf-8-sig", "replace").splitlines() if path.is_file() else []
    return list(dict.fromkeys(filter(None, map(str.strip, lines))))[:MOST_IN_MONTAGE]


def write_montage(marks_folder: Path, names: list[str]) -> None:
    with saved(_montage_file(marks_folder)) as file:
        file.writelines(f"{name}\n" for name in names)
