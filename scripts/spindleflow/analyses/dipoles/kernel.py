"""Fit one current dipole to a topography, against the boundary element model itself."""

import numpy as np

from spindleflow.core.numeric.kernels import kernel

STEP_MM = 0.5
"""The step of the finite differences: large enough for float32 lead fields."""
SKULL_PENALTY_PER_MM = 0.05
MOST_STEPS = 30
MOST_TRIALS = 7
"""The trials of one step. Each has more damping than the last."""
DAMPING_FACTOR = 5
CONVERGED_MM = 0.05


@kernel(fastmath=True, error_model="numpy")
def lead_field(vertices: np.ndarray, transfer: np.ndarray, position: np.ndarray) -> np.ndarray:
    """The lead field as (axis, channel).

    `vertices` is (axis, vertex) and `transfer` is (channel, vertex), both in float32.
    """
    count = vertices.shape[1]
    x = np.empty(count, np.float32)
    y = np.empty(count, np.float32)
    z = np.empty(count, np.float32)
    px = np.float32(position[0])
    py = np.float32(position[1])
    pz = np.float32(position[2])
    for k in range(count):
        dx = vertices[0, k] - px
        dy = vertices[1, k] - py
        dz = vertices[2, k] - pz
        squared = dx * dx + dy * dy + dz * dz
        fall = np.float32(1) / (squared * np.sqrt(squared))
        x[k] = dx * fall
        y[k] = dy * fall
        z[k] = dz * fall
    out = np.empty((3, len(transfer)))
    for channel in range(len(transfer)):
        a = b = c = np.float32(0)
        for k in range(count):
            weight = transfer[channel, k]
            a = a + weight * x[k]
            b = b + weight * y[k]
            c = c + weight * z[k]
        out[0, channel] = a
        out[1, channel] = b
        out[2, channel] = c
    return out


@kernel(fastmath=True, error_model="numpy")
def depth(skull: np.ndarray, position: np.ndarray) -> float:
    """How far inside the inner skull a point lies, mm: a smooth blend of the nearest planes."""
    total = weights = 0.0
    for k in range(skull.shape[1]):
        dx = skull[0, k] - position[0]
        dy = skull[1, k] - position[1]
        dz = skull[2, k] - position[2]
        weight = 1 / (dx * dx + dy * dy + dz * dz + 1e-6) ** 4
        total += weight * (dx * skull[3, k] + dy * skull[4, k] + dz * skull[5, k])
        weights += weight
    return total / weights


@kernel(error_model="numpy")
def _regress(rows: np.ndarray, y: np.ndarray, damping: float) -> np.ndarray:
    """Least squares for three unknowns, by Cramer's rule."""
    gram = np.zeros((3, 3))
    right = np.zeros(3)
    for i in range(3):
        for k in range(len(y)):
            right[i] += rows[i, k] * y[k]
            for j in range(3):
                gram[i, j] += rows[i, k] * rows[j, k]
    trace = gram[0, 0] + gram[1, 1] + gram[2, 2]
    out = np.empty(3)
    for i in range(3):
        gram[i, i] += damping * trace
    for i in range(3):
        a = gram[(i + 1) % 3]
        b = gram[(i + 2) % 3]
        top = 0.0
        bottom = 0.0
        for k in range(3):
            cofactor = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]
            top = top + right[k] * cofactor
            bottom = bottom + gram[i, k] * cofactor
        out[i] = top / bottom
    return out


@kernel(error_model="numpy")
def _misfit(model: tuple, y: np.ndarray, position: np.ndarray) -> tuple:
    """The residual at the best moment, with a last entry that keeps the dipole off the skull."""
    vertices, transfer, skull, clearance = model
    rows = lead_field(vertices, transfer, position)
    moment = _regress(rows, y, 0.0)
    residual = np.empty(len(y) + 1)
    for k in range(len(y)):
        residual[k] = (
            y[k] - moment[0] * rows[0, k] - moment[1] * rows[1, k] - moment[2] * rows[2, k]
        )
    residual[-1] = SKULL_PENALTY_PER_MM * max(clearance - depth(skull, position), 0.0)
    return residual, moment


@kernel(nogil=True, error_model="numpy")
def refine(model: tuple, y: np.ndarray, position: np.ndarray) -> tuple:
    """Levenberg-Marquardt for `y` of unit norm: (position, moment, share explained)."""
    residual, moment = _misfit(model, y, position)
    slopes = np.empty((3, len(residual)))
    damping = 1e-3
    for _ in range(MOST_STEPS):
        for axis in range(3):
            probe = position.copy()
            probe[axis] += STEP_MM
            slopes[axis] = (residual - _misfit(model, y, probe)[0]) / STEP_MM
        moved = 0.0
        for _ in range(MOST_TRIALS):
            step = _regress(slopes, residual, damping)
            trial = _misfit(model, y, position + step)
            if np.sum(trial[0] ** 2) < np.sum(residual**2):
                position = position + step
                residual, moment = trial
                moved = np.sqrt(np.sum(step**2))
                damping = damping / DAMPING_FACTOR
                break
            damping *= DAMPING_FACTOR
        if moved < CONVERGED_MM:
            break
    return position, moment, 1 - np.sum(residual[:-1] ** 2)
