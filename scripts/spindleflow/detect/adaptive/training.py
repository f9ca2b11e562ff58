"""Fit both regressions on marked recordings and altered copies of them."""

import threading
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Marks
from spindleflow.core.messages.errors import InputError
from spindleflow.core.numeric.matching import match, score
from spindleflow.core.params import Range, generator
from spindleflow.detect.adaptive import augment, versions
from spindleflow.detect.adaptive.events import (
    MAIN_PROPERTIES,
    VIEWS_OF,
    Candidates,
    accepted,
    candidates_at,
    property_names,
    strongest,
    views,
)
from spindleflow.detect.adaptive.regression import log_loss, standardised_fit
from spindleflow.detect.adaptive.spectra import SFREQ
from spindleflow.detect.adaptive.traces import TYPICAL_HZ, Evidence, frames_in
from spindleflow.detect.base import Example, Model

SPEEDS = (0.75, 0.82, 0.9, 0.96, 1.06, 1.13)
PENALTIES = (200.0, 2000.0, 20000.0)
"""The penalties on the first regression's distance from its start. One subject gets the first."""
PENALTY = 20.0
"""The penalty of later versions, from `N_GROUPS` subjects up."""
LOUD = {1: 0.8, 2: 1.5, 3: 1.5}
"""By version, the `sigma` trace of a frame that could be taken for a spindle."""
BESIDE_SIGMA = ("delta", "theta", "alpha", "beta")
THRESHOLDS = np.linspace(0.2, 0.7, 11)
N_GROUPS = 3
LONGEST_S = 3600.0
"""The most scored time of a recording that is used. It bounds the cost of training."""
MARGIN_S = 5
"""An excerpt keeps so much of the signal beside the scored time."""
NOISE_S = 1200
"""The length of each simulated signal without spindles."""
SAMPLED_SHARE = 0.25
"""The share of the marked or loud frames that training keeps."""
QUIET_WEIGHT = 10
"""A quiet frame is kept so many times less often, and weighs so many times more."""
FIRST_THRESHOLD = 0.4
"""Where the search for a threshold of half the F1 starts."""
LEAST_THRESHOLD = 0.1
LEAST_MARKS = 50
_COPYING = threading.Lock()


class Lesson(NamedTuple):
    """One signal as training sees it."""

    seen: list[Evidence]
    baseline: np.ndarray
    marks: Marks
    moments: np.ndarray
    """A sample of the scored frames: their views, then their label and their weight."""


def _frames_to_learn(version: int, seen: list[Evidence], marked: np.ndarray) -> list[np.ndarray]:
    """The usable frames of each search. A mark belongs to the search that sees more in it."""
    if version == 1 or len(seen) == 1:
        return [np.ones(len(marked), bool)]
    row = versions.TRACES[version].index("over_aperiodic")
    of_second = uniform_filter1d(seen[1].traces[row] - seen[0].traces[row], 7) > 0
    return [~(marked & of_second), ~marked | of_second]


def _views_to_learn(version: int) -> np.ndarray:
    """Whether each view of each trace is learnt.

    Sigma over five seconds would let spindles hide their neighbours.
    """
    names = versions.TRACES[version]
    used = np.ones((len(names), len(VIEWS_OF[version])), np.float32)
    if version > 1:
        used[~np.isin(names, BESIDE_SIGMA), VIEWS_OF[version].index("mean_5_s")] = 0
    return used.ravel()


def _lesson(
    version: int, signal: np.ndarray, marks: Marks, band: Range, rng: np.random.Generator
) -> Lesson:
    """One signal's lesson. Quiet frames are many and alike, so few of them stand for the rest."""
    features = versions.prepare(
        version, signal, spans.to_mask(marks.scored, SFREQ, len(signal)), band
    )
    seen = versions.evidence(features)
    marked = frames_in(marks.events, len(features.baseline))
    tables = []
    for evidence, usable in zip(seen, _frames_to_learn(version, seen, marked), strict=False):
        stands_for = np.where(marked | (evidence.traces[0] > LOUD[version]), 1, QUIET_WEIGHT)
        kept = features.baseline & usable & (rng.random(len(marked)) < SAMPLED_SHARE / stands_for)
        columns = [view[kept] for trace in evidence.traces for view in views(trace, version)]
        learnt = np.column_stack(columns) * _views_to_learn(version)
        tables.append(np.column_stack([learnt, marked[kept], stands_for[kept]]))
    return Lesson(seen, features.baseline, marks, np.vstack(tables))


