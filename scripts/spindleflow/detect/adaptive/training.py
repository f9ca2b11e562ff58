"""Fit both regressions on marked recordings and altered copies of them."""

import threading
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from spindleflow.core import spans
from spindleflow.core.errors import InputError
from spindleflow.core.matching import match, score
from spindleflow.core.params import Range, generator
from spindleflow.core.recording import Marks
from spindleflow.detect.adaptive import augment
from spindleflow.detect.adaptive.events import (
    EXTRAS,
    PROPERTIES,
    VIEWS,
    Candidates,
    accepted,
    candidates_at,
    strongest,
    views,
)
from spindleflow.detect.adaptive.regression import log_loss, standardised_fit
from spindleflow.detect.adaptive.spectra import SFREQ
from spindleflow.detect.adaptive.traces import (
    TRACES,
    TYPICAL_HZ,
    Evidence,
    evidence,
    frames_in,
    prepare,
)
from spindleflow.detect.base import Example, Model

SPEEDS = (0.75, 0.82, 0.9, 0.96, 1.06, 1.13)
PENALTIES = (200.0, 2000.0, 20000.0)
"""On the first regression's distance from its start. One subject alone gets the first."""
N_GROUPS = 3
LONGEST_S = 3600.0
"""Of a recording's scored time. It bounds the time and memory of training."""
LEAST_MARKS = 50
_COPYING = threading.Lock()


class Lesson(NamedTuple):
    """One signal as training sees it."""

    seen: list[Evidence]
    baseline: np.ndarray
    marks: Marks
    moments: np.ndarray
    """A sample of the scored frames: their views, then their label and their weight."""


def _lesson(signal: np.ndarray, marks: Marks, band: Range, rng: np.random.Generator) -> Lesson:
    """Quiet frames are many and alike, so few of them stand for the rest."""
    x = prepare(signal, spans.to_mask(marks.scored, SFREQ, len(signal)), band)
    seen = evidence(x)
    traces = seen[0].traces
    marked = frames_in(marks.events, traces.shape[1])
    stands_for = np.where(marked | (traces[0] > 0.8), 1, 10)
    kept = x.baseline & (rng.random(len(marked)) < 0.25 / stands_for)
    columns = [view[kept] for trace in traces for view in views(trace)]
    return Lesson(
        seen, x.baseline, marks, np.column_stack([*columns, marked[kept], stands_for[kept]])
    )


def _excerpt(example: Example) -> tuple[np.ndarray, Marks]:
    """The scored part of the signal. If that spans too long, its blocks are put end to end."""
    signal, scored = example.features.signal, example.marks.scored
    blocks = np.floor(spans.as_spans([scored[0, 0], scored[-1, 1] + 5]))
    if spans.total(blocks) > LONGEST_S:
        blocks = spans.merge(np.floor(spans.widen(scored, 5)).clip(0))
    pieces, events, time, used_s = [], [], [], 0.0
    for start, stop in blocks:
        stop = min(stop, start + LONGEST_S - used_s)
        own = spans.intersect(scored, spans.as_spans([start, stop]))
        pieces.append(signal[round(start * SFREQ) : round(stop * SFREQ)])
        events.append(
            example.marks.events[spans.starting_in(example.marks.events, own)] + used_s - start
        )
        time.append(own + used_s - start)
        used_s += stop - start
    return np.concatenate(pieces), Marks(np.vstack(events), np.vstack(time))


def _lessons(example: Example, band: Range) -> list[Lesson]:
    """The recording itself, then its altered copies. They are the same in every fold."""
    x = example.features
    key = "lessons", example.marks.events.tobytes(), example.marks.scored.tobytes()
    with _COPYING:
        if key not in x.known:
            signal, marks = _excerpt(example)
            own_hz, rng = (*x.rhythms.peaks_hz, TYPICAL_HZ)[0], generator(0, example.recording)
            x.known[key] = [_lesson(signal, marks, band, rng)]
            for speed in SPEEDS:
                copy = augment.altered(signal, speed, own_hz, rng)
                moved = Marks(marks.events / speed, marks.scored / speed)
                x.known[key].append(_lesson(copy, moved, band, rng))
        return x.known[key]


@cache
def _empty_lessons(band: Range) -> list[Lesson]:
    rng, nothing = generator(0, "no spindles"), Marks(spans.as_spans(), spans.as_spans([0, 1200]))
    noises = augment.without_spindles(round(1200 * SFREQ), rng)
    return [_lesson(noise, nothing, band, rng) for noise in noises]


