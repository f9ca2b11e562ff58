"""What the detector has measured of a channel as a whole, and its notes on that."""

import numpy as np

from spindleflow.core.params import Range
from spindleflow.detect.adaptive.equalised_traces import EqualisedFeatures
from spindleflow.detect.adaptive.modes import SINGLE_FAST_FROM_HZ
from spindleflow.detect.adaptive.traces import TYPICAL_HZ, Features
from spindleflow.detect.base import BETWEEN_SEARCHES, FAST_FROM, Channel
from spindleflow.detect.registry import FORMER_FAST_HZ, USUAL_FAST_HZ

FAST_FROM_HZ = FORMER_FAST_HZ
"""In version 1, a single peak is called fast from here up."""
BORDERLINE_HZ = 0.3


def _peaks_by_kind(features: Features) -> dict[str, float]:
    if isinstance(features, EqualisedFeatures):
        searches = sorted(features.modes.searches, key=lambda search: search.hz)
        peaks_hz = features.modes.peaks_hz
        if features.version > 2 and len(peaks_hz) == 1:
            return {"fast" if peaks_hz[0] >= USUAL_FAST_HZ else "slow": peaks_hz[0]}
        return {search.kind: search.hz for search in searches if search.at_peak}
    peaks = sorted(features.rhythms.peaks_hz)
    if len(peaks) == 1:
        return {"fast" if peaks[0] >= FAST_FROM_HZ else "slow": peaks[0]}
    return dict(zip(("slow", "fast"), peaks, strict=False))


def _report_limit(channel: Channel, features: EqualisedFeatures) -> None:
    """Record where the searches meet. Only version 2 divides slow and fast spindles there."""
    channel.measures[BETWEEN_SEARCHES] = round(features.modes.fast_from_hz, 3)
    if features.version > 2:
        return
    channel.measures[FAST_FROM] = channel.measures[BETWEEN_SEARCHES]
    peaks_hz = features.modes.peaks_hz
    kind = features.modes.searches[0].kind
    if len(peaks_hz) == 1 and abs(peaks_hz[0] - SINGLE_FAST_FROM_HZ) < BORDERLINE_HZ:
        channel.notes.warn(
            f"{channel.trace.name} has one spindle peak, at {peaks_hz[0]:.1f} Hz. It is classified"
            f" as {kind}, but lies close to the limit of {SINGLE_FAST_FROM_HZ:g} Hz. Compare the"
            " total density between people, not the density of slow or fast spindles."
        )


def report(channel: Channel, x: Features, band: Range) -> None:
    name = channel.trace.name
    notes = channel.notes
    peaks_by_kind = _peaks_by_kind(x)
    channel.searched_hz.extend(peaks_by_kind.values())
    channel.measures.update(
        {f"own_{kind}_hz": peaks_by_kind.get(kind, np.nan) for kind in ("slow", "fast")}
    )
    channel.measures["own_frequency_hz"] = (*x.rhythms.peaks_hz, np.nan)[0]
    searched_hz = TYPICAL_HZ
    if isinstance(x, EqualisedFeatures):
        searched_hz = x.modes.searches[0].hz
        _report_limit(channel, x)
    else:
        channel.measures[FAST_FROM] = FAST_FROM_HZ
    if peaks_by_kind:
        listed = " and ".join(f"{hz:.1f} Hz ({kind})" for kind, hz in peaks_by_kind.items())
        notes.info(f"the spindles on {name} are at {listed}.")
    else:
        notes.warn(
            f"{name} has no sigma peak: its {x.rhythms.minutes:.1f} minutes show no bursts"
            f" at one frequency within {band[0]:g}-{band[1]:g} Hz. It is searched around"
            f" {searched_hz:.0f} Hz, and its events may not be spindles."
        )
    sustained_hz = x.rhythms.sustained_hz
    if np.isfinite(sustained_hz):
        text = f"{name} has a sustained rhythm at {sustained_hz:.1f} Hz, such as alpha."
        if peaks_by_kind:
            notes.info(f"{text} It is not used as a spindle frequency.")
        else:
            notes.warn(f"{text} If the person is awake, correct the stages.")
    for hz in x.lines_hz:
        notes.info(f"a steady line at {hz:.1f} Hz on {name} is filtered out for detection.")
