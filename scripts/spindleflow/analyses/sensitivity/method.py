"""One channel's detection curves and corrected measures, by stage."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from spindleflow.analyses.sensitivity import background
from spindleflow.analyses.sensitivity.correction import Corrected, FalseAlarms, correct
from spindleflow.analyses.sensitivity.injection import CORE_S, Detect, Stage, inject_and_recover
from spindleflow.analyses.sensitivity.params import SensitivityParams
from spindleflow.analyses.sensitivity.probes import repertoire_of
from spindleflow.analyses.sensitivity.response import Response, fit_response
from spindleflow.analyses.sensitivity.tables import with_interval
from spindleflow.core.data import spans
from spindleflow.core.data.recording import POOLED
from spindleflow.core.data.spans import Spans
from spindleflow.core.params import Range
from spindleflow.core.tabular.frames import in_stage, labelled
from spindleflow.detect.base import Channel, event_spans
from spindleflow.detect.curated import is_dropped

WELL_SEEN = 0.8
MOST_FALSE = 0.3
"""The share of the detected events that may be false alarms."""
N_CURVE_POINTS = 40
NEAR = 0.2
"""A bias at one size is a mean over the probes whose log size is about this near."""
LEAST_NEAR = 3
N_DRAWN_CURVES = 400


@dataclass
class Assessed:
    rows: list[dict] = field(default_factory=list)
    curves: list[pd.DataFrame] = field(default_factory=list)
    spectra: list[pd.DataFrame] = field(default_factory=list)


def _of_response(
    response: Response, probes: pd.DataFrame, rng: np.random.Generator
) -> dict[str, float]:
    """The detection thresholds. A size outside the range of the probes is left empty."""
    low = probes["size_uv"].min()
    high = probes["size_uv"].max()
    threshold_uv, well_seen_uv = map(response.curve.size_at, (0.5, WELL_SEEN))
    row = {"well_seen_uv": well_seen_uv} if low <= well_seen_uv <= high else {}
    if low <= threshold_uv <= high:
        others = [curve.size_at(0.5) for curve in response.curves(N_DRAWN_CURVES, rng)]
        interval = np.nanpercentile(others, [2.5, 97.5])
        row |= with_interval("threshold_uv", np.r_[threshold_uv, interval])
    return row


def _curve(
    response: Response, probes: pd.DataFrame, minutes: float, corrected: Corrected | None
) -> pd.DataFrame:
    sizes_uv = np.geomspace(probes["size_uv"].min(), probes["size_uv"].max(), N_CURVE_POINTS)
    found = probes.dropna(subset="duration")
    near = np.exp(-0.5 * (np.log(sizes_uv[:, None] / found["size_uv"].to_numpy()) / NEAR) ** 2)
    weight = np.where(near.sum(axis=1) >= LEAST_NEAR, near.sum(axis=1), np.nan)
    columns = {
        "size_uv": sizes_uv,
        "found_percent": 100 * response.curve.found(sizes_uv),
        "amplitude_bias_uv": near @ (found["sigma_ptp_uv"] - found["size_uv"]) / weight,
        "duration_bias_s": near @ (found["duration"] - found["true_duration_s"]) / weight,
    }
    if corrected:
        for name, counts in (("", corrected.count_above), ("_sd", corrected.error_above)):
            per_min = np.interp(sizes_uv, corrected.sizes_uv, counts) / minutes
            columns[f"density_above_per_min{name}"] = per_min
    return pd.DataFrame(columns)


def _biases(probes: pd.DataFrame, corrected: Corrected) -> dict[str, float]:
    """The biases of the found probes, weighted to have the sizes of the person's spindles."""
    found = probes.dropna(subset="duration")
    weights = (
        np.interp(found["size_uv"], corrected.sizes_uv, -np.gradient(corrected.count_above)) + 1e-12
    )
    return {
        "amplitude_bias_uv": np.average(found["sigma_ptp_uv"] - found["size_uv"], weights=weights),
        "duration_bias_s": np.average(
            found["duration"] - found["true_duration_s"], weights=weights
        ),
    }


