"""Adaptive: finds a person's spindle peak frequencies, and weighs the evidence around them.

One logistic regression gives the log odds that a moment lies in a spindle. Its peaks are the
candidates, and a second gives the probability that scorers mark each.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.messages.errors import InputError
from spindleflow.core.params import Range, setting
from spindleflow.core.system.paths import default_model_path
from spindleflow.core.tabular.frames import stack
from spindleflow.detect.adaptive import versions
from spindleflow.detect.adaptive.calibration import Calibration
from spindleflow.detect.adaptive.equalised_traces import EqualisedFeatures
from spindleflow.detect.adaptive.events import Candidates, accepted, candidates
from spindleflow.detect.adaptive.reporting import FAST_FROM_HZ, report
from spindleflow.detect.adaptive.spectra import SFREQ
from spindleflow.detect.adaptive.traces import Features
from spindleflow.detect.adaptive.training import fit_anew
from spindleflow.detect.base import Channel, Detector, Example, Model, event_table
from spindleflow.store.files import read_json

__all__ = ["DETECTOR", "FAST_FROM_HZ", "AdaptiveParams"]

NEWEST = 3
PEAK_LIMITS_HZ = (7.0, 17.0)
"""Beyond these the bands around a peak would leave the spectrum."""


@dataclass(frozen=True)
class AdaptiveParams:
    """The adaptive detector, which follows each person's spindle peak frequencies."""

    threshold: float | None = setting(
        None,
        "The minimum probability of an event. If it is unset, the model's threshold is used,"
        " which maximises F1.",
        above=0,
        maximum=1,
    )
    peak_hz: Range = setting(
        (9.0, 16.0),
        "The range in which individual spindle peak frequencies are searched, in Hz.",
        items={"type": "number", "minimum": PEAK_LIMITS_HZ[0], "maximum": PEAK_LIMITS_HZ[1]},
    )
    duration_s: Range = setting((0.3, 6.0), "The minimum and the maximum duration, in seconds.")
    training: Literal["calibrate", "retrain", "scratch"] = setting(
        "calibrate",
        "How marks are used. `calibrate` adjusts the shipped model. `retrain` fits it again,"
        " starting from a model that has not seen DREAMS. `scratch` fits it from your marks"
        " alone.",
    )
    use_amplitude: bool = setting(
        False,
        "Whether calibration may use the amplitude in µV. This ties the model to your amplifier.",
    )
    version: int = setting(
        NEWEST,
        "Versions 1 and 2 give the events of earlier releases, and their limits between slow and"
        " fast spindles. A stored model keeps its own version.",
        minimum=1,
        maximum=NEWEST,
    )


def features(channel: Channel, params: AdaptiveParams) -> Features:
    low, high = PEAK_LIMITS_HZ
    if params.peak_hz[0] < low or params.peak_hz[1] > high:
        raise InputError(
            "adaptive.peak_hz", "it is too wide", f"Keep it within {low:g}-{high:g} Hz"
        )
    signal = channel.trace.at(SFREQ)
    baseline = channel.baseline(SFREQ, len(signal))
    prepared = versions.prepare(params.version, signal, baseline, params.peak_hz, channel.stages)
    if len(channel.analysed):
        report(channel, prepared, params.peak_hz)
    return prepared


def _table(found: Candidates, model: Model, params: AdaptiveParams) -> pd.DataFrame:
    kept, probability = accepted(found, model, params.threshold, params.duration_s[0])
    return event_table(kept.spans, probability=probability, own_frequency_hz=kept.own_hz)


def detect(x: Features, model: Model, params: AdaptiveParams) -> pd.DataFrame:
    """The table of events. A model's `blocks` are times with a calibration of their own."""
    x = versions.as_version(x, versions.version_of(model["moments"]), params.peak_hz)
    remaining = candidates(x, model["moments"])
    tables = []
    for block in model.get("blocks", ()):
        inside = spans.starting_in(remaining.spans, spans.as_spans(block["time"]))
        tables.append(_table(remaining.subset(inside), block, params))
        remaining = remaining.subset(~inside)
    events = stack([*tables, _table(remaining, model, params)])
    searched_hz = events["own_frequency_hz"]
    events["own_frequency_hz"] = searched_hz.where(searched_hz.isin(x.rhythms.peaks_hz))
    if isinstance(x, EqualisedFeatures):
        events["searched_hz"] = searched_hz
    return events


def settled(model: Model, params: AdaptiveParams) -> AdaptiveParams:
    return replace(params, version=versions.version_of(model["moments"]))


def shipped(params: AdaptiveParams) -> str:
    return "adaptive" if params.version == NEWEST else f"adaptive_v{params.version}"


def _start(params: AdaptiveParams) -> dict[str, Any]:
    """The content of the model file that training starts from."""
    names = {"calibrate": shipped(params), "retrain": f"{shipped(params)}_start"}
    name = names.get(params.training)
    return read_json(default_model_path(name)) if name else {}


def _calibration(examples: Sequence[Example], params: AdaptiveParams) -> Calibration:
    start = _start(params)["model"]
    least_s = params.duration_s[0]
    return Calibration(examples, start, least_s, params.use_amplitude, params.threshold)


def train(examples: Sequence[Example], params: AdaptiveParams, _: np.random.Generator) -> Model:
    if params.training != "calibrate":
        return fit_anew(examples, _start(params).get("model"), params.peak_hz, params.duration_s[0])
    calibration = _calibration(examples, params)
    return calibration.fit(calibration.pieces())


def review(
    examples: Sequence[Example], whole: Model, params: AdaptiveParams, rng: np.random.Generator
) -> dict[str, Any]:
    inherited = {"inherited": _start(params).get("trained_on", {}).get("fingerprints", [])}
    if params.training != "calibrate":
        return inherited
    calibration = _calibration(examples, params)
    tested = {
        "calibration": calibration.curve(rng),
        "outcomes": [calibration.outcome(calibration.shipped), calibration.outcome(whole)],
        "unmarked_minutes": calibration.unmarked_minutes(),
        "by_recording": calibration.by_recording(whole),
    }
    return inherited | tested


DETECTOR = Detector(
    AdaptiveParams, features, detect, train, settled=settled, review=review, shipped=shipped
)
