"""The modulus of the S-transform (O'Reilly and Nielsen, equation 1)."""

import numpy as np

from spindleflow.core.numeric import simd
from spindleflow.core.numeric.kernels import kernel
from spindleflow.core.numeric.simd import LANES, load, splat, store

REACH = 4.5
"""The Gaussian window is cut at this many standard deviations."""


@kernel(nogil=True)
def _moduli(data: np.ndarray, taps: np.ndarray, lengths: np.ndarray, out: np.ndarray) -> None:
    """Write the moduli of the convolutions to `out`.

    `taps` is (frequency, lag, part), folded about lag zero: cosine is even and sine odd.
    """
    margin = taps.shape[1] - 1
    width = out.shape[2]
    for channel in range(out.shape[0]):
        for row in range(out.shape[1]):
            for t in range(0, width, 2 * LANES):
                at = channel * data.shape[1] + margin + t
                r0 = i0 = r1 = i1 = splat(0.0)
                for lag in range(lengths[row]):
                    cosine = splat(taps[row, lag, 0])
                    sine = splat(taps[row, lag, 1])
                    after = load(data, at + lag)
                    before = load(data, at - lag)
                    r0 = r0 + cosine * (after + before)
                    i0 = i0 + sine * (after - before)
                    after = load(data, at + LANES + lag)
                    before = load(data, at + LANES - lag)
                    r1 = r1 + cosine * (after + before)
                    i1 = i1 + sine * (after - before)
                to = (channel * out.shape[1] + row) * width + t
                store(out, to, simd.sqrt(r0 * r0 + i0 * i0))
                store(out, to + LANES, simd.sqrt(r1 * r1 + i1 * i1))


class Stockwell:
    """The S-transform by direct convolution, which has no edge effects beyond `margin` samples."""

    def __init__(self, sfreq: float, frequencies: np.ndarray) -> None:
        self.lengths = np.ceil(REACH * sfreq / frequencies).astype(np.int64) + 1
        self.margin = int(self.lengths.max()) - 1
        cycles = np.outer(frequencies, np.arange(self.margin + 1) / sfreq)
        gain = frequencies[:, None] / np.sqrt(2 * np.pi) / sfreq
        taps = gain * np.exp(-(cycles**2) / 2 - 2j * np.pi * cycles)
        taps[:, 0] /= 2
        self.taps = np.stack([taps.real, taps.imag], axis=-1).astype(np.float32)

    def modulus(self, data: np.ndarray) -> np.ndarray:
        """|S| of (channel, time) without its margins, as (channel, frequency, time).

        The time axis is rounded up to whole vectors.
        """
        count = data.shape[1] - 2 * self.margin
        width = simd.padded(count, 2 * LANES)
        wide = np.zeros((len(data), width + 2 * self.margin), np.float32)
        wide[:, : data.shape[1]] = data
        out = np.empty((len(data), len(self.taps), width), np.float32)
        _moduli(wide, self.taps, self.lengths, out)
        return out
