"""From the evidence to candidate events, and from those to spindles."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from spindleflow.core.data import spans
from spindleflow.core.numeric.dsp import running_extreme
from spindleflow.detect.adaptive import versions
from spindleflow.detect.adaptive.traces import RATE, TRACES, Evidence, Features
from spindleflow.detect.base import Model

VIEWS = ("mean_0.3_s", "mean_1_s", "mean_5_s", "max_1_s")
VIEWS_OF = {1: VIEWS} | dict.fromkeys((2, 3), (*VIEWS, "floor_7_s"))
"""The floor is the quietest second nearby: the background, whatever spindles lie on it."""
SHORT_FRAMES = 3
"""The window of `mean_0.3_s`."""
MIDDLE_FRAMES = 11
"""The window of `mean_1_s` and `max_1_s`."""
LONG_FRAMES = 51
"""The window of `mean_5_s`."""
FLOOR_FRAMES = 71
"""The window of `floor_7_s`."""
SMOOTHING_FRAMES = 3
"""The moving average of the log odds and of the envelope."""
PEAK_FRAMES = 13
"""A candidate's peak is the highest log odds in a window of this length."""
SIZE_FRAMES = 5
"""A candidate's size is the highest envelope in this window around its peak."""
PROPERTY_REACH_FRAMES = 3
"""A candidate's traces are averaged so far to each side of its peak."""
RICHNESS_PERCENTILE = 98
"""The percentile of a channel's log odds that is its `richness`."""
LEAST_LOG_ODDS = -3.0
EDGE_RATIO = 0.4
"""An event ends where the probability of its moments falls to this share of its peak."""
FADED_RATIO = 0.25
"""An event also ends where its envelope falls to this share: smoothing widens what is large."""
JOINED_RATIO = 0.6
"""Two peaks are one event if the envelope between them keeps this share of the smaller."""
MOST_FRAMES = 80
"""An event reaches at most so far from its peak."""
PROPERTIES = ("peak_log_odds", "log_area", "log_duration", "richness")
EXTRAS = (*TRACES, "log_amplitude_uv")
"""Further properties, which only calibration gives a weight."""
MAIN_PROPERTIES = {1: PROPERTIES} | dict.fromkeys((2, 3), (*PROPERTIES[:-1], "support"))
"""The properties by version. With `richness`, a spindle's probability depends on the number of
others."""
AREA_FLOOR_S = 0.005
LENGTH_FLOOR_S = 0.05
"""These two are added before a logarithm is taken."""


def property_names(version: int) -> tuple[str, ...]:
    return (*MAIN_PROPERTIES[version], *versions.TRACES[version], "log_amplitude_uv")


class Candidates(NamedTuple):
    spans: spans.Spans
    properties: np.ndarray
    """(candidate, `property_names`)."""
    own_hz: np.ndarray
    version: int = 1

    def subset(self, kept: np.ndarray) -> Candidates:
        return Candidates(self.spans[kept], self.properties[kept], self.own_hz[kept], self.version)

    @classmethod
    def joined(cls, several: list[Candidates]) -> Candidates:
        edges, properties, own_hz, versions = zip(*several, strict=True)
        return cls(np.vstack(edges), np.vstack(properties), np.concatenate(own_hz), versions[0])


def _floor(traces: np.ndarray) -> np.ndarray:
    return running_extreme(uniform_filter1d(traces, MIDDLE_FRAMES), FLOOR_FRAMES, np.minimum)


def views(trace: np.ndarray, version: int = 1) -> list[np.ndarray]:
    """The views of a trace, in the order of `VIEWS_OF` that version."""
    short = uniform_filter1d(trace, SHORT_FRAMES)
    middle = uniform_filter1d(trace, MIDDLE_FRAMES)
    long = uniform_filter1d(trace, LONG_FRAMES)
    of_trace = [short, middle, long, running_extreme(short, MIDDLE_FRAMES)]
    if version > 1:
        of_trace.append(_floor(trace))
    return of_trace


def log_odds(traces: np.ndarray, moments: Model) -> np.ndarray:
    """The log odds that each frame lies in a spindle.

    The means are linear, so they are taken after the sum.
    """
    names = versions.TRACES[versions.version_of(moments)]
    weights = np.array([moments["weights"][name] for name in names], np.float32).T
    by_view = dict(zip(VIEWS_OF[2], weights, strict=False))  # version 1 has no floor
    total = uniform_filter1d(by_view["mean_0.3_s"] @ traces, SHORT_FRAMES)
    total += uniform_filter1d(by_view["mean_1_s"] @ traces, MIDDLE_FRAMES)
    total += uniform_filter1d(by_view["mean_5_s"] @ traces, LONG_FRAMES)
    highest = running_extreme(uniform_filter1d(traces, SHORT_FRAMES), MIDDLE_FRAMES)
    total += by_view["max_1_s"] @ highest
    if "floor_7_s" in by_view:
        total += by_view["floor_7_s"] @ _floor(traces)
    return uniform_filter1d(total.astype(float), SMOOTHING_FRAMES) + moments["bias"]


def _reach(margins: np.ndarray, most: np.ndarray) -> np.ndarray:
    """For each row, how many frames it stays above zero, interpolated, up to `most`."""
    below = (margins < 0) & (np.arange(margins.shape[1]) <= most[:, None])
    first = below.argmax(axis=1)
    reach = np.where(below.any(axis=1), 0.0, most)
    (rows,) = np.nonzero(first)
    before = margins[rows, first[rows] - 1]
    after = margins[rows, first[rows]]
    reach[rows] = first[rows] - 1 + before / (before - after)
    return reach


