"""Summarise the QPS fits, and run its paper's simulations."""

from spindleflow.aggregate.qps import summarise_qps
from spindleflow.describe.qps import QpsParams
from spindleflow.describe.sources import main_source
from spindleflow.simulate.qps_experiments import sweeps, table_1
from spindleflow.workflow.step import Step, run
from spindleflow.workflow.summaries import stacked, write_results


def main(step: Step) -> None:
    fits, params, rng = stacked(step, "fits"), step.params(QpsParams, "qps"), step.rng()
    results = summarise_qps(
        fits, main_source(set(fits["source"]), step.settings["detectors"]), params
    )
    results.tables |= {"qps_simulation": table_1(params, rng), "qps_sweeps": sweeps(params, rng)}
    for row in results.tables["qps_simulation"].itertuples():
        results.findings[f"qps.simulation.{row.parameter[0]}"] = row.mean_estimate
    write_results(step, results)


run(main, globals())
