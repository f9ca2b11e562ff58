"""From the detected spindles to all of them, on the assumption that true sizes are log-normal."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, softmax

from spindleflow.analyses.sensitivity.response import Curve, Response

SIZES = np.geomspace(1 / 16, 8, 113)
"""True sizes. Like `MEDIANS` and `EDGES`, they are multiples of the median measured size."""
MEDIANS = np.geomspace(0.25, 1.5, 72)
SPREADS = np.geomspace(0.1, 0.8, 30)
EDGES = np.r_[1e-9, np.geomspace(0.3, 3.5, 49), np.inf]
USUAL_SPREAD = 0.33
"""The median of the prior on the SD of log size."""
SPREAD_DOUBT = 0.4
"""The SD of the logarithm of that SD."""
STRAY_SHARE = 0.002
"""The share of events of any size, so that one artefact does not widen the distribution."""
FALSE_SCATTER = 0.15
N_CURVES = 24
N_DRAWS = 40
LEAST_SEEN_SHARE = 0.01


class FalseAlarms(NamedTuple):
    expected: float
    """Their number among the detected events."""
    typical_uv: float


class Corrected(NamedTuple):
    total: np.ndarray
    """The estimate, and the ends of its 95% interval."""
    mean_uv: np.ndarray
    seen: float
    """The share of all spindles that is detected."""
    sizes_uv: np.ndarray
    count_above: np.ndarray
    """The number above each of `sizes_uv`. It rests on the assumption only where few are seen."""
    error_above: np.ndarray


def _in_bins(log_edges: np.ndarray, log_centres: np.ndarray, scatter: np.ndarray) -> np.ndarray:
    return np.diff(ndtr((log_edges - log_centres[:, None]) / scatter[:, None]))


class _Model:
    """Every distribution on the grid, and what the detector would make of it."""

    def __init__(self, measured_uv: np.ndarray, response: Response, false: FalseAlarms) -> None:
        scale_uv = np.median(measured_uv)
        self.sizes_uv = scale_uv * SIZES
        log_edges = np.log(scale_uv * EDGES)
        self.counts = np.histogram(measured_uv, scale_uv * EDGES)[0]
        medians, spreads = (x.ravel() for x in np.meshgrid(MEDIANS, SPREADS))
        self.shares = softmax(-0.5 * (np.log(SIZES / medians[:, None]) / spreads[:, None]) ** 2, 1)
        self.log_prior = -0.5 * (np.log(spreads / USUAL_SPREAD) / SPREAD_DOUBT) ** 2
        centres = np.log(response.measured_uv(self.sizes_uv))
        self.to_bins = _in_bins(log_edges, centres, response.scatter(self.sizes_uv))
        self.true_share = 1 - false.expected / len(measured_uv)
        of_false = _in_bins(log_edges, np.log([false.typical_uv]), np.array([FALSE_SCATTER]))[0]
        self.others = (1 - self.true_share) * of_false + STRAY_SHARE / len(self.counts)

    def posterior(self, curve: Curve) -> tuple[np.ndarray, np.ndarray]:
        """The probability of each distribution, and the share of it that is seen."""
        detected = self.shares * curve.found(self.sizes_uv)
        seen = detected.sum(axis=1).clip(1e-9)
        bins = self.true_share * detected @ self.to_bins / seen[:, None] + self.others
        return softmax(np.log(bins) @ self.counts + self.log_prior), seen

    def counts_by_size(self, curve: Curve, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The count above each size, and its error.

        The detected spindles are shared out among the true sizes that could have given them.
        """
        found = curve.found(self.sizes_uv)
        joint = (weights @ self.shares)[:, None] * self.to_bins
        seen = found @ joint.sum(axis=1)
        in_bins = self.true_share * found @ joint / seen + self.others
        per_event = self.true_share * joint / seen / in_bins
        above = np.cumsum(per_event[::-1], axis=0)[::-1] - per_event / 2
        return above @ self.counts, np.sqrt(above**2 @ self.counts)


def _median(values: np.ndarray, weights: np.ndarray) -> float:
    order = np.argsort(values)
    return float(np.interp(0.5, np.cumsum(weights[order]) - weights[order] / 2, values[order]))


def correct(
    measured_uv: np.ndarray, response: Response, false: FalseAlarms, rng: np.random.Generator
) -> Corrected:
    """The number and the mean size of all spindles.

    The intervals cover the doubt about the distribution, the curve and the unseen number.
    """
    model = _Model(measured_uv, response, false)
    n_true = len(measured_uv) - false.expected
    means_uv = model.shares @ model.sizes_uv
    counts = []
    sizes_uv = []
    for curve in response.curves(N_CURVES, rng):
        weights, seen = model.posterior(curve)
        drawn = rng.choice(len(weights), N_DRAWS, p=weights)
        counts.append(n_true + rng.negative_binomial(n_true, seen[drawn].clip(LEAST_SEEN_SHARE, 1)))
        sizes_uv.append(means_uv[drawn])
    weights, seen = model.posterior(response.curve)
    share = _median(seen, weights)
    return Corrected(
        np.r_[n_true / share, np.percentile(counts, [2.5, 97.5])],
        np.r_[_median(means_uv, weights), np.percentile(sizes_uv, [2.5, 97.5])],
        share,
        model.sizes_uv,
        *model.counts_by_size(response.curve, weights),
    )