def labelled_candidates(found: Candidates, marks: Marks) -> tuple[Candidates, np.ndarray]:
    """Those in scored time, and for each the mark that it matches, or NaN."""
    found = found.subset(spans.starting_in(found.spans, marks.scored))
    pairs, partners = match(marks.events, found.spans), np.full(found.spans.shape, np.nan)
    partners[pairs.detected] = marks.events[pairs.truth]
    return found, partners


def _fit(table: np.ndarray, penalty: float, start: np.ndarray) -> np.ndarray:
    return standardised_fit(table[:, :-2], table[:, -2], penalty, table[:, -1], start)


def _best_penalty(subjects: list[np.ndarray], empty: np.ndarray, start: np.ndarray) -> float:
    """The one that predicts held-out groups of the training subjects best."""
    groups = [np.vstack(subjects[k::N_GROUPS])[::2] for k in range(min(N_GROUPS, len(subjects)))]

    def loss(penalty: float) -> float:
        total = 0.0
        for own in groups:
            rest = np.vstack([empty[::2], *(other for other in groups if other is not own)])
            b = _fit(rest, penalty / 2, start)
            total += log_loss(own[:, :-2] @ b[:-1] + b[-1], own[:, -2], own[:, -1])
        return total

    return min(PENALTIES, key=loss) if len(groups) > 1 else PENALTIES[0]


def _fit_moments(subjects: list[list[Lesson]], empty: list[Lesson], start: Model | None) -> Model:
    *tables, noise = (np.vstack([x.moments for x in own]) for own in (*subjects, empty))
    b = np.zeros(len(TRACES) * len(VIEWS) + 1)
    if start:
        b = np.append(
            [start["moments"]["weights"][name] for name in TRACES], start["moments"]["bias"]
        )
    penalty = _best_penalty(tables, noise, b)
    b = _fit(np.vstack([*tables, noise]), penalty, b).round(4)
    weights = dict(zip(TRACES, b[:-1].reshape(len(TRACES), -1).tolist(), strict=True))
    return {"views": VIEWS, "weights": weights, "bias": b[-1], "penalty": penalty}


def _fit_events(found: list[Candidates], lessons: list[Lesson]) -> Model:
    each = [labelled_candidates(c, lesson.marks) for c, lesson in zip(found, lessons, strict=True)]
    properties = np.vstack([own.properties for own, _ in each])
    errors = np.vstack([partners - own.spans for own, partners in each])
    hits = np.isfinite(errors[:, 0])
    main, zero = properties[:, : len(PROPERTIES)], np.zeros(len(PROPERTIES) + 1)
    *weights, bias = standardised_fit(main, hits, 1.0, np.ones(len(hits)), zero).round(4).tolist()
    events = {"weights": dict(zip(PROPERTIES, weights, strict=True)), "bias": bias}
    spread = properties[hits].std(axis=0).round(3).clip(0.01).tolist()
    return {
        "events": events,
        "edges_s": errors[hits].mean(axis=0).round(3).tolist(),
        "spread": dict(zip((*PROPERTIES, *EXTRAS), spread, strict=True)),
    }


def fit_anew(
    examples: Sequence[Example], start: Model | None, band: Range, least_s: float
) -> Model:
    if sum(len(_excerpt(example)[1].events) for example in examples) < LEAST_MARKS:
        cause = f"fitting it anew needs {LEAST_MARKS} marked spindles in every fold"
        raise InputError("adaptive", cause, "Leave adaptive.training out, to calibrate")
    subjects: dict[str, list[Lesson]] = {}
    for example in examples:
        subjects.setdefault(example.subject, []).extend(_lessons(example, band))
    moments = _fit_moments(list(subjects.values()), _empty_lessons(band), start)
    lessons = [lesson for own in (*subjects.values(), _empty_lessons(band)) for lesson in own]
    found = [
        strongest([candidates_at(seen, lesson.baseline, moments) for seen in lesson.seen])
        for lesson in lessons
    ]
    model = {"moments": moments, **_fit_events(found, lessons), "threshold": 0.4}
    # With calibrated probabilities, F1 is highest at a threshold of half that F1.
    for _ in range(2):
        f1 = [
            score(marks.events, accepted(c, model, None, least_s)[0].spans, marks.scored).f1
            for c, (_, _, marks, _) in zip(found, lessons, strict=True)
            if len(marks.events)
        ]
        model["threshold"] = round(max(float(np.nanmean(f1)) / 2, 0.1), 3)
    return model
