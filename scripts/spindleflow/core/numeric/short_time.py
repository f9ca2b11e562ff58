"""A short-time Fourier transform that can be inverted, for filters that change with time.

SciPy's `ShortTimeFFT` loops over the frames in Python, which takes seconds for a night.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft


def _taper(hop: int) -> np.ndarray:
    """A sine window. The squares of two that overlap by half add up to one."""
    return np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop)).astype(np.float32)


def to_frames(data: np.ndarray, hop: int) -> np.ndarray:
    """The spectra of frames of `2 * hop` samples. Frame k has its centre at sample `k * hop`.

    White noise of unit variance gives a mean power of `hop` in each bin.
    """
    padded = np.pad(data, (hop, hop + -len(data) % hop))
    return fft.rfft(sliding_window_view(padded, 2 * hop)[::hop] * _taper(hop))


def from_frames(spectra: np.ndarray, n_samples: int) -> np.ndarray:
    """The inverse of `to_frames`."""
    hop = spectra.shape[1] - 1
    frames = fft.irfft(spectra) * _taper(hop)
    return (frames[:-1, hop:] + frames[1:, :hop]).ravel()[:n_samples]
