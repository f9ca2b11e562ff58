"""Summarise the QPS fits, and run its paper's simulations."""

from functools import cache

import pandas as pd

from spindleflow.analyses.qps.experiments import sweeps, table_1
from spindleflow.analyses.qps.method import QpsParams
from spindleflow.analyses.qps.summary import summarise_subjects
from spindleflow.analyses.qps.views import reported_fits
from spindleflow.job.remembered import remembered_table
from spindleflow.job.step import Step
from spindleflow.job.summaries import by_subject, cohorts_source, in_parts, write_results


def _simulations(step: Step, params: QpsParams) -> dict[str, pd.DataFrame]:
    """The two simulations. They share one random stream, so both are made if either is needed."""

    @cache
    def made() -> dict[str, pd.DataFrame]:
        rng = step.rng()
        return {"qps_simulation": table_1(params, rng), "qps_sweeps": sweeps(params, rng)}

    def table(name: str) -> pd.DataFrame:
        return remembered_table(step, (name, params, step.settings["seed"]), lambda: made()[name])

    return {name: table(name) for name in ("qps_simulation", "qps_sweeps")}


def main(step: Step) -> None:
    params = step.params(QpsParams, "qps")
    source = cohorts_source(step, "fits")
    results = summarise_subjects(by_subject(step, "fits"), source, params)
    results.streamed["qps"] = in_parts(step, "fits").map(lambda x: reported_fits(x, step.settings))
    results.tables |= _simulations(step, params)
    for row in results.tables["qps_simulation"].itertuples():
        results.findings[f"qps.simulation.{row.parameter[0]}"] = row.mean_estimate
    results.extra["source"] = source
    write_results(step, results)
