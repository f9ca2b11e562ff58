"""By-event scoring: one-to-one matching by intersection over union."""

from typing import NamedTuple

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.spans import Spans

MIN_OVERLAP = 0.2


class Matches(NamedTuple):
    truth: np.ndarray
    detected: np.ndarray
    overlap: np.ndarray


class Score(NamedTuple):
    """Counts of hits, false alarms and misses. A ratio with nothing to count is NaN."""

    tp: int
    fp: int
    fn: int

    @property
    def sensitivity(self) -> float:
        return self.tp / (self.tp + self.fn) if self.tp + self.fn else np.nan

    @property
    def precision(self) -> float:
        return self.tp / (self.tp + self.fp) if self.tp + self.fp else np.nan

    @property
    def f1(self) -> float:
        return 2 * self.tp / (2 * self.tp + self.fp + self.fn) if any(self) else np.nan

    def row(self) -> dict[str, float]:
        ratios = {"sensitivity": self.sensitivity, "precision": self.precision, "f1": self.f1}
        return ratios | self._asdict()


def match(truth: Spans, detected: Spans, min_overlap: float = MIN_OVERLAP) -> Matches:
    """Pair events whose overlap exceeds `min_overlap`, best overlap first, each at most once."""
    i, j = spans.overlapping_pairs(truth, detected)
    edges = np.sort(np.hstack([truth[i], detected[j]]), axis=1)
    overlap = (edges[:, 2] - edges[:, 1]) / (edges[:, 3] - edges[:, 0])
    truth_free = np.ones(len(truth), bool)
    detected_free = np.ones(len(detected), bool)
    kept = []
    for k in np.argsort(-overlap, kind="stable"):
        if overlap[k] > min_overlap + 1e-9 and truth_free[i[k]] and detected_free[j[k]]:
            truth_free[i[k]] = False
            detected_free[j[k]] = False
            kept.append(k)
    index = np.sort(np.array(kept, dtype=int))
    return Matches(i[index], j[index], overlap[index])


def score(truth: Spans, detected: Spans, time: Spans, min_overlap: float = MIN_OVERLAP) -> Score:
    """Score the events of both sets that start in `time`."""
    truth = truth[spans.starting_in(truth, time)]
    detected = detected[spans.starting_in(detected, time)]
    hits = len(match(truth, detected, min_overlap).truth)
    return Score(hits, len(detected) - hits, len(truth) - hits)


def score_every_event(truth: Spans, detected: Spans, time: Spans) -> Score:
    """The MP-dip paper's counting: each event that overlaps a mark is a hit, however many do."""
    truth = truth[spans.starting_in(truth, time)]
    detected = detected[spans.starting_in(detected, time)]
    in_truth, in_detected = spans.overlapping_pairs(truth, detected)
    marks = len(np.unique(in_truth))
    hits = len(np.unique(in_detected))
    return Score(hits, len(detected) - hits, len(truth) - marks)
