"""The measures that a study can have, by their names in `measures.tsv`."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from spindleflow.aggregate.spindle_tables import DETAILED_MEASURES, MAIN_MEASURES
from spindleflow.core.tabular.common_columns import by_kind, derived
from spindleflow.core.tabular.tables import Column, Columns, column_of

NEVER_TESTED = ("minutes", "count", "own_slow_hz", "own_fast_hz")
"""The first two reflect the recording's length. Who has a slow peak depends on its frequency."""
ANGLE = "_deg"
"""Ends the name of a measure that a linear model does not suit."""


class Measure(NamedTuple):
    column: Column
    analysis: str
    """It is empty for a measure of the detectors."""
    is_tested: bool
    """Whether it enters the group tests."""


def _of_declaration(measures: Mapping[str, Any]) -> dict[str, Measure]:
    found = {}
    for name, given in measures["declared"].items():
        columns: Columns = {measures["prefix"] + name: Column(*given)}
        if level := measures["by"]:
            columns = derived(columns, "*_{}", "{} " + f"The name starts with the {level}.")
        elif measures["frequency"]:
            columns = {**columns, **by_kind(columns)}
        is_tested = name not in measures["depend_on_count"]
        for whole_name, column in columns.items():
            measure = Measure(column_of(whole_name, column), measures["analysis"], is_tested)
            found[whole_name] = measure
    return found


def known_measures(declared: Iterable[Mapping[str, Any]]) -> dict[str, Measure]:
    """The measures of the detectors, and those that analyses have `declared`.

    A `*` in a name stands for a part of the night, or for a condition.
    """
    found = {
        name: Measure(column_of(name, column), "", name not in NEVER_TESTED)
        for name, column in {**MAIN_MEASURES, **DETAILED_MEASURES}.items()
    }
    for measures in declared:
        new = _of_declaration(measures)
        found |= {name: measure for name, measure in new.items() if name not in found}
    return found
