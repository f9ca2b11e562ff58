"""Write the events of the model that has not seen this subject's marks."""

from spindleflow.job.step import Step
from spindleflow.store.tables import read_table, write_table


def main(step: Step) -> None:
    write_table(step.output[0], read_table(step.input.events))
