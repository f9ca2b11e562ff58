"""SST-RUS: synchrosqueezed wavelet features, classified by RUSBoost."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.params import Range, setting
from spindleflow.detect import boosting
from spindleflow.detect.base import Channel, Detector, Example, Model, event_table

SFREQ = 100.0
FEATURE_NAMES = [f"{a}_{b}" for a in ("SI", "SR", "TE") for b in ("max", "median", "mean")]
LOWEST_SCALE = 0.7
"""The wavelets start at this share of the lowest frequency that a feature uses."""


@dataclass(frozen=True)
class SstRusParams:
    """The SST-RUS detector of Kinoshita et al. (2020), and the experiments of their paper."""

    transform: Literal["sst", "cwt"] = setting(
        "sst", "Whether the features come from the synchrosqueezed or the plain wavelet transform."
    )
    mu: float = setting(6.0, "The centre frequency of the Morlet wavelet, in radians.", minimum=3)
    voices: int = setting(32, "The number of scales in an octave.", minimum=4)
    low_hz: Range = setting((4.0, 10.0), "The band below sigma in equation 4, in Hz.")
    sigma_hz: Range = setting((11.0, 16.0), "The sigma band, in Hz.")
    high_hz: Range = setting(
        (20.0, 40.0),
        "The band above sigma, in Hz. Only the part below the Nyquist frequency is used.",
    )
    ratio_lag_s: float = setting(1.0, "The lag t ± 1 of equation 5, in seconds.", minimum=0.01)
    window_s: float = setting(
        0.5, "The length of a segment, in seconds. Segments overlap by half.", minimum=0.1
    )
    label_share: float = setting(
        0.75,
        "A segment counts as a spindle if a mark covers more than this share of it.",
        above=0,
        maximum=1,
    )
    min_duration_s: float = setting(
        0.5, "The minimum duration of a spindle, in seconds.", minimum=0
    )
    classifier: Literal["rusboost", "adaboost", "forest"] = setting(
        "rusboost", "The kind of ensemble classifier."
    )
    depth: int = setting(3, "The depth of each boosted tree.", minimum=1)
    rounds: tuple[int, ...] = setting(
        (1, 2, 5, 10, 20, 50, 100, 200),
        "The numbers of boosting rounds T that tuning tries.",
        minItems=1,
    )
    class_ratios: tuple[float, ...] = setting(
        (1.0, 2.0, 4.0), "The class ratios c̃ that tuning tries.", minItems=1
    )
    tuning_share: float = setting(
        0.3, "The share of the segments that is used for tuning.", above=0, maximum=0.9
    )
    tuning_error: Literal["balanced", "plain"] = setting(
        "balanced",
        "With `balanced`, both classes count equally in the error that tuning minimises.",
    )
    learning_rate: float = setting(
        0.1, "The factor that shrinks each round of RUSBoost.", above=0, maximum=1
    )


def index_traces(trace: Trace, params: SstRusParams) -> np.ndarray:
    """(3, time) at `SFREQ`: sigma index, sigma ratio and Teager energy (equations 4-6)."""
    from spindleflow.transform.wavelet import Morlet

    data = trace.at(SFREQ)
    morlet = Morlet(SFREQ, (LOWEST_SCALE * params.low_hz[0], SFREQ / 2), params.mu, params.voices)
    high_hz = params.high_hz[0], min(params.high_hz[1], trace.sfreq / 2)
    low = slice(*np.searchsorted(morlet.frequencies, params.low_hz))
    sigma = slice(*np.searchsorted(morlet.frequencies, params.sigma_hz))
    high = slice(*np.searchsorted(morlet.frequencies, high_hz))
    pieces = []
    for block in morlet.blocks(data, squeezed=params.transform == "sst"):
        around = block[low].mean(axis=0) + block[high].sum(axis=0) / max(len(block[high]), 1)
        pieces.append(2 * block[sigma].max(axis=0) / (around + 1e-6))
    index = np.concatenate(pieces)
    lag = round(params.ratio_lag_s * SFREQ)
    wide = np.pad(index, lag, "edge")
    padded = np.pad(data, 1, "edge")
    # Squeezing can leave the sigma band empty, so the denominator needs a floor.
    ratio = index / np.maximum(wide[: -2 * lag] + wide[2 * lag :], 1)
    return np.stack([index, ratio, data**2 - padded[:-2] * padded[2:]])


def _hop(params: SstRusParams) -> int:
    return round(params.window_s * SFREQ / 2)


def features(channel: Channel, params: SstRusParams) -> np.ndarray:
    return segment_features(index_traces(channel.trace, params), params)


def segment_features(indices: np.ndarray, params: SstRusParams) -> np.ndarray:
    """(segment, 9), in the order of `FEATURE_NAMES`."""
    hop = _hop(params)
    columns = []
    for trace in indices:
        segments = np.lib.stride_tricks.sliding_window_view(trace, 2 * hop)[::hop]
        columns += [segments.max(axis=1), np.median(segments, axis=1), segments.mean(axis=1)]
    return np.column_stack(columns).astype(np.float32)


def segments_of(example: Example, params: SstRusParams) -> tuple[np.ndarray, np.ndarray]:
    """The features and labels of the segments that lie wholly in scored time."""
    hop = _hop(params)
    count = len(example.features)

    def share(time: spans.Spans) -> np.ndarray:
        halves = spans.to_mask(time, SFREQ, (count + 1) * hop).reshape(-1, hop).mean(axis=1)
        return (halves[:-1] + halves[1:]) / 2

    seen = share(example.marks.scored) == 1
    return example.features[seen], share(example.marks.events)[seen] > params.label_share


def split(
    examples: Sequence[Example], params: SstRusParams, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The dataset D of Algorithm 2, and which of its segments are set aside for tuning."""
    by_example = [segments_of(example, params) for example in examples]
    x = np.concatenate([segments for segments, _ in by_example])
    y = np.concatenate([labels for _, labels in by_example])
    tuning = np.zeros(len(y), dtype=bool)
    for members in (np.flatnonzero(y), np.flatnonzero(~y)):
        tuning[rng.choice(members, int(params.tuning_share * len(members)), replace=False)] = True
    return x, y, tuning


