"""A page of signal, read from disk with just the margins that its filters need."""

import base64
import math
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace, resample
from spindleflow.core.numeric.dsp import bandpass
from spindleflow.core.params import Range, build
from spindleflow.view.night import NightView

if TYPE_CHECKING:
    from spindleflow.transform.conceft import Conceft, ConceftParams
    from spindleflow.view.polysomnogram import Recorded

DISPLAY_HZ = (0.3, 35.0)
SHOWN_SFREQ = 200
MARGIN_S = 5
MOST_BINS = 400
SCALED_FROM_HZ = 7
"""The picture's scale is set above this, or slow waves would leave no contrast."""
FULL_SCALE_PERCENTILE = 99.5


def _encoded(values: np.ndarray) -> str:
    return base64.b64encode(np.ascontiguousarray(values).tobytes()).decode()


def _excerpt(night: NightView, channel: str, start_s: float, stop_s: float) -> tuple[Trace, float]:
    """A page of a channel with its margins, and the time at which it starts."""
    sfreq = night.signal.sfreq(channel)
    first = round(max(math.floor(start_s) - MARGIN_S, 0) * sfreq)
    data = night.signal.samples(channel)[first : round((stop_s + MARGIN_S) * sfreq)]
    whole = spans.as_spans([0, len(data) / sfreq])
    masked = spans.intersect(night.signal.masked(channel) - first / sfreq, whole)
    return Trace(channel, data, sfreq, masked), first / sfreq


def trace_row(
    night: NightView, channel: str, start_s: float, stop_s: float, band: Range | None
) -> dict[str, Any]:
    """µV at `SHOWN_SFREQ`, as 32-bit floats. Masked time keeps its samples, to be looked at."""
    trace, at_s = _excerpt(night, channel, start_s, stop_s)
    return _row(trace, at_s, start_s, stop_s, band) | {"lead": night.leads[channel]}


def recorded_row(
    recorded: "Recorded", start_s: float, stop_s: float, *, filtered: bool
) -> dict[str, Any]:
    """A page of a channel of the recording's own file, in the form of `trace_row`."""
    whole = recorded.trace
    first = round(max(math.floor(start_s) - MARGIN_S, 0) * whole.sfreq)
    at_s = first / whole.sfreq
    data = whole.data[first : round((stop_s + MARGIN_S) * whole.sfreq)]
    wanted = math.ceil((stop_s + MARGIN_S - at_s) * whole.sfreq)
    data = np.pad(data, (0, max(wanted - len(data), 0)), "edge") if len(data) else np.zeros(wanted)
    data = data - (0 if recorded.band else np.median(data))
    trace = replace(whole, data=data, masked=whole.masked - at_s)
    row = _row(trace, at_s, start_s, stop_s, recorded.band if filtered else None)
    return row | {"lead": recorded.lead, "unit": recorded.unit, "gain": recorded.gain}


def _row(
    trace: Trace, at_s: float, start_s: float, stop_s: float, band: Range | None
) -> dict[str, Any]:
    data = resample(trace.data, trace.sfreq, SHOWN_SFREQ)
    if band:
        data = bandpass(data, SHOWN_SFREQ, band, order=2 if band == DISPLAY_HZ else 4)
    first = round((start_s - at_s) * SHOWN_SFREQ)
    last = round((stop_s - at_s) * SHOWN_SFREQ)
    return {
        "channel": trace.name,
        "samples": _encoded(data[first:last].astype("<f4")),
        "masked": (trace.masked + at_s).tolist(),
    }


@lru_cache(maxsize=2)
def _transform(params: "ConceftParams") -> "Conceft":
    from spindleflow.transform.conceft import Conceft

    return Conceft(replace(params, n_bins=min(params.n_bins, MOST_BINS)))


def conceft_picture(
    night: NightView, channel: str, start_s: float, stop_s: float
) -> dict[str, Any]:
    """A byte per pixel, with the highest frequency first, scaled to this page."""
    from spindleflow.transform.conceft import ConceftParams

    transform = _transform(build(ConceftParams, night.settings["conceft"]))
    params = transform.params
    trace, at_s = _excerpt(night, channel, start_s, stop_s)
    first = round((start_s - at_s) * params.sfreq)
    last = round((stop_s - at_s) * params.sfreq)
    frames = transform.frames(trace.at(params.sfreq), first, max(last, first + 1))
    pairs = frames[:, :-1:2] + frames[:, 1::2]
    scaled = pairs[:, int(pairs.shape[1] * min(SCALED_FROM_HZ / params.max_hz, 0.5)) :]
    levels = np.minimum(pairs / (np.percentile(scaled, FULL_SCALE_PERCENTILE) or 1), 1)
    return {
        "width": len(levels),
        "seconds": len(levels) / params.sfreq,
        "topHz": params.max_hz,
        "levels": _encoded((255 * levels.T[::-1]).astype(np.uint8)),
    }
