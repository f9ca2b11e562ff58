"""How a recording's spindles travel, by stage and by kind: the rows for group tests."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from spindleflow.analyses.propagation.phase_delay import phase_delay
from spindleflow.analyses.propagation.tables import DELAYS, TRAVEL
from spindleflow.analyses.propagation.travel import ROUTES, cross_column, routes_of
from spindleflow.analyses.propagation.waves import WaveParams
from spindleflow.core.data import spans
from spindleflow.core.tabular.common_columns import KINDS
from spindleflow.core.tabular.frames import from_rows

BY_FIXED_SOURCE = 0.05
"""The share of the spindles of one fixed source that may still be called waves."""


def delay_ms(spindles: pd.DataFrame, route: tuple[str, ...], least: int) -> float:
    """The phase delay along a route, which is positive if its end follows.

    It is NaN if a step's cross-spectrum has no clear phase.
    """
    total_ms = 0.0
    hz = spindles["frequency_hz"].to_numpy(float)
    for step in pairwise(route):
        parts = spindles.reindex(columns=[cross_column(*step, x) for x in ("real", "imag")])
        real, imag = parts.to_numpy(float).T
        delay, _, high, wrap, _ = phase_delay(real + 1j * imag, hz, np.zeros(len(hz)), least)
        total_ms += delay if high - delay < wrap / 2 else np.nan
    return total_ms


def mean_direction(degrees: pd.Series) -> float:
    return np.angle(np.exp(1j * np.radians(degrees.to_numpy(float))).mean(), deg=True) % 360


def _travel(spindles: pd.DataFrame, least: int) -> dict[str, float]:
    row = {f"{name}_delay_ms": delay_ms(spindles, route, least) for name, route in ROUTES.items()}
    waves = spindles.dropna(subset="direction_deg")
    if len(waves) >= least:
        row["speed_m_per_s"] = waves["speed_m_per_s"].median()
        row["direction_deg"] = mean_direction(waves["direction_deg"])
    if spindles["origin_y_mm"].count() >= least:
        row |= spindles[["origin_x_mm", "origin_y_mm"]].mean().to_dict()
    return row


def with_origin_places(
    spindles: pd.DataFrame, fields: pd.DataFrame, positions: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    """Where the origin of the field that starts within each spindle lies."""
    places = np.full((len(spindles), 2), np.nan)
    stated = fields[fields["origin"] != ""]
    times = spans.from_onsets(spindles["onset"], spindles["duration"])
    indices = spans.locate(times, stated["onset"].to_numpy(float) + 1e-3)
    for index, origin in zip(indices, stated["origin"], strict=True):
        if index >= 0:
            places[index] = positions[origin][:2]
    return spindles.assign(origin_x_mm=places[:, 0], origin_y_mm=places[:, 1])


def travel_tables(
    spindles: pd.DataFrame, source: str, params: WaveParams
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The summaries of the whole scalp, and the delays of the pairs that are asked for."""
    travel = []
    delays = []
    least = params.min_spindles
    for (recording, subject, stage), of_stage in spindles.groupby(
        ["recording", "subject", "stage"]
    ):
        names = {"recording": recording, "subject": subject, "source": source, "stage": stage}
        sets = {"": of_stage} | {f"{kind}_": of_stage[of_stage["kind"] == kind] for kind in KINDS}
        row = names | {"channel": "scalp", "n_spindles": len(of_stage)}
        row["n_waves"] = of_stage["direction_deg"].count() if of_stage["fit"].count() else np.nan
        for prefix, some in sets.items():
            row |= {prefix + name: value for name, value in _travel(some, least).items()}
        travel.append(row)
        for pair in params.pairs:
            route = routes_of(params)[pair]
            values = {f"{prefix}delay_ms": delay_ms(x, route, least) for prefix, x in sets.items()}
            delays.append(names | {"channel": pair} | values)
    return from_rows(travel, TRAVEL.names), from_rows(delays, DELAYS.names)


def wave_statements(travel: pd.DataFrame, alpha: float) -> list[str]:
    fitted = travel.dropna(subset="n_waves")
    if fitted.empty:
        return []
    n_waves, n_spindles = fitted[["n_waves", "n_spindles"]].sum()
    text = (
        f"{n_waves:,.0f} of {n_spindles:,.0f} spindles ({100 * n_waves / n_spindles:.0f}%) fit a"
        f" travelling wave better than one fixed source does (p ≤ {alpha:g})."
    )
    if n_waves <= BY_FIXED_SOURCE * n_spindles:
        return [f"{text} One fixed source can give as many."]
    speed = fitted.groupby("subject")["speed_m_per_s"].mean().median()
    text += f" Their median speed is {speed:.1f} m/s." if np.isfinite(speed) else ""
    return [f"{text} Two fixed sources that are out of phase can give the same pattern."]
