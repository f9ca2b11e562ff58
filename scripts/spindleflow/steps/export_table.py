"""Write a table of an analysis into the folder of its recording."""

from spindleflow.core.system.references import load
from spindleflow.job.step import Step
from spindleflow.store.tables import read_table, write_table


def main(step: Step) -> None:
    table = read_table(step.input.table)
    for view in step.settings["code"]:
        table = load(view)(table, step.settings)
    write_table(step.output[0], table.drop(columns=step.settings["without"], errors="ignore"))
