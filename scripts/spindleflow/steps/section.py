"""Draw one section of the report."""

from importlib import import_module

from spindleflow.job.step import Step
from spindleflow.report.section import LEAD, MORE, PAPER, Section
from spindleflow.store.files import write_json


def main(step: Step) -> None:
    module = import_module(step.settings["code"][0])
    section = Section(dict(step.input.items()), step.settings, step.output[0].removesuffix(".json"))
    exhibit = step.settings.get("exhibit", False)
    section.level = PAPER if exhibit else MORE
    if hasattr(module, "INTRO"):
        section.text(module.INTRO)
    section.level = PAPER if exhibit else LEAD
    module.build(section)
    summary = section.statements[0] if section.in_summary and section.statements else ""
    name = step.settings["section"]
    write_json(
        step.output[0],
        {"name": name, "title": module.TITLE, "summary": summary, "blocks": section.blocks},
    )
