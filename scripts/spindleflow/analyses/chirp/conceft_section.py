"""The ConceFT paper's Figures 1-3, on the example recording."""

from spindleflow.analyses.chirp.method import ChirpParams, fit_chirps
from spindleflow.core import spans
from spindleflow.core.params import build as build_params
from spindleflow.detect import conceft_s
from spindleflow.detect.base import Channel
from spindleflow.detect.training import model_for
from spindleflow.draw import conceft as draw
from spindleflow.draw.style import busiest
from spindleflow.report.section import Example, Section
from spindleflow.store.files import read_json
from spindleflow.store.tfr import read_tfr
from spindleflow.transform.conceft import ConceftParams

TITLE = "ConceFT"
INTRO = (
    "After Shimizu and Wu. ConceFT is a sharpened time-frequency representation, and ConceFT-S"
    " finds spindles by its sigma band."
)


def build(section: Section) -> None:
    settings, example = section.settings, Example(section)
    params, detector = (
        build_params(ConceftParams, settings["conceft"]),
        build_params(conceft_s.ConceftSParams, settings["conceft_s"]),
    )
    trace, events = example.trace, example.events
    tfr = read_tfr(section.inputs["tfr"], trace.name)
    halves = events[: len(events) // 2], events[len(events) // 2 :]
    starts = [
        busiest(x, length, trace.duration_s)
        for x, length in ((events, 10), (events, 30), (halves[0], 10), (halves[1], 10))
    ]
    for k, given in enumerate(settings["report"]["times_s"]):
        starts[k] = given if 0 <= given < trace.duration_s - 5 else starts[k]
    section.text(
        f"The transform has M = {params.n_bins} bins up to {params.max_hz:g} Hz, J ="
        f" {params.n_hermite} and Q = {params.n_tapers}. Darker is stronger."
    )

    model = (
        model_for(read_json(section.inputs["model"]), settings["subject"])
        if "model" in section.inputs
        else None
    )
    delta, epsilon = conceft_s.thresholds(model or {}, detector)
    x = conceft_s.indices(Channel(trace, example.night.analysed(trace.name), tfr), detector)
    hard, found = x.mean + delta * x.sd, conceft_s.find(x, delta, epsilon, detector)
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
    section.figure("conceft_algorithm", figure, caption)

    shown = events[spans.starting_in(events, spans.as_spans([starts[1], starts[1] + 29]))]
    curves = fit_chirps(tfr, shown, build_params(ChirpParams, settings["chirp"]))["if_hz"]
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
        f"The paper's Figure 3 ({example.label}), with the single-taper SST added. Spindles are"
        " orange."
    )
    section.figure(
        "conceft_representations", draw.representations(trace, events, starts[2:], params), caption
    )
