"""Make the tidy table of measures, and fit the study's model to each."""

import pandas as pd

from spindleflow.aggregate.gradients import GradientParams
from spindleflow.aggregate.measures import tidy_measures
from spindleflow.aggregate.statistics import StatisticsParams, group_statistics
from spindleflow.workflow.step import Step, run
from spindleflow.workflow.summaries import present, write_results


def main(step: Step) -> None:
    tables = present(step, "recordings", "spindle_summary", "chirp", "qps", "coupling", "dipoles")
    given = step.settings["covariates"]
    covariates = pd.DataFrame(list(given.values()), index=list(given))
    covariates["cohort"] = tables["recordings"].set_index("recording")["cohort"]
    measures = tidy_measures(tables, step.params(GradientParams, "gradients"))
    params = step.params(StatisticsParams, "statistics")
    write_results(
        step,
        group_statistics(measures, covariates, step.settings["detectors"][0], params),
    )


run(main, globals())
