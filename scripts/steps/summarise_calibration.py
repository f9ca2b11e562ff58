"""What the marks have gained for the detectors that they calibrate."""

from spindleflow.evaluate.calibration import summarise_calibration
from spindleflow.store.files import read_json
from spindleflow.workflow.step import Step, run
from spindleflow.workflow.summaries import write_results


def main(step: Step) -> None:
    write_results(step, summarise_calibration([read_json(path) for path in step.paths("models")]))


run(main, globals())
