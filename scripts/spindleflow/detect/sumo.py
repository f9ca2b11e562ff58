"""SUMO (Kaulen et al. 2022), trained as in section 3.4.2 of Shimizu and Wu."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from spindleflow.core.data import spans
from spindleflow.core.messages.errors import InputError
from spindleflow.core.numeric.dsp import bandpass
from spindleflow.core.numeric.matching import score
from spindleflow.core.params import Range, setting
from spindleflow.detect import sumo_v2
from spindleflow.detect.base import Channel, Detector, Example, Model, event_table

SFREQ = 100.0
FILTER_ORDER = 10
LEAST_MARGIN = 1e-6


@dataclass(frozen=True)
class SumoParams:
    """The SUMO neural network (Kaulen et al., 2022). Name published weights under `models.sumo`."""

    band_hz: Range = setting((0.3, 30.0), "The pass band of the input, in Hz.")
    block_s: float = setting(120.0, "The length of a z-scored block, in seconds.", minimum=5)
    smoothing_s: float = setting(
        0.42, "The length of the moving average of the output, in seconds.", minimum=0.01
    )
    max_epochs: int = setting(
        40, "The maximum number of training epochs. The authors allow 800.", minimum=1
    )
    patience: int = setting(
        15, "Training stops after this many epochs without a better validation F1.", minimum=1
    )
    batch_size: int = setting(12, "The number of blocks in a batch.", minimum=1)
    learning_rate: float = setting(0.005, "The learning rate of the Adam optimiser.", above=0)
    validation_share: float = setting(
        2 / 15, "The share of the blocks that is used for validation.", above=0, maximum=0.5
    )
    version: Literal["auto", "1", "2"] = setting(
        "auto",
        "The preprocessing for stored weights. `auto` recognises the published weights of SUMOv2.",
    )


def _network() -> Any:
    try:
        from spindleflow.detect import sumo_network
    except ImportError:
        raise InputError("sumo", "it needs PyTorch", "Run: pip install torch==2.16.0") from None
    return sumo_network


def settled(model: Model, params: SumoParams) -> SumoParams:
    if params.version == "auto" and sumo_v2.is_published(model.get("weights", ())):
        return replace(params, version="2")
    return params


def features(channel: Channel, params: SumoParams) -> Any:
    """(block, time), each z-scored on its clean samples. Masked time and padding are zero.

    Version 2 takes a list of stretches in their place.
    """
    data = bandpass(channel.trace.at(SFREQ), SFREQ, params.band_hz, order=FILTER_ORDER)
    if params.version == "2":
        uncounted = spans.union(channel.trace.masked, channel.also_searched)
        return sumo_v2.scaled_stretches(data, SFREQ, channel.analysed, uncounted)
    clean = ~spans.to_mask(channel.trace.masked, SFREQ, len(data))
    size = round(params.block_s * SFREQ)
    padding = (0, -len(data) % size)
    data = np.pad(data, padding).reshape(-1, size)
    clean = np.pad(clean, padding).reshape(-1, size)
    count = np.maximum(clean.sum(axis=1, keepdims=True), 1)
    data = (data - (data * clean).sum(axis=1, keepdims=True) / count) * clean
    sd = np.sqrt(np.square(data).sum(axis=1, keepdims=True) / count)
    return (data / np.maximum(sd, 1e-9)).astype(np.float32)


def _spindles(network: Any, blocks: np.ndarray, params: SumoParams) -> spans.Spans:
    margins = _network().margins(network, blocks)
    smooth = uniform_filter1d(margins, round(params.smoothing_s * SFREQ), axis=1, mode="constant")
    return spans.from_mask(smooth.ravel() > LEAST_MARGIN, SFREQ)


def train(examples: Sequence[Example], params: SumoParams, rng: np.random.Generator) -> Model:
    if params.version == "2":
        fix = "Name SUMOv2's checkpoint under models.sumo, or leave sumo.version out"
        raise InputError("sumo", "only version 1 is trained here", fix)

    def labels_of(example: Example) -> np.ndarray:
        marks = example.marks
        size = example.features.size
        inside = spans.to_mask(marks.events, SFREQ, size)
        seen = spans.to_mask(marks.scored, SFREQ, size)
        return np.where(seen, inside, -1).astype(np.int8).reshape(example.features.shape)

    labels = np.concatenate([labels_of(example) for example in examples])
    order = rng.permutation(np.flatnonzero((labels >= 0).any(axis=1)))
    if len(order) < 2:
        raise InputError("sumo", "there is only one block to train on", "Lower sumo.block_s")
    blocks = np.concatenate([example.features for example in examples])
    checked, used = np.split(order, [max(round(params.validation_share * len(order)), 1)])
    checked_labels = labels[checked].ravel()
    truth = spans.from_mask(checked_labels >= 1, SFREQ)
    seen = spans.from_mask(checked_labels >= 0, SFREQ)

    def validate(network: Any) -> float:
        return np.nan_to_num(score(truth, _spindles(network, blocks[checked], params), seen).f1)

    return _network().fit(blocks[used], labels[used], validate, asdict(params), rng)


def detect(blocks: Any, model: Model, params: SumoParams) -> pd.DataFrame:
    try:
        network = _network().load(model["weights"])
    except ValueError as error:
        raise InputError("models.sumo", str(error), "Name a checkpoint of SUMO") from None
    if params.version != "2":
        return event_table(_spindles(network, blocks, params))
    found = [start_s + _spindles(network, data[None], params) for start_s, data in blocks]
    return event_table(sumo_v2.tidied(spans.union(*found)))


DETECTOR = Detector(SumoParams, features, detect, train, ("band_hz",), settled=settled)
