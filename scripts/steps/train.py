"""Train a detector on all marked subjects, and on all but each one."""

from spindleflow.detect.registry import load_detector
from spindleflow.detect.training import train_folds
from spindleflow.store.files import write_json
from spindleflow.workflow.loading import load_examples
from spindleflow.workflow.step import Step, run


def main(step: Step) -> None:
    name = step.settings["detector"]
    params = step.params(load_detector(name).params, name)
    examples = load_examples(step, params, step.settings["train_on"])
    write_json(
        step.output[0],
        train_folds(name, examples, params, step.settings["seed"], step.threads),
        indent=None,
    )


run(main, globals())
