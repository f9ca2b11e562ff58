"""Leave-one-subject-out training, and the model that applies to each subject."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from spindleflow.core.data import spans
from spindleflow.core.messages.errors import InputError
from spindleflow.core.numeric.parallel import ordered_map
from spindleflow.core.params import generator
from spindleflow.detect.base import Example, Model
from spindleflow.detect.registry import DETECTORS, load_detector


def train_folds(
    name: str, examples: Sequence[Example], params: Any, seed: int, threads: int = 1
) -> dict[str, Any]:
    """A model file's content: `model` from all examples, and `folds` from all but one subject's.

    A fold with no marks left to learn from is None, which stands for the detector's default.
    """
    detector = load_detector(name)
    train = detector.train
    if train is None:
        raise ValueError(f"{name} is not trained")
    subjects = list(dict.fromkeys(example.subject for example in examples))

    def fit(held_out: str | None) -> Model | None:
        seen = [e for e in examples if e.subject != held_out and len(e.marks.scored)]
        if any(len(example.marks.events) for example in seen):
            return train(seen, params, generator(seed, name, held_out))
        if DETECTORS[name].training == "required":
            cause = "it needs marked spindles of at least two subjects in the analysed stages"
            raise InputError(name, cause, f"Add marks, or name a trained model under models.{name}")
        return None

    whole, *folds = ordered_map(fit, [None, *subjects], threads, f"Training {name}")
    further = {}
    if detector.review and whole:
        seen = [example for example in examples if len(example.marks.scored)]
        further = detector.review(seen, whole, params, generator(seed, name, "review"))
    return further | {
        "detector": name,
        "params": asdict(params),
        "trained_on": {
            "n_subjects": len(subjects),
            "n_events": sum(len(example.marks.events) for example in examples),
            "minutes": round(sum(spans.total(e.marks.scored) for e in examples) / 60, 1),
        },
        "model": whole,
        "folds": dict(zip(subjects, folds, strict=True)),
    }


def model_for(trained: dict[str, Any], subject: str) -> Model | None:
    """The model that has not seen this subject's marks."""
    return trained["folds"].get(subject, trained["model"])


def check_applicable(source: str, trained: dict[str, Any], name: str, params: Any) -> None:
    """Refuse a stored model of another detector, or one that was fitted to other features."""
    if trained.get("detector") != name or not trained.get("model"):
        raise InputError(source, f"it holds no model of {name}", f"Name a run's models/{name}.json")
    for key in load_detector(name).feature_keys:
        stored = trained["params"][key]
        now = getattr(params, key)
        if stored != (list(now) if isinstance(now, tuple) else now):
            cause = f"it was trained with {name}.{key} = {stored}, and the study has {now}"
            raise InputError(source, cause, "Use the same value, or train again")
