"""Read each recording's density and duration at one size of the spindles: the cohort's median.

Spindles can be made smaller, but not larger. A recording below the common size is therefore
compared with the others at its own size, to which those have been brought down. Nothing is
extrapolated: a range of sizes that no recording has passed through leaves the values empty.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from spindleflow.analyses.sensitivity.shrinking import ALL
from spindleflow.analyses.sensitivity.tables import (
    BACKGROUND,
    RELATIVE_SIZE,
    SIZE_MATCHED,
    SIZE_MATCHING,
)
from spindleflow.core.tabular.frames import from_rows

STEP_DB = 0.05
LEAST_AT_FIRST = 20
"""With fewer events before any shrinking, a recording has no size."""
KEYS = ["recording", "subject", "source", "channel", "stage", "part"]


class Curve(NamedTuple):
    """One recording's values at rising sizes. The last are those of its spindles as they are."""

    sizes_db: np.ndarray
    values: np.ndarray

    @classmethod
    def of_steps(cls, sizes_db: np.ndarray, values: np.ndarray) -> Curve:
        """The curve through falling scales.

        Near the noise the measured size stops falling, and is no guide.
        """
        is_smaller = sizes_db < np.minimum.accumulate(np.r_[np.inf, sizes_db[:-1]])
        return cls(sizes_db[is_smaller][::-1], values[is_smaller][::-1])


def at_common_size(curves: Sequence[Curve]) -> tuple[float, np.ndarray]:
    """The common size, and each curve's value there."""
    common_db = float(np.quantile([x.sizes_db[-1] for x in curves], 0.5, method="lower"))
    nearest_db = np.array([np.clip(common_db, x.sizes_db[0], x.sizes_db[-1]) for x in curves])
    nearest = [np.interp(at, *x) for at, x in zip(nearest_db, curves, strict=True)]
    steps = np.rint((nearest_db - common_db) / STEP_DB).astype(int)
    grid_db = common_db + STEP_DB * np.arange(steps.min(), steps.max() + 1)
    changes = pd.DataFrame(np.diff([np.interp(grid_db, *x, np.nan, np.nan) for x in curves]))
    mean_changes = changes.mean().to_numpy()
    at_common = -steps.min()
    below = np.cumsum(mean_changes[:at_common][::-1])[::-1]
    above = -np.cumsum(mean_changes[at_common:])
    return common_db, nearest + np.r_[below, 0, above][steps - steps.min()]


def _is_start(steps: pd.DataFrame) -> pd.Series:
    return (steps["scale"] == 1) & (steps["count"] >= LEAST_AT_FIRST)


def _matched(steps: pd.DataFrame, measure: str) -> tuple[float, dict[tuple, float]]:
    """The common size, and the value of each recording or part. Both measures change in ratios."""
    sizes_db = steps["size_db"].to_numpy(float)
    values = np.log(steps[measure].to_numpy(float))
    is_start = _is_start(steps).to_numpy()
    rows = {key: x for key, x in steps.groupby(KEYS).indices.items() if is_start[x[0]]}
    if not rows:
        return np.nan, {}
    common_db, found = at_common_size(
        [Curve.of_steps(sizes_db[x], values[x]) for x in rows.values()]
    )
    return common_db, dict(zip(rows, np.exp(found), strict=True))


def _of_place(steps: pd.DataFrame) -> Iterator[dict]:
    of_all = steps[steps["kind"] == ALL]
    common_db, densities = _matched(of_all, "density_per_min")
    columns = {
        SIZE_MATCHED["density_per_min"]: densities,
        SIZE_MATCHED["duration_s"]: _matched(of_all, "duration_s")[1],
    }
    for kind, of_kind in steps[steps["kind"] != ALL].groupby("kind"):
        columns[SIZE_MATCHED[f"{kind}_density_per_min"]] = _matched(of_kind, "density_per_min")[1]
    for first in of_all[_is_start(of_all)].to_dict("records"):
        key = tuple(first[name] for name in KEYS)
        row = {name: first[name] for name in (*KEYS, BACKGROUND)}
        row |= {RELATIVE_SIZE: first["size_db"], "common_size_db": common_db}
        yield row | {name: values.get(key, np.nan) for name, values in columns.items()}


def size_matched(steps: pd.DataFrame) -> pd.DataFrame:
    """The measures at the common size.

    From every recording's `size_curves`. Whole nights and their parts have a size each.
    """
    places = steps.groupby(["channel", "stage", steps["part"] == ""], sort=False)
    return from_rows((row for _, place in places for row in _of_place(place)), SIZE_MATCHING.names)
