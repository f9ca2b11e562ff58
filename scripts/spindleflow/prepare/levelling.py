"""Keep offsets and slow drift from reaching any method."""

import numpy as np

from spindleflow.core.data.filling import clean_stretches
from spindleflow.core.data.recording import Levelling, resample
from spindleflow.core.data.spans import Spans

BLOCK_S = 0.25
SMOOTHING_S = 4.0
"""SD of the baseline's Gaussian window. The baseline holds under 2% of a wave at 0.125 Hz."""
DRIFT_UV = 10.0
"""A baseline whose 1st and 99th percentiles are closer than this is EEG, and is left alone."""


def resample_raw(data: np.ndarray, sfreq: float, target: float) -> np.ndarray:
    """Resample a signal that is not level yet, and would ring where its ends lie far from zero."""
    if sfreq == target:
        return data
    out = resample(data - np.linspace(data[0], data[-1], len(data)), sfreq, target)
    return out + np.linspace(data[0], data[-1], len(out))


def _local_line(values: np.ndarray) -> np.ndarray:
    """A weighted straight line at each point, which follows a ramp up to both ends."""
    if len(values) < 3:
        return np.full(len(values), values.mean())
    reach = round(4 * SMOOTHING_S / BLOCK_S)
    lags = np.arange(-reach, reach + 1.0)
    window = np.exp(-0.5 * (lags * BLOCK_S / SMOOTHING_S) ** 2)

    def moment(series: np.ndarray, power: int) -> np.ndarray:
        return np.convolve(series, window * lags**power)[reach:-reach]

    ones = np.ones(len(values))
    s0 = moment(ones, 0)
    s1 = moment(ones, 1)
    s2 = moment(ones, 2)
    return (s2 * moment(values, 0) - s1 * moment(values, 1)) / (s0 * s2 - s1**2)


def _baseline(data: np.ndarray, start: int, stop: int, sfreq: float) -> np.ndarray:
    """The baseline of a clean stretch: a row of positions in samples, and a row of values."""
    count = max(int((stop - start) / sfreq / BLOCK_S), 1)
    edges = np.linspace(start, stop, count + 1).astype(int)
    means = np.add.reduceat(data[:stop], edges[:-1]) / np.diff(edges)
    smooth = _local_line(means)
    smooth += _local_line(means - smooth)
    centres = (edges[:-1] + edges[1:] - 1) / 2
    return np.array([np.r_[start, centres, stop - 1], np.pad(smooth, 1, "edge")])


def find_levelling(data: np.ndarray, sfreq: float, masked: Spans) -> tuple[Levelling, float]:
    """The levelling, judged by the clean time alone, and the drift that it removes, in µV.

    Each clean stretch has a baseline of its own, since an amplifier may jump in between.
    """
    stretches = clean_stretches(masked, sfreq, len(data))
    nothing = np.empty(0)
    if not len(stretches):
        return Levelling(nothing, nothing, float(np.median(data))), 0.0
    positions, levels = np.hstack(
        [_baseline(data, start, stop, sfreq) for start, stop in stretches]
    )
    drift_uv = float(np.ptp(np.percentile(levels, [1, 99])))
    clean = np.concatenate([np.arange(start, stop) for start, stop in stretches])
    sampled = clean[:: max(len(clean) // 100_000, 1)]
    if drift_uv <= DRIFT_UV:
        return Levelling(nothing, nothing, float(np.median(data[sampled]))), 0.0
    centre = np.median(data[sampled] - np.interp(sampled, positions, levels))
    return Levelling(positions, levels, float(centre)), drift_uv


def levelled(data: np.ndarray, sfreq: float, masked: Spans) -> tuple[np.ndarray, float]:
    """The signal around zero, and the drift removed, µV."""
    levelling, drift_uv = find_levelling(data, sfreq, masked)
    return levelling.without_drift(data) - levelling.centre, drift_uv
