"""Recordings that lie far from the others, and so are worth a look."""

from collections import defaultdict

import numpy as np
import pandas as pd

from spindleflow.core.messages.words import some_in_words
from spindleflow.core.tabular.tables import split_unit

LEAST_RECORDINGS = 5
LEAST_MINUTES = 2
LEAST_COUNT = 10
ROBUST_Z = 3.5
LEAST_SHARE = {"density_per_min": 0.6, "frequency_hz": 0.07, "duration_s": 0.3, "sigma_ptp_uv": 0.5}
"""These are shares of the median. In a small cohort the spread alone would flag too much."""
MOST_MASKED = 0.25
SD_PER_MAD = 1.4826


def _far(values: pd.Series, least_share: float) -> pd.Series:
    if len(values) < LEAST_RECORDINGS:
        return values.iloc[:0]
    distance = np.abs(values - values.median())
    limit = max(ROBUST_Z * SD_PER_MAD * distance.median(), least_share * values.median())
    return values[distance > limit]


def outliers(summary: pd.DataFrame, recordings: pd.DataFrame) -> dict[str, list[str]]:
    """Recording to the reasons, one per measure. `summary` is of one detector."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    usable = summary[summary["minutes"] >= LEAST_MINUTES].set_index("recording")
    for (channel, stage), of_place in usable.groupby(["channel", "stage"], sort=False):
        for measure, share in LEAST_SHARE.items():
            rows = (
                of_place
                if measure == "density_per_min"
                else of_place[of_place["count"] >= LEAST_COUNT]
            )
            values = rows[measure].dropna()
            name = some_in_words([measure])
            unit = split_unit(measure)[1].replace("1/", "per ")
            for recording, value in _far(values, share).items():
                text = f"{name} on {channel} in {stage} is {value:.3g} {unit}"
                found[recording].setdefault(measure, f"{text} (median {values.median():.3g})")
    masked = (recordings["masked_min"] / recordings["duration_min"]).set_axis(
        recordings["recording"]
    )
    for recording, share in masked[masked > MOST_MASKED].items():
        found[recording]["masked"] = f"{share:.0%} of it is masked"
    return {recording: list(reasons.values()) for recording, reasons in found.items()}
