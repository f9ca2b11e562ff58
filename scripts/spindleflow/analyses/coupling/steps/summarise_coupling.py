"""Gather each recording's coupling."""

from spindleflow.analyses.coupling.summary import summarise_coupling
from spindleflow.job.step import Step
from spindleflow.job.summaries import stacked, write_results


def main(step: Step) -> None:
    write_results(
        step,
        summarise_coupling(
            stacked(step, "summary"), stacked(step, "events"), step.settings["detectors"][0]
        ),
    )
