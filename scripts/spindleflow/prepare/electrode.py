"""One channel of a file in microvolts, with the time masked that it alone shows to be unusable."""

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.messages.errors import InputError
from spindleflow.prepare import artefacts
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.levelling import resample_raw
from spindleflow.prepare.units import to_microvolts
from spindleflow.read.common.source import Source
from spindleflow.read.scoring.exclusions import excluded_on

MIN_SFREQ = 40.0
MIN_DURATION_S = 5.0
_VERTEX = ("Cz", "VREF", "E65", "E129", "E257")
"""What EGI records against. It is stored as zeros, and is EEG under any other reference."""


def check_usable(source: Source, index: int) -> None:
    if source.sfreqs[index] < MIN_SFREQ:
        cause = f"'{source.labels[index]}' has {source.sfreqs[index]:g} samples a second"
        raise InputError(source.path, cause, f"Choose a channel with at least {MIN_SFREQ:g}")
    if source.duration_s < MIN_DURATION_S:
        cause = f"it lasts only {source.duration_s:g} s"
        raise InputError(source.path, cause, "Check the file, and sfreq in the sheet")


def load(source: Source, index: int, unit: str, params: ArtefactParams) -> Trace | None:
    """Read one channel, or None if it is dead. A line bridges missing or excluded samples."""
    check_usable(source, index)
    data = source.read(index)
    sfreq = source.sfreqs[index]
    excluded = excluded_on(source, index)
    if source.net == "EGI" and source.names[index] in _VERTEX and not data.any():
        return Trace(source.labels[index], data, sfreq, excluded)
    missing = ~np.isfinite(data) | spans.to_mask(excluded, sfreq, len(data))
    data[missing] = np.nan
    masked = spans.union(spans.from_mask(missing, sfreq), excluded)
    flat = artefacts.flat(data, sfreq, params)
    lost = spans.total(spans.union(masked, flat))
    known = spans.total(spans.union(source.gaps, excluded))
    if missing.all() or lost - known >= params.dead_fraction * (source.duration_s - known):
        return None
    if params.enabled:
        clipped = artefacts.clipped(data, sfreq, params)
        masked = spans.union(masked, flat, clipped, artefacts.dropouts(data, sfreq, params))
    data = to_microvolts(data, source, index, unit)
    if missing.any():
        data[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), data[~missing])
    return Trace(source.labels[index], data, sfreq, masked)


def combined(trace: Trace, other: Trace, weight: float) -> Trace:
    """`trace` plus `weight` times `other`, which may have another rate."""
    data = resample_raw(other.data, other.sfreq, trace.sfreq)
    count = len(trace.data)
    data = np.pad(data[:count], (0, max(count - len(data), 0)), "edge")
    masked = spans.union(trace.masked, other.masked)
    return Trace(trace.name, trace.data + weight * data, trace.sfreq, masked)
