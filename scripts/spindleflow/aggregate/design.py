"""The design matrix of a formula, and what each of its terms means in words."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spindleflow.core.tabular.formula import formula_columns, right_side


@dataclass(frozen=True)
class Design:
    matrix: pd.DataFrame
    """A row per recording that has every covariate; a column per term."""
    meanings: dict[str, str]
    """Term to its name in plain words."""
    holds_at: dict[str, str]
    """Term to the values of the covariates that it interacts with, such as `age = 45`."""


@dataclass(frozen=True)
class _Covariate:
    values: pd.Series | pd.Categorical
    zero: str
    """The value or level that the design codes as zero."""


def _covariate(values: pd.Series, baseline: str | None) -> _Covariate:
    """A number is centred, unless it is an indicator, whose zero is a level of its own."""
    numbers = pd.to_numeric(values, errors="coerce")
    if numbers.notna().all() and baseline is None:
        centre = 0 if set(numbers) <= {0, 1} else numbers.mean()
        return _Covariate(numbers - centre, f"{centre:.4g}")
    labels = values.map(lambda x: f"{x:g}" if isinstance(x, float) else str(x))
    levels = sorted(set(labels), key=str.lower)
    levels.sort(key=str(baseline).__ne__)
    return _Covariate(pd.Categorical(labels, levels), levels[0])


def _in_words(name: str, column: str, covariate: _Covariate) -> str:
    """The words for one factor, which patsy calls `v0_`, `v0_[T.level]` or `v0_[level]`."""
    level = column.partition("[")[2][:-1]
    if level.startswith("T."):
        return f"{name} {level[2:]} against {covariate.zero}"
    return f"{name} {level} only" if level else f"per unit of {name}"


def group_of(
    covariates: pd.DataFrame, formula: str, baseline: dict[str, str]
) -> tuple[str, pd.Series]:
    """The formula's first column, and each recording's level of it. The baseline comes first.

    A number that is no indicator has no levels, so then all recordings are in one group.
    """
    column = next(iter(formula_columns(formula)), "")
    given = covariates[column].replace("", np.nan).dropna() if column else pd.Series()
    if len(given):
        is_indicator = set(given) <= {0, 1}
        values = _covariate(given, baseline.get(column, "0" if is_indicator else None)).values
        if isinstance(values, pd.Categorical):
            names = [f"{column} {x}" if is_indicator else x for x in values.categories]
            return column, pd.Series(values.rename_categories(names), given.index)
    return column, pd.Series("All", covariates.index, dtype="category")


def build_design(covariates: pd.DataFrame, formula: str, baseline: dict[str, str]) -> Design:
    import patsy

    formula, names = right_side(formula), formula_columns(formula)
    used = covariates[names].replace("", np.nan).dropna()
    if used.empty:
        return Design(pd.DataFrame(), {}, {})
    # The names are replaced, so that none can be read as Python.
    alias = {name: f"v{k}_" for k, name in enumerate(names)}
    coded = {name: _covariate(used[name], baseline.get(name)) for name in names}
    data = pd.DataFrame({alias[name]: coded[name].values for name in names}, index=used.index)
    safe = re.sub(r"\w+", lambda word: alias[word[0]], formula)
    matrix = patsy.dmatrix(safe, data, return_type="dataframe")

    factors: dict[str, dict[str, str]] = {}
    for column in matrix.columns.drop("Intercept", errors="ignore"):
        parts = re.split(r":(?=v\d+_)", column)
        factors[column] = {names[int(part[1 : part.index("_")])]: part for part in parts}
    terms = {}
    meanings = {}
    holds_at = {}
    for column, factor_parts in factors.items():
        plain = (name + part.removeprefix(alias[name]) for name, part in factor_parts.items())
        term = terms[column] = ":".join(plain).replace("[T.", "[")
        first, *others = (_in_words(name, part, coded[name]) for name, part in factor_parts.items())
        meanings[term] = f"change in ({first}), {', '.join(others)}" if others else first
        wider = {
            name for other in factors.values() if set(factor_parts) < set(other) for name in other
        }
        fixed = [name for name in names if name in wider - set(factor_parts)]
        holds_at[term] = ", ".join(f"{name} = {coded[name].zero}" for name in fixed)
    return Design(matrix.rename(columns=terms), meanings, holds_at)
