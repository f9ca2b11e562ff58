"""One term of a design with the subject as the unit, for several values a recording at once."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import orth


def order_of_rows(values: np.ndarray) -> np.ndarray:
    """An order that follows from the values alone, whatever their rounding errors."""
    scaled = values / np.abs(values).max(initial=1e-300)
    return np.lexsort(scaled.round(8).T[::-1])


class Contrast(NamedTuple):
    """A row per subject. Under no effect, the rows of `y` are noise around zero."""

    y: np.ndarray
    x: np.ndarray
    """The term, less what the other terms explain; all ones for a change within subjects."""
    freedom: int
    within: bool
    others: np.ndarray
    """An orthonormal basis of the other terms, which are already taken from `y` and `x`."""
    subjects: slice | np.ndarray = slice(None)
    """Which of the subjects have a row."""

    def in_order_of_values(self) -> Contrast:
        """Permutations then depend on neither the subjects' names nor their order."""
        order = order_of_rows(np.column_stack([self.y, self.x]))
        return self._replace(y=self.y[order], x=self.x[order], others=self.others[order])

    def t_values(self, y: np.ndarray) -> np.ndarray:
        """The t values of `y` or of a permutation, less the other terms (Freedman and Lane)."""
        y = y - self.others @ (self.others.T @ y)
        size = self.x @ self.x
        slope = self.x @ y / size
        variance = np.sum((y - np.outer(self.x, slope)) ** 2, axis=0) / self.freedom
        return slope * np.sqrt(size / np.maximum(variance, 1e-300))


def _less(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    return values - others @ np.linalg.lstsq(others, values)[0] if others.size else values


def contrast(y: np.ndarray, design: np.ndarray, k: int, subjects: np.ndarray) -> Contrast | None:
    """The contrast of column `k`; None if it cannot be tested. `subjects` count from zero.

    A term that changes within subjects gives each one's slope. Any other is tested on their means.
    """
    if not len(y):
        return None
    members = np.eye(subjects.max() + 1)[subjects]
    term = design[:, k]
    others = np.delete(design, k, 1)
    tiny = 1e-12 * (term @ term)
    if members.shape[1] < len(y):
        nuisance = np.column_stack([others, members])
        changes = _less(term, nuisance)
        weights = members.T @ changes**2
        varying = weights > tiny
        if varying.any():
            slopes = members.T @ (changes[:, None] * _less(y, nuisance))
            count = int(varying.sum())
            slopes = slopes[varying] / np.sqrt(weights[varying, None])
            no_others = np.empty((count, 0))
            tested = Contrast(slopes, np.ones(count), count - 1, True, no_others, varying)
            return tested if count > 2 else None
    averager = members.T / members.sum(axis=0)[:, None]
    others = averager @ others
    x = _less(averager @ term, others)
    basis = orth(others)
    freedom = len(others) - basis.shape[1] - 1
    testable = freedom > 1 and x @ x > tiny
    return Contrast(_less(averager @ y, others), x, freedom, False, basis) if testable else None
