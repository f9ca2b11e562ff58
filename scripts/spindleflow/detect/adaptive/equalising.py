"""Filter a recording so that the background of each stage has the same power at every frequency.

The spectral slope, the gain and the amplifier's filters then have no effect on detection.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from spindleflow.core.data import spans
from spindleflow.core.data.spans import Spans
from spindleflow.detect.adaptive.spectra import SFREQ, noise_power, power, spread_out
from spindleflow.detect.adaptive.traces import HOP, RATE, TYPICAL_HZ

HZ = np.arange(0.5, 23.1, 0.25)
WINDOW_S = 2.0
MOST_WINDOWS = 4000
SMOOTHING_BINS = 1.5
ABOVE_THETA_HZ = 8.75
"""The line under the sigma peaks starts here, so that no slower activity moves it."""
PEAK_SHARE = 0.5
"""The share of a sigma peak that counts as background, up to `HIGHEST_PEAK`."""
HIGHEST_PEAK = 0.5
"""The height in log power up to which a peak counts. More would hide the spindles of the people
who have most."""
PEAK_REACH_HZ = 2.25
DEEPEST_DB = 40.0
"""What lies further below the sigma band has been filtered out, and is not restored."""
LEAST_STAGE_S = 120.0
"""A stage with less clean time takes the background of the reference stage."""
BELOW_PEAK_HZ = 0.75
TYPICAL_TOP_HZ = 18
"""The top of the spindle band at `TYPICAL_HZ`. It scales with the highest peak."""
TOP_LIMITS_HZ = (15, 19)


class Backgrounds(NamedTuple):
    levels: np.ndarray
    """(stage, `HZ`): the log of the variance of white noise with that power."""
    stage_of_frame: np.ndarray
    stages: tuple[str, ...] = ()
    """The name of each row of `levels`."""

    def amplitude_uv(self, hz: float) -> np.ndarray:
        """For each frame, what one unit of the equalised signal is in µV at that frequency."""
        levels = np.array(
            [np.interp(hz, HZ, stage_level) for stage_level in self.levels], np.float32
        )
        return np.exp(levels / 2)[self.stage_of_frame]


def typical_level(signal: np.ndarray, time: Spans) -> np.ndarray:
    """The mean of the log power, which brief events such as spindles hardly raise."""
    centres = np.flatnonzero(spans.to_mask(time, 2, len(signal) // round(SFREQ / 2)))
    centres = spread_out(centres, MOST_WINDOWS) * round(SFREQ / 2) if len(centres) else np.r_[0]
    # Differences have a flat enough spectrum for slow waves not to leak upwards.
    differences = np.diff(signal, prepend=signal[0])
    level = np.log(power(differences, centres, WINDOW_S, HZ)).mean(axis=0, dtype=float)
    level = gaussian_filter1d(level, SMOOTHING_BINS, mode="nearest")
    level -= 2 * np.log(2 * np.sin(np.pi * HZ / SFREQ))
    return level + np.euler_gamma - np.log(noise_power(WINDOW_S))


def lower_hull(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The highest convex line that lies nowhere above the points."""
    corners: list[int] = []
    for k in range(len(x)):
        while len(corners) > 1:
            a, b = corners[-2:]
            if (y[b] - y[a]) * (x[k] - x[a]) < (y[k] - y[a]) * (x[b] - x[a]):
                break
            corners.pop()
        corners.append(k)
    return np.interp(x, x[corners], y[corners])


def spindle_band(peaks_hz: Sequence[float]) -> tuple[float, float]:
    """The frequencies between which spindles may raise the spectrum."""
    peaks_hz = peaks_hz or [TYPICAL_HZ]
    low_hz = min(ABOVE_THETA_HZ, min(peaks_hz) - BELOW_PEAK_HZ)
    return low_hz, float(np.clip(TYPICAL_TOP_HZ * max(peaks_hz) / TYPICAL_HZ, *TOP_LIMITS_HZ))


def without_sigma_peaks(level: np.ndarray, peaks_hz: Sequence[float]) -> np.ndarray:
    """The spectrum of the background.

    Power laws bridge the person's spindle peaks. Alpha stays a part of the background.
    """
    bridged = level.copy()
    if peaks_hz:
        low_hz, high_hz = spindle_band(peaks_hz)
        inside = (low_hz <= HZ) & (high_hz >= HZ)
        height = level[inside] - lower_hull(np.log(HZ[inside]), level[inside])
        distance_hz = np.abs(HZ[inside, None] - peaks_hz).min(axis=1)
        of_spindles = height - PEAK_SHARE * np.minimum(height, HIGHEST_PEAK)
        bridged[inside] -= of_spindles * np.clip(PEAK_REACH_HZ - distance_hz, 0, 1)
    return np.maximum(bridged, np.interp(TYPICAL_HZ, HZ, bridged) - DEEPEST_DB * np.log(10) / 10)


def _reference_stage(stages: Mapping[str, Spans]) -> str:
    for name in ("N2", "N3"):
        if name in stages and spans.total(stages[name]) >= LEAST_STAGE_S:
            return name
    return max(stages, key=lambda name: spans.total(stages[name]))


def find_backgrounds(
    signal: np.ndarray, stages: Mapping[str, Spans], peaks_hz: Sequence[float]
) -> Backgrounds:
    """The background of each stage.

    `stages` has the clean time of each. Masked time takes the stage before it.
    """
    reference = _reference_stage(stages)
    n_frames = -(-len(signal) // HOP)
    names = [reference]
    names += [
        stage
        for stage in stages
        if stage != reference and spans.total(stages[stage]) >= LEAST_STAGE_S
    ]
    labels = np.full(n_frames, -1)
    for name, time in stages.items():
        labels[spans.to_mask(time, RATE, n_frames)] = names.index(name) if name in names else 0
    last_known = np.maximum.accumulate(np.where(labels >= 0, np.arange(n_frames), 0))
    levels = [
        without_sigma_peaks(typical_level(signal, stages[stage]), peaks_hz) for stage in names
    ]
    return Backgrounds(np.array(levels), labels[last_known].clip(0), tuple(names))


def equalised(signal: np.ndarray, backgrounds: Backgrounds) -> np.ndarray:
    """The equalised signal.

    Its background is white noise of unit variance. Two stages fade into each other in 0.5 s.
    """
    size = fft.next_fast_len(len(signal) + round(4 * SFREQ), real=True)
    spectrum = fft.rfft(signal, size)
    hz = fft.rfftfreq(size, 1 / SFREQ)
    spectrum *= np.minimum(hz, HZ[-1] + 1 - hz).clip(0, 1).astype(np.float32)
    total = np.zeros(len(signal), np.float32)
    for stage, level in enumerate(backgrounds.levels):
        gain = np.interp(hz, HZ, np.exp(-level / 2)).astype(np.float32)
        inside = np.repeat(backgrounds.stage_of_frame == stage, HOP)[: len(signal)]
        weight = uniform_filter1d(inside.astype(np.float32), round(SFREQ / 2))
        total += weight * fft.irfft(spectrum * gain, size)[: len(signal)]
    return total
