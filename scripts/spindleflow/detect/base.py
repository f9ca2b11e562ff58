"""The interface of a detector."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spindleflow.core import spans
from spindleflow.core.matching import score
from spindleflow.core.recording import Marks, Trace
from spindleflow.core.spans import Spans
from spindleflow.core.tfr import Tfr

Model = dict[str, Any]
"""What training gives: only numbers, strings, lists and dicts, so that it can be stored as JSON."""


@dataclass(frozen=True)
class Channel:
    """A detector's input. `tfr` and `dipoles` are there if its listing needs them."""

    trace: Trace
    analysed: Spans
    """The clean time in the analysed stages: the baseline of thresholds."""
    tfr: Tfr | None = None
    dipoles: pd.DataFrame | None = None

    def baseline(self, sfreq: float, n_samples: int) -> np.ndarray:
        """`analysed` as a mask; everything, if that is empty."""
        mask = spans.to_mask(self.analysed, sfreq, n_samples)
        return mask if mask.any() else ~mask


@dataclass(frozen=True)
class Example:
    """A marked recording. `marks.scored` is the time that is both scored and analysed."""

    recording: str
    subject: str
    features: Any
    marks: Marks


@dataclass(frozen=True)
class Detector:
    params: type[Any]
    features: Callable[[Channel, Any], Any]
    """(channel, params): the heavy part, which sees no marks."""
    detect: Callable[[Any, Model, Any], pd.DataFrame]
    """(features, model, params): `onset`, `duration` and any columns of its own."""
    train: Callable[[Sequence[Example], Any, np.random.Generator], Model] | None = None
    feature_keys: tuple[str, ...] = ()
    """The parameters that must not differ between training a model and applying it."""

    def run(self, channel: Channel, model: Model, params: Any) -> pd.DataFrame:
        """The events that start in the analysed time and touch no masked time."""
        events = self.detect(self.features(channel, params), model, params)
        found = event_spans(events)
        kept = spans.starting_in(found, channel.analysed) & ~spans.overlaps(
            found, channel.trace.masked
        )
        return events[kept].sort_values("onset", kind="stable", ignore_index=True)


def event_table(found: Spans, **columns: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame({"onset": found[:, 0], "duration": spans.lengths(found), **columns})


def event_spans(events: pd.DataFrame) -> Spans:
    return spans.from_onsets(events["onset"], events["duration"])


def mean_f1(examples: Sequence[Example], detections: Sequence[Spans]) -> float:
    """The mean over the recordings that have anything to score: the aim of threshold searches."""
    pairs = zip(examples, detections, strict=True)
    values = np.array([score(e.marks.events, found, e.marks.scored).f1 for e, found in pairs])
    return float(np.nanmean(values)) if np.isfinite(values).any() else 0.0


def searched_time(events: pd.DataFrame) -> Spans:
    """Where a detector could look, if that is less than the analysed time of the channel."""
    return spans.as_spans(events.attrs.get("searched", [0, np.inf]))
