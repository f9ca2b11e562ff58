"""Small statistical tools that give NaN, not an error, when there is too little data."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

ALPHA = 0.05


def mean_test(values: ArrayLike) -> dict[str, float]:
    """The mean with its 95% interval, and the t-test against zero."""
    x = pd.Series(values, dtype=float).dropna()
    row = {"n_subjects": len(x), "mean": x.mean(), "low": np.nan, "high": np.nan, "p_value": np.nan}
    if len(x) > 1 and x.std() > 0:
        half = stats.t.ppf(0.975, len(x) - 1) * x.sem()
        p = 2 * stats.t.sf(abs(x.mean()) / x.sem(), len(x) - 1)
        row |= {"low": x.mean() - half, "high": x.mean() + half, "p_value": p}
    return row


def correlation(a: ArrayLike, b: ArrayLike, *, ranks: bool = False) -> tuple[float, float]:
    """Pearson's or Spearman's coefficient and its p-value, over the complete pairs."""
    both = pd.DataFrame({"a": np.asarray(a, float), "b": np.asarray(b, float)}).dropna()
    if len(both) < 3 or (both.std() < 1e-12).any():
        return np.nan, np.nan
    result = (stats.spearmanr if ranks else stats.pearsonr)(both["a"], both["b"])
    return float(result.statistic), float(result.pvalue)


def rank_sum(a: Sequence[float] | pd.Series, b: Sequence[float] | pd.Series) -> float:
    """The two-sided p-value of Wilcoxon's rank-sum test; NaN if a sample is empty."""
    a = pd.Series(a, dtype=float).dropna()
    b = pd.Series(b, dtype=float).dropna()
    return float(stats.mannwhitneyu(a, b).pvalue) if len(a) and len(b) else np.nan


def beyond_chance(rows: pd.DataFrame, column: str) -> float:
    """One p-value from a column of them: Simes's rule within subjects, then Fisher's over them.

    A subject's rows share spindles, and are no independent evidence.
    """
    known = rows.dropna(subset=column)
    subjects = known.get("subject", np.zeros(len(known)))
    by_subject = [
        stats.false_discovery_control(p).min() for _, p in known[column].groupby(subjects)
    ]
    return (
        float(stats.combine_pvalues(np.maximum(by_subject, 1e-300)).pvalue)
        if by_subject
        else np.nan
    )


def p_text(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def against_chance(observed: float, chance: float, p: float) -> str:
    """The words before the chance level. One subject can make the `p` of `beyond_chance` small."""
    if p < ALPHA:
        return "more than" if observed > chance else "in some subjects but not on average more than"
    return "not significantly more than" if observed > chance else "no more than"


def of_how_many(rows: pd.DataFrame) -> str:
    """The words that say over how many subjects a mean is taken."""
    count = rows["subject"].nunique()
    return "in the one subject with a value" if count == 1 else f"on average over {count} subjects"


def subject_means(rows: pd.DataFrame, *columns: str) -> pd.Series:
    """The mean over subjects of each one's own mean."""
    return rows[list(columns)].astype(float).groupby(rows["subject"]).mean().mean()
