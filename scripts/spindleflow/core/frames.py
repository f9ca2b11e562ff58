"""Helpers that keep a table's columns when it has no rows."""

from collections.abc import Iterable

import pandas as pd


def stack(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate. Empty tables add their columns but do not change the types of the others."""
    tables = list(tables)
    columns = list(dict.fromkeys(name for table in tables for name in table.columns))
    filled = [table for table in tables if len(table)] or tables[:1] or [pd.DataFrame()]
    stacked = pd.concat(filled, ignore_index=True).reindex(columns=columns)
    stacked.attrs = {}  # they describe one table
    return stacked


def labelled(table: pd.DataFrame, **labels: object) -> pd.DataFrame:
    """`table` with the labels as its first columns."""
    return table.assign(**labels)[[*labels, *(c for c in table.columns if c not in labels)]]


def frame(rows: Iterable[dict], columns: str) -> pd.DataFrame:
    """A table with the space-separated `columns`, whether or not there are rows."""
    return pd.DataFrame(list(rows), columns=columns.split())
