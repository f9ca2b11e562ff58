"""ConceFT, the single-taper SST and the plain STFT (Shimizu and Wu, section 2.4)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from spindleflow.core.numeric.parallel import ordered_map
from spindleflow.core.numeric.simd import WIDE, aligned, padded
from spindleflow.core.params import Range, setting
from spindleflow.transform.conceft_kernel import CHUNK, squeeze
from spindleflow.transform.even_tapers import even_points

BLOCK_VALUES = 400_000
LEAST_WEIGHT = 1e-4
NEGLIGIBLE_TAP = 1e-9


@dataclass(frozen=True)
class ConceftParams:
    """The time-frequency representation ConceFT (concentration of frequency and time)."""

    method: Literal["conceft", "sst", "stft"] = setting(
        "conceft",
        "ConceFT, or for comparison the single-taper synchrosqueezing transform (`sst`) or the"
        " short-time Fourier transform (`stft`).",
    )
    sfreq: float = setting(
        50.0, "The sampling rate at which the transform runs, in Hz.", minimum=40
    )
    n_bins: int = setting(
        400, "The number M of frequency bins up to `max_hz`. The paper uses 4000.", minimum=20
    )
    max_hz: float = setting(20.0, "The highest frequency, in Hz.", minimum=16)
    n_hermite: int = setting(3, "The number J of Hermite windows.", minimum=1, maximum=10)
    n_tapers: int = setting(
        30, "The number Q of tapers, which are combinations of the Hermite windows.", minimum=1
    )
    half_window_s: float = setting(
        1.0, "Half the length of the window (K / fs), in seconds.", minimum=0.2
    )
    hermite_extent: float = setting(
        10.0, "The Hermite functions are sampled from minus to plus this value.", above=0
    )
    threshold: float = setting(
        1e-6, "The threshold υ below which Fourier coefficients are dropped, in µV.", above=0
    )
    second_order: bool = setting(False, "Whether to use second-order synchrosqueezing.")
    seed: int = setting(0, "The seed of the random tapers.", minimum=0)
    delta_hz: Range = setting((0.5, 4.0), "The delta band of equation 9, in Hz.")
    theta_hz: Range = setting((4.0, 8.0), "The theta band of equation 9, in Hz.")
    alpha_hz: Range = setting((8.0, 12.0), "The alpha band of equation 9, in Hz.")
    sigma_hz: Range = setting((12.0, 15.0), "The sigma band of equations 8 and 9, in Hz.")
    ridge_hz: Range = setting(
        (10.0, 15.0), "The band in which the instantaneous frequency is searched, in Hz."
    )
    tapers: Literal["random", "even"] = setting(
        "random",
        "`random` tapers are drawn from the seed, as in the paper. `even` tapers are fixed and"
        " evenly spread.",
    )

    @property
    def bin_hz(self) -> float:
        return self.max_hz / self.n_bins

    @property
    def frequencies(self) -> np.ndarray:
        return np.arange(1, self.n_bins + 1) * self.bin_hz

    def bins(self, band: Range) -> slice:
        """The bins of a band, both edges included."""
        first = max(int(np.ceil(band[0] / self.bin_hz - 1e-6)) - 1, 0)
        return slice(first, min(int(band[1] / self.bin_hz + 1e-6), self.n_bins))


def hermite_functions(count: int, x: np.ndarray) -> np.ndarray:
    """The first `count` orthonormal Hermite functions at `x`."""
    h = np.zeros((count + 1, len(x)))
    h[1] = np.pi**-0.25 * np.exp(-(x**2) / 2)
    for n in range(1, count):
        h[n + 1] = np.sqrt(2 / n) * x * h[n] - np.sqrt((n - 1) / n) * h[n - 1]
    return h[1:]


def taper_weights(params: ConceftParams) -> np.ndarray:
    """The points z, (Q, J), uniform on the complex unit sphere; for SST and STFT, the Gaussian."""
    if params.method != "conceft":
        return np.ones((1, 1), dtype=complex)
    if params.tapers == "even":
        return even_points(params.n_tapers, params.n_hermite)
    rng = np.random.default_rng(params.seed)
    z = rng.standard_normal((params.n_tapers, params.n_hermite, 2)) @ np.array([1, 1j])
    return z / np.linalg.norm(z, axis=1, keepdims=True)


class Conceft:
    """The transform, planned once for its parameters. Signals are at `params.sfreq`."""

    def __init__(self, params: ConceftParams) -> None:
        self.params = params
        z = taper_weights(params)
        n_tapers, n_hermite = z.shape
        n_windows = n_hermite + (2 if params.second_order else 1)
        half = round(params.half_window_s * params.sfreq)
        dx = params.hermite_extent / half
        windows = hermite_functions(n_windows, np.arange(half + 1) * dx) * np.sqrt(dx)
        # Taps that float32 cannot tell from zero beside the peak are skipped.
        n_taps = int(np.flatnonzero(np.abs(windows).max(axis=0) > NEGLIGIBLE_TAP)[-1]) + 1
        windows[:, 0] /= 2  # the kernel folds the window about its centre
        self.windows = np.ascontiguousarray(windows[:, :n_taps], dtype=np.float32)
        self.margin = n_taps - 1

        n_fft = params.sfreq / params.bin_hz
        n_sources = int(n_fft / 2 + 1e-6) + 1
        sources = np.arange(padded(n_sources, CHUNK))
        self.waves = np.exp(-2j * np.pi * np.outer(np.arange(n_taps), sources) / n_fft)
        self.waves[:, n_sources:] = 0
        # From (part, tap, lane, chunk, step) to the order in which the kernel reads them.
        parts = np.stack([self.waves.real, self.waves.imag]).reshape(2, n_taps, WIDE, -1, 2)
        parts = parts.transpose(3, 1, 4, 0, 2)
        self.basis = aligned.py_func(parts.size).reshape(parts.shape)
        self.basis[:] = parts

        ladder = np.diag(np.sqrt(np.arange(1, n_windows) / 2), 1)
        to_bins = dx * n_fft / (2 * np.pi)
        derive = (ladder.T - ladder) * to_bins
        weigh = (ladder.T + ladder) / to_bins
        operators = [np.eye(n_windows), derive]
        if params.second_order:
            operators += [weigh, derive @ weigh, derive @ derive]
        self.operators = np.ascontiguousarray(np.array(operators)[:, :n_hermite], dtype=np.float32)

        # A taper's own phase and size move nothing, so its first weight can be one.
        first = np.where(np.abs(z[:, 0]) > LEAST_WEIGHT, z[:, 0], LEAST_WEIGHT)
        self.weights = np.ascontiguousarray(z / first[:, None], dtype=np.complex64)
        self.shares = (np.abs(first) / n_tapers).astype(np.float32)

    def frames(self, data: np.ndarray, start: int, stop: int) -> np.ndarray:
        """Equation 7 for samples start:stop, as (time, frequency). Outside `data` is zero."""
        first = start - self.margin
        last = stop + self.margin
        piece = data[max(first, 0) : last].astype(np.float32)
        piece = np.pad(piece, (max(-first, 0), last - max(first, 0) - len(piece)))
        if self.params.method == "stft":
            return self._stft(piece)
        out = np.empty((stop - start, self.params.n_bins), dtype=np.float32)
        orders = tuple(range(self.operators.shape[1]))
        plan = self.windows, self.basis, self.operators, self.weights, self.shares
        squeeze(piece, *plan, orders, self.params.threshold, out)
        return out

    def stream[R](
        self,
        data: np.ndarray,
        reduce: Callable[[np.ndarray], R],
        threads: int = 1,
        block: int | None = None,
        stretches: np.ndarray | None = None,
    ) -> Iterator[R]:
        """`reduce` of each block of frames, in order. The whole TFR is never in memory.

        `stretches` are the first sample and the end of each part that is wanted. Default: all.
        """
        size = block or max(BLOCK_VALUES // self.params.n_bins, 1)
        parts = [(0, len(data))] if stretches is None else stretches.tolist()
        blocks = [
            (k, min(k + size, stop)) for start, stop in parts for k in range(start, stop, size)
        ]

        def work(edges: tuple[int, int]) -> R:
            return reduce(self.frames(data, *edges))

        return ordered_map(work, blocks, threads, "ConceFT")

    def _stft(self, piece: np.ndarray) -> np.ndarray:
        segments = np.lib.stride_tricks.sliding_window_view(piece, 2 * self.margin + 1)
        waves = self.windows[0, :, None] * self.waves[:, 1 : self.params.n_bins + 1]
        after = segments[:, self.margin :]
        before = segments[:, self.margin :: -1]
        return np.abs(after @ waves + before @ waves.conj()).astype(np.float32)


def conceft(data: np.ndarray, params: ConceftParams, threads: int = 1) -> np.ndarray:
    """The whole TFR of a short signal, as (time, frequency)."""
    return np.vstack(list(Conceft(params).stream(data, lambda block: block, threads)))
