"""The frequency and the envelope of a spindle, without the background's share of either."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from spindleflow.core.data import spans
from spindleflow.core.numeric.dsp import excerpt
from spindleflow.core.params import Range

FILTER_S = 0.07
"""SD of the Gaussian that isolates the spindle: about ±2 Hz around its own frequency."""
SMOOTHING_S = 0.06
"""The smoothing of its power. The remaining noise makes a control a little too rough."""
BEYOND_HZ = 1.0
"""How far outside the ridges' band a spindle's frequency may lie."""
STEP_HZ = 0.02


def _welch(data: np.ndarray, sfreq: float, size: int) -> np.ndarray:
    """Welch's spectrum with SciPy's defaults. SciPy's own takes two seconds for a night."""
    windows = sliding_window_view(data, size)[:: size - size // 2]
    taper = np.hanning(size + 1)[:-1]
    spectra = fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * taper)
    density = np.mean(spectra.real**2 + spectra.imag**2, axis=0) / (sfreq * taper @ taper)
    density[1 : (size + 1) // 2] *= 2
    return density


class BurstMatcher:
    """The spindles of one channel, as models for bursts.

    `free` is the time without spindles, and envelopes have a `margin` of samples.
    """

    def __init__(
        self, data: np.ndarray, sfreq: float, free: spans.Spans, band: Range, margin: int
    ) -> None:
        self.data = data
        self.sfreq = sfreq
        self.margin = margin
        self.hz = np.arange(band[0] - BEYOND_HZ, band[1] + BEYOND_HZ, STEP_HZ)
        self.noise = np.zeros(len(self.hz))
        background = data[spans.to_mask(free, sfreq, len(data))]
        size = round(2 * sfreq)
        if len(background) >= size:
            hz = fft.rfftfreq(size, 1 / sfreq)
            density = _welch(background, sfreq, size)
            passed = np.exp(-((2 * np.pi * FILTER_S * np.subtract.outer(self.hz, hz)) ** 2))
            self.noise = 2 * passed @ density * hz[1]

    def _peak(self, start: int, stop: int) -> int:
        """An index into `hz`. Differencing flattens the background's falling spectrum."""
        taper = np.sqrt(np.hanning(stop - start + 2)[1:-1])
        slope = np.diff(excerpt(self.data, start - 1, stop)) * taper
        size = round(self.sfreq / STEP_HZ)
        bins = np.rint(self.hz / STEP_HZ).astype(int)
        return int(np.abs(np.fft.fft(slope, size))[bins].argmax())

    def burst(self, start: int, stop: int) -> tuple[float, np.ndarray]:
        """The frequency of the spindle at those samples, and its envelope."""
        peak = self._peak(start, stop)
        piece = excerpt(self.data, start - self.margin, stop + self.margin)
        carrier = np.exp(-2j * np.pi * self.hz[peak] * np.arange(len(piece)) / self.sfreq)
        baseband = gaussian_filter1d(2 * piece * carrier, FILTER_S * self.sfreq, mode="constant")
        power = gaussian_filter1d(np.abs(baseband) ** 2, SMOOTHING_S * self.sfreq)
        return float(self.hz[peak]), np.sqrt(np.maximum(power - self.noise[peak], 0))