def _extents(z: np.ndarray, envelope: np.ndarray, peaks: np.ndarray) -> np.ndarray:
    """Where each peak starts and ends, in frames. It stops at the trough before the next."""
    p = expit(z)
    size = running_extreme(envelope, SIZE_FRAMES)[peaks, None]
    between = (a + int(z[a:b].argmin()) for a, b in pairwise(peaks.tolist()))
    troughs = np.array([0, *between, len(z) - 1])
    sides = []
    for sign, room in ((-1, peaks - troughs[:-1]), (1, troughs[1:] - peaks)):
        frames = (peaks[:, None] + sign * np.arange(MOST_FRAMES + 1)).clip(0, len(z) - 1)
        likely = p[frames] / p[peaks, None] - EDGE_RATIO
        large = envelope[frames] / size - FADED_RATIO
        sides.append(peaks + sign * _reach(np.minimum(likely, large), room.clip(max=MOST_FRAMES)))
    return np.column_stack(sides)


def _edges(z: np.ndarray, envelope: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each candidate's edges in frames, and its highest frame."""
    highest = np.flatnonzero((z == running_extreme(z, PEAK_FRAMES)) & (z > LEAST_LOG_ODDS))
    peaks = highest.tolist()
    extents = _extents(z, envelope, highest).tolist()
    edges: list[list[float]] = []
    tops: list[int] = []
    for k, (peak, (start, stop)) in enumerate(zip(peaks, extents, strict=True)):
        touching = bool(edges) and start <= edges[-1][1]
        pair = peaks[k - 1], peak
        if touching and envelope[slice(*pair)].min() > JOINED_RATIO * envelope[[*pair]].min():
            edges[-1][1] = stop
            tops[-1] = peak if z[peak] > z[tops[-1]] else tops[-1]
        else:
            edges.append([start, stop])
            tops.append(peak)
    return spans.as_spans(edges), np.array(tops, int)


def candidates_at(seen: Evidence, baseline: np.ndarray, moments: Model) -> Candidates:
    z = log_odds(seen.traces, moments)
    envelope = uniform_filter1d(seen.envelope_uv, SMOOTHING_FRAMES)
    edges, tops = _edges(z, envelope)
    if seen.in_arousal is not None:
        edges = edges[~seen.in_arousal[tops]]
        tops = tops[~seen.in_arousal[tops]]
    running = np.cumsum(expit(z))
    area = spans.lengths(np.interp(edges, np.arange(len(z)) + 0.5, running))
    offsets = np.arange(-PROPERTY_REACH_FRAMES, PROPERTY_REACH_FRAMES + 1)
    around = np.clip(tops[:, None] + offsets, 0, len(z) - 1)
    version = versions.version_of(moments)
    of_channel = np.percentile(z[baseline], RICHNESS_PERCENTILE) if version == 1 else seen.support
    properties = [
        z[tops],
        np.log(area / RATE + AREA_FLOOR_S),
        np.log(spans.lengths(edges) / RATE + LENGTH_FLOOR_S),
        np.full(len(tops), of_channel),
        *seen.traces[:, around].mean(axis=2),
        np.log(envelope[tops] + 1e-9),
    ]
    own_hz = np.full(len(tops), seen.own_hz)
    return Candidates(edges / RATE, np.column_stack(properties), own_hz, version)


def strongest(found: list[Candidates]) -> Candidates:
    """Where candidates at a person's two frequencies overlap, keep that with the higher peak."""
    if len(found) > 1:
        first, second = found
        i, j = spans.overlapping_pairs(first.spans, second.spans)
        wins = first.properties[i, 0] >= second.properties[j, 0]
        found = [
            first.subset(np.setdiff1d(np.arange(len(first.spans)), i[~wins])),
            second.subset(np.setdiff1d(np.arange(len(second.spans)), j[wins])),
        ]
    joined = Candidates.joined(found)
    return joined.subset(np.argsort(joined.spans[:, 0], kind="stable"))


def candidates(x: Features, moments: Model) -> Candidates:
    x = versions.as_version(x, versions.version_of(moments))
    return strongest([candidates_at(seen, x.baseline, moments) for seen in versions.evidence(x)])


def event_log_odds(found: Candidates, events: Model) -> np.ndarray:
    """The log odds that scorers would mark each candidate."""
    weights = [events["weights"].get(name, 0.0) for name in property_names(found.version)]
    return found.properties @ weights + events["bias"]


def with_scorers_edges(found: spans.Spans, model: Model) -> spans.Spans:
    """Onsets and ends moved as the scorers' lie on average, but not into a neighbour."""
    between = (found[:-1, 1] + found[1:, 0]) / 2
    limits = np.r_[0, between, np.inf]
    return (found + model["edges_s"]).clip(
        limits[: len(found), None], limits[1:, None][: len(found)]
    )


def accepted(
    found: Candidates, model: Model, threshold: float | None, least_s: float
) -> tuple[Candidates, np.ndarray]:
    """The spindles among the candidates, and their probabilities."""
    probability = expit(event_log_odds(found, model["events"]))
    likely = probability > (threshold or model["threshold"])
    kept = found.subset(likely)
    kept = kept._replace(spans=with_scorers_edges(kept.spans, model))
    long_enough = spans.lengths(kept.spans) >= least_s
    return kept.subset(long_enough), probability[likely][long_enough]
