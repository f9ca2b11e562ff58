"""The background spectrum of a stage, and noise that has or reaches a given spectrum."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import fft

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.data.spans import Spans
from spindleflow.core.params import Range
from spindleflow.detect.sources import at_most

HZ = np.arange(0.5, 30.1, 0.5)
WINDOW_S = 2.0
MOST_WINDOWS = 2000
LEAST_WINDOWS = 30
STEP_SIZE = 0.9
N_STEPS = 6
"""The steps of the search for the lacking noise. Each leaves a fifth of the error or less."""


def coefficients(trace: Trace, time: Spans) -> np.ndarray:
    """Fourier coefficients as (window, `HZ`). Their squared size is a density in µV²/Hz."""
    size = round(WINDOW_S * trace.sfreq)
    edges = spans.to_samples(time, trace.sfreq, len(trace.data))
    starts = [at for start, stop in edges for at in range(start, stop - size + 1, size // 2)]
    chosen = np.array(starts, int)[at_most(len(starts), MOST_WINDOWS)]
    windows = trace.data[chosen[:, None] + np.arange(size)]
    taper = np.hanning(size)
    found = fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * taper)
    found = found[:, 1 : len(HZ) + 1] * np.sqrt(2 / (trace.sfreq * taper @ taper))
    return np.pad(found, [(0, 0), (0, len(HZ) - found.shape[1])])


def spectrum_of(found: np.ndarray) -> np.ndarray:
    """The median power of `coefficients`, which spindles hardly raise, scaled to a mean."""
    if len(found) < LEAST_WINDOWS:
        return np.full(len(HZ), np.nan)
    return np.median(found.real**2 + found.imag**2, axis=0) / np.log(2)


def level_uv(spectrum: np.ndarray, band: Range) -> float:
    """The RMS of a background within a band."""
    inside = (band[0] <= HZ) & (band[1] >= HZ)
    return float(np.sqrt(spectrum[inside].mean() * (band[1] - band[0])))


def noise_with(
    spectrum: np.ndarray, count: int, sfreq: float, rng: np.random.Generator
) -> np.ndarray:
    """Gaussian noise with that spectrum, of `count` samples."""
    size = fft.next_fast_len(count, real=True)
    hz = fft.rfftfreq(size, 1 / sfreq)
    n_bins = np.searchsorted(hz, HZ[-1])
    gain = np.sqrt(np.interp(hz[:n_bins], HZ, spectrum, left=0) * sfreq * size / 4)
    draws = rng.standard_normal(2 * n_bins, np.float32).view(np.complex64)
    return fft.irfft(draws * gain.astype(np.float32), size)[:count]


def lacking(found: np.ndarray, target: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The spectrum of the noise that takes a background to `target`.

    Medians do not add, so noise is added to the `coefficients` until their median is right.
    """
    draws = rng.standard_normal((len(found), 2 * len(HZ))).view(complex) / np.sqrt(2)
    added = np.zeros(len(HZ))
    for _ in range(N_STEPS):
        reached = spectrum_of(found + draws * np.sqrt(added))
        added = np.maximum(added + STEP_SIZE * (target - reached), 0)
    return added


def with_noise(
    trace: Trace,
    added: Mapping[str, np.ndarray],
    times: Mapping[str, Spans],
    rng: np.random.Generator,
) -> Trace:
    """Each stage's time gets noise with that stage's spectrum."""
    data = trace.data.copy()
    for stage, spectrum in added.items():
        inside = spans.to_mask(times[stage], trace.sfreq, len(data))
        data[inside] += noise_with(spectrum, int(inside.sum()), trace.sfreq, rng)
    return replace(trace, data=data, origin=None)
