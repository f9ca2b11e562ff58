"""Assemble the page."""

from spindleflow.aggregate.outliers import outliers
from spindleflow.job.step import Step
from spindleflow.report.page import render
from spindleflow.store.files import read_json, write_text
from spindleflow.store.tables import read_table


def main(step: Step) -> None:
    sections = [section for section in map(read_json, step.paths("sections")) if section["blocks"]]
    recordings = read_table(step.input.recordings)
    notes = read_table(step.input.notes)
    provenance = read_json(step.input.provenance)
    missing = read_json(step.input.statistics)["warnings"]
    summary = read_table(step.input.spindle_summary)
    main_rows = summary[summary["source"] == provenance["parameters"]["detectors"][0]]
    outlying = outliers(main_rows, recordings)
    page = render(step.settings["name"], sections, recordings, notes, provenance, missing, outlying)
    write_text(step.output[0], page)
