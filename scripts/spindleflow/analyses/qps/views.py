"""The fits that are exported, and those that enter statistics."""

from typing import Any

import pandas as pd


def reported_fits(table: pd.DataFrame, settings: dict[str, Any]) -> pd.DataFrame:
    wanted = (table["kind"] == "spindle") & (table["start"] == settings["qps"]["start"])
    return table[wanted].drop(columns="kind")


def sound_fits(table: pd.DataFrame, _: dict[str, Any]) -> pd.DataFrame:
    return table[table["flag"] == "ok"]
