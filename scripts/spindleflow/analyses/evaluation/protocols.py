"""Protocols: which marks are the truth, and which events are held against them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Marks, Night, combine
from spindleflow.core.numeric.matching import MIN_OVERLAP
from spindleflow.core.params import setting

MODA_MIN_DURATION_S = 0.5


@dataclass(frozen=True)
class EvaluationParams:
    """The scoring of detectors. They are also scored against each scorer and the intersection."""

    protocols: tuple[Literal["conceft", "sst_rus", "moda", "mp_dip"], ...] = setting(
        ("conceft",),
        "The rules of scoring, which the manual's page on methods defines. The first is the main"
        " one.",
        minItems=1,
    )
    train_on: str = setting(
        "union",
        "The marks that detectors learn from: `union`, `intersection`, or the name of a scorer.",
    )
    min_overlap: float = setting(
        MIN_OVERLAP,
        "An event matches a mark if their intersection over union exceeds this.",
        minimum=0,
        maximum=1,
    )
    n_bootstrap: int = setting(
        2000,
        "The number of bootstrap samples of the subjects, for confidence intervals.",
        minimum=100,
    )
    sst_rus_repeats: int = setting(
        10, "The number of random splits in the `sst_rus` protocol.", minimum=1
    )
    sst_rus_train_share: float = setting(
        2 / 3,
        "The share of the subjects that is used for training in each split.",
        above=0,
        maximum=1,
    )
    sst_rus_experiments: bool = setting(
        True, "Whether that protocol also runs the comparisons of the paper."
    )


def truth_of(protocol: str) -> str:
    """The marks that a protocol takes as the truth, in words."""
    papers = {"sst_rus": "SST-RUS", "moda": "MODA", "mp_dip": "MP-dip"}
    return (
        f"the marks, by {papers[protocol]}'s protocol"
        if protocol in papers
        else "the marks of any scorer"
    )


class Case(NamedTuple):
    """One source of events in one recording, under one protocol. Both lie in `truth.scored`."""

    protocol: str
    detector: str
    night: Night
    truth: Marks
    events: spans.Spans


def cases(
    nights: Sequence[Night],
    detections: Sequence[Mapping[str, Marks]],
    params: EvaluationParams,
) -> Iterator[Case]:
    """The cases of all protocols but `sst_rus`, which trains anew.

    `detections` are the marked channel's events, with the time that each detector searched.
    """
    for night, found in zip(nights, detections, strict=True):
        scorers = night.scoring.scorers
        rules: dict[str, str] = {name: "union" for name in params.protocols if name != "sst_rus"}
        if len(scorers) > 1:
            rules |= {"intersection": "intersection"} | {f"scorer_{name}": name for name in scorers}
        for protocol, rule in rules.items():
            truth = night.marks(rule)
            external = night.scoring.external.items()
            rivals = {**found, **{name: Marks(events, truth.scored) for name, events in external}}
            if rule in scorers:
                rivals |= {name: combine(scorers, name) for name in scorers if name != rule}
            limits = (MODA_MIN_DURATION_S if protocol == "moda" else 0, np.inf)
            for name, rival in rivals.items():
                time = spans.intersect(truth.scored, rival.scored)
                marked = spans.lasting(truth.events[spans.starting_in(truth.events, time)], limits)
                events = spans.lasting(rival.events[spans.starting_in(rival.events, time)], limits)
                if len(time):
                    yield Case(protocol, name, night, Marks(marked, time), events)
