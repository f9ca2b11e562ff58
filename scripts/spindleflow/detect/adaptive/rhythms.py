"""Individual spindle peak frequencies: where power comes in brief, narrow bursts.

Alpha and line artefacts raise the spectrum too, but they last. So each moment is set against the
median of its own ten seconds, and only what stands far above that counts.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, uniform_filter1d

from spindleflow.core.numeric.dsp import median_along, running_extreme, vertex
from spindleflow.core.params import Range
from spindleflow.detect.adaptive.arousals import in_alpha_run
from spindleflow.detect.adaptive.spectra import SFREQ, aperiodic, power, spread_out

STEP_HZ = 0.25
HZ = np.arange(4, 20.1, STEP_HZ)
FRAMES_PER_S = 5
BLOCK_FRAMES = 50
MOST_BLOCKS = 720
BURST_RATIO = 8.0
"""Gaussian noise exceeds its median power so many times in 0.4% of moments."""
LEAST_SECOND = 0.3
"""A second peak has at least this share of the first's bursts."""
APART_HZ = 1.5
"""A second peak lies at least this far from the first."""
WINDOW_S = 1.0
MOST_MEDIAN_FRAMES = 5000
"""The typical spectrum is the median of at most so many frames."""
LOCAL_BINS = 5
"""The moving average over frequency of a block's median power."""
SUMMIT_BINS = 9
"""A burst is the highest power among so many bins around it."""
PROFILE_SD_BINS = 1.5
"""The SD of the Gaussian that smooths the profile of bursts."""
SUSTAINED_RATIO = 8.0
"""A median so far above the aperiodic background is a rhythm that lasts."""
RICH = 6.0
"""Bursts, as `burst_profile` counts them, that the waxing of such a rhythm does not reach."""
PEAK_BINS = 5
"""A peak is the highest of so many bins around it."""
BESIDE_SUSTAINED_BINS = 9
SUSTAINED_FROM_HZ = 7


@dataclass(frozen=True)
class Rhythms:
    peaks_hz: tuple[float, ...]
    """No, one or two peak frequencies, the strongest first."""
    sustained_hz: float
    """The frequency of a strong rhythm that lasts, such as alpha; otherwise NaN."""
    minutes: float


def burst_profile(
    blocks: np.ndarray, typical: np.ndarray, *, without_arousals: bool = False
) -> np.ndarray:
    """Burst frames per minute and hertz, from power as (block, frame, frequency)."""
    local = uniform_filter1d(median_along(blocks, 1), LOCAL_BINS, axis=2)
    ratio = blocks / np.maximum(local, typical)
    ratio /= np.maximum(median_along(ratio, 2), 1)  # broadband events
    summits = blocks == running_extreme(blocks, SUMMIT_BINS)
    weights = np.clip(np.log2(ratio / BURST_RATIO), 0, 2) * summits
    if without_arousals:
        in_run = in_alpha_run((blocks / typical).reshape(-1, len(HZ)), HZ, FRAMES_PER_S)
        weights[in_run.reshape(blocks.shape[:2])] = 0
    per_frame = gaussian_filter1d(weights.mean(axis=(0, 1)), PROFILE_SD_BINS)
    return per_frame * 60 * FRAMES_PER_S / STEP_HZ


@dataclass(frozen=True)
class Bursts:
    profile: np.ndarray
    """The bursts at `HZ`, as `burst_profile` counts them."""
    excess: np.ndarray
    """The median power over the aperiodic background."""
    minutes: float

    @property
    def chance(self) -> float:
        """The height that a peak of the profile must reach.

        Noise gives 0.1, and a chance burst counts for more in a short recording.
        """
        return max(0.5 + 2 / self.minutes, 3 * float(np.median(self.profile)))

    def support(self, peak_hz: float) -> float:
        """How clearly a peak exceeds chance.

        It rises from zero for a peak at the level of chance to one for a peak twice as high.
        """
        return float(np.clip(np.interp(peak_hz, HZ, self.profile) / self.chance - 1, 0, 1))

    def peaks(self, band: Range) -> list[int]:
        """The bins of the peaks that exceed chance, the highest first."""
        profile = self.profile
        beside_sustained = maximum_filter1d(self.excess, BESIDE_SUSTAINED_BINS) > SUSTAINED_RATIO
        good = (profile == maximum_filter1d(profile, PEAK_BINS)) & (profile >= self.chance)
        good &= (profile >= RICH) | ~beside_sustained
        good &= (band[0] <= HZ) & (band[1] >= HZ)
        return sorted(np.flatnonzero(good), key=lambda k: -profile[k])

    def top_hz(self, k: int) -> float:
        return float(HZ[k] + STEP_HZ * vertex(*self.profile[k - 1 : k + 2]))

    def rhythms(self, peaks_hz: tuple[float, ...]) -> Rhythms:
        top = np.argmax(self.excess * (HZ >= SUSTAINED_FROM_HZ))
        lasting = self.excess[top] > SUSTAINED_RATIO
        lasting = lasting and all(abs(HZ[top] - hz) > 1 for hz in peaks_hz)
        return Rhythms(peaks_hz, float(HZ[top]) if lasting else np.nan, self.minutes)


def count_bursts(
    signal: np.ndarray, centres: np.ndarray, *, without_arousals: bool = False
) -> Bursts:
    """The bursts around the samples `centres`, which are `FRAMES_PER_S` to the second."""
    size = min(BLOCK_FRAMES, len(centres))
    chosen = spread_out(centres[: len(centres) // size * size].reshape(-1, size), MOST_BLOCKS)
    frames = power(signal, chosen.ravel(), WINDOW_S, HZ)
    typical = median_along(spread_out(frames, MOST_MEDIAN_FRAMES), 0)[0]
    blocks = frames.reshape(len(chosen), size, -1)
    profile = burst_profile(blocks, typical, without_arousals=without_arousals)
    return Bursts(profile, typical / aperiodic(HZ, typical), len(centres) / FRAMES_PER_S / 60)


def find_rhythms(signal: np.ndarray, centres: np.ndarray, band: Range) -> Rhythms:
    """The rhythms of version 1, in which a second peak must be large beside the first."""
    bursts = count_bursts(signal, centres)
    ranked = bursts.peaks(band)
    others = [
        k
        for k in ranked[1:]
        if abs(HZ[k] - HZ[ranked[0]]) >= APART_HZ
        and bursts.profile[k] >= LEAST_SECOND * bursts.profile[ranked[0]]
    ]
    return bursts.rhythms(tuple(map(bursts.top_hz, ranked[:1] + others[:1])))


def frame_centres(baseline: np.ndarray) -> np.ndarray:
    """The sample at the centre of each frame, from a mask of the samples."""
    hop = round(SFREQ / FRAMES_PER_S)
    centres = hop * np.flatnonzero(baseline[::hop])
    return centres if len(centres) else np.flatnonzero(baseline)[:1]
