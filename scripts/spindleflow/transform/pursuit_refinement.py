"""An atom's energy in the residual, and the climb to its nearest maximum.

An atom is (centre, frequency, width). Time is in samples, and frequency in cycles each.
"""

import numpy as np
from numba import njit

from spindleflow.core.numeric.kernels import kernel
from spindleflow.core.numeric.simd import DOUBLES, lane_sum, store
from spindleflow.core.numeric.simd import load_doubles as load
from spindleflow.core.numeric.simd import splat_doubles as splat

REACH = 2.0
"""An envelope is cut this many widths from its centre, where it is 3e-6 of its peak."""
PROBE = 0.02
"""The step of the finite differences, in the units of `_moved`."""
_PAIRS = ((1, 0), (2, 0), (2, 1))
_AXES = np.eye(3)
_PROBES = PROBE * np.vstack([-_AXES, _AXES, *(_AXES[i] + _AXES[j] for i, j in _PAIRS)])
DAMPINGS = (0.02, 0.5, 2.0, 8.0, 50.0)
LONGEST_STEP = 0.3
"""The limit on a Newton step along any axis, in the units of `_moved`."""
MOST_STEPS = 12
MOST_TRIALS = 4
STEP_SHRINK = 0.4
"""A step that gains nothing is multiplied by this for the next trial."""
LEAST_LOG_GAIN = 1e-4
"""The climb ends when a step adds no more than this to the logarithm of the energy."""


@njit(inline="always")
def _gabor(t: float, omega: float, decay: float, waves: np.ndarray, length: int) -> None:
    """exp(-decay t² + i omega t) from `t` on, by a recurrence in each lane.

    The pairs are assigned together. Apart, they compile to other roundings, which move the atoms.
    """
    sines = waves.shape[1]
    leap = np.exp(complex(-decay * DOUBLES * (2 * t + DOUBLES), omega * DOUBLES))
    leap_shrink = np.exp(-2 * decay * DOUBLES)
    for k in range(DOUBLES):
        waves[0, k], waves[1, k] = leap.real, leap.imag
        leap *= leap_shrink
    real, imag = load(waves, 0), load(waves, sines)

    value = np.exp(complex(-decay * t * t, omega * t))
    ratio, shrink = np.exp(complex(-decay * (2 * t + 1), omega)), np.exp(-2 * decay)
    for k in range(DOUBLES):
        waves[0, k], waves[1, k] = value.real, value.imag
        value, ratio = value * ratio, ratio * shrink
    c, s = load(waves, 0), load(waves, sines)

    step_shrink = splat(np.exp(-2 * decay * DOUBLES**2))
    for k in range(DOUBLES, length, DOUBLES):
        c, s = c * real - s * imag, c * imag + s * real
        real, imag = real * step_shrink, imag * step_shrink
        store(waves, k, c)
        store(waves, sines + k, s)


@njit(inline="always")
def _gram(waves: np.ndarray, length: int) -> tuple:
    """The products of the cosine and the sine with themselves, and with each other."""
    cc = ss = cs = splat(0.0)
    for k in range(0, length, DOUBLES):
        c = load(waves, k)
        s = load(waves, waves.shape[1] + k)
        cc = cc + c * c
        ss = ss + s * s
        cs = cs + c * s
    return lane_sum(cc), lane_sum(ss), lane_sum(cs)


@njit(inline="always")
def _four_products(
    residual: np.ndarray, channel: int, first: int, waves: np.ndarray, length: int, out: np.ndarray
) -> None:
    """The products of four channels with the cosine and the sine. The last channel may repeat."""
    last = residual.shape[0] - 1
    row = residual.shape[1]
    w = channel
    x = min(channel + 1, last)
    y = min(channel + 2, last)
    z = min(channel + 3, last)
    wc = ws = xc = xs = yc = ys = zc = zs = splat(0.0)
    for k in range(0, length, DOUBLES):
        c = load(waves, k)
        s = load(waves, waves.shape[1] + k)
        at = first + k
        of_w = load(residual, w * row + at)
        of_x = load(residual, x * row + at)
        of_y = load(residual, y * row + at)
        of_z = load(residual, z * row + at)
        wc = wc + of_w * c
        ws = ws + of_w * s
        xc = xc + of_x * c
        xs = xs + of_x * s
        yc = yc + of_y * c
        ys = ys + of_y * s
        zc = zc + of_z * c
        zs = zs + of_z * s
    out[0, w] = lane_sum(wc)
    out[1, w] = lane_sum(ws)
    out[0, x] = lane_sum(xc)
    out[1, x] = lane_sum(xs)
    out[0, y] = lane_sum(yc)
    out[1, y] = lane_sum(ys)
    out[0, z] = lane_sum(zc)
    out[1, z] = lane_sum(zs)


