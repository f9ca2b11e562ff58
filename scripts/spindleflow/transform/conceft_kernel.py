"""The compiled loop of ConceFT.

Every taper, its derivative and its time-weighted forms are sums of Hermite functions, and the STFT
is linear in the window. So each frame needs a few real-window transforms; the tapers are mixed from
them eight at a time, one in each vector lane. Frames are independent, so blocks and threads cannot
change the result.
"""

import numpy as np
from numba import njit

from spindleflow.core import simd
from spindleflow.core.kernels import kernel
from spindleflow.core.simd import LANES, load, splat, store

CHUNK = 4 * LANES
"""Source bins handled at a time; their number is padded to a multiple of it."""
ROW = 2 * CHUNK


@njit(inline="always")
def _transform(folded: np.ndarray, basis: np.ndarray, chunk: int, out: np.ndarray) -> None:
    """One chunk of each Hermite STFT. `folded` is (window, part, tap): cosine and sine weights."""
    n_taps = folded.shape[2]
    for window in range(folded.shape[0]):
        r0 = r1 = r2 = r3 = i0 = i1 = i2 = i3 = splat(0.0)
        for tap in range(n_taps):
            even, odd = splat(folded[window, 0, tap]), splat(folded[window, 1, tap])
            at = (chunk * n_taps + tap) * ROW
            r0 = r0 + even * load(basis, at)
            r1 = r1 + even * load(basis, at + 8)
            r2 = r2 + even * load(basis, at + 16)
            r3 = r3 + even * load(basis, at + 24)
            i0 = i0 + odd * load(basis, at + 32)
            i1 = i1 + odd * load(basis, at + 40)
            i2 = i2 + odd * load(basis, at + 48)
            i3 = i3 + odd * load(basis, at + 56)
        for k, vector in enumerate((r0, r1, r2, r3, i0, i1, i2, i3)):
            store(out, window * ROW + k * LANES, vector)


@njit(inline="always")
def _mix(rows: np.ndarray, at: int, weights: np.ndarray, group: int, orders: tuple) -> tuple:
    """Σ_j z(j) V_j for eight tapers, at one source bin. The length of `orders` is J."""
    real = imag = splat(0.0)
    for j in range(len(orders)):
        z_real = load(weights, (group * len(orders) + j) * 2 * LANES)
        z_imag = load(weights, ((group * len(orders) + j) * 2 + 1) * LANES)
        a, b = splat(rows[np.uintp(at + j * ROW)]), splat(rows[np.uintp(at + j * ROW + CHUNK)])
        real = z_real * a if j == 0 else real + z_real * a
        imag = z_real * b if j == 0 else imag + z_real * b
        real, imag = real - z_imag * b, imag + z_imag * a
    return real, imag


@njit(inline="always")
def _cross(a: tuple, b: tuple, c: tuple, d: tuple) -> tuple:
    """ab - cd for complex vectors."""
    return (
        a[0] * b[0] - a[1] * b[1] - c[0] * d[0] + c[1] * d[1],
        a[0] * b[1] + a[1] * b[0] - c[0] * d[1] - c[1] * d[0],
    )


@njit(inline="always")
def _refine(
    rows: np.ndarray,
    at: int,
    weights: np.ndarray,
    group: int,
    orders: tuple,
    offsets: np.ndarray,
    slot: int,
) -> None:
    """Replace the offset by the one that is exact for a linear sweep, where that is defined."""
    step = len(orders) * ROW
    v = _mix(rows, at, weights, group, orders)
    dv = _mix(rows, at + step, weights, group, orders)
    tv = _mix(rows, at + 2 * step, weights, group, orders)
    tdv = _mix(rows, at + 3 * step, weights, group, orders)
    ddv = _mix(rows, at + 4 * step, weights, group, orders)
    above, below = _cross(dv, tdv, tv, ddv), _cross(v, tdv, tv, dv)
    power, size = v[0] * v[0] + v[1] * v[1], below[0] * below[0] + below[1] * below[1]
    refined = (above[1] * below[0] - above[0] * below[1]) / size * power
    floor = splat(1e-6) * power * power
    store(offsets, slot, simd.where_above(size, floor, refined, load(offsets, slot)))


