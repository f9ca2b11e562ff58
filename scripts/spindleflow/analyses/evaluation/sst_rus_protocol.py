"""The SST-RUS paper's protocol of random splits, and its comparisons (sections III and IV)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from spindleflow.analyses.evaluation.protocols import EvaluationParams
from spindleflow.analyses.evaluation.tables import OF_SCORE, SEGMENTS
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Night
from spindleflow.core.messages.errors import InputError
from spindleflow.core.numeric.matching import score
from spindleflow.core.numeric.parallel import ordered_map
from spindleflow.core.params import generator
from spindleflow.core.tabular.frames import empty, from_rows, labelled, stack
from spindleflow.detect import boosting, sst_rus
from spindleflow.detect.base import Example, Model
from spindleflow.detect.sst_rus import SstRusParams

ROUNDS = (1, 2, 5, 10, 20, 50, 100, 150, 200, 300, 400)
CLASS_RATIOS = range(1, 8)
RUN_COLUMNS = (
    *("experiment", "setting", "repeat", "recording", "subject"),
    *OF_SCORE,
    *("importance", "rounds", "class_ratio"),
)
MOST_SEGMENTS = 4000
"""The kept segments of each class and recording, for Figure 9."""


def _models(
    seen: Mapping[str, Sequence[Example]],
    params: SstRusParams,
    experiments: bool,
    rng: np.random.Generator,
) -> Iterator[tuple[str, str, str, Model]]:
    """Each model, after its experiment, its setting and the name of its examples."""
    candidates = sst_rus.candidates(seen["main"], params, rng)
    yield "main", "sst_rus", "main", sst_rus.best_of(candidates, params.tuning_error)
    for error in ("balanced", "plain"):
        yield "tuning", error, "main", sst_rus.best_of(candidates, error)
    if not experiments:
        return
    yield "features", "cwt", "cwt", sst_rus.train(seen["cwt"], params, rng)
    yield "truth", "union", "union", sst_rus.train(seen["union"], params, rng)
    for other in (replace(params, classifier="adaboost"), replace(params, classifier="forest")):
        yield "classifier", other.classifier, "main", sst_rus.train(seen["main"], other, rng)
    x, y, tuning = sst_rus.split(seen["main"], params, rng)
    usual = max(params.rounds)
    boosted = replace(params, classifier="rusboost")
    for ratio in CLASS_RATIOS:
        rounds = max(*ROUNDS, usual) if ratio == 1 else usual
        trees = sst_rus.ensemble(x[~tuning], y[~tuning], rounds, ratio, boosted, rng)
        yield "class_ratio", str(ratio), "main", {"class_ratio": ratio, "trees": trees[:usual]}
        if ratio == 1:
            for count in ROUNDS:
                yield "rounds", str(count), "main", {"class_ratio": ratio, "trees": trees[:count]}


def sample_segments(
    nights: Sequence[Night], features: Sequence[np.ndarray], params: SstRusParams
) -> pd.DataFrame:
    """The two features of the paper's Figure 9, for an even sample of each class."""
    names = [name for name in SEGMENTS.names if name in sst_rus.FEATURE_NAMES]
    tables = [empty(SEGMENTS.names)]
    for night, of_night in zip(nights, features, strict=True):
        x, y = sst_rus.segments_of(Example("", "", of_night, night.marks("intersection")), params)
        for spindle in (False, True):
            table = pd.DataFrame(x[y == spindle], columns=sst_rus.FEATURE_NAMES)[names]
            table = table.iloc[:: len(table) // MOST_SEGMENTS + 1]
            tables.append(labelled(table, recording=night.recording, spindle=spindle))
    return stack(tables)


def run_protocol(
    nights: Sequence[Night],
    features: Mapping[str, Sequence[np.ndarray]],
    params: SstRusParams,
    evaluation: EvaluationParams,
    seed: int,
    threads: int = 1,
) -> pd.DataFrame:
    """A row per experiment, repeat and test recording. `features` has `main`, and maybe `cwt`."""

    def examples(kind: str, rule: str) -> list[Example]:
        pairs = zip(nights, features[kind], strict=True)
        return [Example(night.recording, night.subject, x, night.marks(rule)) for night, x in pairs]

    sets = {kind: examples(kind, "intersection") for kind in features} | {
        "union": examples("main", "union")
    }
    subjects = sorted({night.subject for night in nights})
    if len(subjects) < 2:
        raise InputError(
            "evaluation.protocols", "sst_rus needs the marks of two subjects", "Remove it"
        )
    size = int(np.clip(round(evaluation.sst_rus_train_share * len(subjects)), 1, len(subjects) - 1))

    def repeat(number: int) -> list[dict]:
        rng = generator(seed, "sst_rus_protocol", number)
        training = set(rng.choice(subjects, size, replace=False))
        seen = {kind: [e for e in each if e.subject in training] for kind, each in sets.items()}
        rows: list[dict] = []
        if not any(len(example.marks.events) for example in seen["main"]):
            return rows
        for experiment, setting, kind, model in _models(
            seen, params, evaluation.sst_rus_experiments, rng
        ):
            trees = model["trees"]
            chosen = {"rounds": len(trees), "class_ratio": model["class_ratio"] or np.nan}
            for night, example in zip(nights, sets[kind], strict=True):
                if night.subject in training:
                    continue
                found = sst_rus.spindles(boosting.vote(trees, example.features) > 0, params)
                times: dict[str, spans.Spans] = {setting: example.marks.scored}
                if experiment == "main":
                    times["sst_rus_full_length"] = night.marks("union").scored
                for name, time in times.items():
                    where = {
                        "experiment": experiment,
                        "setting": name,
                        "recording": night.recording,
                    }
                    result = score(example.marks.events, found, time, evaluation.min_overlap)
                    rows.append(where | {"subject": night.subject} | result.row() | chosen)
            if experiment == "main":
                weights = zip(sst_rus.FEATURE_NAMES, boosting.importance(trees), strict=True)
                rows += [
                    {"experiment": "importance", "setting": k, "importance": v} for k, v in weights
                ]
        return [row | {"repeat": number} for row in rows]

    repeats = ordered_map(repeat, range(evaluation.sst_rus_repeats), threads, "SST-RUS protocol")
    return from_rows((row for rows in repeats for row in rows), RUN_COLUMNS)
