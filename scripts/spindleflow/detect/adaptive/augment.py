"""Marked EEG as other people and amplifiers would give it. Gain needs no copy: it drops out."""

import numpy as np
from scipy import fft

from spindleflow.core.data.recording import resample
from spindleflow.core.numeric.dsp import bandpass
from spindleflow.detect.adaptive.spectra import SFREQ

TILT_PIVOT_HZ = 12
"""Tilting leaves the power at this frequency as it is."""
ALPHA_HALF_WIDTH_HZ = 0.6
BEATS_PER_MINUTE = (55, 85)
ALPHA_PROBABILITY = 0.4
HEARTBEAT_PROBABILITY = 0.4


def tilted(signal: np.ndarray, exponent: float) -> np.ndarray:
    """The signal with its power spectrum multiplied by f to that exponent, from 1 Hz up."""
    size = fft.next_fast_len(len(signal), real=True)
    gain = (fft.rfftfreq(size, 1 / SFREQ).clip(1) / TILT_PIVOT_HZ) ** (exponent / 2)
    return fft.irfft(fft.rfft(signal, size) * gain, size)[: len(signal)]


def alpha(count: int, hz: float, rng: np.random.Generator) -> np.ndarray:
    """A rhythm that waxes and wanes, with an SD of one."""
    band = (hz - ALPHA_HALF_WIDTH_HZ, hz + ALPHA_HALF_WIDTH_HZ)
    rhythm = bandpass(rng.standard_normal(count), SFREQ, band, order=2)
    return rhythm / rhythm.std()


def heartbeat(count: int, rng: np.random.Generator) -> np.ndarray:
    """Spikes with a height of one, 55-85 a minute."""
    period = 60 / rng.uniform(*BEATS_PER_MINUTE)
    beats = np.cumsum(rng.normal(period, 0.03 * period, round(count / SFREQ / period)))
    train = np.bincount(np.rint(beats * SFREQ).astype(int), minlength=count)[:count]
    return np.convolve(train, [-0.3, 1, -0.4], "same")


def altered(
    signal: np.ndarray, speed: float, own_hz: float, rng: np.random.Generator
) -> np.ndarray:
    """The signal at that speed, with another slope, noise, and perhaps alpha or a heartbeat."""
    signal = tilted(resample(signal, SFREQ * speed, SFREQ), rng.uniform(-0.5, 0.5))
    count = len(signal)
    size = 1.48 * np.median(np.abs(bandpass(signal, SFREQ, (4, 20))))
    added = rng.uniform(0, 0.3) * rng.standard_normal(count)
    if rng.random() < ALPHA_PROBABILITY:
        added += rng.uniform(0.3, 0.8) * alpha(count, own_hz * speed - rng.uniform(3, 4.5), rng)
    if rng.random() < HEARTBEAT_PROBABILITY:
        added += rng.uniform(1, 4) * heartbeat(count, rng)
    return signal + size * added


def without_spindles(count: int, rng: np.random.Generator) -> list[np.ndarray]:
    """Noise of three slopes, and two with waking alpha."""
    noises = [tilted(rng.standard_normal(count), -exponent) for exponent in (0, 1, 2, 1, 1)]
    for noise, hz in zip(noises[3:], (9.5, 11), strict=True):
        noise += 1.2 * alpha(count, hz, rng)
    return noises
