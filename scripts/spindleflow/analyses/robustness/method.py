"""One test for each specification, and one for all of them together."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from spindleflow.aggregate.inference import ALPHA
from spindleflow.aggregate.linear_models import fit_terms
from spindleflow.aggregate.subject_level import Contrast, contrast, order_of_rows


class Tested(NamedTuple):
    row: dict
    contrast: Contrast
    subjects: np.ndarray
    """The name of each of the contrast's rows."""


def fit_specification(values: pd.DataFrame, design: pd.DataFrame, term: str) -> Tested | None:
    """The test of one specification's rows of the measures, or None if there can be none."""
    values = values[values["recording"].isin(design.index)]
    if values.empty or term not in design:
        return None
    row = next(x for x in fit_terms(values, design) if x["term"] == term)
    numbers, names = pd.factorize(values["subject"])
    x = design.loc[values["recording"]].to_numpy(float)
    y = values[["value"]].to_numpy(float)
    found = contrast(y, x, design.columns.get_loc(term), numbers)
    if "why_not" in row or found is None:
        return None
    return Tested(row, found, np.asarray(names)[found.subjects])


def joint_p(tests: Sequence[Tested], count: int, rng: np.random.Generator) -> float:
    """The p-value of the mean t statistic, two-sided.

    A subject's residuals change sign in all specifications at once. That keeps the dependence
    between them, and allows for subjects that some specifications lack (Girardi et al. 2024).
    """
    residuals = pd.concat([pd.Series(x.contrast.y[:, 0], x.subjects) for x in tests], axis=1)
    subjects = residuals.index[order_of_rows(residuals.fillna(0).to_numpy())]
    signs = rng.choice([-1.0, 1.0], (len(subjects), count + 1))
    signs[:, 0] = 1
    total = np.zeros(count + 1)
    for test in tests:
        total += test.contrast.t_values(
            test.contrast.y * signs[subjects.get_indexer(test.subjects)]
        )
    return float(np.mean(np.abs(total) >= abs(total[0]) * (1 - 1e-12)))


def _options(table: pd.DataFrame, choice: str) -> Iterator[dict]:
    for option, of_option in table[table[choice] != ""].groupby(choice, sort=False):
        row = {"choice": choice, "option": option, "n_specifications": len(of_option)}
        share = np.mean(of_option["p_value"] < ALPHA)
        yield row | {
            "effect_size": of_option["effect_size"].mean(),
            "significant_percent": 100 * share,
        }


def by_choice(table: pd.DataFrame, choices: Sequence[str]) -> list[dict]:
    """The options of each choice that has several. The choice that matters most comes first."""
    rows = []
    for choice in choices:
        options = list(_options(table, choice))
        if len(options) > 1:
            spread = np.ptp([option["effect_size"] for option in options])
            rows += [option | {"choice_range": spread} for option in options]
    return sorted(rows, key=lambda row: -row["choice_range"])
