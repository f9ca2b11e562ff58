"""Levenberg-Marquardt for the QPS model, with its analytic Jacobian."""

import numpy as np

from spindleflow.core.numeric.kernels import kernel

TOLERANCE = 1e-10


@kernel(fastmath={"contract", "reassoc"})
def _normal_equations(y: np.ndarray, sfreq: float, p: np.ndarray) -> tuple:
    """SSE, JᵀJ and Jᵀr. The model is the exponential of a quadratic, so it obeys a recurrence."""
    linear = complex(p[1], p[4])
    quadratic = complex(p[2], p[5])
    dt = 1 / sfreq
    t = -(len(y) - 1) / 2 * dt
    z = np.exp(complex(p[0], p[3]) + linear * t + quadratic * t * t)
    ratio = np.exp(linear * dt + quadratic * dt * (2 * t + dt))
    step = np.exp(2 * quadratic * dt * dt)
    moments = np.zeros((3, 5))
    gradient = np.zeros(6)
    sse = 0.0
    for value in y:
        by_size = z.real
        by_phase = -z.imag
        residual = value - z.real
        power = 1.0
        sse += residual * residual
        for k in range(5):
            moments[0, k] += by_size * by_size * power
            moments[1, k] += by_size * by_phase * power
            moments[2, k] += by_phase * by_phase * power
            if k < 3:
                gradient[k] += residual * by_size * power
                gradient[3 + k] += residual * by_phase * power
            power *= t
        z = z * ratio
        ratio = ratio * step
        t = t + dt
    normal = np.empty((6, 6))
    for i in range(6):
        for j in range(6):
            normal[i, j] = moments[i // 3 + j // 3, i % 3 + j % 3]
    return sse, normal, gradient


@kernel(error_model="numpy")
def _solve(matrix: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Gauss-Jordan elimination in place; `matrix` is positive definite and needs no pivoting."""
    for i in range(len(x)):
        for row in range(len(x)):
            if row != i:
                factor = matrix[row, i] / matrix[i, i]
                x[row] -= factor * x[i]
                for column in range(i, len(x)):
                    matrix[row, column] -= factor * matrix[i, column]
    for i in range(len(x)):
        x[i] /= matrix[i, i]
    return x


@kernel(nogil=True, error_model="numpy")
def least_squares(y: np.ndarray, sfreq: float, start: np.ndarray, max_iterations: int) -> tuple:
    """The parameters, their variances for unit noise, the SSE, and whether the fit converged."""
    p = start.copy()
    damping = 1e-3
    converged = False
    sse, normal, gradient = _normal_equations(y, sfreq, p)
    scale = np.full(6, 1e-12)
    for _ in range(max_iterations):
        damped = normal.copy()
        for k in range(6):
            scale[k] = max(scale[k], normal[k, k])
            damped[k, k] += damping * scale[k]
        trial = p + _solve(damped, gradient.copy())
        found = _normal_equations(y, sfreq, trial)
        if found[0] <= sse:
            converged = sse - found[0] <= TOLERANCE * sse
            p = trial
            sse, normal, gradient = found
            damping = damping / 3
        else:
            damping = max(4 * damping, 1e-6)
            converged = damping > 1e12 and np.isfinite(sse)  # no direction leads down
        if converged:
            break
    variances = np.empty(6)
    for k in range(6):
        unit = np.zeros(6)
        unit[k] = 1
        variances[k] = _solve(normal.copy(), unit)[k]
    return p, variances, sse, converged


@kernel(nogil=True, error_model="numpy")
def quadratics_through(signal: np.ndarray, sfreq: float) -> np.ndarray:
    """The a to f that fit the log amplitude and the unwrapped phase, weighted by the power."""
    normal = np.zeros((3, 3))
    sums = np.zeros((2, 3))
    phase = np.angle(signal[0])
    for k, value in enumerate(signal):
        t = (k - (len(signal) - 1) / 2) / sfreq
        size = max(abs(value), 1e-9)
        phase = np.angle(value) + 2 * np.pi * np.rint((phase - np.angle(value)) / (2 * np.pi))
        terms = (size, size * t, size * t * t)
        for i in range(3):
            sums[0, i] += terms[i] * size * np.log(size)
            sums[1, i] += terms[i] * size * phase
            for j in range(3):
                normal[i, j] += terms[i] * terms[j]
    return np.concatenate((_solve(normal.copy(), sums[0]), _solve(normal, sums[1])))
