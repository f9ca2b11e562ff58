"""Threads, memory and run time of each step, from the hours of signal that it handles."""

from contextlib import suppress
from pathlib import Path

from spindleflow.analyses.base import OF_A_COHORT, Cost, Settings
from spindleflow.analyses.rules import declared_rules
from spindleflow.core.errors import InputError, Notes
from spindleflow.read.edf_header import read_header
from spindleflow.read.entry import Entry
from spindleflow.read.source import Limits

NIGHT_H = 8.0


def _of_transform(settings: Settings) -> float:
    conceft = settings["conceft"]
    size = conceft["n_bins"] / 400 * conceft["n_tapers"] / 30
    return 3 * size if conceft["second_order"] else size


COSTS = {
    "signal": Cost(200, 0.5),
    "scalp": Cost(200, 1),
    "scoring": Cost(150, 0.3),
    "tfr": Cost(40, 2, max_threads=8, scale=_of_transform),
    "detect": Cost(200, 1),
    "train": Cost(30, 2, max_threads=8, base_mb=3000, base_minutes=120),
    "head": Cost(base_mb=4000),
    "simulate": Cost(400, 1),
    "qc": Cost(100, 0.1),
    "export": Cost(20, 0.1),
}


def cost_of(step: str) -> Cost:
    declared = declared_rules().get(step)
    return declared.cost if declared else COSTS.get(step, OF_A_COHORT)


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
    return hours * cost_of(step).scale(settings)
