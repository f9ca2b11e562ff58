"""Filters and windows that several methods share."""

import numpy as np
from scipy import fft, signal

from spindleflow.core.params import Range


def bandpass(data: np.ndarray, sfreq: float, band: Range, order: int = 4) -> np.ndarray:
    """Zero-phase Butterworth filter on the last axis. An edge at or above Nyquist is dropped."""
    if band[1] < sfreq / 2:
        sos = signal.butter(order, band, "bandpass", fs=sfreq, output="sos")
    else:
        sos = signal.butter(order, band[0], "highpass", fs=sfreq, output="sos")
    pad = min(data.shape[-1] - 1, round(3 * sfreq / band[0]) + round(sfreq))
    return signal.sosfiltfilt(sos, data, padlen=pad)


def analytic(data: np.ndarray) -> np.ndarray:
    n = data.shape[-1]
    return signal.hilbert(data, fft.next_fast_len(n))[..., :n]


def excerpt(data: np.ndarray, start: int, stop: int) -> np.ndarray:
    """`data[..., start:stop]`, with zeros where that lies outside the data."""
    out = np.zeros((*data.shape[:-1], stop - start), dtype=data.dtype)
    first, last = max(start, 0), min(stop, data.shape[-1])
    if last > first:
        out[..., first - start : last - start] = data[..., first:last]
    return out


def vertex(left: np.ndarray, centre: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The offset, in samples, of the top of the parabola through a maximum and its neighbours."""
    curvature = left - 2 * centre + right
    return np.where(curvature < 0, 0.5 * (left - right) / np.minimum(curvature, -1e-30), 0.0)


def peak_frequency(segment: np.ndarray, sfreq: float, band: Range) -> float:
    """The frequency of the highest peak of the zero-padded spectrum within `band`."""
    n_fft = fft.next_fast_len(max(round(16 * sfreq), len(segment)), real=True)
    power = np.abs(fft.rfft(segment, n_fft))
    low = max(int(np.ceil(band[0] * n_fft / sfreq)), 1)
    high = min(int(band[1] * n_fft / sfreq), len(power) - 2)
    k = low + int(np.argmax(power[low : high + 1]))
    return float((k + np.clip(vertex(*power[k - 1 : k + 2]), -0.5, 0.5)) * sfreq / n_fft)
