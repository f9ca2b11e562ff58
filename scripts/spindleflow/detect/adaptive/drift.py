"""Follow the background of each stage through the night, in which slow activity falls.

The signal has been equalised with each stage's mean background. What remains is a small drift,
which is measured for every minute and is then filtered out.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d, median_filter

from spindleflow.core.data import spans
from spindleflow.core.data.spans import Spans
from spindleflow.core.numeric.short_time import from_frames, to_frames
from spindleflow.detect.adaptive.equalising import WINDOW_S, Backgrounds, spindle_band
from spindleflow.detect.adaptive.spectra import SFREQ, power
from spindleflow.detect.adaptive.traces import HOP, RATE

HZ = np.arange(0.5, 23.1, 0.5)
BLOCK_S = 60
N_BLOCKS = 9
"""The drift is the running median of so many blocks, which keeps a sudden change sharp."""
SMOOTHING_BINS = 0.7
FILTER_HOP = round(2 * SFREQ)
"""The filter works on frames of twice this many samples."""


class Drift(NamedTuple):
    levels: np.ndarray
    """(block, `HZ`): the log power over the mean of the stage. The first row is zero."""
    block_of_frame: np.ndarray

    def gain(self, hz: float) -> np.ndarray:
        """For each frame, the background's amplitude at that frequency over the stage's mean."""
        levels = self.levels[:, np.abs(HZ - hz).argmin()]
        return np.exp(levels / 2)[self.block_of_frame]


def _bridged(levels: np.ndarray, peaks_hz: Sequence[float]) -> np.ndarray:
    """The drift, interpolated across the spindle band because spindles come and go."""
    low_hz, high_hz = spindle_band(peaks_hz)
    below = levels[:, (low_hz <= HZ) & (low_hz + 0.5 >= HZ)].mean(axis=1, keepdims=True)
    above = levels[:, (high_hz - 1 <= HZ) & (high_hz >= HZ)].mean(axis=1, keepdims=True)
    inside = (low_hz < HZ) & (high_hz > HZ)
    share = np.log(HZ / low_hz) / np.log(high_hz / low_hz)
    return np.where(inside, below + share * (above - below), levels)


def _of_stage(equalised: np.ndarray, seconds: np.ndarray, peaks_hz: Sequence[float]) -> np.ndarray:
    """The drift as (block, `HZ`), from the clean seconds of a stage as (block, second)."""
    log_power = np.log(power(equalised, seconds.ravel() * round(SFREQ), WINDOW_S, HZ))
    blocks = log_power.reshape(*seconds.shape, -1).mean(axis=1)
    blocks = gaussian_filter1d(blocks - blocks.mean(axis=0), SMOOTHING_BINS, mode="nearest")
    return _bridged(median_filter(blocks, (N_BLOCKS, 1), mode="reflect"), peaks_hz)


def find_drift(
    equalised: np.ndarray,
    backgrounds: Backgrounds,
    stages: Mapping[str, Spans],
    peaks_hz: Sequence[float],
) -> Drift:
    """The drift of each stage's background.

    `stages` has the clean time of each. A stage with fewer than `N_BLOCKS` blocks has no drift.
    """
    levels = [np.zeros((1, len(HZ)))]
    block_of_frame = np.zeros(len(backgrounds.stage_of_frame), int)
    for label, name in enumerate(backgrounds.stages):
        seconds = np.flatnonzero(spans.to_mask(stages[name], 1, int(len(equalised) / SFREQ)))
        n_blocks = len(seconds) // BLOCK_S
        if n_blocks < N_BLOCKS:
            continue
        by_block = seconds[: n_blocks * BLOCK_S].reshape(n_blocks, BLOCK_S)
        frames = np.flatnonzero(backgrounds.stage_of_frame == label)
        blocks = np.searchsorted(by_block[1:, 0], frames / RATE, "right")
        block_of_frame[frames] = sum(map(len, levels)) + blocks
        levels.append(_of_stage(equalised, by_block, peaks_hz))
    return Drift(np.vstack(levels).astype(np.float32), block_of_frame)


def without_drift(equalised: np.ndarray, drift: Drift) -> np.ndarray:
    """The signal with each frame filtered by the gain of its block. Frames overlap by half."""
    if not drift.levels.any():
        return equalised
    frames = to_frames(equalised, FILTER_HOP)
    hz = fft.rfftfreq(2 * FILTER_HOP, 1 / SFREQ)
    gains = np.array([np.interp(hz, HZ, np.exp(-level / 2)) for level in drift.levels], np.float32)
    blocks = drift.block_of_frame.take(np.arange(len(frames)) * FILTER_HOP // HOP, mode="clip")
    return from_frames(frames * gains[blocks], len(equalised))