def _assess_stage(
    events: pd.DataFrame,
    times_min: tuple[float, float],
    probes: pd.DataFrame,
    surrogates: pd.DataFrame,
    params: SensitivityParams,
    rng: np.random.Generator,
) -> tuple[dict, pd.DataFrame | None]:
    """The row and the detection curve of one stage.

    `times_min` are the analysed time, and the part in which no reviewer removed false alarms.
    """
    minutes, unreviewed_min = times_min
    false_uv = surrogates["sigma_ptp_uv"].dropna()
    false_per_min = 60 * len(false_uv) / (CORE_S * len(surrogates)) if len(surrogates) else np.nan
    row: dict = {"n_probes": len(probes), "false_alarms_per_min": false_per_min}
    if not (response := fit_response(probes)):
        return row | {"withheld": "too few probes could be added or were found"}, None
    row |= _of_response(response, probes, rng)
    false = FalseAlarms(false_per_min * unreviewed_min, false_uv.median() if len(false_uv) else 1.0)
    corrected = None
    if len(events) < params.min_spindles:
        row["withheld"] = "too few spindles"
    elif false.expected > MOST_FALSE * len(events):
        row["withheld"] = "too many false alarms"
    else:
        corrected = correct(events["sigma_ptp_uv"].to_numpy(), response, false, rng)
        row |= _biases(probes, corrected) | {"seen_percent": 100 * corrected.seen}
        if 100 * corrected.seen < params.min_seen_percent:
            row["withheld"] = "too many spindles are unseen"
        else:
            row |= with_interval("corrected_density_per_min", corrected.total / minutes)
            row |= with_interval("corrected_sigma_ptp_uv", corrected.mean_uv)
    return row, _curve(response, probes, minutes, corrected)


def assess(
    channel: Channel,
    events: pd.DataFrame,
    times: Mapping[str, Spans],
    band: Range,
    detect: Detect,
    params: SensitivityParams,
    rng: np.random.Generator,
    review: Mapping[str, Any] | None = None,
) -> Assessed:
    """The rows, detection curves and background spectra of one channel.

    `times` has the analysed time of each stage, and `events` the channel's measured events. What a
    `review` dropped is not counted. What it added is left to the correction, which would otherwise
    count those spindles twice.
    """
    assessed = Assessed()
    stages = {}
    review = review or {}
    kept = events[~is_dropped(event_spans(events), review)]
    confirmed = spans.as_spans(review.get("confirmed", ()))
    levels_uv: dict[str, float] = {}
    for name, time in times.items():
        spectrum = background.spectrum_of(background.coefficients(channel.trace, time))
        levels_uv[name] = level_uv = background.level_uv(spectrum, band)
        if level_uv > 0 and POOLED not in name:
            repertoire = repertoire_of(channel.trace, in_stage(events, name), level_uv)
            stages[name] = Stage(time, spectrum, repertoire)
            power = pd.DataFrame({"frequency_hz": background.HZ, "power": spectrum})
            assessed.spectra.append(labelled(power, stage=name, background_uv=level_uv))
    recovery = None
    if stages:
        recovery = inject_and_recover(channel, events, stages, params.n_probes, detect, rng)
    for name, time in times.items():
        found = in_stage(kept, name)
        minutes = spans.total(time) / 60
        row = {"stage": name, "minutes": minutes, "count": len(found)}
        row["background_uv"] = levels_uv[name]
        if not recovery or not levels_uv[name] > 0:
            assessed.rows.append(row | {"withheld": "too little clean time"})
            continue
        row["refound_percent"] = 100 * recovery.n_real_again / (recovery.n_real or np.nan)
        if not recovery.is_valid:
            assessed.rows.append(row | {"withheld": "probes change what the detector finds"})
            continue
        probes = in_stage(recovery.probes, name)
        surrogates = in_stage(recovery.surrogates, name)
        unreviewed_min = spans.total(spans.subtract(time, confirmed)) / 60
        both = minutes, unreviewed_min
        measured, curve = _assess_stage(found, both, probes, surrogates, params, rng)
        assessed.rows.append(row | measured)
        assessed.curves += [] if curve is None else [labelled(curve, stage=name)]
    return assessed
