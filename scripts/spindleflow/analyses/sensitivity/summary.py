"""The cohort's table of detection thresholds and corrected measures."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from spindleflow.analyses.sensitivity.common_level import common_amplitudes, density_above
from spindleflow.analyses.sensitivity.params import CommonLevelParams
from spindleflow.analyses.sensitivity.tables import (
    CORRECTED,
    RELATIVE,
    SENSITIVITY,
    SIZE_MATCHED,
)
from spindleflow.core.tabular.frames import empty, stack
from spindleflow.core.tabular.results import Results
from spindleflow.detect.registry import CURATED, title_of

KEYS = ["recording", "channel", "stage"]
_ON_CORRECTED = (
    "Do not report the corrected density as the true number of spindles. It assumes a typical"
    " amplitude, which real spindles may not have. It is also left empty where its own estimate of"
    " the undetected spindles is high, so the values that remain tend to be too low. No verdict"
    " uses it."
)


def _above(table: pd.DataFrame, curves: Iterable[pd.DataFrame]) -> Iterator[dict]:
    amplitudes_uv = table.set_index(KEYS)["common_amplitude_uv"]
    for part in curves:
        for names, curve in part.groupby(KEYS):
            yield dict(zip(KEYS, names, strict=True)) | density_above(curve, amplitudes_uv[names])


def _statements(table: pd.DataFrame, results: Results) -> Iterator[str]:
    measured = table.dropna(subset="threshold_uv")
    if measured.empty:
        yield "No recording has enough spindle-free time to measure the detection threshold."
    for stage, of_stage in measured.groupby("stage", sort=False):
        columns = ["threshold_uv", "seen_percent", "false_alarms_per_min"]
        each = of_stage[columns].astype(float).groupby(of_stage["subject"]).mean()
        threshold_uv, seen, false_per_min = each.median()
        results.findings |= {f"visibility.{stage}.{x}": each[x].median() for x in columns}
        source = of_stage["source"].iloc[0]
        detector = "the detector" if source == CURATED else title_of(source)
        text = f"In {stage}, {detector} finds half of the simulated spindles"
        text += f" of {threshold_uv:.0f} µV peak to peak"
        if len(each) > 1:
            low, high = each["threshold_uv"].agg(["min", "max"])
            text += f" (median of {len(each)} subjects; from {low:.0f} to {high:.0f} µV)"
        text += f", and gives {false_per_min:.2f} false alarms a minute in surrogate noise."
        if pd.notna(seen):
            text += f" If true amplitudes are log-normal, it detects {seen:.0f}% of all spindles."
        yield text
    for reason, withheld in table.dropna(subset="withheld").groupby("withheld", sort=False):
        yield (
            f"The corrected measures are empty in {len(withheld)} of {len(table)} combinations of"
            f" recording, channel and stage: {reason}."
        )


def of_nights(table: pd.DataFrame, _: dict[str, Any]) -> pd.DataFrame:
    return table[table["part"].fillna("") == ""]


def of_parts(table: pd.DataFrame, _: dict[str, Any]) -> pd.DataFrame:
    return table[table["part"].fillna("") != ""]


def unmatched_statements(rows: pd.DataFrame, matched: pd.DataFrame) -> Iterator[str]:
    n_matched = of_nights(matched, {})[SIZE_MATCHED["density_per_min"]].count()
    if n_matched < len(rows):
        yield (
            f"The size-matched density is empty in {len(rows) - n_matched} of {len(rows)}"
            " combinations of recording, channel and stage. They have too few spindles, or their"
            " spindles differ too much in size from all the others."
        )


def summarise(
    rows: pd.DataFrame,
    curves: Iterable[pd.DataFrame],
    matched: pd.DataFrame | None,
    params: CommonLevelParams,
) -> Results:
    table = rows.assign(common_amplitude_uv=common_amplitudes(rows, params))
    table[RELATIVE] = table[CORRECTED["sigma_ptp_uv"]] / table["background_uv"]
    for further in (pd.DataFrame(_above(table, curves)), matched):
        if further is not None and len(further):
            new = further.columns.difference(table.columns)
            table = table.join(further.set_index(KEYS)[new], on=KEYS)
    results = Results({"sensitivity": stack([empty(SENSITIVITY.names), table])})
    results.statements = list(_statements(table, results))
    if results.tables["sensitivity"][CORRECTED["density_per_min"]].notna().any():
        results.statements[0] += f" {_ON_CORRECTED}"
    return results
