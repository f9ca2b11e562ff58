"""All the time that is masked on a referenced channel, with a note on what each rule removes."""

from dataclasses import replace

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.filling import filled
from spindleflow.core.data.recording import Trace
from spindleflow.core.data.spans import Spans
from spindleflow.core.messages.errors import Notes
from spindleflow.prepare import artefacts, quality, spikes
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.levelling import resample_raw
from spindleflow.prepare.outlying import outlying_epochs

NOTABLE_SHARE = 0.05
LONG_MOVEMENT_S = 3.0
"""Sharp peaks within so long an artefact are muscle activity."""
LEAST_PULSE_PER_MIN = 35
LEAST_SHORT_GAPS = 10
"""Fewer short masked stretches get no warning."""
SPIKE_MARGIN_S = 0.1
"""Sharp peaks this close to masked time do not count towards the rate of spikes."""


def _warn_of_short_gaps(trace: Trace, params: ArtefactParams, notes: Notes) -> None:
    short = trace.masked[spans.lengths(trace.masked) < params.flat_s]
    share = spans.total(spans.merge(spans.widen(short, params.margin_s))) / trace.duration_s
    if share >= NOTABLE_SHARE and len(short) >= LEAST_SHORT_GAPS:
        notes.warn(
            f"{trace.name} has {len(short)} short stretches that are constant, missing or marked"
            f" bad. With their margins they mask {min(share, 1):.0%} of it. If the device padded"
            " its records or lost packets, export the recording again."
        )


def _spike_times(trace: Trace, data: np.ndarray, time: Spans, notes: Notes) -> np.ndarray:
    """The times of spikes, if the channel has more sharp peaks in `time` than healthy sleep."""
    peaks = spikes.sharp_peaks(data, time)
    if not spikes.has_spikes(peaks, time):
        return np.empty(0)
    limits = spikes.POSSIBLE
    if quality.heart_rate(trace, time):
        limits = spikes.LARGE
        is_pulse = spikes.per_minute(peaks.beyond(limits), time) >= LEAST_PULSE_PER_MIN
        if is_pulse or not spikes.has_spikes(peaks, time, only_large=True):
            return np.empty(0)
    times_s = peaks.beyond(limits)
    notes.warn(
        f"{trace.name} has {spikes.per_minute(times_s, time):.1f} sharp transients a minute, such"
        " as epileptiform spikes. They and the waves after them are masked. Look at the EEG: if"
        " they are normal activity, set artefacts.spikes to false."
    )
    return times_s


def _note_amplitude_limit(
    name: str,
    movement: artefacts.Movement,
    nrem: Spans | None,
    params: ArtefactParams,
    notes: Notes,
) -> None:
    if movement.limit_uv > params.movement_uv:
        notes.info(
            f"{name} has larger waves than an adult's scalp EEG, so the limit on the amplitude"
            f" within one second is raised to {movement.limit_uv:.0f} µV."
        )
    if not len(movement.too_large):
        return
    text = f"{name} exceeds {movement.limit_uv:.0f} µV in {spans.total(movement.too_large):.0f} s"
    in_nrem_s = 0.0 if nrem is None else spans.total(spans.intersect(movement.too_large, nrem))
    if nrem is not None and in_nrem_s > NOTABLE_SHARE * spans.total(nrem):
        notes.warn(
            f"{text}, which masks {in_nrem_s / spans.total(nrem):.0%} of N2 and N3. If those are"
            " slow waves, raise artefacts.movement_uv."
        )
    else:
        notes.info(f"{text}, which are masked.")


def _movement_and_spikes(
    trace: Trace, nrem: Spans | None, params: ArtefactParams, notes: Notes
) -> tuple[Spans, Spans]:
    data = resample_raw(trace.data, trace.sfreq, spikes.SFREQ)
    moved = artefacts.find_movement(data, trace.masked, params, nrem)
    discharges = spans.as_spans()
    if params.spikes:
        time = trace.clean if nrem is None or not len(nrem) else spans.intersect(nrem, trace.clean)
        time = spans.subtract(time, spans.lasting(moved.spans, (LONG_MOVEMENT_S, np.inf)))
        time = spans.subtract(time, spans.widen(trace.masked, SPIKE_MARGIN_S))
        discharges = spans.merge(_spike_times(trace, data, time, notes)[:, None] + spikes.MASKED_S)
    if len(discharges):
        data = filled(data, spikes.SFREQ, discharges)
        moved = artefacts.find_movement(data, trace.masked, params, nrem)
    _note_amplitude_limit(trace.name, moved, nrem, params, notes)
    return moved.spans, discharges


def with_masks(
    trace: Trace, duration_s: float, nrem: Spans | None, params: ArtefactParams, notes: Notes
) -> Trace:
    """The trace with its artefacts masked. `nrem` is N2 and N3, if they are known."""
    moved = spans.as_spans()
    discharges = spans.as_spans()
    if params.enabled:
        _warn_of_short_gaps(trace, params, notes)
        moved, discharges = _movement_and_spikes(trace, nrem, params, notes)
    masked = spans.widen(spans.union(trace.masked, moved), params.margin_s)
    whole = spans.as_spans([0, duration_s])
    leads = spans.from_onsets(discharges[:, 0] - spikes.LEAD_S, spikes.LEAD_S)
    masked = spans.intersect(spans.union(masked, discharges), whole)
    trace = replace(trace, masked=masked, uncounted=spans.intersect(leads, whole))
    if not (params.enabled and params.outlying_epochs):
        return trace
    outlying = spans.intersect(outlying_epochs(trace, params, notes), trace.clean)
    return replace(trace, masked=spans.union(masked, outlying), outlying=outlying)
