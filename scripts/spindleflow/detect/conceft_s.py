"""ConceFT-S (Shimizu and Wu, section 3.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.params import Range, setting
from spindleflow.detect.base import Channel, Detector, Example, Model, event_table, mean_f1

PAPER_THRESHOLDS = {"delta": 2.0, "epsilon": 0.5}


@dataclass(frozen=True)
class ConceftSParams:
    """The ConceFT-S detector of Shimizu and Wu."""

    delta: float | None = setting(
        None, "The hard threshold δ, in SDs. If it is unset, it is learned from the marks, or is 2."
    )
    epsilon: float | None = setting(
        None,
        "The minimum relative sigma power ε. If it is unset, it is learned from the marks, or is"
        " 0.5.",
    )
    delta_grid: tuple[float, ...] = setting(
        (1.0, 1.5, 2.0, 2.5, 3.0), "The values of δ that training tries.", minItems=1
    )
    epsilon_grid: tuple[float, ...] = setting(
        (0.05, 0.2, 0.35, 0.5), "The values of ε that training tries.", minItems=1
    )
    soft_ratio: float = setting(
        0.5, "The soft threshold, as a share of the hard threshold.", above=0, maximum=1
    )
    gap_s: float = setting(0.3, "Events with a shorter gap are merged, in seconds.", minimum=0)
    duration_s: Range = setting((0.3, 3.0), "The minimum and the maximum duration, in seconds.")
    baseline: Literal["analysed", "whole"] = setting(
        "analysed",
        "The time from which the mean and the SD are computed. The paper uses the whole excerpt.",
    )


@dataclass(frozen=True)
class Indices:
    sfreq: float
    amplitude: np.ndarray
    relative_power: np.ndarray
    mean: float
    sd: float


def indices(channel: Channel, params: ConceftSParams) -> Indices:
    tfr = channel.tfr
    if tfr is None:
        raise ValueError("ConceFT-S needs the channel's TFR")
    amplitude = tfr.sigma_amplitude.astype(float)
    whole = params.baseline == "whole"
    base = amplitude if whole else amplitude[channel.baseline(tfr.sfreq, len(amplitude))]
    return Indices(tfr.sfreq, amplitude, tfr.relative_sigma_power, base.mean(), base.std())


def find(x: Indices, delta: float, epsilon: float, params: ConceftSParams) -> spans.Spans:
    """The events of steps 2 and 3.

    T1 and T2 are intersected, as in Figure 1; the text's union is a slip.
    """
    hard = x.mean + delta * x.sd
    seeds = spans.from_mask((x.amplitude > hard) & (x.relative_power > epsilon), x.sfreq)
    seeds = spans.merge(seeds, params.gap_s)
    soft = spans.from_mask(x.amplitude > params.soft_ratio * hard, x.sfreq)
    grown = spans.union(seeds, soft[spans.overlaps(soft, seeds)])
    return spans.lasting(spans.merge(grown, params.gap_s), params.duration_s)


def thresholds(model: Model, params: ConceftSParams) -> tuple[float, float]:
    """δ and ε: those of the study, else those searched for, else the paper's."""
    chosen = PAPER_THRESHOLDS | model
    return (
        chosen["delta"] if params.delta is None else params.delta,
        chosen["epsilon"] if params.epsilon is None else params.epsilon,
    )


def train(examples: Sequence[Example], params: ConceftSParams, _: np.random.Generator) -> Model:
    deltas = params.delta_grid if params.delta is None else [params.delta]
    epsilons = params.epsilon_grid if params.epsilon is None else [params.epsilon]
    delta, epsilon = max(
        product(deltas, epsilons),
        key=lambda pair: mean_f1(
            examples, [find(e.features, pair[0], pair[1], params) for e in examples]
        ),
    )
    return {"delta": delta, "epsilon": epsilon}


def detect(x: Indices, model: Model, params: ConceftSParams) -> pd.DataFrame:
    return event_table(find(x, *thresholds(model, params), params))


DETECTOR = Detector(ConceftSParams, indices, detect, train)
