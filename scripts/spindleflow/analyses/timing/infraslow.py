"""The slow rhythm of sigma activity, near 0.02 Hz (Lecci et al., 2017)."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.numeric.dsp import bandpass
from spindleflow.core.params import Range

SFREQ = 50
HZ = np.arange(0.003, 0.1205, 0.001).round(3)
REFERENCE_HZ = (0.06, 0.1)
"""Spindles at random times are as strong here as in the rhythm's band."""
LONGEST_LAG_S = 120
TREND_S = 150
LEAST_S = 600
SHORTEST_BOUT_S = 120
PEAK_Z = 3.0
LEAST_PAIRS = 0.3
"""A lag counts as having at least this share of the pairs of seconds that lag zero has."""
WINDOW_VARIANCE = 0.75
"""The variance of the log of the spectrum is this many times its lags over its seconds."""


class Infraslow(NamedTuple):
    power: np.ndarray
    """At `HZ`, over that in `REFERENCE_HZ`."""
    ratio: float
    peak_hz: float
    """NaN unless a peak stands out from both its flanks beyond chance."""


def sigma_amplitude(trace: Trace, band: Range) -> np.ndarray:
    """The RMS of each second."""
    sigma = bandpass(trace.at(SFREQ), SFREQ, band)
    return np.sqrt(np.mean(sigma[: len(sigma) // SFREQ * SFREQ].reshape(-1, SFREQ) ** 2, axis=1))


def _spectrum(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The spectrum, from the covariance of the known seconds alone. Masked ones need no filling."""

    def lagged(series: np.ndarray) -> np.ndarray:
        size = fft.next_fast_len(len(series) + LONGEST_LAG_S, real=True)
        return fft.irfft(np.abs(fft.rfft(series, size)) ** 2, size)[:LONGEST_LAG_S]

    sums, weights = (gaussian_filter1d(x, TREND_S) for x in (values * known, known.astype(float)))
    centred = np.where(known, values - sums / np.maximum(weights, 1e-9), 0)
    pairs = lagged(known.astype(float))
    lags = np.arange(LONGEST_LAG_S)
    covariance = lagged(centred) / np.maximum(pairs, LEAST_PAIRS * pairs[0])
    window = np.where(lags, 2, 1) * np.cos(np.pi / 2 * lags / LONGEST_LAG_S) ** 2
    return np.cos(2 * np.pi * np.outer(HZ, lags)) @ (covariance * window)


def find_infraslow(
    amplitude: np.ndarray, bouts: spans.Spans, clean: spans.Spans, band: Range
) -> Infraslow | None:
    """The rhythm in the clean time of a stage's longer `bouts`, or None if that is too little."""
    time = spans.intersect(spans.lasting(bouts, (SHORTEST_BOUT_S, np.inf)), clean)
    known = spans.to_mask(time, 1, len(amplitude))
    if known.sum() < LEAST_S:
        return None
    power = _spectrum(amplitude, known)
    reference = power[(REFERENCE_HZ[0] <= HZ) & (REFERENCE_HZ[1] >= HZ)].mean()
    if not reference > 0:
        return None
    power = np.maximum(power / reference, 1e-3)
    inside = np.flatnonzero((band[0] <= HZ) & (band[1] >= HZ))
    top = inside[power[inside].argmax()]
    flank = max(power[: top + 1].min(), power[top:][HZ[top:] <= REFERENCE_HZ[0]].min(), 1)
    least = np.exp(PEAK_Z * np.sqrt(2 * WINDOW_VARIANCE * LONGEST_LAG_S / known.sum()))
    is_peak = power[top] > least * flank and power[top] >= power[top - 1 : top + 2].max()
    return Infraslow(power, float(power[inside].mean()), HZ[top] if is_peak else np.nan)
