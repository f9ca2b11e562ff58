"""How well a measure repeats from night to night."""

import numpy as np
import pandas as pd
from scipy import stats

from spindleflow.aggregate.measures import KEYS
from spindleflow.aggregate.statistics_tables import RELIABILITY
from spindleflow.core.tabular.frames import from_rows
from spindleflow.detect.sources import source_words

LEAST_SUBJECTS = 3


def icc(values: np.ndarray, subjects: np.ndarray) -> tuple[float, float, float]:
    """ICC(1,1) of Shrout and Fleiss (1979) with its 95% interval, for any number of nights each."""
    index = pd.factorize(subjects)[0]
    counts = np.bincount(index)
    means = np.bincount(index, values) / counts
    freedom = (len(counts) - 1, len(values) - len(counts))
    between = counts @ (means - values.mean()) ** 2 / freedom[0]
    within = np.sum((values - means[index]) ** 2) / freedom[1]
    if np.ptp(values) == 0:
        return np.nan, np.nan, np.nan
    nights = (len(values) - counts @ counts / len(values)) / freedom[0]
    scaled = between / np.r_[1, stats.f.ppf([0.975, 0.025], *freedom)]
    return tuple((scaled - within) / (scaled + (nights - 1) * within))


def reliability(measures: pd.DataFrame) -> pd.DataFrame:
    """The ICC of each measure, over the subjects with a value on two or more nights."""
    keys = [*KEYS[1:], "measure"]
    rows = []
    nights = measures.groupby([*keys, "subject"])["value"].transform("size")
    for names, of_measure in measures[nights > 1].groupby(keys, sort=False):
        count = of_measure["subject"].nunique()
        if count >= LEAST_SUBJECTS:
            value, low, high = icc(
                of_measure["value"].to_numpy(float), of_measure["subject"].to_numpy()
            )
            row = dict(
                zip(keys, names, strict=True), n_subjects=count, n_recordings=len(of_measure)
            )
            rows.append(row | {"icc": value, "low": low, "high": high})
    return from_rows(rows, RELIABILITY.names)


def statements(table: pd.DataFrame) -> list[str]:
    return [
        f"From night to night, the density of {source_words(row.source)} on {row.channel} in"
        f" {row.stage} has an ICC of {row.icc:.2f} ({row.low:.2f} to {row.high:.2f};"
        f" {row.n_subjects} subjects)."
        for row in table[table["measure"] == "density_per_min"].dropna().head(1).itertuples()
    ]
