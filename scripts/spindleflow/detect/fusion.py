"""Fusion: two logistic regressions, which give each event a probability and its reasons.

The first weighs the traces of `fusion_features` into the log odds that a moment lies in a spindle.
Each peak of those is a candidate. The second gives the probability that scorers mark a candidate.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks
from scipy.special import expit

from spindleflow.core.data import spans
from spindleflow.core.messages.errors import InputError
from spindleflow.core.numeric.matching import match
from spindleflow.core.params import Range, setting
from spindleflow.core.tabular.frames import stack
from spindleflow.detect.base import (
    Channel,
    Detector,
    Example,
    Model,
    event_spans,
    event_table,
    mean_f1,
)
from spindleflow.detect.fusion_features import RATE, TRACES, VIEWS, traces, views

DRIVER = "log_odds_"
"""Prefix of the columns that give each trace's share of an event's peak log odds."""
LONGEST_S = 3.5
SMOOTHING_FRAMES = 3
"""The moving average of the log odds."""
LEAST_PEAK_PROBABILITY = 0.05
LEAST_PROMINENCE = 0.03
"""How far a candidate's peak must rise above its surroundings, as a probability."""
RICHNESS_PERCENTILE = 98
"""The percentile of the log odds that says how spindle-rich a recording is."""
FIRST_THRESHOLD = 0.4
"""Where the search for a threshold of half the F1 starts."""
LEAST_THRESHOLD = 0.1
MAX_SAMPLES = 600_000
"""Training keeps every n-th moment, so that a large cohort fits in memory."""


@dataclass(frozen=True)
class FusionParams:
    """The fusion detector, which combines ConceFT and A7 features."""

    threshold: float | None = setting(
        None,
        "The minimum probability of an event. If it is unset, the model's threshold is used,"
        " which maximises F1.",
        above=0,
        maximum=1,
    )
    inverse_penalty: float = setting(
        0.01, "The inverse strength C of the L2 penalty in the first regression.", above=0
    )
    edge_ratio: float = setting(
        0.4,
        "An event ends where its probability falls to this share of its peak.",
        above=0,
        maximum=1,
    )
    duration_s: Range = setting(
        (0.3, LONGEST_S), "The minimum and the maximum duration, in seconds."
    )


class Features(NamedTuple):
    traces: np.ndarray
    baseline: np.ndarray


class Candidates(NamedTuple):
    spans: spans.Spans
    peaks: np.ndarray
    features: np.ndarray
    """Peak log odds, log area, log duration, and how spindle-rich the recording is."""


def features(channel: Channel, _: FusionParams) -> Features:
    values = traces(channel)
    return Features(values, channel.baseline(RATE, len(values)))


def _regression(x: np.ndarray, y: np.ndarray, inverse_penalty: float) -> Model:
    from sklearn.linear_model import LogisticRegression

    if y.all() or not y.any():
        cause = "the marks give too few examples of spindles, or of anything else"
        raise InputError("fusion", cause, "Add marks, or set models.fusion to default")
    centre = x.mean(axis=0)
    scale = np.maximum(x.std(axis=0), 1e-3)
    fitted = LogisticRegression(solver="newton-cholesky", tol=1e-7, alpha=1 / inverse_penalty)
    fitted.fit((x - centre) / scale, y)
    return {"centre": centre, "weights": fitted.coef_[0] / scale, "bias": fitted.intercept_[0]}


def _probability(regression: Model, x: np.ndarray) -> np.ndarray:
    return expit((x - regression["centre"]) @ regression["weights"] + regression["bias"])


def _shares(features: Features, regression: Model) -> np.ndarray:
    """(time, trace): each trace's part of the smoothed log odds."""
    centre = np.reshape(regression["centre"], (-1, len(VIEWS)))
    weights = np.reshape(regression["weights"], (-1, len(VIEWS)))
    parts = [
        (views(features.traces[:, [k]])[:, 0] - centre[k]) @ weights[k] for k in range(len(TRACES))
    ]
    return uniform_filter1d(np.column_stack(parts), SMOOTHING_FRAMES, axis=0)


