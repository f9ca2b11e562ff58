"""One tidy table of every measure, per recording, source, channel and stage."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from spindleflow.aggregate.spindle_tables import DETAILED_MEASURES, MAIN_MEASURES
from spindleflow.core.system.references import load
from spindleflow.core.tabular.common_columns import KINDS
from spindleflow.core.tabular.formula import PART
from spindleflow.core.tabular.frames import is_pooled, stack, with_pooled
from spindleflow.detect.base import FAST_FROM
from spindleflow.detect.measures import kinds_of
from spindleflow.detect.registry import USUAL_FAST_HZ
from spindleflow.detect.sources import SCALP_SUFFIX

KEYS = ["recording", "source", "channel", "stage"]
SPINDLES = "spindles"
"""The main family of tests."""
DETAILS = "spindle_details"
"""The family of slow and fast spindles apart, and of the relative amplitude."""
ON_SCALP = {SPINDLES: "scalp_spindles", DETAILS: "scalp_spindle_details"}
"""The families of a detector that an analysis runs on every scalp channel."""
OF_POOLED = "_in_pooled_stages"
"""Ends the families of pooled stages, whose tests leave the FDR of the single stages as it is."""
DEPENDS_ON_COUNT = "depends_on_count"
OF_EEG = "eeg"
"""The source of the measures that need the signal, but no events."""
OF_STAGES = "hypnogram"
"""The source of the measures that need only the sleep stages."""
NO_CHANNEL = "none"
WHOLE_NIGHT = "night"


def _long(
    table: pd.DataFrame, columns: list[str], prefix: str, family: str, by_count: Sequence[str] = ()
) -> pd.DataFrame:
    values = pd.DataFrame(table[columns].to_numpy(float, na_value=np.nan), table.index)
    means = values.groupby([table[key] for key in KEYS], sort=False).mean()
    by_column = means.to_numpy().T
    column, row = np.nonzero(~np.isnan(by_column))
    return pd.DataFrame(
        {
            **{key: means.index.get_level_values(key)[row] for key in KEYS},
            "measure": pd.Index([prefix + name for name in columns])[column],
            "value": by_column[column, row],
            "family": family,
            DEPENDS_ON_COUNT: np.array([name in by_count for name in columns], bool)[column],
        }
    )


def _of_detectors(summary: pd.DataFrame, columns: list[str], family: str) -> pd.DataFrame:
    long = _long(summary, columns, "", family)
    on_scalp = long["source"].astype(str).str.endswith(SCALP_SUFFIX)
    return long.assign(family=np.where(on_scalp, ON_SCALP[family], family))


def _limits_hz(rows: pd.DataFrame, summary: pd.DataFrame, settings: dict) -> np.ndarray:
    """The frequency from which a spindle is fast, for each row's source and channel."""
    usual_hz = settings["measures"]["fast_hz"] or USUAL_FAST_HZ
    limits = summary.reindex(columns=[*KEYS, FAST_FROM]).astype(dict.fromkeys(KEYS, str))
    joined = rows[KEYS].astype(str).merge(limits.drop_duplicates(KEYS), "left", KEYS)
    limits_hz = joined[FAST_FROM].astype(float)
    if settings["measures"].get("individual_limits"):  # a scorer has no row in the summary
        of_recording = limits.groupby("recording")[FAST_FROM].first()
        limits_hz = limits_hz.fillna(joined["recording"].map(of_recording))
    return limits_hz.fillna(usual_hz).to_numpy()


def _declared(
    rows: pd.DataFrame, measures: Mapping[str, Any], summary: pd.DataFrame, settings: dict
) -> Iterator[pd.DataFrame]:
    columns = list(measures["columns"])
    prefix = measures["prefix"]
    family = measures.get("family", SPINDLES)
    by_count = measures.get("depend_on_count", ())
    if measures.get("per_event"):
        rows = with_pooled(rows, settings.get("stages", ()))
    if by := measures.get("by"):
        for level, of_level in rows.groupby(by, sort=False):
            name = re.sub(r"\W+", "_", str(level))
            long = _long(of_level, columns, f"{name}_{prefix}", family, by_count)
            yield long.assign(**{PART: level}) if by == PART else long
        return
    yield _long(rows, columns, prefix, family, by_count)
    if measures.get("frequency") and "measures" in settings:
        kinds = kinds_of(rows[measures["frequency"]], _limits_hz(rows, summary, settings))
        for kind in KINDS:
            yield _long(
                rows[kinds == kind], columns, f"{kind}_{prefix}", f"{family}_details", by_count
            )


def all_measures(
    tables: Mapping[str, Any], declared: Sequence[Mapping[str, Any]], settings: dict
) -> pd.DataFrame:
    """Every measure, from `spindle_summary` and from the tables that analyses have `declared`.

    Those may be `Parts` that each hold whole recordings.
    """
    present = tables["spindle_summary"][tables["spindle_summary"]["minutes"] > 0]
    main = [name for name in MAIN_MEASURES if name in present]
    details = [name for name in DETAILED_MEASURES if name in present]
    parts = [_of_detectors(present, main, SPINDLES)]
    for measures in (each for each in declared if each["table"] in tables):
        given = tables[measures["table"]]
        for table in [given] if isinstance(given, pd.DataFrame) else given:
            rows = load(measures["view"])(table, settings) if measures["view"] else table
            parts += _declared(rows, measures, present, settings)
    if details:
        parts.append(_of_detectors(present, details, DETAILS))
    who = tables["recordings"][["recording", "subject", "cohort", "staging"]]
    found = who.merge(stack(parts).astype({"recording": str}), on="recording")
    found["family"] = found["family"].where(~is_pooled(found), found["family"] + OF_POOLED)
    found[PART] = found.pop(PART) if PART in found else np.nan
    return found[np.isfinite(found["value"].astype(float))]
