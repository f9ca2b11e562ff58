"""The figures and tables that `snakemake --report` shows."""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from spindleflow.analyses.outputs import tables_by_step
from spindleflow.core.messages.words import without_links
from spindleflow.store.files import read_json
from spindleflow.workflow.plan import Plan

LARGEST_TABLE_MB = 5
"""The largest table that is shown. That report holds a copy of each file, so a table of all
events would make it too large."""


def _is_asked_for() -> bool:
    flags = {word.partition("=")[0] for word in sys.argv}
    return bool(flags & {"--report", "--reporter"}) and "--report-after-run" not in flags


def _tables(plan: Plan) -> Iterator[tuple[str, str, dict[str, str]]]:
    rows = {table.file: table.row for tables in tables_by_step().values() for table in tables}
    for name in plan.targets("tables/*.tsv"):
        path = plan.study.out / name
        if path.is_file() and path.stat().st_size <= LARGEST_TABLE_MB * 1e6:
            variant = name.split("/")[1] if name.startswith("variants/") else "The study"
            yield name, variant, {"table": path.stem, "a row for each": rows[path.name]}


def _figures(plan: Plan) -> Iterator[tuple[str, str, dict[str, str]]]:
    """The figures that the sections have drawn.

    A section decides only as it runs which figures it draws, so no rule names them.
    """
    sections = (key for step, _, _, key in plan.jobs if step == "publish_section")
    paths = (plan.study.out / f"sections/{name}.json" for name in sections)
    for path in filter(Path.is_file, paths):
        section = read_json(path)
        figures = [block for block in section["blocks"] if block["kind"] == "figure"]
        for block in figures:
            labels = {"figure": Path(block["path"]).name, "caption": block["caption"]}
            yield f"{block['path']}.png", section["title"], labels


def reported_files(plan: Plan, report: Callable[..., Any]) -> list[Any]:
    """The files of Snakemake's report, if that is being made. `report` is Snakemake's flag."""
    if not _is_asked_for():
        return []
    return [
        report(path, category=category, subcategory=part, labels=_as_plain_text(labels))
        for category, files in (("Figures", _figures(plan)), ("Tables", _tables(plan)))
        for path, part, labels in files
    ]


def _as_plain_text(labels: dict[str, str]) -> dict[str, str]:
    """The labels without links, and without braces, which Snakemake would take for a wildcard."""
    return {
        name: without_links(text).replace("{", "(").replace("}", ")")
        for name, text in labels.items()
    }
