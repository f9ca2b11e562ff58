"""Move a model towards a lab's own scorer, as far as the marks justify, and test that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Marks
from spindleflow.core.numeric.matching import Score, score
from spindleflow.detect.adaptive.events import (
    Candidates,
    accepted,
    candidates,
    event_log_odds,
    property_names,
)
from spindleflow.detect.adaptive.regression import fit_logistic, log_evidence
from spindleflow.detect.adaptive.traces import RATE
from spindleflow.detect.adaptive.training import labelled_candidates
from spindleflow.detect.base import Example, Model

BIAS_SD = 0.7
"""The prior on how a scorer's bias differs from the shipped model's, in log odds."""
WEIGHT_SD = 0.15
"""The prior on how each weight differs, in log odds per SD of its property."""
LEAST_BAYES_FACTOR = 10.0
"""Unless the marks favour a change by this much, only the edges move."""
EDGE_PRIOR = 10
"""The shipped edges count as so many marks."""
THRESHOLD_PRIOR = 50
"""The shipped threshold counts as so many marks."""
SURE = 0.9
"""The probability above which an event counts towards `MOST_IN_A_ROW`."""
MOST_IN_A_ROW = 10
"""So many sure events with no mark among them show that nobody looked there."""
PIECE_S = 30.0
N_BLOCKS = 5
MOST_GROUPS = 10
N_ORDERS = 5
MINUTES = (1, 2, 3, 5, 10, 15, 20, 30, 60, 120, 240)
NEARLY_ALL = 0.9
"""The learning curve has no further point above this share of the marked time."""


class Piece(NamedTuple):
    """A short span of one example's scored time."""

    example: int
    start_s: float
    stop_s: float


