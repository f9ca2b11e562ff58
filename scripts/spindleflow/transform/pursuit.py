"""Multivariate matching pursuit with Gabor atoms (Durka et al., section 2.1)."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import fft

from spindleflow.core.data import spans
from spindleflow.core.numeric.dsp import bandpass
from spindleflow.core.numeric.parallel import ordered_map
from spindleflow.core.numeric.simd import LANES, aligned, aligned_rows, padded
from spindleflow.core.params import Range, setting
from spindleflow.core.tabular.frames import labelled, stack
from spindleflow.transform import pursuit_kernel as kernel
from spindleflow.transform.gabor import ATOM_COLUMNS, amplitude_columns, gabor

FILTER_MARGIN_S = 10.0
FFT_BATCH_VALUES = 100_000


@dataclass(frozen=True)
class PursuitParams:
    """Multivariate matching pursuit."""

    epoch_s: float = setting(20.0, "The length of an epoch, in seconds.", minimum=2)
    n_atoms: int = setting(200, "The number of atoms in an epoch.", minimum=1)
    width_s: Range = setting(
        (0.1, 10.0), "The minimum and the maximum width of an atom, in seconds."
    )
    max_hz: float = setting(45.0, "The highest frequency of an atom, in Hz.", above=0)
    energy_error: float = setting(
        0.05,
        "The energy error ε², which sets the density of the dictionary.",
        minimum=0.01,
        maximum=0.3,
    )
    rivalry: float = setting(
        0.97,
        "The best atom of a scale is refined if it has this share of the best energy.",
        above=0,
        maximum=1,
    )
    band_hz: Range = setting((0.5, 30.0), "The pass band of the filter before the pursuit, in Hz.")
    filter_order: int = setting(4, "The order of that Butterworth filter.", minimum=1)


@dataclass(frozen=True)
class Decomposition:
    atoms: pd.DataFrame
    """`ATOM_COLUMNS`, in the order found."""
    amplitudes: np.ndarray
    """(atom, channel): the signed peak of the envelope, µV."""
    residual: np.ndarray


class Pursuit:
    """The dictionary for epochs of one shape. `decompose` may be called from several threads."""

    def __init__(
        self, n_channels: int, n_samples: int, sfreq: float, params: PursuitParams
    ) -> None:
        self.sfreq = sfreq
        self.params = params
        self.n_channels = n_channels
        step = np.sqrt(-2 / np.pi * np.log(1 - params.energy_error))
        log_ratio = np.arccosh((1 - params.energy_error) ** -2)
        least, most = np.maximum(np.array(params.width_s) * sfreq, 4)
        width = np.geomspace(least, most, round(np.log(most / least) / log_ratio) + 1)
        # Closer to Nyquist an atom's alias matters, which the closed form leaves out.
        top = min(params.max_hz / sfreq, 0.5 - 1 / least)
        hop = np.maximum(np.rint(step * width), 1).astype(np.int64)
        length = np.ceil(np.maximum(1 / step, 2 * kernel.REACH) * width).astype(int) + 1
        n_fft = np.array([fft.next_fast_len(n, real=True) for n in length.tolist()])
        n_rows = (n_samples - 1) // hop + 1
        norms = [_inverse_norms(*scale, top) for scale in zip(width, n_fft, strict=True)]
        n_blocks = np.array([len(block) for block in norms])
        flat_norms = np.concatenate(norms).astype(np.float32).ravel()
        self.grid = kernel.Grid(
            width=width,
            hop=hop,
            n_fft=n_fft,
            n_blocks=n_blocks,
            first_row=np.r_[0, np.cumsum(n_rows)],
            first_block=np.r_[0, np.cumsum(n_rows * n_blocks)],
            first_norm=np.r_[0, np.cumsum(n_blocks)],
            norms=flat_norms,
        )
        self.bounds = np.array([[0, 0, least], [n_samples - 1, top, most]])
        self.margin = int(kernel.REACH * most) + 2
        self._scratch = threading.local()

    def decompose(self, epoch: np.ndarray) -> Decomposition:
        """Equation 1 on (channel, sample). Beyond the epoch's edges the signal counts as zero."""
        inside = slice(self.margin, self.margin + epoch.shape[1])
        residual = aligned_rows.py_func(self.n_channels, inside.stop + self.margin)
        residual[:, inside] = epoch
        atoms = np.empty((self.params.n_atoms, len(ATOM_COLUMNS)))
        amplitudes = np.empty((self.params.n_atoms, self.n_channels))
        state = self._products(residual.astype(np.float32))
        limits = self.margin, self.bounds, float(self.params.rivalry)
        count = kernel.pursue(self.grid, state, residual, *limits, atoms, amplitudes)
        atoms = atoms[:count]
        amplitudes = amplitudes[:count]
        flipped = amplitudes[np.arange(count), np.abs(amplitudes).argmax(axis=1)] < 0
        amplitudes[flipped] *= -1
        atoms[:, 3] = np.angle(np.exp(1j * (atoms[:, 3] + np.pi * flipped)))
        atoms *= self.sfreq ** np.array([-1.0, 1, -1, 0, -1])
        table = pd.DataFrame(atoms, columns=list(ATOM_COLUMNS))
        return Decomposition(table, amplitudes, residual[:, inside])

    def _products(self, signal: np.ndarray) -> kernel.State:
        grid = self.grid
        if not hasattr(self._scratch, "state"):
            self._scratch.state = kernel.State(
                products=aligned.py_func(grid.first_block[-1] * self.n_channels * 2 * LANES),
                block_best=aligned.py_func(grid.first_block[-1]),
                row_best=aligned.py_func(grid.first_row[-1]),
            )
        for scale, (width, n_fft) in enumerate(zip(grid.width, grid.n_fft, strict=True)):
            half = int(kernel.REACH * width)
            window = np.exp(-np.pi * (np.arange(-half, half + 1) / width) ** 2)
            window = (window / np.linalg.norm(window)).astype(np.float32)
            centres = self.margin + np.arange(np.diff(grid.first_row)[scale]) * grid.hop[scale]
            batch = max(FFT_BATCH_VALUES // (n_fft * self.n_channels), 1)
            frames = np.empty((batch, self.n_channels, n_fft), np.float32)
            for first in range(0, len(centres), batch):
                batch_centres = centres[first : first + batch]
                kernel.frames(signal, batch_centres, window, frames)
                kernel.fill(
                    grid, self._scratch.state, scale, first, fft.rfft(frames[: len(batch_centres)])
                )
        return self._scratch.state


def _inverse_norms(width: float, n_fft: int, top: float) -> np.ndarray:
    frequency = np.arange(padded(int(top * n_fft) + 1)) / n_fft
    overlap = np.exp(-2 * np.pi * (frequency * width) ** 2)
    squared = np.stack([1 + overlap, np.where(frequency > 0, 1 - overlap, np.inf)]) / 2
    return (squared**-0.5 * (frequency <= top)).reshape(2, -1, LANES).transpose(1, 0, 2)


def filtered_window(
    read: Callable[[int, int], np.ndarray],
    start: int,
    stop: int,
    sfreq: float,
    params: PursuitParams,
) -> np.ndarray:
    """Samples start:stop as the pursuit sees them. `read(start, stop)` gives (channel, sample)."""
    margin = round(FILTER_MARGIN_S * sfreq)
    wide = bandpass(read(start - margin, stop + margin), sfreq, params.band_hz, params.filter_order)
    return wide[:, margin:-margin]


def decompose_recording(
    read: Callable[[int, int], np.ndarray],
    channels: list[str],
    sfreq: float,
    time: spans.Spans,
    params: PursuitParams,
    threads: int = 1,
) -> pd.DataFrame:
    """The atoms of every epoch that overlaps `time`, timed from the recording's start.

    `snr_db` is equation 5 on the channel where the atom is largest.
    """
    columns = ["epoch", "iteration", *ATOM_COLUMNS, "snr_db", *amplitude_columns(channels)]
    empty = pd.DataFrame(columns=columns, dtype=float)
    if not channels or not len(time):
        return empty
    size = round(params.epoch_s * sfreq)
    starts = np.arange(0, time.max() * sfreq, size)
    epochs = np.flatnonzero(spans.overlaps(spans.from_onsets(starts, size) / sfreq, time))
    pursuit = Pursuit(len(channels), size, sfreq, params)

    def work(epoch: int) -> pd.DataFrame:
        data = filtered_window(read, epoch * size, (epoch + 1) * size, sfreq, params)
        decomposition = pursuit.decompose(data)
        table = decomposition.atoms.assign(
            snr_db=atom_snr_db(decomposition.atoms, decomposition.amplitudes, data, sfreq)
        )
        table["centre_s"] += epoch * size / sfreq
        amplitudes = pd.DataFrame(
            decomposition.amplitudes, columns=amplitude_columns(channels), dtype="f4"
        )
        return labelled(table.join(amplitudes), epoch=epoch, iteration=np.arange(len(table)))

    return stack([empty, *ordered_map(work, epochs.tolist(), threads, "Matching pursuit")])


def atom_snr_db(
    atoms: pd.DataFrame, amplitudes: np.ndarray, data: np.ndarray, sfreq: float
) -> np.ndarray:
    """Equation 5: each atom's energy over that of the rest of the EEG from u - s to u + s."""
    snr = np.empty(len(atoms))
    shapes = atoms[list(ATOM_COLUMNS[:4])].to_numpy()
    channels = np.abs(amplitudes).argmax(axis=1)
    edges = spans.to_samples(shapes[:, [0]] + shapes[:, [2]] * [-1, 1], sfreq, data.shape[1])
    for k, (channel, (start, stop)) in enumerate(zip(channels, edges.tolist(), strict=True)):
        times = np.arange(start, stop) / sfreq
        wave = amplitudes[k, channel] * gabor(times, *shapes[k])
        snr[k] = wave @ wave / max(np.sum((data[channel, start:stop] - wave) ** 2), 1e-30)
    return 10 * np.log10(np.maximum(snr, 1e-30))
