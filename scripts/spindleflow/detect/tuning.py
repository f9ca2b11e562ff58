"""Make a detector with fixed thresholds into one that searches for them in its training fold."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from spindleflow.detect.base import Channel, Detector, Example, Model, event_spans, mean_f1

MOST_PASSES = 3
_ONE_AT_A_TIME = threading.RLock()
"""Folds run in threads and share their trials; and catching a library's warnings is global."""


class Trials:
    """One channel's events under any thresholds. Each set is computed once."""

    def __init__(self, plain: Detector, channel: Channel, params: Any, reuse: bool) -> None:
        self.plain = plain
        self.channel = channel
        self.params = params
        self.features = plain.features(channel, params) if reuse else None
        self.known: dict[tuple, pd.DataFrame] = {}

    def events(self, thresholds: Mapping[str, float]) -> pd.DataFrame:
        key = tuple(thresholds.items())
        params = replace(self.params, **thresholds)
        with _ONE_AT_A_TIME:
            if key not in self.known:
                features = self.features
                if features is None:
                    features = self.plain.features(self.channel, params)
                self.known[key] = self.plain.detect(features, {}, params)
            return self.known[key]


def search(examples: Sequence[Example], start: Model, grid: Mapping[str, Sequence[float]]) -> Model:
    """Search one threshold at a time, from `start`, for as long as the mean F1 rises."""

    def quality(thresholds: Model) -> float:
        return mean_f1(examples, [event_spans(e.features.events(thresholds)) for e in examples])

    best = start
    for _ in range(MOST_PASSES):
        before = best
        for name, values in grid.items():
            best = max([best, *(best | {name: value} for value in values)], key=quality)
        if best == before:
            break
    return best


def tuned(plain: Detector, grid: Mapping[str, Sequence[float]], *, reuse: bool = False) -> Detector:
    """A detector that tunes the thresholds of `plain`.

    `grid` has the values to try. With `reuse`, the features do not depend on them.
    """

    def features(channel: Channel, params: Any) -> Trials:
        return Trials(plain, channel, params, reuse)

    def detect(trials: Trials, model: Model, _: Any) -> pd.DataFrame:
        return trials.events(model)

    def train(examples: Sequence[Example], params: Any, _: np.random.Generator) -> Model:
        return search(examples, {name: getattr(params, name) for name in grid}, grid)

    fixed = [
        field.name for field in fields(plain.params) if field.name not in (*grid, "duration_s")
    ]
    return Detector(plain.params, features, detect, train, tuple(fixed), plain.exclusive_limit)