def _excerpt(example: Example) -> tuple[np.ndarray, Marks]:
    """The scored part of the signal. If that spans too long, its blocks are put end to end."""
    signal = example.features.signal
    scored = example.marks.scored
    blocks = np.floor(spans.as_spans([scored[0, 0], scored[-1, 1] + MARGIN_S]))
    if spans.total(blocks) > LONGEST_S:
        blocks = spans.merge(np.floor(spans.widen(scored, MARGIN_S)).clip(0))
    pieces = []
    events = []
    time = []
    used_s = 0.0
    for start, stop in blocks:
        stop = min(stop, start + LONGEST_S - used_s)
        block_scored = spans.intersect(scored, spans.as_spans([start, stop]))
        pieces.append(signal[round(start * SFREQ) : round(stop * SFREQ)])
        events.append(
            example.marks.events[spans.starting_in(example.marks.events, block_scored)]
            + used_s
            - start
        )
        time.append(block_scored + used_s - start)
        used_s += stop - start
    return np.concatenate(pieces), Marks(np.vstack(events), np.vstack(time))


def _lessons(example: Example, band: Range) -> list[Lesson]:
    """The recording itself, then its altered copies. They are the same in every fold."""
    features = example.features
    version = versions.version_in(example.features)
    key = "lessons", example.marks.events.tobytes(), example.marks.scored.tobytes()
    with _COPYING:
        if key not in features.known:
            signal, marks = _excerpt(example)
            own_hz = (*features.rhythms.peaks_hz, TYPICAL_HZ)[0]
            rng = generator(0, example.recording)
            features.known[key] = [_lesson(version, signal, marks, band, rng)]
            for speed in SPEEDS:
                copy = augment.altered(signal, speed, own_hz, rng)
                moved = Marks(marks.events / speed, marks.scored / speed)
                features.known[key].append(_lesson(version, copy, moved, band, rng))
        return features.known[key]


@cache
def _empty_lessons(version: int, band: Range) -> list[Lesson]:
    rng = generator(0, "no spindles")
    nothing = Marks(spans.as_spans(), spans.as_spans([0, NOISE_S]))
    noises = augment.without_spindles(round(NOISE_S * SFREQ), rng)
    return [_lesson(version, noise, nothing, band, rng) for noise in noises]


def labelled_candidates(found: Candidates, marks: Marks) -> tuple[Candidates, np.ndarray]:
    """The candidates in scored time, and for each the mark that it matches, or NaN."""
    found = found.subset(spans.starting_in(found.spans, marks.scored))
    pairs = match(marks.events, found.spans)
    partners = np.full(found.spans.shape, np.nan)
    partners[pairs.detected] = marks.events[pairs.truth]
    return found, partners


def _fit(table: np.ndarray, penalty: float, start: np.ndarray) -> np.ndarray:
    return standardised_fit(table[:, :-2], table[:, -2], penalty, table[:, -1], start)


def _best_penalty(subjects: list[np.ndarray], empty: np.ndarray, start: np.ndarray) -> float:
    """The penalty that predicts held-out groups of the training subjects best."""
    groups = [np.vstack(subjects[k::N_GROUPS])[::2] for k in range(min(N_GROUPS, len(subjects)))]

    def loss(penalty: float) -> float:
        total = 0.0
        for held_out in groups:
            rest = np.vstack([empty[::2], *(other for other in groups if other is not held_out)])
            b = _fit(rest, penalty / 2, start)
            total += log_loss(held_out[:, :-2] @ b[:-1] + b[-1], held_out[:, -2], held_out[:, -1])
        return total

    return min(PENALTIES, key=loss) if len(groups) > 1 else PENALTIES[0]


