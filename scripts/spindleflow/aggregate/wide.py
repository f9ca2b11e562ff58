"""The measures with one row for each recording, for R or SPSS."""

import re
from collections.abc import Mapping
from zlib import crc32

import numpy as np
import pandas as pd

from spindleflow.aggregate.declared_measures import Measure
from spindleflow.aggregate.measures import NO_CHANNEL, OF_STAGES, WHOLE_NIGHT
from spindleflow.core.tabular.tables import Column, declared_name

LONGEST_NAME = 64
"""SPSS takes no longer name."""
_KEYS = ["source", "channel", "stage", "measure"]
_UNNAMED = (NO_CHANNEL, WHOLE_NIGHT, OF_STAGES)


def _plain_name(text: str) -> str:
    """A name that R and SPSS take as it is."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")
    if not name[:1].isalpha():
        name = f"x{name}"
    if len(name) <= LONGEST_NAME:
        return name
    ending = f"_{crc32(text.encode()):08x}"
    return name[: LONGEST_NAME - len(ending)] + ending


def _keys_by_name(measures: pd.DataFrame) -> dict[str, dict[str, str]]:
    """The source, channel, stage and measure behind each column. No two differ only in case."""
    found = {}
    taken: set[str] = set()
    for keys in measures[_KEYS].dropna().drop_duplicates().to_dict("records"):
        name = _plain_name("_".join(part for part in keys.values() if part not in _UNNAMED))
        if name.lower() in taken:
            name = _plain_name(f"{name}_{len(taken)}")
        taken.add(name.lower())
        found[name] = keys
    return found


def wide_table(
    measures: pd.DataFrame, recordings: pd.DataFrame, covariates: pd.DataFrame
) -> pd.DataFrame:
    """A row for each analysed recording. `covariates` is indexed by recording."""
    who = recordings.loc[recordings["status"] == "analysed", ["recording", "subject", "cohort"]]
    names = list(_keys_by_name(measures))
    rows = pd.Index(who["recording"]).get_indexer(measures["recording"])
    columns = measures.groupby(_KEYS, sort=False).ngroup()
    values = np.full((len(who), len(names)), np.nan)
    values[rows, columns] = measures["value"]
    taken = {name.lower() for name in names}
    repeated = [name for name in covariates if name in who or name.lower() in taken]
    with_covariates = who.join(covariates.drop(columns=repeated), on="recording")
    return with_covariates.join(pd.DataFrame(values, who.index, names))


def wide_columns(
    measures: pd.DataFrame, covariates: pd.DataFrame, known: Mapping[str, Measure]
) -> dict[str, Column]:
    """The unit and the meaning of each column of `wide_table` that the study decides."""
    names = covariates.columns.drop(["recording", "subject", "cohort"], errors="ignore")
    columns = {name: Column("A covariate, as the sheet gives it.") for name in names}
    for name, keys in _keys_by_name(measures).items():
        declared = declared_name(keys["measure"], known)
        column = known[declared].column if declared else Column("")
        place = ", ".join(f"{key} {value}" for key, value in keys.items() if value not in _UNNAMED)
        columns[name] = column._replace(meaning=f"{column.meaning} It is for the {place}.".strip())
    return columns