@kernel(nogil=True, error_model="numpy")
def squeeze(
    data: np.ndarray,
    windows: np.ndarray,
    basis: np.ndarray,
    operators: np.ndarray,
    weights: np.ndarray,
    shares: np.ndarray,
    orders: tuple,
    threshold: float,
    out: np.ndarray,
) -> None:
    """Add the ConceFT of each frame of `data`, which is padded by half a window, to `out`.

    `operators` is (operator, j, Hermite order). Operator 0 is the taper and 1 its derivative,
    scaled so that their ratio is in bins; three more (t·h, t·h', h'') switch second order on.
    """
    n_windows, n_taps = windows.shape
    n_chunks, n_bins = basis.shape[0], out.shape[1]
    step = len(orders) * ROW
    n_rows = operators.shape[0] * len(orders)
    mixing = operators.reshape(n_rows, n_windows)
    second_order = operators.shape[0] > 2
    folded = np.empty((n_windows, 2, n_taps), np.float32)
    hermite = np.empty(n_windows * ROW, np.float32)
    rows = np.empty(n_chunks * n_rows * ROW, np.float32)
    values = np.empty(CHUNK * 2 * LANES, np.float32)
    offsets = np.empty(CHUNK * LANES, np.float32)  # in bins, times the power
    powers = np.empty(CHUNK * LANES, np.float32)
    targets = np.empty(CHUNK * LANES, np.int32)
    sums = np.zeros((n_bins + 2) * 2 * LANES, np.float32)  # first and last take what falls outside
    moduli = np.zeros(n_bins * LANES, np.float32)
    lane_offsets = load(np.arange(0, 2 * LANES, 2).astype(np.float32), 0)
    zero, top, least = splat(0.0), splat(n_bins + 1), splat(threshold**2)

    for frame in range(out.shape[0]):
        centre = frame + n_taps - 1
        for window in range(n_windows):
            parity = np.float32(1 - 2 * (window % 2))
            for tap in range(n_taps):
                after, before = data[centre + tap], parity * data[centre - tap]
                folded[window, 0, tap] = windows[window, tap] * (after + before)
                folded[window, 1, tap] = windows[window, tap] * (after - before)
        for chunk in range(n_chunks):
            _transform(folded, basis, chunk, hermite)
            for row in range(n_rows):
                for k in range(0, ROW, LANES):
                    total = zero
                    for window in range(n_windows):
                        total = total + splat(mixing[row, window]) * load(hermite, window * ROW + k)
                    store(rows, (chunk * n_rows + row) * ROW + k, total)

        for group in range(len(shares) // LANES):
            for chunk in range(n_chunks):
                # Short loops, because one long chain of dependent operations stalls the core.
                first = chunk * n_rows * ROW
                for k in range(CHUNK):
                    v = _mix(rows, first + k, weights, group, orders)
                    dv = _mix(rows, first + k + step, weights, group, orders)
                    store(offsets, k * LANES, dv[1] * v[0] - dv[0] * v[1])
                    store(powers, k * LANES, v[0] * v[0] + v[1] * v[1])
                    simd.store_pairs(values, k * 2 * LANES, v[0], v[1])
                if second_order:
                    for k in range(CHUNK):
                        _refine(rows, first + k, weights, group, orders, offsets, k * LANES)
                own_bin = splat(chunk * CHUNK + 0.5)
                for k in range(0, CHUNK * LANES, LANES):
                    power = load(powers, k)
                    target = simd.floor(own_bin - load(offsets, k) / power)
                    target = simd.where_above(power, least, simd.maximum(target, zero), zero)
                    store(targets, k, simd.minimum(target, top) * splat(2 * LANES) + lane_offsets)
                    own_bin = own_bin + splat(1.0)
                for k in range(CHUNK * LANES):
                    simd.add_pair(sums, targets[np.uintp(k)], values, 2 * k)
            share = load(shares, group * LANES)
            for m in range(n_bins):
                at = (m + 1) * 2 * LANES
                store(
                    moduli, m * LANES, load(moduli, m * LANES) + share * simd.load_moduli(sums, at)
                )
                store(sums, at, zero)
                store(sums, at + LANES, zero)
        for m in range(n_bins):
            out[frame, m] = simd.lane_sum(load(moduli, m * LANES))
            store(moduli, m * LANES, zero)
