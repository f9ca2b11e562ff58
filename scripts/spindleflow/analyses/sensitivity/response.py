"""A detector's response to probes: how often it finds each size, and what it then measures."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, minimize, nnls
from scipy.special import expit

LEAST_PROBES = 60
LEAST_FOUND = 20
_CENTRE = np.array([0.0, 1.5, 4.0])
"""The centre of a weak prior on the parameters of `Curve`, which keeps a sharp curve finite."""
_SD = np.array([3.0, 1.0, 2.0])
LEAST_SCATTER = 0.04
OUTLYING_LOG_ERROR = 0.3
"""A probe whose measured size is further from the fit than this gets less weight."""


class Curve(NamedTuple):
    """A logistic function of the logarithm of size. It may level off below one."""

    log_midpoint: float
    log_slope: float
    ceiling_log_odds: float

    def found(self, size_uv: np.ndarray) -> np.ndarray:
        rising = expit(np.exp(self.log_slope) * (np.log(size_uv) - self.log_midpoint))
        return expit(self.ceiling_log_odds) * rising

    def size_at(self, share: float) -> float:
        """The size that is found so often; NaN if none is."""
        rising = share / expit(self.ceiling_log_odds)
        if rising >= 1:
            return np.nan
        return np.exp(self.log_midpoint + np.log(rising / (1 - rising)) / np.exp(self.log_slope))


class Response(NamedTuple):
    curve: Curve
    covariance: np.ndarray
    """The covariance of the curve's parameters."""
    gain: float
    floor_uv: float
    variances: np.ndarray
    """The variance of a log size has a constant part, and one that falls with the size squared."""

    def measured_uv(self, size_uv: np.ndarray) -> np.ndarray:
        """The size that is measured.

        The background adds to a spindle, and the smallest ones are found only where it does.
        """
        return np.hypot(self.gain * size_uv, self.floor_uv)

    def scatter(self, size_uv: np.ndarray) -> np.ndarray:
        variance = self.variances[0] + self.variances[1] / self.measured_uv(size_uv) ** 2
        return np.sqrt(variance).clip(LEAST_SCATTER)

    def curves(self, count: int, rng: np.random.Generator) -> list[Curve]:
        """Others that the probes allow."""
        return [Curve(*x) for x in rng.multivariate_normal(self.curve, self.covariance, count)]


def _fit_curve(size_uv: np.ndarray, found: np.ndarray) -> tuple[Curve, np.ndarray]:
    centre = _CENTRE + np.array([np.log(size_uv).mean(), 0, 0])

    def chance(parameters: np.ndarray) -> np.ndarray:
        return Curve(*parameters).found(size_uv).clip(1e-4, 1 - 1e-4)

    def cost(parameters: np.ndarray) -> float:
        p = chance(parameters)
        prior = np.sum(((parameters - centre) / _SD) ** 2) / 2
        return prior - np.log(np.where(found, p, 1 - p)).sum()

    limits = list(zip(centre - 3 * _SD, centre + 3 * _SD, strict=True))
    best = minimize(cost, centre, method="L-BFGS-B", bounds=limits).x
    p = chance(best)
    slopes = np.array([(chance(best + step) - p) / 1e-5 for step in 1e-5 * np.eye(3)])
    information = (slopes / (p * (1 - p))) @ slopes.T + np.diag(_SD**-2)
    return Curve(*best), np.linalg.inv(information)


def fit_response(probes: pd.DataFrame) -> Response | None:
    """The detector's response, or None if too few probes were added or found."""
    size_uv, measured_uv = probes[["size_uv", "sigma_ptp_uv"]].to_numpy(float).T
    found = np.isfinite(measured_uv)
    if len(probes) < LEAST_PROBES or found.sum() < LEAST_FOUND:
        return None
    curve, covariance = _fit_curve(size_uv, found)
    size_uv = size_uv[found]
    measured_uv = measured_uv[found]

    def errors(parameters: np.ndarray) -> np.ndarray:
        return np.log(measured_uv / np.hypot(parameters[0] * size_uv, parameters[1]))

    fitted = least_squares(errors, [1, size_uv.min()], loss="soft_l1", f_scale=OUTLYING_LOG_ERROR)
    gain, floor_uv = np.abs(fitted.x)
    parts = np.column_stack([np.ones(len(size_uv)), np.hypot(gain * size_uv, floor_uv) ** -2])
    return Response(curve, covariance, gain, floor_uv, nnls(parts, fitted.fun**2)[0])
