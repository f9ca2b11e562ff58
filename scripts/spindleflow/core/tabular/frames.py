"""Helpers that keep a table's columns when it has no rows."""

from collections.abc import Iterable, Mapping

import pandas as pd

from spindleflow.core.data.recording import POOLED, pooled_name, stages_in


def stack(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate. Empty tables add their columns but do not change the types of the others."""
    tables = list(tables)
    columns = list(dict.fromkeys(name for table in tables for name in table.columns.tolist()))
    filled = [table for table in tables if len(table)] or tables[:1] or [pd.DataFrame()]
    stacked = pd.concat(filled, ignore_index=True)
    if stacked.columns.tolist() != columns:
        stacked = stacked.reindex(columns=columns)
    stacked.attrs = {}  # they describe one table
    return stacked


def labelled(table: pd.DataFrame, **labels: object) -> pd.DataFrame:
    """The table with the labels as its first columns."""
    replaced = [name for name in labels if name in table]
    table = table.drop(columns=replaced) if replaced else table.copy()
    for place, (name, label) in enumerate(labels.items()):
        table.insert(place, name, label)
    return table


def from_rows(rows: Iterable[Mapping], columns: Iterable[str]) -> pd.DataFrame:
    """A table with those columns, whether or not there are rows.

    A row may leave a column empty. It may not have any other name, which would be a misspelt one.
    """
    rows = list(rows)
    names = list(columns)
    if unknown := set().union(*rows).difference(names):
        raise ValueError(f"the rows have columns that are not declared: {sorted(unknown)}")
    return pd.DataFrame(rows, columns=names)


def empty(columns: Iterable[str]) -> pd.DataFrame:
    return from_rows([], columns)


def in_stage(table: pd.DataFrame, stage: str) -> pd.DataFrame:
    """The events of one stage, or of those that it pools."""
    return table[table["stage"].isin(stages_in(stage))]


def is_pooled(table: pd.DataFrame) -> pd.Series:
    stages = table.get("stage", pd.Series("", table.index))
    return stages.astype(str).str.contains(POOLED, regex=False)


def unpooled(table: pd.DataFrame) -> pd.DataFrame:
    """The table without the rows of pooled stages, which a sum over stages would count twice."""
    return table[~is_pooled(table)]


def with_pooled(events: pd.DataFrame, stages: Iterable[str]) -> pd.DataFrame:
    """The events, and then those of several `stages` again under their pooled name."""
    name = pooled_name(stages)
    return stack([events, in_stage(events, name).assign(stage=name)]) if name else events
