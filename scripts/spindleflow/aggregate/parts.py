"""Tests of parts of the night, for a formula such as `group * part`."""

import pandas as pd

from spindleflow.aggregate.statistics import StatisticsParams, group_statistics
from spindleflow.core.tabular.formula import PART, PERIOD_OF_PARTS
from spindleflow.core.tabular.results import Results

LEAST_SHARE = 0.5
"""A late cycle that fewer recordings have is left out."""


def part_statistics(
    measures: pd.DataFrame, covariates: pd.DataFrame, main: str, params: StatisticsParams
) -> Results:
    """The terms that involve `part`. The parts are repeated measures of their subject."""
    of_parts = measures[measures[PART].astype(str).str.startswith(PERIOD_OF_PARTS[params.parts])]
    counts = of_parts.groupby(PART)["recording"].transform("nunique")
    of_parts = of_parts[counts >= LEAST_SHARE * of_parts["recording"].nunique()]
    if of_parts[PART].nunique() < 2:
        text = f"Too few recordings have two {params.parts} to test the term {PART}."
        return Results(statements=[text])
    rows = of_parts[["recording", PART]].drop_duplicates()
    names = rows["recording"] + "/" + rows[PART]
    repeated = covariates.loc[rows["recording"]].assign(**{PART: rows[PART].to_numpy()})
    plain = [
        name.removeprefix(f"{x}_")
        for name, x in zip(of_parts["measure"], of_parts[PART], strict=True)
    ]
    of_parts = of_parts.assign(
        recording=of_parts["recording"] + "/" + of_parts[PART], measure=plain
    )
    of_parts = of_parts.assign(family=of_parts["family"] + "_by_part").drop(columns=PART)
    return group_statistics(of_parts, repeated.set_axis(names), main, params, PART)
