"""The compiled loop of ConceFT.

Every taper, its derivative and its time-weighted forms are sums of Hermite functions, and the STFT
is linear in the window. So each frame needs a few real-window transforms, and the tapers are mixed
from those. A vector's lanes hold source bins that lie far apart, because neighbours often go to the
same bin, and each would wait for the last. Frames are independent, so blocks and threads cannot
change the result.
"""

import numpy as np
from numba import njit

from spindleflow.core.numeric import simd
from spindleflow.core.numeric.kernels import kernel
from spindleflow.core.numeric.simd import NATIVE, WIDE, aligned, load_wide, splat_wide, store
from spindleflow.core.numeric.simd import load_native as load
from spindleflow.core.numeric.simd import splat_native as splat

CHUNK = 2 * WIDE
"""Source bins transformed at a time; their number is padded to a multiple of it."""
ROW = 2 * WIDE
"""A vector of real parts, and one of imaginary parts."""


@njit(inline="always")
def _transform(folded: np.ndarray, basis: np.ndarray, chunk: int, out: np.ndarray) -> None:
    """One chunk of each Hermite STFT. `folded` is (window, part, tap): cosine and sine weights."""
    n_taps = folded.shape[2]
    for window in range(folded.shape[0]):
        r0 = i0 = r1 = i1 = splat_wide(0.0)
        for tap in range(n_taps):
            even = splat_wide(folded[window, 0, tap])
            odd = splat_wide(folded[window, 1, tap])
            at = (chunk * n_taps + tap) * 2 * ROW
            r0 = r0 + even * load_wide(basis, at)
            i0 = i0 + odd * load_wide(basis, at + WIDE)
            r1 = r1 + even * load_wide(basis, at + ROW)
            i1 = i1 + odd * load_wide(basis, at + ROW + WIDE)
        for k, vector in enumerate((r0, i0, r1, i1)):
            store(out, window * 2 * ROW + k * WIDE, vector)


