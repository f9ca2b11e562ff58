"""The ConceFT paper's Figures 1-3, on the example recording."""

from dataclasses import replace

import numpy as np

from spindleflow.analyses.chirp.method import ChirpParams, fit_in_trace
from spindleflow.core.data import spans
from spindleflow.core.params import build as build_params
from spindleflow.detect import conceft_s
from spindleflow.detect.base import Channel
from spindleflow.detect.sources import at_most
from spindleflow.detect.training import model_for
from spindleflow.draw import conceft as draw
from spindleflow.draw.style import busiest
from spindleflow.report.section import Example, Section
from spindleflow.store.files import read_json
from spindleflow.transform.conceft import ConceftParams
from spindleflow.transform.partial_tfr import CONTEXT_S, partial_tfr, read_tfr

TITLE = "ConceFT"
INTRO = (
    "This section follows Shimizu and Wu. ConceFT (concentration of frequency and time) is a"
    " sharpened spectrogram. The detector ConceFT-S finds spindles in its sigma band."
)
SAMPLED_SECONDS = 200


def _indices(
    section: Section,
    example: Example,
    params: ConceftParams,
    detector: conceft_s.ConceftSParams,
    start_s: float,
) -> conceft_s.Indices:
    """The indices of the ten seconds that are drawn, with the mean and SD of the baseline."""
    trace = example.trace
    baseline = example.night.analysed(example.trace.name)
    if detector.baseline == "whole" or not len(baseline):
        baseline = spans.as_spans([0, trace.duration_s])
    shown = spans.widen(spans.as_spans([start_s, start_s + 10]), CONTEXT_S)
    if "tfr" in section.inputs and len(example.night.analysed(trace.name)):
        tfr = read_tfr(section.inputs["tfr"], trace.name, spans.union(baseline, shown))
    else:
        seconds = np.concatenate([np.arange(*span) for span in baseline])
        sample = spans.from_onsets(seconds[at_most(len(seconds), SAMPLED_SECONDS)], 1)
        baseline = spans.intersect(baseline, sample)
        tfr = partial_tfr(trace.at(params.sfreq), params, spans.union(baseline, shown))
    return conceft_s.indices(Channel(trace, baseline, tfr), replace(detector, baseline="analysed"))


def build(section: Section) -> None:
    settings = section.settings
    example = Example(section)
    params = build_params(ConceftParams, settings["conceft"])
    detector = build_params(conceft_s.ConceftSParams, settings["conceft_s"])
    trace = example.trace
    events = example.events
    halves = events[: len(events) // 2], events[len(events) // 2 :]
    starts = [
        busiest(x, length, trace.duration_s)
        for x, length in ((events, 10), (events, 30), (halves[0], 10), (halves[1], 10))
    ]
    for k, given in enumerate(settings["report"]["times_s"]):
        starts[k] = given if 0 <= given < trace.duration_s - 5 else starts[k]
    section.text(
        f"The transform has M = {params.n_bins} bins up to {params.max_hz:g} Hz, J ="
        f" {params.n_hermite} and Q = {params.n_tapers}. Darker colours show more power."
    )

    model = (
        model_for(read_json(section.inputs["model"]), settings["subject"])
        if "model" in section.inputs
        else None
    )
    delta, epsilon = conceft_s.thresholds(model or {}, detector)
    x = _indices(section, example, params, detector, starts[0])
    hard = x.mean + delta * x.sd
    found = conceft_s.find(x, delta, epsilon, detector)
    figure = draw.algorithm(
        trace,
        x,
        (hard, detector.soft_ratio * hard, epsilon),
        found,
        example.marks.events,
        starts[0],
        params,
    )
    caption = (
        f"The paper's Figure 1 ({example.label}), with δ = {delta:g} and ε = {epsilon:g}. An event"
        " starts where both indices exceed their red lines, and extends to the soft threshold."
    )
    if "tfr" not in section.inputs:
        caption += " The study does not run ConceFT-S, so its thresholds come from a sample."
    section.figure("conceft_algorithm", figure, caption)

    shown = events[spans.starting_in(events, spans.as_spans([starts[1], starts[1] + 29]))]
    chirp = build_params(ChirpParams, settings["chirp"])
    curves = fit_in_trace(trace, shown, params, chirp)["if_hz"]
    caption = (
        f"The paper's Figure 2 ({example.label}). Spindles are orange. Bottom: the strongest,"
        " band-passed in red, with each cycle's length in ms."
    )
    section.figure(
        "conceft_frequency",
        draw.frequency_curves(trace, shown, list(curves), starts[1], params),
        caption,
    )
    caption = (
        f"The paper's Figure 3 ({example.label}), with the single-taper synchrosqueezing transform"
        " (SST) added. Spindles are orange."
    )
    section.figure(
        "conceft_representations", draw.representations(trace, events, starts[2:], params), caption
    )
