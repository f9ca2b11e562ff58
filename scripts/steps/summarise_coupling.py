"""Gather each recording's coupling."""

from spindleflow.aggregate.coupling import summarise_coupling
from spindleflow.workflow.step import Step, run
from spindleflow.workflow.summaries import stacked, write_results


def main(step: Step) -> None:
    write_results(
        step,
        summarise_coupling(
            stacked(step, "summary"), stacked(step, "events"), step.settings["detectors"][0]
        ),
    )


run(main, globals())
