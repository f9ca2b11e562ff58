"""Write a table of an analysis into the folder of its recording."""

from typing import Any

from spindleflow.core.system.references import load
from spindleflow.job.step import Step
from spindleflow.store.tables import read_table, write_table


def export(stored: str, name: str, settings: dict[str, Any]) -> None:
    table = read_table(stored)
    for view in settings["code"]:
        table = load(view)(table, settings)
    write_table(name, table.drop(columns=settings["without"], errors="ignore"))


def main(step: Step) -> None:
    export(step.input.table, step.output[0], step.settings)
