"""Adaptive: finds a person's own spindle frequencies, and weighs the evidence around them.

One logistic regression gives the log odds that a moment lies in a spindle. Its peaks are the
candidates, and a second gives the probability that scorers mark each.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from spindleflow.core import spans
from spindleflow.core.errors import InputError
from spindleflow.core.frames import stack
from spindleflow.core.params import Range, setting
from spindleflow.core.paths import default_model_path
from spindleflow.detect.adaptive.calibration import Calibration
from spindleflow.detect.adaptive.events import Candidates, accepted, candidates
from spindleflow.detect.adaptive.spectra import SFREQ
from spindleflow.detect.adaptive.traces import TYPICAL_HZ, Features, prepare
from spindleflow.detect.adaptive.training import fit_anew
from spindleflow.detect.base import Channel, Detector, Example, Model, event_table
from spindleflow.store.files import read_json

PEAK_LIMITS_HZ = (7.0, 17.0)
"""Beyond these the bands around a peak would leave the spectrum."""
FAST_FROM_HZ = 13.0
"""A single peak is called fast from here up."""


@dataclass(frozen=True)
class AdaptiveParams:
    """The adaptive detector."""

    threshold: float | None = setting(
        None, "Least probability. Unset: the model's, which maximises F1.", above=0, maximum=1
    )
    peak_hz: Range = setting(
        (9.0, 16.0),
        "Where a person's spindle frequencies may lie, Hz.",
        items={"type": "number", "minimum": PEAK_LIMITS_HZ[0], "maximum": PEAK_LIMITS_HZ[1]},
    )
    duration_s: Range = setting((0.3, 6.0), "Least and greatest duration, s.")
    training: Literal["calibrate", "retrain", "scratch"] = setting(
        "calibrate",
        "What marks do. `calibrate` adjusts the shipped model. `retrain` fits it as it was made,"
        " from a start that has not seen DREAMS. `scratch` has no start.",
    )
    use_amplitude: bool = setting(
        False, "Let calibration weigh the amplitude in µV, which ties the model to your amplifier."
    )


def _report(channel: Channel, x: Features, params: AdaptiveParams) -> None:
    name, notes, peaks = channel.trace.name, channel.notes, sorted(x.rhythms.peaks_hz)
    kinds = (
        ["slow", "fast"] if len(peaks) != 1 else ["fast" if peaks[0] >= FAST_FROM_HZ else "slow"]
    )
    own = dict(zip(kinds, peaks, strict=False))
    channel.searched_hz.extend(peaks)
    channel.measures.update({f"own_{kind}_hz": own.get(kind, np.nan) for kind in ("slow", "fast")})
    channel.measures["own_frequency_hz"] = (*x.rhythms.peaks_hz, np.nan)[0]
    if own:
        found = " and ".join(f"{hz:.1f} Hz ({kind})" for kind, hz in own.items())
        notes.info(f"the spindles on {name} are at {found}.")
    else:
        low, high = params.peak_hz
        notes.warn(
            f"{name} has no sigma peak: its {x.rhythms.minutes:.1f} analysed minutes show no bursts"
            f" at one frequency within {low:g}-{high:g} Hz. It is searched around"
            f" {TYPICAL_HZ:.0f} Hz, and its events may be no spindles."
        )
    if np.isfinite(hz := x.rhythms.sustained_hz):
        text = f"{name} has a lasting rhythm at {hz:.1f} Hz, such as alpha."
        if own:
            notes.info(f"{text} It is not taken for a spindle frequency.")
        else:
            notes.warn(f"{text} If the person is awake, correct the stages.")
    for hz in x.lines_hz:
        notes.info(f"a steady line at {hz:.1f} Hz on {name} is filtered out for detection.")


def features(channel: Channel, params: AdaptiveParams) -> Features:
    low, high = PEAK_LIMITS_HZ
    if params.peak_hz[0] < low or params.peak_hz[1] > high:
        raise InputError(
            "adaptive.peak_hz", "it is too wide", f"Keep it within {low:g}-{high:g} Hz"
        )
    signal = channel.trace.at(SFREQ)
    x = prepare(signal, channel.baseline(SFREQ, len(signal)), params.peak_hz)
    if len(channel.analysed):
        _report(channel, x, params)
    return x


def _table(found: Candidates, model: Model, params: AdaptiveParams) -> pd.DataFrame:
    kept, probability = accepted(found, model, params.threshold, params.duration_s[0])
    return event_table(kept.spans, probability=probability, own_frequency_hz=kept.own_hz)


def detect(x: Features, model: Model, params: AdaptiveParams) -> pd.DataFrame:
    """A model's `blocks` are times with a calibration of their own."""
    found, tables = candidates(x, model["moments"]), []
    for block in model.get("blocks", ()):
        inside = spans.starting_in(found.spans, spans.as_spans(block["time"]))
        tables.append(_table(found.subset(inside), block, params))
        found = found.subset(~inside)
    events = stack([*tables, _table(found, model, params)])
    return events if x.rhythms.peaks_hz else events.assign(own_frequency_hz=np.nan)


def _start(params: AdaptiveParams) -> dict[str, Any]:
    """The content of the model file that training starts from."""
    name = {"calibrate": "adaptive", "retrain": "adaptive_start"}.get(params.training)
    return read_json(default_model_path(name)) if name else {}


def _calibration(examples: Sequence[Example], params: AdaptiveParams) -> Calibration:
    shipped, least_s = _start(params)["model"], params.duration_s[0]
    return Calibration(examples, shipped, least_s, params.use_amplitude, params.threshold)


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
        "unmarked_minutes": calibration.unmarked_minutes(),
        "by_recording": calibration.by_recording(whole),
    }
    return inherited | tested


DETECTOR = Detector(AdaptiveParams, features, detect, train, review=review)
