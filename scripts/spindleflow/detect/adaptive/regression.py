"""Logistic regression with a Gaussian prior around given weights, which scikit-learn lacks."""

import numpy as np
from scipy.special import expit

MOST_NEWTON_STEPS = 50
CONVERGED_STEP = 1e-4
"""The fit ends when no weight changes by this much."""


def log_loss(z: np.ndarray, y: np.ndarray, weight: np.ndarray) -> float:
    return weight @ (np.logaddexp(0, z) - y * z)


def fit_logistic(
    x: np.ndarray, y: np.ndarray, precision: np.ndarray, offset: np.ndarray, weight: np.ndarray
) -> np.ndarray:
    """The b that minimises Σ weight · loss(offset + x b, y) + Σ precision · b² / 2."""

    def cost(b: np.ndarray) -> float:
        return log_loss(offset + x @ b, y, weight) + precision @ b**2 / 2

    b = np.zeros(x.shape[1])
    for _ in range(MOST_NEWTON_STEPS):
        p = expit(offset + x @ b)
        curvature = (x.T * (weight * p * (1 - p))) @ x + np.diag(precision)
        step = np.linalg.solve(curvature, x.T @ (weight * (y - p)) - precision * b)
        before = cost(b)
        while cost(b + step) > before and np.abs(step).max() > 1e-9:
            step /= 2
        b += step
        if np.abs(step).max() < CONVERGED_STEP:
            break
    return b


def log_evidence(
    x: np.ndarray, y: np.ndarray, precision: np.ndarray, offset: np.ndarray, b: np.ndarray
) -> float:
    """The log Bayes factor for the fit `b` against no change, by Laplace's approximation."""
    z = offset + x @ b
    ones = np.ones(len(y))
    gain = log_loss(offset, y, ones) - log_loss(z, y, ones) - precision @ b**2 / 2
    curvature = (x.T * (expit(z) * expit(-z))) @ x + np.diag(precision)
    return gain - (np.linalg.slogdet(curvature)[1] - np.log(precision).sum()) / 2


def standardised_fit(
    x: np.ndarray, y: np.ndarray, penalty: float, weight: np.ndarray, start: np.ndarray
) -> np.ndarray:
    """Weights in the units of `x`, then the bias. The penalty is on their change per SD."""
    centre = x.mean(axis=0)
    scale = np.maximum(x.std(axis=0), 1e-3)
    design = np.column_stack([(x - centre) / scale, np.ones(len(x))])
    precision = np.r_[np.full(x.shape[1], penalty), 1e-6]
    change = fit_logistic(design, y, precision, x @ start[:-1] + start[-1], weight)
    weights = change[:-1] / scale
    return start + np.r_[weights, change[-1] - centre @ weights]
