"""Write all tables of the analyses into the folder of a recording, and list them."""

from spindleflow.job.step import Step
from spindleflow.steps.export_table import export
from spindleflow.store.files import write_json


def main(step: Step) -> None:
    tables = step.settings["tables"]
    for stored, (file, settings) in zip(step.paths("tables"), tables.items(), strict=True):
        export(stored, f"recordings/{step.recording}/{file}", settings)
    write_json(step.output[0], {"tables": list(tables)})