@kernel(error_model="numpy")
def _best_phase(of_cosine: np.ndarray, of_sine: np.ndarray, gram: tuple) -> tuple:
    """(energy, phase), from each channel's products with an atom's two waves."""
    cc, ss, cs = gram
    lean = cs / cc
    sine_norm = np.sqrt(max(ss - lean * cs, 1e-12 * cc))
    cosine_norm = np.sqrt(cc)
    aa = bb = ab = 0.0
    for channel in range(len(of_cosine)):
        a = of_cosine[channel] / cosine_norm
        b = (of_sine[channel] - lean * of_cosine[channel]) / sine_norm
        aa = aa + a * a
        bb = bb + b * b
        ab = ab + a * b
    angle = 0.5 * np.arctan2(2 * ab, aa - bb)
    weight = np.sin(angle) / sine_norm
    phase = np.arctan2(-weight, np.cos(angle) / cosine_norm - lean * weight)
    return 0.5 * (aa + bb) + np.hypot(0.5 * (aa - bb), ab), phase


@kernel(error_model="numpy")
def project(residual: np.ndarray, margin: int, atom: np.ndarray, waves: np.ndarray) -> tuple:
    """(energy, phase, first sample, length) of an atom. Its cosine and sine are left in `waves`.

    They have zeros at both ends, to fill whole vectors of the residual.
    """
    centre = atom[0] + margin
    omega = 2 * np.pi * atom[1]
    width = atom[2]
    start = max(int(np.ceil(centre - REACH * width)), 0)
    stop = min(int(centre + REACH * width) + 1, residual.shape[1] // DOUBLES * DOUBLES)
    first = start - start % DOUBLES
    length = stop + -stop % DOUBLES - first
    _gabor(first - centre, omega, np.pi / width**2, waves, length)
    for k in range(start - first):
        waves[0, k] = waves[1, k] = 0
    for k in range(stop - first, length):
        waves[0, k] = waves[1, k] = 0
    products = np.empty((2, residual.shape[0]))
    for channel in range(0, residual.shape[0], 4):
        _four_products(residual, channel, first, waves, length, products)
    energy, phase = _best_phase(products[0], products[1], _gram(waves, length))
    return energy, phase, first, length


@kernel(fastmath=True)
def dot(a: np.ndarray, b: np.ndarray) -> float:
    total = 0.0
    for k in range(len(a)):
        total += a[k] * b[k]
    return total


@kernel()
def _moved(atom: np.ndarray, step: np.ndarray) -> np.ndarray:
    """The atom after a step.

    A step is in units that make the energy's peak round: of s, 1 / s, and a third of log s.
    """
    width = atom[2]
    return np.array(
        [atom[0] + step[0] * width, atom[1] + step[1] / width, width * np.exp(3 * step[2])]
    )


@kernel()
def _bounded(atom: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    for k in range(3):
        atom[k] = min(max(atom[k], bounds[0, k]), bounds[1, k])
    atom[1] = max(atom[1], 0.01 / atom[2])  # at 0 Hz there is no sine atom
    return atom


@kernel(error_model="numpy")
def _ascent(curvature: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """Newton's step, damped until `curvature` (minus the Hessian) is positive definite."""
    for damping in DAMPINGS:
        a = curvature[0, 0] + damping
        b = curvature[1, 1] + damping
        c = curvature[2, 2] + damping
        p = curvature[0, 1] / a
        q = curvature[0, 2] / a
        b -= p * p * a
        r = (curvature[1, 2] - p * q * a) / b
        c -= q * q * a + r * r * b
        if a > 0 and b > 0 and c > 0:
            second = slope[1] - p * slope[0]
            z = (slope[2] - q * slope[0] - r * second) / c
            y = second / b - r * z
            step = np.array([slope[0] / a - p * y - q * z, y, z])
            return step * min(1.0, LONGEST_STEP / max(abs(step[0]), abs(y), abs(z), 1e-12))
    return np.zeros(3)


@kernel(error_model="numpy")
def refine(
    residual: np.ndarray, margin: int, atom: np.ndarray, bounds: np.ndarray, waves: np.ndarray
) -> tuple:
    """Climb to the nearest maximum of the energy, by Newton steps on its logarithm."""
    atom = _bounded(atom, bounds)
    level = np.log(project(residual, margin, atom, waves)[0])
    levels = np.empty(len(_PROBES))
    slope = np.empty(3)
    curvature = np.zeros((3, 3))
    for _ in range(MOST_STEPS):
        for k, probe in enumerate(_PROBES):
            levels[k] = np.log(project(residual, margin, _moved(atom, probe), waves)[0])
        behind = levels[:3]
        ahead = levels[3:6]
        corners = levels[6:]
        for i in range(3):
            slope[i] = (ahead[i] - behind[i]) / (2 * PROBE)
            curvature[i, i] = (2 * level - ahead[i] - behind[i]) / PROBE**2
        for k, (i, j) in enumerate(_PAIRS):
            mixed = (ahead[i] + ahead[j] - corners[k] - level) / PROBE**2
            curvature[i, j] = curvature[j, i] = mixed
        for i in range(3):
            at_bound = atom[i] >= bounds[1, i] if slope[i] > 0 else atom[i] <= bounds[0, i]
            if at_bound:
                slope[i] = 0
                curvature[i, :] = 0
                curvature[:, i] = 0
        step = _ascent(curvature, slope)
        gain = 0.0
        for _ in range(MOST_TRIALS):
            trial = _bounded(_moved(atom, step), bounds)
            gain = np.log(project(residual, margin, trial, waves)[0]) - level
            if gain > 0:
                atom = trial
                level = level + gain
                break
            step = step * STEP_SHRINK
        if not gain > LEAST_LOG_GAIN:
            break
    return atom, level
