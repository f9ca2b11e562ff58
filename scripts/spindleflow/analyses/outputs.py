"""The cohort tables, by the step that writes them."""

from functools import cache
from typing import Any

from spindleflow.aggregate.tables import SHARED
from spindleflow.analyses.registry import all_analyses, summary_rule
from spindleflow.core.tabular.tables import Table
from spindleflow.store.stored_names import stored_as

PUBLISH = "publish_"
"""The start of the name of a rule that copies another rule's files to their fixed names."""


@cache
def tables_by_step() -> dict[str, tuple[Table, ...]]:
    analyses = all_analyses().items()
    return SHARED | {summary_rule(name): analysis.summary.tables for name, analysis in analyses}


def declared_tables(step: str) -> list[dict[str, Any]]:
    """The step's tables as plain data, for its job's setting `tables`."""
    return [
        {
            "file": table.file,
            "is_gathered": bool(table.gathers),
            "is_strict": not isinstance(table.columns, str),
            "columns": [[name, *column] for name, column in table.declared.items()],
        }
        for table in tables_by_step()[step]
    ]


def outputs(step: str, prefix: str = "{variant}") -> dict[str, str]:
    """The step's findings, and its tables by name."""
    tables = {table.name: f"{prefix}tables/{table.file}" for table in tables_by_step()[step]}
    return {"findings": f"{prefix}findings/{step}.json", **tables}


def stored_outputs(step: str) -> dict[str, str]:
    """The same files as the step itself writes them, under the key of its job."""
    stem = f"cohort/{step}/{{key}}"
    stored = {name: stored_as(stem, path) for name, path in outputs(step, "").items()}
    return stored | {"findings": f"{stem}.findings.json"}
