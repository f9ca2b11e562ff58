"""The compiled loop of multivariate matching pursuit. Time is in samples, frequency in cycles each.

The products of every dictionary atom with every channel are computed once. Subtracting an atom
changes them by its amplitudes times a closed-form Gabor inner product, which reaches only its
neighbours in time and frequency. The best grid atoms are refined on the residual itself, so errors
in the stored products can affect the choice of an atom, but never its coefficients.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from spindleflow.core.numeric import simd
from spindleflow.core.numeric.kernels import kernel
from spindleflow.core.numeric.simd import LANES, load, splat, store
from spindleflow.transform.pursuit_refinement import REACH, dot, project, refine

__all__ = ["REACH", "Grid", "State", "fill", "frames", "pursue"]

NEGLIGIBLE = 1e-3
"""Inner products of unit atoms below this are not propagated to the dictionary."""
SAME_PEAK_WIDTHS = 0.3
"""Two atoms are one peak only if their centres are closer than so many widths."""
SAME_PEAK_CYCLES = 0.3
"""Their frequencies must also differ by less than so many cycles in a width."""
SAME_PEAK_LOG_RATIO = 0.7
"""The logarithms of their widths must also differ by less than this."""


class Grid(NamedTuple):
    """The dictionary, per scale. A row is one time, and a block is eight of its frequencies."""

    width: np.ndarray
    hop: np.ndarray
    n_fft: np.ndarray
    n_blocks: np.ndarray
    first_row: np.ndarray
    """With one more entry: the number of rows."""
    first_block: np.ndarray
    first_norm: np.ndarray
    norms: np.ndarray
    """Per block of a scale's row: 1 / ‖cosine atom‖, then 1 / ‖sine atom‖; zero for padding."""


class State(NamedTuple):
    products: np.ndarray
    """(block, channel, real or imaginary, lane)."""
    block_best: np.ndarray
    row_best: np.ndarray


@njit(inline="always")
def _energy(norms: np.ndarray, at: int, rr: object, ii: object, ri: object) -> object:
    """Σ over channels of the squared product at the best common phase: a 2 × 2 eigenvalue."""
    cosine = load(norms, at)
    sine = load(norms, at + LANES)
    a = rr * cosine * cosine
    b = ii * sine * sine
    c = ri * cosine * sine
    half_gap = (a - b) * splat(0.5)
    return (a + b) * splat(0.5) + simd.sqrt(half_gap * half_gap + c * c)


@njit(inline="always")
def _subtract(
    products: np.ndarray, block: int, weights: np.ndarray, real: object, imag: object, ahead: int
) -> tuple:
    """Take weights × (real + i·imag) from one block, and return its sums of squares.

    The block so many `ahead` is fetched meanwhile: the products are far larger than any cache.
    """
    rr = ii = ri = splat(0.0)
    at = block * len(weights) * 2 * LANES
    for channel in range(len(weights)):
        simd.prefetch(products, at + ahead * len(weights) * 2 * LANES)
        weight = splat(weights[channel])
        r = load(products, at) - weight * real
        i = load(products, at + LANES) - weight * imag
        store(products, at, r)
        store(products, at + LANES, i)
        rr = rr + r * r
        ii = ii + i * i
        ri = ri + r * i
        at += 2 * LANES
    return rr, ii, ri


@kernel(nogil=True)
def frames(residual: np.ndarray, centres: np.ndarray, window: np.ndarray, out: np.ndarray) -> None:
    """Windowed segments, (row, channel, n_fft), rotated so that phase refers to the centre."""
    half = len(window) // 2
    n_fft = out.shape[2]
    for row in range(len(centres)):
        for channel in range(residual.shape[0]):
            first = centres[row] - half
            for k in range(half + 1):
                value = residual[channel, np.uintp(first + half + k)] * window[np.uintp(half + k)]
                out[row, channel, k] = value
            for k in range(half + 1, n_fft - half):
                out[row, channel, np.uintp(k)] = 0
            for k in range(half):
                value = residual[channel, np.uintp(first + k)] * window[k]
                out[row, channel, np.uintp(n_fft - half + k)] = value