class Candidate(NamedTuple):
    model: Model
    errors: dict[str, float]
    """The error on the tuning segments, by each kind of `tuning_error`."""


def ensemble(
    x: np.ndarray,
    y: np.ndarray,
    rounds: int,
    ratio: float | None,
    params: SstRusParams,
    rng: np.random.Generator,
) -> list[boosting.Tree]:
    if params.classifier == "forest":
        return boosting.forest(x, y, rounds, rng)
    rate = params.learning_rate if ratio else 1.0
    return boosting.boost(x, y, rounds, ratio, params.depth, rng, rate)


def candidates(
    examples: Sequence[Example], params: SstRusParams, rng: np.random.Generator
) -> list[Candidate]:
    """A model for each T and c̃, fitted on 70% of the segments and tried on the rest."""
    x, y, tuning = split(examples, params, rng)
    truth = y[tuning]
    tried = []
    balance = 1 / np.bincount(truth)[truth.astype(int)]
    ratios = params.class_ratios if params.classifier == "rusboost" else [None]
    for ratio in ratios:
        trees = ensemble(x[~tuning], y[~tuning], max(params.rounds), ratio, params, rng)
        for rounds, votes in enumerate(boosting.staged_votes(trees, x[tuning]), 1):
            if rounds in params.rounds:
                wrong = (votes > 0) != truth
                model = {"class_ratio": ratio, "rounds": rounds, "trees": trees[:rounds]}
                tried.append(Candidate(model, {"plain": wrong.sum(), "balanced": balance @ wrong}))
    return tried


def best_of(found: list[Candidate], error: str) -> Model:
    """The best candidate. A tie goes to the larger ensemble, which varies less between samples."""
    return min(found, key=lambda tried: (tried.errors[error], -tried.model["rounds"])).model


def train(examples: Sequence[Example], params: SstRusParams, rng: np.random.Generator) -> Model:
    return best_of(candidates(examples, params, rng), params.tuning_error)


def spindles(positive: np.ndarray, params: SstRusParams) -> spans.Spans:
    """Algorithm 3, steps 5 and 6: the overlaps of successive positive segments, if long enough."""
    overlaps = np.r_[False, positive[:-1] & positive[1:]]
    found = spans.from_mask(overlaps, SFREQ / _hop(params))
    return spans.lasting(found, (params.min_duration_s, np.inf))


def detect(x: np.ndarray, model: Model, params: SstRusParams) -> pd.DataFrame:
    return event_table(spindles(boosting.vote(model["trees"], x) > 0, params))


DETECTOR = Detector(
    SstRusParams,
    features,
    detect,
    train,
    ("transform", "mu", "voices", "low_hz", "sigma_hz", "high_hz", "ratio_lag_s", "window_s"),
)
