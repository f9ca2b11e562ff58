"""What the cohort steps share."""

from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from spindleflow.core.tabular.pooling import Parts
from spindleflow.core.tabular.results import Results
from spindleflow.core.tabular.tables import Table
from spindleflow.job.declared_tables import DeclaredTable
from spindleflow.job.step import Step
from spindleflow.store.arrays import SignalFile
from spindleflow.store.files import read_json, write_json
from spindleflow.store.tables import layout_of, read_stacked, read_table, write_parts, write_table

DICTIONARY = "data_dictionary"
"""Among a step's findings: the unit and the meaning of each column that it has written."""


def stacked(step: Step, name: str) -> pd.DataFrame:
    """Join the tables of all recordings, with the columns `recording` and `subject`.

    Parameters
    ----------
    step : Step
        The running job of a `Summary`.
    name : str
        The name of one of its inputs.

    Examples
    --------
    >>> def per_cohort(step):
    ...     table = plugin.stacked(step, "theta")
    """
    return read_stacked(step.paths(name), step.settings["nights"])


def in_parts(step: Step, name: str) -> Parts:
    """As `stacked`, a recording at a time."""
    files = list(zip(step.paths(name), step.settings["nights"], strict=True))
    return Parts(lambda: (read_stacked([path], [night]) for path, night in files))


def nights_by_subject(step: Step) -> list[list[int]]:
    """Indices into the setting `nights`."""
    found = defaultdict(list)
    for index, night in enumerate(step.settings["nights"]):
        found[night["subject"]].append(index)
    return list(found.values())


def by_subject(step: Step, name: str) -> Iterator[pd.DataFrame]:
    """As `stacked`, a subject at a time."""
    paths = step.paths(name)
    nights = step.settings["nights"]
    for indices in nights_by_subject(step):
        yield read_stacked([paths[k] for k in indices], [nights[k] for k in indices])


def cohorts_source(step: Step, name: str) -> str:
    """The scorers' union if it covers every recording's table `name`; else the main detector."""
    covered = all(read_table(path, []).attrs["marks_cover"] for path in step.paths(name))
    return "union" if covered else step.settings["detectors"][0]


def present(step: Step, *names: str) -> dict[str, pd.DataFrame]:
    """The named tables, as far as the job has them."""
    return {name: read_table(path) for name in names for path in step.paths(name)}


def write_for(step: Step, table: Table, rows: pd.DataFrame) -> None:
    """Write one recording's rows of a table that gathers them."""
    write_table(step.output[table.gathers.partition(".")[2] or 0], rows)


def _write(step: Step, table: DeclaredTable, results: Results) -> pd.DataFrame:
    """Write one table. Returns it, or at least its columns."""
    path = step.output[table.name]
    if table.name in results.tables and table.name not in results.streamed:
        checked = table.checked(results.tables[table.name])
        write_table(path, checked)
        return checked
    if table.name not in results.streamed and not table.is_gathered:
        raise ValueError(f"The results lack the declared table {table.file}.")
    parts = results.streamed.get(table.name) or in_parts(step, table.name)
    layout = table.checked(layout_of(parts))
    write_parts(path, parts, layout)
    return layout


def write_results(step: Step, results: Results) -> None:
    """Write the tables and the findings of a `Summary`.

    Parameters
    ----------
    step : Step
        The running job.
    results : Results
        It must have every declared table, except those that gather a product.

    Examples
    --------
    >>> def per_cohort(step):
    ...     plugin.write_results(step, plugin.Results({"theta": plugin.stacked(step, "theta")}))
    """
    declared = {table.name: table for table in map(DeclaredTable, step.settings["tables"])}
    if unknown := {*results.tables, *results.streamed} - declared.keys():
        raise ValueError(f"These tables are not declared: {', '.join(sorted(unknown))}.")
    dictionary: list[dict[str, str]] = []
    for name, table in declared.items():
        written = _write(step, table, results)
        dictionary += table.dictionary(written, results.columns.get(name, {}))
    findings = {name: float(value) for name, value in results.findings.items() if pd.notna(value)}
    content = {"findings": findings, "statements": results.statements, **results.extra}
    write_json(step.output.findings, content | {DICTIONARY: dictionary})


def stacked_comparisons(step: Step) -> pd.DataFrame:
    """As `stacked`, with names as categories: there are hundreds of thousands of rows a night."""
    names = ["recording", "subject", "reference", "test"]
    return stacked(step, "comparisons").astype(dict.fromkeys(names, "category"))


def scalp_positions(step: Step) -> dict[str, dict[str, list[float]]]:
    """Recording to the positions of its live scalp channels."""
    files = zip(step.settings["nights"], step.paths("scalp"), strict=True)
    return {night["recording"]: SignalFile(path).info["positions"] for night, path in files}


def scalp_references(step: Step) -> dict[str, str]:
    """Recording to the name of its scalp channels' reference."""
    files = zip(step.settings["nights"], step.paths("scalp"), strict=True)
    return {night["recording"]: SignalFile(path).info["reference"] for night, path in files}


def findings_by_variant(step: Step) -> dict[str, dict[str, float]]:
    """The study's own come first, under the empty name."""
    found: dict[str, dict[str, float]] = {}
    for variant, path in zip(step.settings["findings_of"], step.paths("findings"), strict=True):
        found.setdefault(variant, {}).update(read_json(path)["findings"])
    return found
