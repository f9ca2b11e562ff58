"""An RMS detector after Schimicek et al., which can take O'Reilly and Nielsen's settings."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from spindleflow.core.data import spans
from spindleflow.core.numeric.dsp import bandpass, convolved, low_pass_taps
from spindleflow.core.params import Range, setting
from spindleflow.detect.base import Channel, Detector, Model, event_table

SFREQ = 128.0
FIR_S = 2.0
"""The length of the FIR filter, which is order 511 at 256 Hz."""
FIR_MARGIN_HZ = 0.2
"""A Hamming window's cut-off lies this far outside its -3 dB point."""
WITHIN_REM_PERIOD_S = 15 * 60
LEAST_CYCLE_S = 5 * 60
"""A cycle with less analysed time keeps the recording's threshold."""


@dataclass(frozen=True)
class RmsParams:
    """The detector that thresholds the root mean square (RMS) of the sigma band."""

    band_hz: Range = setting((11.0, 16.0), "The sigma band, in Hz.")
    window_s: float = setting(0.2, "The length of the RMS window, in seconds.", minimum=0.02)
    percentile: float = setting(
        95.0,
        "The threshold, as a percentile of the RMS in the analysed time.",
        above=0,
        maximum=100,
    )
    duration_s: Range = setting((0.5, 3.0), "The minimum and the maximum duration, in seconds.")
    filter: Literal["butterworth", "fir"] = setting(
        "butterworth", "The kind of filter. `fir` is 2 s long, with -3 dB at the edges of the band."
    )
    threshold_per: Literal["recording", "cycle"] = setting(
        "recording", "With `cycle`, a new threshold is computed after each REM period."
    )


def in_sigma(data: np.ndarray, params: RmsParams) -> np.ndarray:
    if params.filter == "butterworth":
        return bandpass(data, SFREQ, params.band_hz)
    window = np.hamming(round(FIR_S * SFREQ) + 1)
    low = low_pass_taps(params.band_hz[0] - FIR_MARGIN_HZ, SFREQ, window)
    high = low_pass_taps(params.band_hz[1] + FIR_MARGIN_HZ, SFREQ, window)
    return convolved(data, high - low)


def _cycles(channel: Channel, count: int) -> list[slice]:
    periods = spans.merge(channel.stages.get("REM", spans.as_spans()), WITHIN_REM_PERIOD_S)
    edges = [0, *np.rint(periods[:, 1] * SFREQ).astype(int).tolist(), count]
    return [slice(start, stop) for start, stop in pairwise(edges)]


def above_threshold(channel: Channel, params: RmsParams) -> np.ndarray:
    sigma = in_sigma(channel.trace.at(SFREQ), params)
    power = uniform_filter1d(sigma**2, round(params.window_s * SFREQ))
    baseline = channel.baseline(SFREQ, len(power))
    above = power > np.percentile(power[baseline], params.percentile)
    if params.threshold_per != "cycle":
        return above
    for cycle in _cycles(channel, len(power)):
        cycle_power = power[cycle][baseline[cycle]]
        if len(cycle_power) >= LEAST_CYCLE_S * SFREQ:
            above[cycle] = power[cycle] > np.percentile(cycle_power, params.percentile)
    return above


def detect(above: np.ndarray, _: Model, params: RmsParams) -> pd.DataFrame:
    return event_table(spans.lasting(spans.from_mask(above, SFREQ), params.duration_s))


DETECTOR = Detector(RmsParams, above_threshold, detect)
