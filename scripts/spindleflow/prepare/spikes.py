"""Find epileptiform spikes, which detectors take for spindles and their waves for slow waves.

A spike is a peak that rises and falls within 40 ms each, far beyond both the channel's usual
changes and the peaks around it. This keeps them out of the analyses, and is no clinical finding.
"""

from typing import NamedTuple

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.spans import Spans

SFREQ = 100
FLANK = 4
"""The length of a spike's rise and of its fall, in samples."""
AROUND = np.r_[-24:-10, 11:25]
"""The samples in which a rhythm above 4 Hz has another peak, and a train of spikes has none."""
POSSIBLE = (4.0, 1.8)
"""The least size in robust SDs, and the least ratio to the peaks around it."""
CLEAR = (5.0, 3.0)
"""The same two limits for a clear spike."""
LARGE = (9.0, 3.0)
"""The same two limits for a large spike."""
CLEAR_PER_MIN = 0.75
"""The rate of clear peaks from which a channel has spikes. Healthy sleep has a few."""
LARGE_PER_MIN = 0.15
"""The rate of large peaks from which a channel has spikes."""
LEAST_COUNT = 5
"""The least number of peaks, at either rate."""
MASKED_S = (-0.25, 0.9)
"""The masked time around a spike. Its end covers the slow wave that follows it."""
LEAD_S = 1.2
"""A spindle that starts so shortly before a masked spike would run into it."""
SD_PER_MAD = 1.48
"""The SD of a normal distribution over its median absolute deviation."""
PEAK_WINDOW_SAMPLES = 21
"""A peak is the largest value in a window of this length."""


class Peaks(NamedTuple):
    time_s: np.ndarray
    size: np.ndarray
    contrast: np.ndarray

    def beyond(self, limits: tuple[float, float]) -> np.ndarray:
        """The times of those that exceed both limits."""
        return self.time_s[(self.size > limits[0]) & (self.contrast > limits[1])]


def sharp_peaks(data: np.ndarray, time: Spans) -> Peaks:
    """The peaks of either sign, in a signal at `SFREQ`. `time` gives the usual changes."""
    from scipy.ndimage import maximum_filter1d

    change = (data[FLANK:] - data[:-FLANK]).astype(np.float32)
    usual = np.abs(change[spans.to_mask(time, SFREQ, len(change))])
    sd = SD_PER_MAD * np.median(usual[:: len(usual) // 200_000 + 1]) if len(usual) else 0.0
    if not sd:
        return Peaks(np.empty(0), np.empty(0), np.empty(0))
    rise = change[:-FLANK]
    fall = -change[FLANK:]
    size = np.maximum(np.minimum(rise, fall), -np.maximum(rise, fall)).clip(0) / sd
    size = np.pad(size, FLANK)
    is_top = size == maximum_filter1d(size, PEAK_WINDOW_SAMPLES)
    tops = np.flatnonzero((size > POSSIBLE[0]) & is_top)
    around = size.take(tops[:, None] + AROUND, mode="clip").max(axis=1)
    return Peaks(tops / SFREQ, size[tops], size[tops] / np.maximum(around, 1e-9))


def per_minute(times_s: np.ndarray, time: Spans) -> float:
    return 60 * np.sum(spans.locate(time, times_s) >= 0) / (spans.total(time) or np.inf)


def has_spikes(peaks: Peaks, time: Spans, *, only_large: bool = False) -> bool:
    rules = [(LARGE, LARGE_PER_MIN)]
    if not only_large:
        rules.append((CLEAR, CLEAR_PER_MIN))
    least_per_min = 60 * LEAST_COUNT / (spans.total(time) or 1)
    return any(
        per_minute(peaks.beyond(limits), time) >= max(rate, least_per_min) for limits, rate in rules
    )
