"""The SST-RUS paper's figures and experiments."""

from spindleflow.core.params import build as build_params
from spindleflow.detect import base, sst_rus
from spindleflow.draw import evaluation as draw
from spindleflow.draw.style import busiest
from spindleflow.report.section import Example, Section

TITLE = "SST-RUS"
INTRO = (
    "After the SST-RUS paper: features of the synchrosqueezed wavelet transform, classified by"
    " boosted trees."
)


def build(section: Section) -> None:
    section.in_summary = False
    params, example = (
        build_params(sst_rus.SstRusParams, section.settings["sst_rus"]),
        Example(section),
    )
    trace, marks = example.trace, example.night.marks("intersection")
    section.text(
        f"The sigma index uses {params.high_hz[0]:g}-{params.high_hz[1]:g} Hz. A recording sampled"
        f" below {2 * params.high_hz[1]:g} Hz has only part of that band, which is then used."
    )
    section.figure(
        "sst_rus_transform",
        draw.wavelet_example(params),
        "The paper's Figure 2: a simulated chirp and tone.",
    )
    found, start_s = (
        base.event_spans(example.detections["sst_rus"]),
        busiest(example.events, 20, trace.duration_s),
    )
    indices = sst_rus.index_traces(trace, params)
    figure = draw.features(trace, indices, example.marks.events, found, start_s)
    section.figure(
        "sst_rus_features",
        figure,
        f"The paper's Figures 3 and 6 ({example.label}): the three indices, and the detections.",
    )
    weights, experiments = section.read("sst_rus_importance"), section.read("sst_rus_experiments")
    if weights.empty:
        section.text(
            "Add sst_rus to evaluation.protocols for the paper's protocol and experiments."
        )
        return
    x, y = sst_rus.segments_of(
        base.Example("", "", sst_rus.segment_features(indices, params), marks), params
    )
    section.figure(
        "sst_rus_importance",
        draw.importance(weights, x, y),
        "The paper's Figures 8 and 9: importance over the repeats, and two features"
        f" ({example.label}).",
    )
    if "rounds" in set(experiments["experiment"]):
        section.figure(
            "sst_rus_experiments",
            draw.experiments(experiments),
            "The paper's Figures 10-13: means over the random splits, with their SD.",
        )
    section.table(
        "sst_rus_experiments",
        "Mean and SD over the random splits. The full length includes time that only one scorer"
        " saw.",
    )
