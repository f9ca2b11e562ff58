"""Fit the frequency gradient of one recording."""

from spindleflow.analyses.dipoles.gradients import GradientParams, gradient_of_recording
from spindleflow.analyses.dipoles.steps.summarise_dipoles import without_rejected
from spindleflow.job.step import Step
from spindleflow.store.tables import read_table, write_table


def main(step: Step) -> None:
    dipoles = read_table(step.input.dipoles).assign(recording=step.recording)
    dipoles = without_rejected(dipoles, step.settings["rejected"])
    spindles = dipoles[dipoles["spindle"].astype(bool)].assign(subject=step.recording)
    params = step.params(GradientParams, "gradients")
    write_table(step.output[0], gradient_of_recording(spindles, params, step.settings["seed"]))
