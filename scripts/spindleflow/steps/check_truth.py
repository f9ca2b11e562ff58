"""Hold the demo's results against what was planted."""

from spindleflow.demo.truth import check_truth
from spindleflow.job.step import Step
from spindleflow.job.summaries import present, stacked, write_results
from spindleflow.store.files import read_json


def main(step: Step) -> None:
    scalp = "propagation_pairs", "propagation_origins", "gradients"
    tables = present(step, "events", "chirp", "qps", "coupling", *scalp)
    write_results(step, check_truth(tables, stacked(step, "truth"), read_json(step.input.planted)))
