"""The pages of the manual that explain every column and every measure."""

from collections.abc import Iterator, Mapping

from spindleflow.aggregate.declared_measures import known_measures
from spindleflow.aggregate.tables import SHARED
from spindleflow.analyses.registry import BUILT_IN, all_analyses, declared_measures
from spindleflow.core.tabular.common_columns import KINDS
from spindleflow.core.tabular.tables import Column, Table, column_of

_TABLES = """# Tables

This page explains every column of every file in `tables/`. Each run writes the same for its own
tables, as `tables/columns.tsv`. A `*` stands for names that depend on the study, and the last
column of a TSV file is `format_version`. This page is generated.
"""
_MEASURES = """# Measures

These are the names in the column `measure` of `measures.tsv`. Keys such as `statistics.primary`
take the same names. A `*` stands for a part of the night, such as `half_1`, or for a condition of
the cues. A measure that is not tested is left out of the group statistics, mostly because it
changes with the number of spindles alone. This page is generated.
"""


def _described(columns: Mapping[str, Column]) -> Iterator[str]:
    yield "| Column | Unit | Meaning |\n|---|---|---|"
    for name, column in columns.items():
        rarely = " Only some studies have it." if column.optional else ""
        yield f"| `{name}` | {column.unit} | {column.meaning}{rarely} |"
    yield ""


def _of_table(table: Table) -> Iterator[str]:
    yield f"### `{table.file}`\n"
    yield f"It has one row for each {table.row_in_sentence}.\n"
    yield from _described(table.declared)


def tables_page() -> str:
    lines = [_TABLES, "## Tables that belong to no analysis\n"]
    for tables in SHARED.values():
        lines += (line for table in tables for line in _of_table(table))
    for name in BUILT_IN:
        analysis = all_analyses()[name]
        lines.append(f"## The analysis `{name}`\n")
        lines += (line for table in analysis.summary.tables for line in _of_table(table))
        for export in (export for export in analysis.exports if export.columns):
            lines.append(f"### `{export.file}`\n\nThis file is in the folder of each recording.\n")
            lines += _described({key: column_of(key, x) for key, x in export.columns.items()})
    return "\n".join(lines)


def measures_page() -> str:
    measures = known_measures(declared_measures([all_analyses()[name] for name in BUILT_IN]))
    for_kinds = {name for name in measures if all(f"{x}_{name}" in measures for x in KINDS)}
    repeated = {f"{kind}_{name}" for name in for_kinds for kind in KINDS}
    lines = [_MEASURES]
    for analysis in dict.fromkeys(measure.analysis for measure in measures.values()):
        lines.append(f"## The analysis `{analysis}`\n" if analysis else "## Every detector\n")
        lines.append("| Measure | Unit | Tested | Meaning |\n|---|---|---|---|")
        for name, measure in measures.items():
            if measure.analysis == analysis and name not in repeated:
                names = (
                    f"`{name}`, also with `slow_` or `fast_`" if name in for_kinds else f"`{name}`"
                )
                tested = "Yes" if measure.is_tested else "No"
                lines.append(
                    f"| {names} | {measure.column.unit} | {tested} | {measure.column.meaning} |"
                )
        lines.append("")
    return "\n".join(lines)