@kernel(nogil=True, error_model="numpy")
def fill(grid: Grid, state: State, scale: int, first: int, spectra: np.ndarray) -> None:
    """Store the spectra of `frames` as the products of rows `first` onwards."""
    n_blocks = grid.n_blocks[scale]
    n_channels = spectra.shape[1]
    products = state.products
    norms = grid.norms
    n_bins = spectra.shape[2]
    parts = spectra.reshape(-1).view(np.float32)
    nothing = np.zeros(n_channels, np.float32)
    zero = splat(0.0)
    for row in range(len(spectra)):
        start = grid.first_block[scale] + (first + row) * n_blocks
        for block in range(n_blocks):
            for channel in range(n_channels):
                at = ((start + block) * n_channels + channel) * 2 * LANES
                if (block + 1) * LANES <= n_bins:
                    source = 2 * ((row * n_channels + channel) * n_bins + block * LANES)
                    simd.unzip(products, at, parts, source)
                    continue
                for lane in range(LANES):
                    value = spectra[row, channel, min(block * LANES + lane, n_bins - 1)]
                    products[at + lane] = value.real
                    products[at + LANES + lane] = value.imag
            rr, ii, ri = _subtract(products, start + block, nothing, zero, zero, 0)
            energy = _energy(norms, (grid.first_norm[scale] + block) * 2 * LANES, rr, ii, ri)
            state.block_best[start + block] = simd.lane_max(energy)
        state.row_best[grid.first_row[scale] + first + row] = state.block_best[
            start : start + n_blocks
        ].max()