def _candidates(
    features: Features, regression: Model, params: FusionParams
) -> tuple[Candidates, np.ndarray]:
    shares = _shares(features, regression)
    log_odds = shares.sum(axis=1) + regression["bias"]
    p = expit(log_odds)
    peaks, _ = find_peaks(
        p, height=LEAST_PEAK_PROBABILITY, distance=RATE, prominence=LEAST_PROMINENCE
    )
    troughs = [0, *(a + p[a:b].argmin() for a, b in pairwise(peaks)), len(p)]
    edges = np.empty((len(peaks), 2), dtype=int)
    for k, peak in enumerate(peaks):
        low = troughs[k] + np.flatnonzero(
            p[troughs[k] : troughs[k + 1]] <= params.edge_ratio * p[peak]
        )
        edges[k] = (
            low[low < peak].max(initial=troughs[k] - 1) + 1,
            low[low > peak].min(initial=troughs[k + 1]),
        )
    length = spans.lengths(edges) / RATE
    kept = (length >= params.duration_s[0]) & (length <= params.duration_s[1])
    area = spans.lengths(np.r_[0, np.cumsum(p)][edges])
    richness = np.full(len(peaks), np.percentile(log_odds[features.baseline], RICHNESS_PERCENTILE))
    described = np.column_stack([log_odds[peaks], np.log(area), np.log(length), richness])
    return Candidates(edges[kept] / RATE, peaks[kept], described[kept]), shares[peaks[kept]]


def train(examples: Sequence[Example], params: FusionParams, _: np.random.Generator) -> Model:
    stride = int(sum(spans.total(e.marks.scored) for e in examples) * RATE // MAX_SAMPLES) + 1
    x = []
    y = []
    for example in examples:
        count = len(example.features.traces)
        seen = np.flatnonzero(spans.to_mask(example.marks.scored, RATE, count))[::stride]
        x.append(views(example.features.traces)[seen].reshape(len(seen), len(TRACES) * len(VIEWS)))
        y.append(spans.to_mask(example.marks.events, RATE, count)[seen])
    moments = _regression(np.vstack(x, dtype=float), np.concatenate(y), params.inverse_penalty)

    by_example = [_candidates(example.features, moments, params)[0] for example in examples]
    x = []
    y = []
    for example, candidates in zip(examples, by_example, strict=True):
        scored = spans.starting_in(candidates.spans, example.marks.scored)
        hits = match(example.marks.events, candidates.spans[scored]).detected
        x.append(candidates.features[scored])
        y.append(np.isin(np.arange(scored.sum()), hits))
    events = _regression(np.vstack(x), np.concatenate(y), 1.0)

    # With calibrated probabilities, F1 is highest at a threshold of half that F1.
    threshold = FIRST_THRESHOLD
    for _round in range(3):
        kept = [c.spans[_probability(events, c.features) > threshold] for c in by_example]
        threshold = max(mean_f1(examples, kept) / 2, LEAST_THRESHOLD)
    names = {"traces": TRACES, "views": VIEWS}
    return {**names, "moments": moments, "events": events, "threshold": threshold}


def detect(x: Features, model: Model, params: FusionParams) -> pd.DataFrame:
    candidates, shares = _candidates(x, model["moments"], params)
    probability = _probability(model["events"], candidates.features)
    drivers = {DRIVER + name: share for name, share in zip(TRACES, shares.T, strict=True)}
    table = event_table(candidates.spans, probability=probability, **drivers)
    return _rejoined(table[probability > (params.threshold or model["threshold"])], params)


def _rejoined(events: pd.DataFrame, params: FusionParams) -> pd.DataFrame:
    """The events, with pieces joined that touch and together outlast a spindle.

    A long burst has several peaks. It takes the values of its likeliest piece.
    """
    pieces = event_spans(events)
    bursts = spans.merge(pieces)
    burst = spans.merged_index(pieces)
    long = spans.lengths(bursts)[burst] > LONGEST_S + spans.TOLERANCE_S
    whole = events.assign(onset=bursts[burst, 0], duration=spans.lengths(bursts)[burst])[long]
    whole = whole.sort_values("probability").drop_duplicates("onset", keep="last")
    return stack([events[~long], whole[whole["duration"] <= params.duration_s[1]]])


DETECTOR = Detector(FusionParams, features, detect, train, ("edge_ratio",))
