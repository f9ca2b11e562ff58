"""Draw one section of the report."""

from importlib import import_module

from spindleflow.report.section import Section
from spindleflow.store.files import write_json
from spindleflow.workflow.step import Step, run


def main(step: Step) -> None:
    module = import_module(f"spindleflow.report.sections.{step.key}")
    section = Section(dict(step.input.items()), step.settings)
    if hasattr(module, "INTRO"):
        section.text(module.INTRO)
    module.build(section)
    summary = section.statements[0] if section.in_summary and section.statements else ""
    write_json(
        step.output[0],
        {"name": step.key, "title": module.TITLE, "summary": summary, "blocks": section.blocks},
    )


run(main, globals())
