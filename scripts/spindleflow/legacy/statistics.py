"""Released functions of the statistics and the summaries, which took whole tables in memory."""

from collections.abc import Iterator

import pandas as pd

from spindleflow.aggregate.design import build_design
from spindleflow.aggregate.linear_models import fit_terms
from spindleflow.aggregate.statistics import StatisticsParams
from spindleflow.analyses.chirp.summary import (
    only_curves,
    without_curves,
)
from spindleflow.analyses.chirp.summary import summarise_subjects as chirp_of_subjects
from spindleflow.analyses.dipoles.gradients import GradientParams, gradients_by_subject
from spindleflow.analyses.dipoles.summary import References, summarise_recordings, with_marks
from spindleflow.analyses.propagation.method import PropagationParams
from spindleflow.analyses.propagation.summary import origin_statements, stated_origins
from spindleflow.analyses.qps.method import QpsParams
from spindleflow.analyses.qps.summary import summarise_subjects as qps_of_subjects
from spindleflow.analyses.qps.views import reported_fits
from spindleflow.core.params import Range
from spindleflow.core.tabular.results import Results
from spindleflow.job.step import Step
from spindleflow.store.tables import read_table


def design_matrix(covariates: pd.DataFrame, params: StatisticsParams) -> pd.DataFrame:
    """A row per recording that has every covariate of the formula. Numbers are centred."""
    return build_design(covariates, params.formula, params.baseline).matrix


def fit_model(values: pd.DataFrame, design: pd.DataFrame) -> Iterator[dict]:
    """The rows of `fit_terms` that could be fitted."""
    return (row for row in fit_terms(values, design) if "why_not" not in row)


def sources_in(step: Step, name: str) -> set[str]:
    return {x for path in step.paths(name) for x in read_table(path, ["source"])["source"].unique()}


def add_origins(results: Results, fields: pd.DataFrame, params: PropagationParams) -> None:
    results.tables["propagation_origins"] = stated_origins(fields)
    results.statements += origin_statements([fields], params)


def summarise_chirp(fits: pd.DataFrame, control: pd.DataFrame, source: str, band: Range) -> Results:
    """`source` is the one that the effects are tested on, and `band` that of the ridges."""
    results = chirp_of_subjects([(fits, control)], source, band)
    results.tables["chirp"] = without_curves(fits)
    results.tables["chirp_curves"] = only_curves(fits)
    results.tables["chirp_control"] = without_curves(control)
    return results


def summarise_qps(rows: pd.DataFrame, source: str, params: QpsParams) -> Results:
    """`rows` are of each `kind`: spindle, non_spindle or delta. Spreads leave flagged fits out."""
    results = qps_of_subjects([rows], source, params)
    results.tables["qps"] = reported_fits(rows, {"qps": {"start": params.start}})
    return results


def summarise_dipoles(
    dipoles: pd.DataFrame, gradients: pd.DataFrame, references: References, errors: pd.DataFrame
) -> Results:
    results = summarise_recordings([(dipoles, references)], gradients, errors)
    results.tables["dipoles"] = with_marks(dipoles, references)
    return results


def gradient_table(
    spindles: pd.DataFrame, subjects: list[str], params: GradientParams, seed: int
) -> pd.DataFrame:
    """A row per subject, and one for all spindles `pooled`."""
    members = spindles.groupby("subject").indices
    names = dict.fromkeys([*subjects, *members])
    parts = ((name, spindles.iloc[members.get(name, [])]) for name in names)
    table = gradients_by_subject(parts, params, seed)
    return table[table["subject"].isin([*subjects, "pooled"])].reset_index(drop=True)
