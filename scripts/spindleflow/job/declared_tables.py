"""The check of a summary's tables against their declarations, and their rows of the dictionary."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from spindleflow.core.tabular.tables import (
    Column,
    Columns,
    column_faults,
    column_of,
    declared_name,
)
from spindleflow.job.failures import say
from spindleflow.store.files import VERSION_KEY

_VERSION = Column("The version of the file format.")
_NOT_DESCRIBED = "The plug-in that writes this table does not describe this column."


class DeclaredTable:
    """A `Table` as a job is given it, in its setting `tables`."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.file: str = given["file"]
        self.name = self.file.partition(".")[0]
        self.is_gathered: bool = given["is_gathered"]
        self.is_strict: bool = given["is_strict"]
        self.columns = {name: Column(*column) for name, *column in given["columns"]}

    def checked(self, table: pd.DataFrame) -> pd.DataFrame:
        """The table, if it has the declared columns. An empty one is given those that it lacks."""
        if self.is_strict and not len(table):
            needed = [
                name for name, x in self.columns.items() if "*" not in name and not x.optional
            ]
            if not set(needed) <= set(table.columns):
                table = table.reindex(columns=list(dict.fromkeys([*needed, *table.columns])))
        if faults := "; ".join(column_faults(list(map(str, table.columns)), self.columns)):
            text = f"The table {self.file} differs from its declaration: {faults}."
            if self.is_strict:
                raise ValueError(text)
            say(text)
        return table

    def dictionary(self, table: pd.DataFrame, further: Columns) -> Iterator[dict[str, str]]:
        """A row for each column of the file. `further` has those that the study decides."""
        columns = {name: self._column(name, further) for name in map(str, table.columns)}
        if self.file.endswith(".tsv"):
            columns[VERSION_KEY] = _VERSION
        for name, column in columns.items():
            meaning = column.meaning or _NOT_DESCRIBED
            yield {"table": self.name, "column": name, "unit": column.unit, "meaning": meaning}

    def _column(self, name: str, further: Columns) -> Column:
        if name in further:
            return column_of(name, further[name])
        declared = declared_name(name, self.columns)
        return column_of(name, self.columns[declared] if declared else "")
