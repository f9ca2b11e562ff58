"""One measure against a design, with the subject as the unit."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

NEGLIGIBLE = 1e-6
"""A variance below this share of the measure's own is rounding error."""
TOO_FEW = "there are too few subjects, or a term does not vary"
CONSTANT = "the values do not vary about the model"


class Estimate(NamedTuple):
    value: float
    error: float
    freedom: float
    spread: float
    """The SD of the measure, given the model."""
    model: str


def _ordinary(y: np.ndarray, x: np.ndarray, k: int, model: str) -> Estimate | str:
    """Least squares for column k, or why that cannot be done. Other columns may be redundant."""
    others = np.delete(x, k, axis=1)
    rank = np.linalg.matrix_rank(x)
    freedom = len(y) - rank
    if freedom < 1 or rank == (np.linalg.matrix_rank(others) if others.size else 0):
        return TOO_FEW
    solver = np.linalg.pinv(x)
    spread = np.sqrt(np.sum((y - x @ solver @ y) ** 2) / freedom)
    if spread <= 1e-9 * np.abs(y).max():
        return CONSTANT
    return Estimate(solver[k] @ y, spread * np.linalg.norm(solver[k]), freedom, spread, model)


def _satterthwaite(
    x: np.ndarray, subjects: np.ndarray, between: float, within: float
) -> tuple[np.ndarray, np.ndarray]:
    """The variances of the estimates, and their degrees of freedom."""
    parts = (subjects[:, None] == subjects).astype(float), np.eye(len(x))
    precision = np.linalg.inv(between * parts[0] + within * parts[1])
    covariance = np.linalg.inv(x.T @ precision @ x)
    solver = covariance @ x.T @ precision
    variances = np.diag(covariance)
    slopes = np.array([np.sum(solver @ part * solver, axis=1) for part in parts])
    projected = [(precision - precision @ x @ solver) @ part for part in parts]
    information = np.array([[np.sum(a * b.T) / 2 for a in projected] for b in projected])
    uncertainty = np.sum(slopes * np.linalg.solve(information, slopes), axis=0)
    return variances, 2 * variances**2 / uncertainty


def _both_variances_are_known(y: np.ndarray, x: np.ndarray, members: np.ndarray) -> bool:
    """Whether anything is left of the measure within subjects, and any subjects between them."""
    both = np.column_stack([x, members])
    rank = np.linalg.matrix_rank(both)
    within = y - both @ np.linalg.lstsq(both, y)[0]
    varies = within @ within > NEGLIGIBLE * y.var()
    return bool(np.linalg.matrix_rank(x) < rank < len(y) and varies)


def _mixed(y: np.ndarray, x: np.ndarray, subjects: np.ndarray) -> list[Estimate] | None:
    """A random intercept per subject, by REML. None if the fit is singular or in any doubt."""
    from statsmodels.regression.mixed_linear_model import MixedLM
    from statsmodels.tools.sm_exceptions import ModelWarning

    size = y.std()
    try:
        with warnings.catch_warnings():
            for kind in (ModelWarning, UserWarning, RuntimeWarning):
                warnings.simplefilter("error", kind)
            fitted = MixedLM(y / size, x, subjects).fit(method="powell")
            between = float(np.ravel(fitted.cov_re)[0])
            within = fitted.scale
            variances, freedom = _satterthwaite(x, subjects, between, within)
    except np.linalg.LinAlgError, Warning:
        return None
    if within < NEGLIGIBLE or not np.all(freedom > 1 - 1e-6):
        return None
    spread = np.sqrt(between + within) * size
    rows = zip(fitted.fe_params * size, np.sqrt(variances) * size, freedom, strict=True)
    return [Estimate(value, error, df, spread, "mixed") for value, error, df in rows]


def _without_mixing(y: np.ndarray, x: np.ndarray, members: np.ndarray, k: int) -> Estimate | str:
    """A term that changes within subjects is tested there, and any other on subjects' means."""
    within = _ordinary(y, np.column_stack([x, members]), k, "within subjects")
    if isinstance(within, Estimate):
        pooled = _ordinary(y, x, k, "")
        return within._replace(spread=pooled.spread) if isinstance(pooled, Estimate) else within
    averager = members.T / members.sum(axis=0)[:, None]
    return _ordinary(averager @ y, averager @ x, k, "subject means")


def _estimates(y: np.ndarray, x: np.ndarray, subjects: np.ndarray) -> list[Estimate | str]:
    columns = range(x.shape[1])
    count = len(set(subjects))
    if count < 2 or np.linalg.matrix_rank(x) < x.shape[1]:
        return [TOO_FEW for _ in columns]
    if np.ptp(y) == 0:
        return [CONSTANT for _ in columns]
    if count == len(y):
        return [_ordinary(y, x, k, "ordinary") for k in columns]
    members = np.eye(count)[subjects]
    mixed = _mixed(y, x, subjects) if _both_variances_are_known(y, x, members) else None
    return [*mixed] if mixed else [_without_mixing(y, x, members, k) for k in columns]


def fit_terms(values: pd.DataFrame, design: pd.DataFrame) -> Iterator[dict]:
    """A row per term, from `recording`, `subject` and `value`. One that failed has only `why_not`.

    The effect size is in SDs of the measure given the model; for a number, per SD of that number.
    """
    values = values[values["recording"].isin(design.index)]
    x = design.loc[values["recording"]].to_numpy(float)
    y = values["value"].to_numpy(float)
    subjects, names = pd.factorize(values["subject"])
    for term, column, found in zip(design.columns, x.T, _estimates(y, x, subjects), strict=True):
        if term == "Intercept":
            continue
        if isinstance(found, str):
            yield {"term": term, "why_not": found}
            continue
        half = stats.t.ppf(0.975, found.freedom) * found.error
        unit = 1 if set(column) <= {0, 1} else column.std(ddof=1)
        yield {
            "term": term,
            "estimate": found.value,
            "low": found.value - half,
            "high": found.value + half,
            "effect_size": found.value / found.spread * unit,
            "p_value": 2 * stats.t.sf(abs(found.value / found.error), found.freedom),
            "model": found.model,
            "n_subjects": len(names),
            "n_recordings": len(y),
            "df": found.freedom,
            "mean": y.mean(),
        }
