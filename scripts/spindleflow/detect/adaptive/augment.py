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
BEAT_JITTER = 0.03
"""The SD of the interval between beats, as a share of its mean."""
BEAT_SHAPE = (-0.3, 1, -0.4)
TILTS = (-0.5, 0.5)
ALPHA_BELOW_SPINDLES_HZ = (3, 4.5)
SD_PER_MAD = 1.48
SIZE_BAND_HZ = (4, 20)
"""The sizes that follow are multiples of the signal's SD in this band."""
NOISE_SIZES = (0, 0.3)
ALPHA_SIZES = (0.3, 0.8)
HEARTBEAT_SIZES = (1, 4)
WAKING_ALPHA_HZ = (9.5, 11)
WAKING_ALPHA_SD = 1.2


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
    beats = np.cumsum(rng.normal(period, BEAT_JITTER * period, round(count / SFREQ / period)))
    train = np.bincount(np.rint(beats * SFREQ).astype(int), minlength=count)[:count]
    return np.convolve(train, BEAT_SHAPE, "same")


def altered(
    signal: np.ndarray, speed: float, own_hz: float, rng: np.random.Generator
) -> np.ndarray:
    """The signal at that speed, with another slope, noise, and perhaps alpha or a heartbeat."""
    signal = tilted(resample(signal, SFREQ * speed, SFREQ), rng.uniform(*TILTS))
    count = len(signal)
    size = SD_PER_MAD * np.median(np.abs(bandpass(signal, SFREQ, SIZE_BAND_HZ)))
    added = rng.uniform(*NOISE_SIZES) * rng.standard_normal(count)
    if rng.random() < ALPHA_PROBABILITY:
        alpha_size = rng.uniform(*ALPHA_SIZES)
        alpha_hz = own_hz * speed - rng.uniform(*ALPHA_BELOW_SPINDLES_HZ)
        added += alpha_size * alpha(count, alpha_hz, rng)
    if rng.random() < HEARTBEAT_PROBABILITY:
        added += rng.uniform(*HEARTBEAT_SIZES) * heartbeat(count, rng)
    return signal + size * added


def without_spindles(count: int, rng: np.random.Generator) -> list[np.ndarray]:
    """Noise of three slopes, and two with waking alpha."""
    noises = [tilted(rng.standard_normal(count), -exponent) for exponent in (0, 1, 2, 1, 1)]
    for noise, hz in zip(noises[3:], WAKING_ALPHA_HZ, strict=True):
        noise += WAKING_ALPHA_SD * alpha(count, hz, rng)
    return noises
