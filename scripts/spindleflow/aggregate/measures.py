"""One tidy table of every measure, per recording, source, channel and stage."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from spindleflow.aggregate.gradients import GRADIENT, GradientParams, fit_gradient
from spindleflow.aggregate.spindles import OWN_FREQUENCIES, SUMMARY_MEASURES
from spindleflow.core.frames import stack
from spindleflow.describe.dipoles import POSITION

KEYS = ["recording", "source", "channel", "stage"]
UNTESTED = ("minutes", "count", "coupling_phase_deg", "own_slow_hz", "own_fast_hz")
"""The first two reflect the recording's length, and a linear model does not suit an angle. Who has
a slow or a fast peak depends on its frequency."""


def _long(table: pd.DataFrame, columns: list[str], prefix: str = "") -> pd.DataFrame:
    means = table.astype(dict.fromkeys(columns, float)).groupby(KEYS, sort=False)[columns].mean()
    return (
        means.add_prefix(prefix).reset_index().melt(KEYS, var_name="measure").dropna(subset="value")
    )


def _gradients(dipoles: pd.DataFrame, params: GradientParams) -> pd.DataFrame:
    rows = [
        (
            recording,
            "mp_dip",
            "scalp",
            stage,
            *fit_gradient(own[POSITION].to_numpy(), own["frequency_hz"].to_numpy())[:3],
        )
        for (recording, stage), own in dipoles[dipoles["spindle"].astype(bool)].groupby(
            ["recording", "stage"]
        )
        if len(own) >= params.min_spindles
    ]
    return pd.DataFrame(rows, columns=KEYS + GRADIENT)


def tidy_measures(tables: Mapping[str, pd.DataFrame], gradients: GradientParams) -> pd.DataFrame:
    """From `recordings`, `spindle_summary` and any of `chirp`, `qps`, `coupling` and `dipoles`."""
    present = tables["spindle_summary"][tables["spindle_summary"]["minutes"] > 0]
    frequencies = [name for name in OWN_FREQUENCIES if name in present]
    parts = [_long(present, ["minutes", "count", *SUMMARY_MEASURES, *frequencies])]
    if "chirp" in tables:
        parts.append(
            _long(tables["chirp"], ["beta0_hz", "beta1_hz_per_s", "beta2_hz_per_s2"], "chirp_")
        )
    if "qps" in tables:
        sound = tables["qps"][tables["qps"]["flag"] == "ok"]
        parts.append(
            _long(sound, ["a", "b_per_s", "c_per_s2", "frequency_hz", "chirp_hz_per_s"], "qps_")
        )
    if "coupling" in tables:
        parts.append(_long(tables["coupling"], ["slow_oscillations_per_min", "coupled_percent"]))
        parts.append(
            _long(tables["coupling"], ["phase_deg", "strength", "strength_z"], "coupling_")
        )
    if "dipoles" in tables:
        parts.append(_long(_gradients(tables["dipoles"], gradients), GRADIENT, "gradient_"))
    who = tables["recordings"][["recording", "subject", "cohort", "staging"]]
    measures = who.merge(stack(parts).astype({"recording": str}), on="recording")
    return measures[np.isfinite(measures["value"].astype(float))]
