"""The Morlet wavelet transform and its synchrosqueezing (SST-RUS paper, equations 1-3)."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from spindleflow.core.numeric.dsp import excerpt
from spindleflow.core.numeric.kernels import kernel
from spindleflow.core.params import Range

REACH_SD = 4.5
"""The margin of a block, in standard deviations of the longest wavelet."""


@kernel(nogil=True, error_model="numpy")
def _squeeze(
    coefficients: np.ndarray, slopes: np.ndarray, edges: np.ndarray, threshold: float
) -> np.ndarray:
    """Move each coefficient to the bin that holds its instantaneous frequency, and sum."""
    n_scales, n_times = coefficients.shape
    out = np.zeros((n_scales, n_times), np.complex64)
    # A table on a linear axis finer than any bin gives the bin, or the one below it.
    per_hz = 1 / (edges[1] - edges[0])
    table = (
        np.searchsorted(
            edges, edges[0] + np.arange((edges[-1] - edges[0]) * per_hz + 1) / per_hz, "right"
        )
        - 1
    )
    for scale in range(n_scales):
        for t in range(n_times):
            w = coefficients[scale, t]
            slope = slopes[scale, t]
            power = w.real**2 + w.imag**2
            frequency = (slope.real * w.real + slope.imag * w.imag) / power
            if power > threshold**2 and edges[0] <= frequency < edges[-1]:
                k = table[int((frequency - edges[0]) * per_hz)]
                out[k + (frequency >= edges[k + 1]), t] += w
    return out


class Morlet:
    """Scales `voices` to the octave across `band`, for a wavelet with centre frequency `mu`."""

    def __init__(self, sfreq: float, band: Range, mu: float, voices: int) -> None:
        count = int(np.log2(band[1] / band[0]) * voices) + 1
        self.frequencies = band[1] * 2.0 ** (np.arange(1 - count, 1) / voices)
        self.edges = band[1] * 2.0 ** ((np.arange(1 - count, 2) - 0.5) / voices)
        self.margin = int(REACH_SD * mu / (2 * np.pi * band[0]) * sfreq) + 1
        self.n_fft = 2 ** int(np.ceil(np.log2(10 * self.margin)))
        hz = fft.rfftfreq(self.n_fft, 1 / sfreq)
        ratio = mu * hz / self.frequencies[:, None]
        wavelet = 2 * (np.exp(-0.5 * (ratio - mu) ** 2) - np.exp(-0.5 * (ratio**2 + mu**2)))
        wavelet[wavelet < 1e-9] = 0  # denormal numbers are slow
        self.filters = np.stack([wavelet, wavelet * hz]).astype(np.float32)

    def blocks(
        self, data: np.ndarray, *, squeezed: bool, threshold: float = 1e-6
    ) -> Iterator[np.ndarray]:
        """|S|, or |W| if not `squeezed`, as (frequency, time), stretch by stretch."""
        step = self.n_fft - 2 * self.margin
        filters = self.filters if squeezed else self.filters[:1]
        spectra = np.zeros((*filters.shape[:2], self.n_fft), np.complex64)
        for start in range(0, len(data), step):
            piece = excerpt(data, start - self.margin, start + step + self.margin)
            spectrum = fft.rfft(piece).astype(np.complex64)
            np.multiply(filters, spectrum, out=spectra[..., : len(spectrum)])
            transforms = fft.ifft(spectra)
            block = (
                _squeeze(transforms[0], transforms[1], self.edges, threshold)
                if squeezed
                else transforms[0]
            )
            yield np.abs(block[:, self.margin : self.margin + min(step, len(data) - start)])