@dataclass(frozen=True)
class Calibration:
    examples: Sequence[Example]
    shipped: Model
    least_s: float
    use_amplitude: bool
    threshold: float | None = None
    """The study's threshold, which replaces the model's."""

    def found(self, index: int) -> Candidates:
        features = self.examples[index].features
        if "candidates" not in features.known:
            features.known["candidates"] = candidates(features, self.shipped["moments"])
        return features.known["candidates"]

    def looked_at(self, index: int) -> spans.Spans:
        """The scored time, less long stretches without a mark, which would teach to find none."""
        marks = self.examples[index].marks
        if not len(marks.events):
            return spans.as_spans()
        sure = accepted(self.found(index), self.shipped, SURE, self.least_s)[0].spans
        sure = sure[spans.starting_in(sure, marks.scored)]
        gaps = spans.subtract(spans.as_spans([0, np.inf]), spans.widen(marks.events, 1))
        counts = np.bincount(spans.locate(gaps, sure.mean(axis=1)) + 1, minlength=len(gaps) + 1)
        return spans.subtract(marks.scored, gaps[counts[1:] >= MOST_IN_A_ROW])

    def pieces(self) -> list[Piece]:
        return [
            Piece(index, at, min(at + PIECE_S, stop))
            for index in range(len(self.examples))
            for start, stop in self.looked_at(index)
            for at in np.arange(start, stop, PIECE_S)
        ]

    def unmarked_minutes(self) -> float:
        scored_s = sum(spans.total(example.marks.scored) for example in self.examples)
        return round(scored_s / 60 - _minutes(self.pieces()), 1)

    def marks(self, pieces: Sequence[Piece]) -> dict[int, Marks]:
        """The marks within those pieces, by example."""
        table = np.array(pieces).reshape(-1, 3)
        marks = {}
        for index in np.unique(table[:, 0]).astype(int):
            time = spans.merge(table[table[:, 0] == index, 1:])
            events = self.examples[index].marks.events
            marks[int(index)] = Marks(events[spans.starting_in(events, time)], time)
        return marks

    def scores(self, model: Model, pieces: Sequence[Piece]) -> Iterator[tuple[int, Score]]:
        for index, marks in self.marks(pieces).items():
            found = accepted(self.found(index), model, self.threshold, self.least_s)[0]
            yield index, score(marks.events, found.spans, marks.scored)

    def _events(self, found: Candidates, hits: np.ndarray) -> Model | None:
        """The second regression, if the marks show that it should change."""
        events = self.shipped["events"]
        names = property_names(found.version)
        offset = event_log_odds(found, events)
        # Centred on the doubtful candidates, so that a weight does not stand in for the bias.
        centre = np.average(found.properties, 0, expit(offset) * expit(-offset) + 1e-9)
        fixed = ["richness", "support"]
        if not self.use_amplitude:
            fixed.append("log_amplitude_uv")
        per_sd = np.array([(name not in fixed) / self.shipped["spread"][name] for name in names])
        design = np.column_stack([(found.properties - centre) * per_sd, np.ones(len(hits))])
        precision = np.r_[np.full(len(names), WEIGHT_SD**-2), BIAS_SD**-2]
        b = fit_logistic(design, hits, precision, offset, np.ones(len(hits)))
        if log_evidence(design, hits, precision, offset, b) < np.log(LEAST_BAYES_FACTOR):
            return None
        change = b[:-1] * per_sd
        weights = change + [events["weights"].get(name, 0.0) for name in names]
        return {
            "weights": dict(zip(names, weights.round(5).tolist(), strict=True)),
            "bias": round(events["bias"] + b[-1] - centre @ change, 5),
        }

    def fit(self, pieces: Sequence[Piece]) -> Model:
        marks = self.marks(pieces)
        labelled = [labelled_candidates(self.found(index), marks[index]) for index in marks]
        has_marks = any(len(example_marks.events) for example_marks in marks.values())
        has_candidates = any(len(partners) for _, partners in labelled)
        if not has_marks or not has_candidates:
            return self.shipped
        found = Candidates.joined([in_scored_time for in_scored_time, _ in labelled])
        errors = np.vstack([partners for _, partners in labelled]) - found.spans
        hits = np.isfinite(errors[:, 0])
        moved = (errors[hits] - self.shipped["edges_s"]).sum(axis=0) / (hits.sum() + EDGE_PRIOR)
        model = self.shipped | {"edges_s": (self.shipped["edges_s"] + moved).round(3).tolist()}
        events = self._events(found, hits)
        if not events:
            return model
        model["events"] = events
        total = Score(*np.sum([counts for _, counts in self.scores(model, pieces)], axis=0))
        weights = total.tp + total.fn, THRESHOLD_PRIOR
        threshold = np.average([total.f1 / 2, self.shipped["threshold"]], weights=weights)
        return model | {"threshold": round(float(threshold), 3)}

    def held_out(self) -> tuple[str, list[list[Piece]]]:
        """Groups of subjects; or, with one subject, consecutive blocks of time."""
        pieces = self.pieces()
        subjects = list(dict.fromkeys(self.examples[piece.example].subject for piece in pieces))
        if len(subjects) > 1:
            group = np.array([subjects.index(self.examples[p.example].subject) for p in pieces])
            kind = "subjects"
            group = group % MOST_GROUPS
        else:
            kind = "blocks"
            group = np.arange(len(pieces)) * N_BLOCKS // max(len(pieces), 1)
        return kind, [[pieces[k] for k in np.flatnonzero(group == g)] for g in np.unique(group)]

    def _tested(self, models: Sequence[Model], groups: list[list[Piece]]) -> float:
        """The mean F1 over subjects, each group under its own model."""
        counts: dict[str, np.ndarray] = {}
        for model, group in zip(models, groups, strict=True):
            for index, example_score in self.scores(model, group):
                subject = self.examples[index].subject
                counts[subject] = np.add(counts.get(subject, 0), example_score)
        known = [Score(*totals).f1 for totals in counts.values() if totals.any()]
        return float(np.mean(known)) if known else np.nan

    def curve(self, rng: np.random.Generator) -> list[dict]:
        """Held-out F1 by the minutes that were learnt from: none first, and all of them last."""
        kind, groups = self.held_out()
        rests = [_all_but(group, groups) for group in groups]
        most = float(np.mean([_minutes(rest) for rest in rests]))
        rows = [(0.0, [self._tested([self.shipped] * len(groups), groups)])]
        shorter = [minutes for minutes in MINUTES if minutes < NEARLY_ALL * most]
        for minutes in shorter:
            f1_by_order = []
            for _ in range(N_ORDERS):
                drawn = [_drawn(rest, minutes, rng) for rest in rests]
                f1_by_order.append(self._tested([*map(self.fit, drawn)], groups))
            rows.append((minutes, f1_by_order))
        if most:
            rows.append((most, [self._tested([*map(self.fit, rests)], groups)]))
        return [
            {"held_out": kind, "minutes": round(float(minutes), 2)}
            | {"f1": np.mean(f1), "f1_low": min(f1), "f1_high": max(f1)}
            for minutes, f1 in rows
        ]

    def outcome(self, model: Model) -> dict[str, float]:
        """The density and mean duration of a model's events, in all the examples' analysed time."""
        durations = []
        minutes = 0.0
        for index, example in enumerate(self.examples):
            time = spans.from_mask(example.features.baseline, RATE)
            events = accepted(self.found(index), model, self.threshold, self.least_s)[0].spans
            durations += list(spans.lengths(events[spans.starting_in(events, time)]))
            minutes += spans.total(time) / 60
        mean_s = float(np.mean(durations)) if durations else np.nan
        return {"density_per_min": len(durations) / minutes, "duration_s": mean_s}

    def by_recording(self, whole: Model) -> dict[str, Model]:
        """Models that judge each marked block without its own marks, if there is one subject."""
        kind, groups = self.held_out()
        if kind != "blocks":
            return {}
        models: dict[str, Model] = {}
        for group in groups:
            without = self.fit(_all_but(group, groups))
            block = {key: without[key] for key in ("events", "edges_s", "threshold")}
            for index, marks in self.marks(group).items():
                model = models.setdefault(self.examples[index].recording, whole | {"blocks": []})
                model["blocks"].append(block | {"time": marks.scored.tolist()})
        return models


def _all_but(held_out: list[Piece], groups: list[list[Piece]]) -> list[Piece]:
    return [piece for group in groups if group is not held_out for piece in group]


def _minutes(pieces: Sequence[Piece]) -> float:
    return sum(piece.stop_s - piece.start_s for piece in pieces) / 60


def _drawn(pieces: list[Piece], minutes: float, rng: np.random.Generator) -> list[Piece]:
    shuffled = [pieces[k] for k in rng.permutation(len(pieces))]
    running = np.cumsum([piece.stop_s - piece.start_s for piece in shuffled])
    return shuffled[: np.searchsorted(running, 60 * minutes - 1e-6) + 1]
