"""Version 1's evidence for a spindle at a person's peak frequency, ten times a second.

Every trace is a ratio, so gain drops out. Every band moves in proportion to that frequency, so a
child's EEG is seen as an adult's that runs slowly.
"""

from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d

from spindleflow.core.data import spans
from spindleflow.core.params import Range
from spindleflow.detect.adaptive.rhythms import Rhythms, find_rhythms, frame_centres
from spindleflow.detect.adaptive.spectra import (
    aperiodic,
    power,
    spread_out,
    steady_lines,
    without_lines,
)

RATE = 10.0
HOP = 5
TYPICAL_HZ = 13.2
"""The bands are written for this frequency. A channel without a peak is searched there."""
HZ = np.arange(1.5, 22.1, 0.5)
FINE_S = 1.0
LONG_S = 0.66
SHORT_S = 0.38
LOCAL_FRAMES = 301
MOST_MEDIAN_FRAMES = 10_000
"""The usual level of a trace is the median of at most so many frames."""
BANDS_HZ = {
    "delta": (0.0, 4.0),
    "theta": (4.0, 8.0),
    "alpha": (8.0, 10.7),
    "low_sigma": (10.7, 12.5),
    "high_sigma": (12.5, 15.0),
    "beta": (16.5, 30.0),
}
SIGMA_HZ = (11.3, 15.5)
FAST_HZ = (4.5, 30.0)
TRACES = (
    *("sigma", *BANDS_HZ, "z_score", "local_z_score", "over_aperiodic", "over_usual_eeg"),
    *("share", "share_with_delta", "purity"),
)
"""The names of the traces. The manual's page on detectors describes them."""


@dataclass(frozen=True)
class Features:
    signal: np.ndarray
    """The EEG at `SFREQ`, without its steady lines."""
    baseline: np.ndarray
    """Which frames are analysed."""
    rhythms: Rhythms
    lines_hz: tuple[float, ...]
    known: dict[Any, Any] = field(default_factory=dict, compare=False)
    """What one training fold has computed from the signal, for the others."""


def prepare(signal: np.ndarray, baseline: np.ndarray, band: Range) -> Features:
    """The features of version 1. `baseline` says which samples are analysed."""
    signal = signal.astype(np.float32)
    centres = frame_centres(baseline)
    lines = steady_lines(signal, centres)
    signal = without_lines(signal, lines)
    frames = baseline[::HOP] | ~baseline[::HOP].any()
    return Features(signal, frames, find_rhythms(signal, centres, band), tuple(lines))


@dataclass(frozen=True)
class Evidence:
    own_hz: float
    traces: np.ndarray
    """(trace, frame), in the order of `TRACES`."""
    envelope_uv: np.ndarray
    support: float = 0.0
    """From version 2, how clearly the person has a peak at `own_hz`."""
    in_arousal: np.ndarray | None = None
    """From version 3, the frames in which no event may have its peak."""


def band_weights(band: Range, scale: float) -> np.ndarray:
    """The weight of each bin in a band. Those at an edge count in part."""
    inside = np.clip(2 * (HZ - band[0] * scale) + 0.5, 0, 1)
    return (inside * np.clip(2 * (band[1] * scale - HZ) + 0.5, 0, 1)).astype(np.float32)


def highest(spectra: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The highest weighted power of each frame, over the bins that have a weight."""
    return reduce(np.maximum, (spectra[:, k] * weights[k] for k in np.flatnonzero(weights)))


def _local_z_score(values: np.ndarray) -> np.ndarray:
    mean = uniform_filter1d(values, LOCAL_FRAMES)
    square = uniform_filter1d(values**2, LOCAL_FRAMES)
    return (values - mean) / np.sqrt(np.maximum(square - mean**2, 0) + 0.01)


def evidence(x: Features) -> list[Evidence]:
    """The evidence at each of the person's spindle peak frequencies."""
    centres = np.arange(0, len(x.signal), HOP)
    long = power(x.signal, centres, LONG_S, HZ)
    short = power(x.signal, centres, SHORT_S, HZ)
    usual = spread_out(np.flatnonzero(x.baseline), MOST_MEDIAN_FRAMES)
    background = aperiodic(HZ, np.median(long[usual], axis=0))

    def relative(values: np.ndarray) -> np.ndarray:
        return np.log(values / np.median(values[usual])).clip(-5, 5)

    def around(own_hz: float) -> Evidence:
        scale = own_hz / TYPICAL_HZ
        in_sigma = band_weights(SIGMA_HZ, scale)
        sigma = short @ in_sigma
        fast = short @ band_weights(FAST_HZ, scale)
        fine = highest(power(x.signal, centres, FINE_S, HZ[in_sigma > 0]), in_sigma[in_sigma > 0])
        envelope = np.sqrt(sigma)
        level = relative(sigma)
        analysed = envelope[x.baseline]
        rows = {
            "sigma": level,
            **{name: relative(long @ band_weights(band, scale)) for name, band in BANDS_HZ.items()},
            "z_score": np.arcsinh((envelope - analysed.mean()) / max(analysed.std(), 1e-12)),
            "local_z_score": _local_z_score(level),
            "over_aperiodic": np.log(highest(long, in_sigma / background)).clip(-5, 7),
            "over_usual_eeg": np.log(sigma / np.median(fast[usual])).clip(-6, 4),
            "share": sigma / fast,
            "share_with_delta": np.sqrt(sigma / (short @ np.ones(len(HZ), np.float32))),
            "purity": np.log(fine / highest(short, in_sigma)).clip(-3, 2),
        }
        return Evidence(own_hz, np.array([rows[name] for name in TRACES], np.float32), envelope)

    return [around(own_hz) for own_hz in x.rhythms.peaks_hz or (TYPICAL_HZ,)]


def frames_in(time: spans.Spans, count: int) -> np.ndarray:
    """Which frames have their centre in `time`."""
    return spans.to_mask(time + 0.5 / RATE, RATE, count)
