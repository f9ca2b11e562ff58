"""Channels as methods take them: microvolts, re-referenced, with their unusable time masked."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from spindleflow.core import spans
from spindleflow.core.electrodes import TEN_TWENTY, parse_label
from spindleflow.core.errors import InputError, Notes
from spindleflow.core.recording import Trace
from spindleflow.prepare import artefacts
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.units import ImplausibleChannel, to_microvolts
from spindleflow.read.channels import candidates, find_channel
from spindleflow.read.source import Source

AVERAGE = "average"
MIN_SFREQ = 40.0
MIN_DURATION_S = 5.0


def reference_channels(source: Source, reference: tuple[str, ...]) -> list[int]:
    if [name.lower() for name in reference] == [AVERAGE]:
        reference = tuple(name for name in TEN_TWENTY if candidates(source, name))
        if len(reference) < 2:
            cause = "an average reference needs several 10-20 channels"
            raise InputError(source.path, cause, "Remove reference from the study")
    return [find_channel(source, name) for name in reference]


def check_usable(source: Source, index: int) -> None:
    if source.sfreqs[index] < MIN_SFREQ:
        cause = f"'{source.labels[index]}' has {source.sfreqs[index]:g} samples a second"
        raise InputError(source.path, cause, f"Choose a channel with at least {MIN_SFREQ:g}")
    if source.duration_s < MIN_DURATION_S:
        cause = f"it lasts only {source.duration_s:g} s"
        raise InputError(source.path, cause, "Check the file, and sfreq in the sheet")


def _load(source: Source, index: int, unit: str, params: ArtefactParams) -> Trace | None:
    """One channel in µV, or None if it is dead. Missing samples are bridged by a line."""
    check_usable(source, index)
    data, sfreq = source.read(index), source.sfreqs[index]
    missing = ~np.isfinite(data)
    data[missing] = np.nan
    masked, flat = spans.from_mask(missing, sfreq), artefacts.flat(data, sfreq, params)
    lost, gaps = spans.total(spans.union(masked, flat)), spans.total(source.gaps)
    if missing.all() or lost - gaps >= params.dead_fraction * (source.duration_s - gaps):
        return None
    if params.enabled:
        masked = spans.union(masked, flat, artefacts.clipped(data, sfreq, params))
    data = to_microvolts(data, source, index, unit)
    if missing.any():
        data[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), data[~missing])
    return Trace(source.labels[index], data, sfreq, masked)


def _at(trace: Trace, sfreq: float, count: int) -> np.ndarray:
    data = trace.at(sfreq)[:count]
    return np.pad(data, (0, count - len(data)), "edge")


def _reference(
    source: Source, names: tuple[str, ...], unit: str, params: ArtefactParams, notes: Notes
) -> Trace | None:
    total, labels = None, []
    for index in reference_channels(source, names):
        trace = _load(source, index, unit, params)
        if trace is None:
            if len(names) == 1 and names[0].lower() == AVERAGE:
                continue
            cause = f"the reference '{source.labels[index]}' is flat or missing throughout"
            raise InputError(source.path, cause, "Choose another reference in the study")
        labels.append(trace.name)
        if total is not None:
            data = total.data + _at(trace, total.sfreq, len(total.data))
            trace = replace(total, data=data, masked=spans.union(total.masked, trace.masked))
        total = trace
    if total is None:
        return None
    notes.info(f"The reference is the mean of {', '.join(labels)}.")
    return replace(total, data=total.data / len(labels))


def prepare_channels(
    source: Source,
    channels: dict[str, int],
    reference: tuple[str, ...],
    unit: str,
    params: ArtefactParams,
    notes: Notes,
    *,
    drop_implausible: bool = False,
) -> Iterator[Trace]:
    """The live channels, one at a time, each at its own rate."""
    common = _reference(source, reference, unit, params, notes)
    labels = [
        source.labels[k] for k in (*channels.values(), *reference_channels(source, reference))
    ]
    against = {found.reference for found in map(parse_label, labels) if found}
    if common and len(against) > 1:
        notes.warn(f"Re-referenced, though the labels name different references: {labels}.")
    for name, index in channels.items():
        label = source.labels[index]
        try:
            trace = _load(source, index, unit, params)
        except ImplausibleChannel as error:
            if not drop_implausible:
                raise
            notes.warn(f"{name} is dropped. {error}")
            continue
        if trace is None:
            notes.warn(f"{name} is dropped: '{label}' is flat or missing nearly throughout.")
            continue
        data, masked = trace.data, trace.masked
        if common:
            data = data - _at(common, trace.sfreq, len(data))
            masked = spans.union(masked, common.masked)
        if params.enabled:
            masked = spans.union(masked, artefacts.movement(data, trace.sfreq, masked, params))
        whole = spans.as_spans([0, source.duration_s])
        masked = spans.intersect(spans.widen(masked, params.margin_s), whole)
        read_as = f"'{label}' at {trace.sfreq:.6g} Hz, in {unit or source.units[index]}"
        notes.info(f"{name} is {read_as}; {spans.total(masked):.4g} s are masked.")
        offset = np.median(data[:: max(len(data) // 100_000, 1)])
        yield Trace(name, (data - offset).astype(np.float32), trace.sfreq, masked)


def prepare_analysed(
    source: Source,
    channels: dict[str, int],
    reference: tuple[str, ...],
    unit: str,
    params: ArtefactParams,
    notes: Notes,
) -> Iterator[Trace]:
    """As `prepare_channels`, but at least one must be alive."""
    alive = False
    for trace in prepare_channels(source, channels, reference, unit, params, notes):
        alive = True
        yield trace
    if not alive:
        cause = f"{', '.join(channels)} is flat or missing nearly throughout"
        raise InputError(source.path, cause, "Choose another channel in the study")