@njit(inline="always")
def _combine(hermite: np.ndarray, mixing: np.ndarray, chunk: int, rows: np.ndarray) -> None:
    """Each operator's STFT from those of the Hermite functions."""
    n_rows, n_windows = mixing.shape
    for row in range(n_rows):
        r0 = i0 = r1 = i1 = splat_wide(0.0)
        for window in range(n_windows):
            weight = splat_wide(mixing[row, window])
            at = window * 2 * ROW
            r0 = r0 + weight * load_wide(hermite, at)
            i0 = i0 + weight * load_wide(hermite, at + WIDE)
            r1 = r1 + weight * load_wide(hermite, at + ROW)
            i1 = i1 + weight * load_wide(hermite, at + ROW + WIDE)
        for k, vector in enumerate((r0, i0, r1, i1)):
            store(rows, ((2 * chunk + k // 2) * n_rows + row) * ROW + k % 2 * WIDE, vector)


@njit(inline="always")
def _mix(rows: np.ndarray, at: int, z: tuple) -> tuple:
    """Σ_j z(j) V_j for a vector of source bins, where z(0) is one."""
    real = load(rows, at)
    imag = load(rows, at + WIDE)
    for j in range(1, len(z)):
        a = load(rows, at + j * ROW)
        b = load(rows, at + j * ROW + WIDE)
        z_real = splat(z[j].real)
        z_imag = splat(z[j].imag)
        real = real + z_real * a - z_imag * b
        imag = imag + z_real * b + z_imag * a
    return real, imag


@njit(inline="always")
def _cross(a: tuple, b: tuple, c: tuple, d: tuple) -> tuple:
    """ab - cd for complex vectors."""
    return (
        a[0] * b[0] - a[1] * b[1] - c[0] * d[0] + c[1] * d[1],
        a[0] * b[1] + a[1] * b[0] - c[0] * d[1] - c[1] * d[0],
    )


@njit(inline="always")
def _refined(rows: np.ndarray, at: int, z: tuple, v: tuple, dv: tuple, offset: object) -> object:
    """The offset that is exact for a linear sweep, where that is defined."""
    step = len(z) * ROW
    tv = _mix(rows, at + 2 * step, z)
    tdv = _mix(rows, at + 3 * step, z)
    ddv = _mix(rows, at + 4 * step, z)
    above = _cross(dv, tdv, tv, ddv)
    below = _cross(v, tdv, tv, dv)
    power = v[0] * v[0] + v[1] * v[1]
    size = below[0] * below[0] + below[1] * below[1]
    refined = (above[1] * below[0] - above[0] * below[1]) / size
    return simd.where_above(size, splat(1e-6) * power * power, refined, offset)


@njit(inline="always")
def _reassign(
    rows: np.ndarray,
    n_rows: int,
    z: tuple,
    least: float,
    n_bins: int,
    lanes: np.ndarray,
    values: np.ndarray,
    targets: np.ndarray,
) -> None:
    """One taper's coefficients, and the pair of the sums that each goes to.

    Bin m is pair `WIDE` + m. The pairs on either side take what falls outside, one for each lane.
    """
    n_steps = len(targets) // WIDE
    for lane in range(0, WIDE, NATIVE):  # with more lanes at a time, no register is left for z
        below = load(lanes, lane)
        above = below + splat(WIDE + n_bins)
        own_pair = below * splat(n_steps) + splat(WIDE - 0.5)
        for step in range(n_steps):
            at = step * n_rows * ROW + lane
            k = step * WIDE + lane
            v = _mix(rows, at, z)
            dv = _mix(rows, at + len(z) * ROW, z)
            power = v[0] * v[0] + v[1] * v[1]
            offset = (dv[1] * v[0] - dv[0] * v[1]) / power
            if n_rows > 2 * len(z):
                offset = _refined(rows, at, z, v, dv, offset)
            target = simd.minimum(simd.maximum(own_pair - offset, below), above)
            store(targets, k, simd.where_above(power, splat(least), target, below))
            simd.store_pairs(values, 2 * k, v[0], v[1])
            own_pair = own_pair + splat(1.0)


@njit(inline="always")
def _add_moduli(sums: np.ndarray, share: float, n_bins: int, moduli: np.ndarray) -> None:
    """Add the moduli of one taper's sums, which are left at zero."""
    for m in range(0, n_bins, WIDE):
        at = 2 * (WIDE + m)
        store(moduli, m, load_wide(moduli, m) + splat_wide(share) * simd.load_wide_moduli(sums, at))
        store(sums, at, splat_wide(0.0))
        store(sums, at + WIDE, splat_wide(0.0))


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
    """Write the ConceFT of each frame of `data`, which is padded by half a window, to `out`.

    `operators` is (operator, j, Hermite order). Operator 0 is the taper and 1 its derivative,
    scaled so that their ratio is in bins; three more (t·h, t·h', h'') switch second order on.
    `weights` is z / z(0) for each taper, and `shares` is |z(0)| / Q. The length of `orders` is J.
    """
    n_windows, n_taps = windows.shape
    n_chunks = basis.shape[0]
    n_bins = out.shape[1]
    n_steps = 2 * n_chunks
    n_rows = operators.shape[0] * len(orders)
    mixing = operators.reshape(n_rows, n_windows)
    n_tapers = len(shares)
    folded = np.empty((n_windows, 2, n_taps), np.float32)
    hermite = aligned(n_windows * 2 * ROW)
    rows = aligned(n_steps * n_rows * ROW)
    values = aligned(n_steps * ROW)
    targets = aligned(n_steps * WIDE).view(np.int32)
    sums = aligned(2 * (n_bins + 3 * WIDE))
    moduli = aligned(n_bins + WIDE)
    lanes = np.arange(WIDE).astype(np.float32)

    for frame in range(out.shape[0]):
        centre = frame + n_taps - 1
        for window in range(n_windows):
            parity = np.float32(1 - 2 * (window % 2))
            for tap in range(n_taps):
                after = data[centre + tap]
                before = parity * data[centre - tap]
                folded[window, 0, tap] = windows[window, tap] * (after + before)
                folded[window, 1, tap] = windows[window, tap] * (after - before)
        for chunk in range(n_chunks):
            _transform(folded, basis, chunk, hermite)
            _combine(hermite, mixing, chunk, rows)

        for taper in range(n_tapers):
            z = simd.load_tuple(weights, taper * len(orders), orders)
            least = (threshold / (shares[taper] * n_tapers)) ** 2
            _reassign(rows, n_rows, z, least, n_bins, lanes, values, targets)
            for step in range(n_steps):
                for lane in range(WIDE):
                    k = step * WIDE + lane
                    simd.add_pair(sums, 2 * targets[np.uintp(k)], values, 2 * k)
            _add_moduli(sums, shares[taper], n_bins, moduli)
        for m in range(n_bins):
            out[frame, m] = moduli[m]
            moduli[m] = 0
