"""The channels that share each spindle (Nir et al., 2011), beside chance."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy import stats

from spindleflow.analyses.cooccurrence.tables import COMPARED
from spindleflow.core.data import spans
from spindleflow.core.params import setting
from spindleflow.detect.base import event_spans

SHIFTS_S = np.r_[0, -np.linspace(10, 60, 12), np.linspace(10, 60, 12)]
"""The first gives what is observed. The others are short, so that the density stays the same."""
LEAST_SPINDLES = 5
LEAST_CLEAN = 0.75
"""A shift counts only if this share of the channels is still clean. Fewer would make a spindle
global more easily."""


@dataclass(frozen=True)
class CooccurrenceParams:
    """The co-occurrence of spindles on several channels."""

    channels: Literal["auto", "analysed", "scalp"] = setting(
        "auto",
        "Whether to compare the study's `channels` or `scalp.channels`. `auto` takes the former"
        " if there are several.",
    )
    detector: str = setting(
        "", "The detector whose events are compared. The default is the main detector."
    )
    global_percent: float = setting(
        50.0,
        "A spindle is global if it occurs on more than this percentage of the artefact-free"
        " channels.",
        minimum=0,
        maximum=99,
    )


def _overlapping(moved: np.ndarray, others: spans.Spans) -> np.ndarray:
    """Whether each shifted event shares time with the sorted, disjoint `others`."""
    following = np.searchsorted(others[:, 1], moved[..., 0] + spans.TOLERANCE_S)
    return np.r_[others[:, 0], np.inf][following] < moved[..., 1] - spans.TOLERANCE_S


def _excess_p(observed: np.ndarray, chance: np.ndarray) -> float:
    """That each spindle's count exceeds its own chance level, on average."""
    excess = (observed - chance)[np.isfinite(chance)]
    if len(excess) < LEAST_SPINDLES or not excess.any():
        return np.nan
    error = excess.std(ddof=1) / np.sqrt(len(excess))
    return float(stats.t.sf(excess.mean() / max(error, 1e-12), len(excess) - 1))


def _mean_over_shifts(values: np.ndarray, valid: np.ndarray) -> np.ndarray:
    count = valid[:, 1:].sum(axis=1)
    return np.where(count > 0, (values * valid)[:, 1:].sum(axis=1) / np.maximum(count, 1), np.nan)


def _mean(values: np.ndarray) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else np.nan


class Sharing:
    """One channel's spindles against the other channels'. Only a clean channel can share one."""

    def __init__(
        self,
        events: pd.DataFrame,
        others: Mapping[str, tuple[spans.Spans, spans.Spans]],
        params: CooccurrenceParams,
    ) -> None:
        """`others` has each channel's events and its analysed time."""
        self.events = events
        self.names = list(others)
        found_spans = event_spans(events)
        shape = len(others), len(found_spans), len(SHIFTS_S)
        self.clean = np.zeros(shape, bool)
        self.shared = np.zeros(shape, bool)
        for k, (found, time) in enumerate(others.values()):
            # Each channel has a shift of its own, or they would keep sharing among themselves.
            moved = found_spans[:, None] + np.r_[0, np.roll(SHIFTS_S[1:], k)][:, None]
            self.clean[k] = spans.starting_in(moved.reshape(-1, 2), time).reshape(shape[1:])
            self.shared[k] = self.clean[k] & _overlapping(moved, spans.merge(found))
        self.n_channels = 1 + self.shared.sum(axis=0)
        self.n_clean = 1 + self.clean.sum(axis=0)
        self.comparable = self.n_clean > 1
        self.is_global = 100 * self.n_channels > params.global_percent * self.n_clean

    def event_table(self) -> pd.DataFrame:
        names = np.array(self.names, str)
        extents = np.where(self.is_global[:, 0], "global", "local")
        return self.events.assign(
            n_channels=self.n_channels[:, 0],
            n_clean=self.n_clean[:, 0],
            shared_with=[" ".join(names[row]) for row in self.shared[:, :, 0].T],
            extent=np.where(self.comparable[:, 0], extents, ""),
        )

    def pair_rows(self) -> Iterator[dict]:
        for name, shared, clean in zip(self.names, self.shared, self.clean, strict=True):
            observed = shared[clean[:, 0], 0]
            chance = _mean_over_shifts(shared, clean)[clean[:, 0]]
            row = {
                "other": name,
                "n_spindles": len(observed),
                "p_value": _excess_p(observed, chance),
            }
            yield row | {
                "shared_percent": 100 * _mean(observed),
                "chance_percent": 100 * _mean(chance),
            }

    def summary(self) -> dict[str, float]:
        used = self.comparable[:, 0]
        row: dict[str, float] = {"n_spindles": used.sum()}
        if not used.any():
            return row
        counts = self.n_channels[used, 0]
        is_global = self.is_global[used, 0]
        rates = np.array([*map(_mean_over_shifts, self.shared, self.clean, strict=True)])
        expected = 1 + np.nansum(rates * self.clean[:, :, 0], axis=0)[used]
        alike = self.comparable & (self.n_clean >= LEAST_CLEAN * self.n_clean[:, :1])
        chance = 100 * _mean(_mean_over_shifts(self.is_global, alike)[used])
        row |= {"mean_channels": counts.mean(), "chance_mean_channels": expected.mean()}
        row |= {"global_percent": 100 * is_global.mean(), "chance_global_percent": chance}
        row["local_percent"] = 100 - row["global_percent"]
        row["excess_global_percent"] = row["global_percent"] - chance
        measures = self.events.assign(duration_s=self.events["duration"])[list(COMPARED)][used]
        for extent, chosen in {"local": ~is_global, "global": is_global}.items():
            row |= measures[chosen].mean().add_prefix(f"{extent}_").to_dict()
        return row | {"p_value": _excess_p(counts, expected)}
