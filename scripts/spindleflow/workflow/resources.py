"""Threads, memory and run time of each step, from the hours of signal that it handles."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from spindleflow.core.errors import InputError, Notes
from spindleflow.read.edf_header import read_header
from spindleflow.read.entry import Entry
from spindleflow.read.source import Limits

NIGHT_H = 8.0


class Cost(NamedTuple):
    """Per hour of recording, above a base. Generous, since a cluster kills what overruns."""

    mb: float = 0
    minutes: float = 0
    max_threads: int = 1
    base_mb: int = 1000
    base_minutes: int = 10


_OF_A_COHORT = Cost(mb=10, minutes=0.05, base_mb=1500)
COSTS = {
    "signal": Cost(200, 0.5),
    "scalp": Cost(200, 1),
    "scoring": Cost(150, 0.3),
    "tfr": Cost(40, 2, max_threads=8),
    "detect": Cost(200, 1),
    "train": Cost(30, 2, max_threads=8, base_mb=3000, base_minutes=120),
    "sst_rus_protocol": Cost(30, 20, max_threads=8, base_mb=2000, base_minutes=60),
    "chirp": Cost(100, 0.5),
    "qps": Cost(100, 1),
    "coupling": Cost(200, 0.5),
    "comparisons": Cost(50, 1, max_threads=4),
    "fields": Cost(100, 0.3),
    "atoms": Cost(50, 4, max_threads=8),
    "dipoles": Cost(50, 0.1),
    "head": Cost(base_mb=4000),
    "dipole_simulation": Cost(max_threads=8, base_mb=2000, base_minutes=30),
    "simulate": Cost(400, 1),
    "qc": Cost(100, 0.1),
    "export": Cost(20, 0.1),
}


def cost_of(step: str) -> Cost:
    return COSTS.get(step, _OF_A_COHORT)


def hours_of(entry: Entry) -> float:
    """From the header or the file's size; a night if neither tells."""
    path = Path(entry.signal)
    if entry.duration_s:
        return entry.duration_s / 3600
    with suppress(OSError, InputError):
        if entry.sfreq:
            return path.stat().st_size / 6 / entry.sfreq / 3600
        header = read_header(path, Limits(), Notes())
        return header.n_records * header.record_s / 3600
    return NIGHT_H


def workload(step: str, settings: dict, hours: float) -> float:
    """The hours, scaled by the settings that change a step's time most."""
    if step == "tfr":
        conceft = settings["conceft"]
        return (
            hours
            * conceft["n_bins"]
            / 400
            * conceft["n_tapers"]
            / 30
            * (1 + 2 * conceft["second_order"])
        )
    return hours * settings["pursuit"]["n_atoms"] / 200 if step == "atoms" else hours