@kernel(error_model="numpy")
def _update(
    grid: Grid, state: State, scale: int, atom: tuple, weights: np.ndarray, work: np.ndarray
) -> None:
    """Bring one scale up to date. The atom is (centre, frequency, width, phase, K)."""
    centre, frequency, width, phase, gain = atom
    other = grid.width[scale]
    hop = grid.hop[scale]
    n_fft = grid.n_fft[scale]
    n_blocks = grid.n_blocks[scale]
    n_rows = grid.first_row[scale + 1] - grid.first_row[scale]
    products = state.products
    norms = grid.norms
    block_best = state.block_best
    both = width**2 + other**2
    joint = width * other / np.sqrt(both)
    peak = 0.5 * gain * joint / np.sqrt(other / np.sqrt(2))
    budget = np.log(peak / NEGLIGIBLE) / np.pi
    if budget <= 0:
        return
    first_row = max(int(np.ceil((centre - np.sqrt(budget * both)) / hop)), 0)
    last_row = min(int((centre + np.sqrt(budget * both)) / hop), n_rows - 1)
    spread = np.sqrt(budget) / joint
    low = max(int((frequency - spread) * n_fft), 0) // LANES
    high = min(int((frequency + spread) * n_fft) // LANES + 1, n_blocks)

    # A real atom is two complex ones. For each, and each frequency, keep the product at the
    # current row and the rotation that takes it to the next: eight vectors to a block.
    lag = first_row * hop - centre
    turn = 2 * np.pi * other**2 / both / n_fft
    for side in range(2):
        sign = 1 - 2 * side
        rate = 2 * np.pi * sign * frequency * width**2 / both + turn * low * LANES
        value = np.exp(1j * (sign * phase + lag * rate))
        value_step = np.exp(1j * lag * turn)
        rotor = np.exp(1j * hop * rate)
        rotor_step = np.exp(1j * hop * turn)
        for k in range(low * LANES, high * LANES):
            exponent = np.pi * (joint * (sign * frequency - k / n_fft)) ** 2
            size = peak * np.exp(-exponent) if exponent < 20 else 0.0
            at = (k // LANES * 8 + 4 * side) * LANES + k % LANES
            work[at] = size * value.real
            work[at + LANES] = size * value.imag
            work[at + 2 * LANES] = rotor.real
            work[at + 3 * LANES] = rotor.imag
            value = value * value_step
            rotor = rotor * rotor_step

    for row in range(first_row, last_row + 1):
        used = (row * hop - centre) ** 2 / both
        fade = splat(np.exp(-np.pi * used))
        spread = np.sqrt(max(budget - used, 0)) / joint
        near = (frequency - spread) * n_fft / LANES - 1
        far = (frequency + spread) * n_fft / LANES
        start = grid.first_block[scale] + row * n_blocks
        for block in range(low, high):
            real = imag = splat(0.0)
            for at in range(block * 8 * LANES, (block + 1) * 8 * LANES, 4 * LANES):
                r = load(work, at)
                i = load(work, at + LANES)
                c = load(work, at + 2 * LANES)
                s = load(work, at + 3 * LANES)
                store(work, at, r * c - i * s)
                store(work, at + LANES, r * s + i * c)
                real = real + r
                imag = imag + i
            if near <= block <= far:
                real = fade * real
                imag = fade * imag
                rr, ii, ri = _subtract(products, start + block, weights, real, imag, n_blocks)
                energy = _energy(norms, (grid.first_norm[scale] + block) * 2 * LANES, rr, ii, ri)
                block_best[start + block] = simd.lane_max(energy)
        best = np.float32(0)
        for block in range(start, start + n_blocks):
            best = max(best, block_best[np.uintp(block)])
        state.row_best[grid.first_row[scale] + row] = best


@kernel(error_model="numpy")
def _grid_atom(grid: Grid, state: State, scale: int, row: int) -> np.ndarray:
    """(centre, frequency, width) of the best atom in a row."""
    start = grid.first_block[scale] + row * grid.n_blocks[scale]
    block = np.argmax(state.block_best[start : start + grid.n_blocks[scale]])
    n_channels = len(state.products) // (len(state.block_best) * 2 * LANES)
    nothing = np.zeros(n_channels, np.float32)
    zero = splat(0.0)
    lanes = np.empty(LANES, np.float32)
    rr, ii, ri = _subtract(state.products, start + block, nothing, zero, zero, 0)
    store(lanes, 0, _energy(grid.norms, (grid.first_norm[scale] + block) * 2 * LANES, rr, ii, ri))
    frequency = (block * LANES + np.argmax(lanes)) / grid.n_fft[scale]
    return np.array([row * grid.hop[scale], frequency, grid.width[scale]])


@kernel(nogil=True, error_model="numpy")
def pursue(
    grid: Grid,
    state: State,
    residual: np.ndarray,
    margin: int,
    bounds: np.ndarray,
    rivalry: float,
    atoms: np.ndarray,
    amplitudes: np.ndarray,
) -> int:
    """Fill `atoms` (centre, frequency, width, phase, energy) and `amplitudes`; return their count.

    The best atom of each scale is refined if its energy is `rivalry` times the best one's or more.
    """
    n_scales = len(grid.width)
    n_channels = residual.shape[0]
    waves = simd.aligned_rows(2, residual.shape[1])
    work = np.empty(grid.n_blocks.max() * 8 * LANES, np.float32)
    rows = np.empty(n_scales, np.int64)
    best = np.empty(n_scales)
    weights = np.empty(n_channels, np.float32)
    for n in range(len(atoms)):
        for scale in range(n_scales):
            rows[scale] = np.argmax(
                state.row_best[grid.first_row[scale] : grid.first_row[scale + 1]]
            )
            best[scale] = state.row_best[grid.first_row[scale] + rows[scale]]
        atom = np.zeros(3)
        level = -np.inf
        needed = max(rivalry * best.max(), 1e-12)
        while best.max() >= needed:
            scale = int(np.argmax(best))
            best[scale] = -1
            start = _grid_atom(grid, state, scale, rows[scale])
            if (
                abs(start[0] - atom[0]) < SAME_PEAK_WIDTHS * atom[2]
                and abs(start[1] - atom[1]) * atom[2] < SAME_PEAK_CYCLES
                and abs(np.log(start[2] / atom[2])) < SAME_PEAK_LOG_RATIO
            ):
                continue  # the same peak, seen from the next scale
            rival, rival_level = refine(residual, margin, start, bounds, waves)
            if rival_level > level:
                atom = rival
                level = rival_level
        if level == -np.inf:
            return n

        energy, phase, first, length = project(residual, margin, atom, waves)
        wave = np.cos(phase) * waves[0, :length] - np.sin(phase) * waves[1, :length]
        gain = 1 / np.sqrt(np.sum(wave * wave))
        for channel in range(n_channels):
            piece = residual[channel, first : first + length]
            product = dot(piece, wave)
            weights[channel] = product * gain
            amplitudes[n, channel] = product * gain**2
            for k in range(length):
                piece[k] -= product * gain**2 * wave[k]
        atoms[n, 0] = atom[0]
        atoms[n, 1] = atom[1]
        atoms[n, 2] = atom[2]
        atoms[n, 3] = phase
        atoms[n, 4] = energy
        for scale in range(n_scales):
            _update(grid, state, scale, (atom[0], atom[1], atom[2], phase, gain), weights, work)
    return len(atoms)