def _fit_moments(
    version: int, subjects: list[list[Lesson]], empty: list[Lesson], start: Model | None
) -> Model:
    names = versions.TRACES[version]
    tables = [np.vstack([lesson.moments for lesson in lessons]) for lessons in subjects]
    noise = np.vstack([lesson.moments for lesson in empty])
    b = np.zeros(len(names) * len(VIEWS_OF[version]) + 1)
    if start:
        b = np.append(
            [start["moments"]["weights"][name] for name in names], start["moments"]["bias"]
        )
    if version == 1:
        penalty = _best_penalty(tables, noise, b)
    else:
        penalty = PENALTY if len(subjects) >= N_GROUPS else PENALTIES[0]
    b = _fit(np.vstack([*tables, noise]), penalty, b).round(4)
    weights = dict(zip(names, b[:-1].reshape(len(names), -1).tolist(), strict=True))
    fitted = {"views": VIEWS_OF[version], "weights": weights, "bias": b[-1], "penalty": penalty}
    return fitted | {"version": version}


def _fit_events(found: list[Candidates], lessons: list[Lesson]) -> Model:
    labelled = [
        labelled_candidates(candidates, lesson.marks)
        for candidates, lesson in zip(found, lessons, strict=True)
    ]
    properties = np.vstack([scored.properties for scored, _ in labelled])
    errors = np.vstack([partners - scored.spans for scored, partners in labelled])
    hits = np.isfinite(errors[:, 0])
    names = MAIN_PROPERTIES[found[0].version]
    main = properties[:, : len(names)]
    zero = np.zeros(len(names) + 1)
    *weights, bias = standardised_fit(main, hits, 1.0, np.ones(len(hits)), zero).round(4).tolist()
    events = {"weights": dict(zip(names, weights, strict=True)), "bias": bias}
    spread = properties[hits].std(axis=0).round(3).clip(0.01).tolist()
    return {
        "events": events,
        "edges_s": errors[hits].mean(axis=0).round(3).tolist(),
        "spread": dict(zip(property_names(found[0].version), spread, strict=True)),
    }


def _half_of_f1(mean_f1: Callable[[float], float]) -> float:
    """The threshold that is half of the F1 that it gives.

    With calibrated probabilities, the pooled F1 is highest at a threshold of half that F1.
    """
    threshold = FIRST_THRESHOLD
    for _ in range(2):
        threshold = round(max(mean_f1(threshold) / 2, LEAST_THRESHOLD), 3)
    return threshold


def _top_of_f1(mean_f1: Callable[[float], float]) -> float:
    """The threshold with the highest mean F1.

    The mean F1 over people is flat and noisy near its top, so a parabola is fitted to it.
    """
    parabola = np.polyfit(THRESHOLDS, [mean_f1(threshold) for threshold in THRESHOLDS], 2)
    fine = np.linspace(THRESHOLDS[0], THRESHOLDS[-1], 51)
    return round(float(fine[np.polyval(parabola, fine).argmax()]), 3)


def fit_anew(
    examples: Sequence[Example], start: Model | None, band: Range, least_s: float
) -> Model:
    if sum(len(_excerpt(example)[1].events) for example in examples) < LEAST_MARKS:
        cause = f"training it again needs {LEAST_MARKS} marked spindles in every fold"
        raise InputError("adaptive", cause, "Leave adaptive.training out, to calibrate")
    subjects: dict[str, list[Lesson]] = {}
    for example in examples:
        subjects.setdefault(example.subject, []).extend(_lessons(example, band))
    version = versions.version_in(examples[0].features)
    empty = _empty_lessons(version, band)
    moments = _fit_moments(version, list(subjects.values()), empty, start)
    lessons = [lesson for group in (*subjects.values(), empty) for lesson in group]
    found = [
        strongest([candidates_at(seen, lesson.baseline, moments) for seen in lesson.seen])
        for lesson in lessons
    ]
    model = {"moments": moments, **_fit_events(found, lessons)}

    judged = list(zip(found, lessons, strict=True))
    if version > 1:  # the scorers saw the recordings, not their altered copies
        judged = judged[: len(examples) * (1 + len(SPEEDS)) : 1 + len(SPEEDS)]

    def mean_f1(threshold: float) -> float:
        f1 = []
        for candidates, lesson in judged:
            if len(lesson.marks.events):
                events, _ = accepted(candidates, model, threshold, least_s)
                f1.append(score(lesson.marks.events, events.spans, lesson.marks.scored).f1)
        return float(np.nanmean(f1))

    if version == 1:
        return model | {"threshold": _half_of_f1(mean_f1)}
    return model | {"threshold": _top_of_f1(mean_f1), "pooled_threshold": _half_of_f1(mean_f1)}
