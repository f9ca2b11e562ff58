"""Compare recordings at one amplitude that all can see, and at one level of the background."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from spindleflow.analyses.sensitivity import background
from spindleflow.analyses.sensitivity.injection import Detect
from spindleflow.analyses.sensitivity.params import CommonLevelParams
from spindleflow.analyses.sensitivity.tables import ABOVE, MATCHED, with_interval
from spindleflow.core.data import spans
from spindleflow.core.data.recording import POOLED, stages_in
from spindleflow.core.data.spans import Spans
from spindleflow.core.params import Range
from spindleflow.core.tabular.common_columns import KINDS
from spindleflow.core.tabular.frames import in_stage
from spindleflow.detect.base import Channel

PLACE = ["channel", "stage"]
Z_95 = 1.96


def _usual(rows: pd.DataFrame, column: str, params: CommonLevelParams) -> pd.DataFrame:
    """The rows without the outliers, one of which would hide the spindles of all the others."""
    return rows[
        rows[column] <= params.outlier_ratio * rows.groupby(PLACE)[column].transform("median")
    ]


def common_spectra(spectra: pd.DataFrame, params: CommonLevelParams) -> pd.DataFrame:
    """The highest power of any recording at each frequency, and the highest level among them."""
    usual = _usual(spectra, "background_uv", params).groupby(
        [*PLACE, "frequency_hz"], as_index=False
    )
    return usual[["power", "background_uv"]].max()


def matched_rows(
    channel: Channel,
    times: Mapping[str, Spans],
    targets: pd.DataFrame,
    band: Range,
    detect: Detect,
    rng: np.random.Generator,
) -> Iterator[dict]:
    """The measures of each stage, once its background is raised to the `common_spectra`."""
    added = {}
    levels_uv = {}
    for stage, target in targets.groupby("stage"):
        found = background.coefficients(channel.trace, times.get(stage, spans.as_spans()))
        own_uv = background.level_uv(background.spectrum_of(found), band)
        if own_uv <= target["background_uv"].max() * (1 + 1e-6):
            added[stage] = background.lacking(found, target["power"].to_numpy(), rng)
            levels_uv[stage] = background.level_uv(target["power"].to_numpy(), band)
    for name in times.keys() - added.keys():  # pooled stages keep the level of each
        if POOLED in name and all(x in added for x in stages_in(name) if x in times):
            levels_uv[name] = np.nan
    if not added:
        return
    events = detect(replace(channel, trace=background.with_noise(channel.trace, added, times, rng)))
    for stage, level_uv in levels_uv.items():
        of_stage = in_stage(events, stage)
        minutes = spans.total(times[stage]) / 60
        values = {
            "density_per_min": len(of_stage) / minutes,
            "sigma_ptp_uv": of_stage["sigma_ptp_uv"].mean(),
            "duration_s": of_stage["duration"].mean(),
            **{f"{x}_density_per_min": (of_stage["kind"] == x).sum() / minutes for x in KINDS},
        }
        row = {"stage": stage, "matched_background_uv": level_uv}
        yield row | {MATCHED[name]: value for name, value in values.items()}


def common_amplitudes(rows: pd.DataFrame, params: CommonLevelParams) -> pd.Series:
    """The common amplitude of each row, or NaN where that recording does not detect it well."""
    highest = _usual(rows, "well_seen_uv", params).groupby(PLACE)["well_seen_uv"].max()
    common = rows[PLACE].join(highest, on=PLACE)["well_seen_uv"].astype(float)
    if params.amplitude_uv:
        common[:] = params.amplitude_uv
    return common.where(rows["well_seen_uv"].astype(float) <= common)


def density_above(curve: pd.DataFrame, amplitude_uv: float) -> dict[str, float]:
    """The density above an amplitude, from the detection curve of one channel and stage."""
    density, error = (
        np.interp(amplitude_uv, curve["size_uv"], curve[name].astype(float), np.nan, np.nan)
        for name in (ABOVE, f"{ABOVE}_sd")
    )
    margin = Z_95 * error
    return with_interval(ABOVE, (density, max(density - margin, 0), density + margin))
