"""The SST-RUS paper's figures and experiments."""

from spindleflow.analyses.evaluation import draw
from spindleflow.core.messages.words import as_phrase
from spindleflow.core.params import build as build_params
from spindleflow.detect import base, sst_rus
from spindleflow.draw.style import busiest
from spindleflow.report.section import Example, Section

TITLE = "SST-RUS"
INTRO = (
    "This section follows Kinoshita et al. (2020). Features of the synchrosqueezed wavelet"
    " transform (SST) are classified by boosted trees with random under-sampling (RUS)."
)


def _subjects(section: Section) -> None:
    each = section.read("detection_scores").query("protocol == 'sst_rus'").dropna(subset="f1")
    if each.empty:
        return
    caption = (
        "The paper's Figures 5 and 7. Each recording counts once, with its mean over the repeats"
        " in which it was tested."
    )
    section.figure("sst_rus_subjects", draw.confusion_and_subjects(each), caption)
    segments = section.read("sst_rus_segments")
    ranked = each.sort_values("f1")
    tables = {
        f"{row.recording}: F1 {row.f1:.2f}": segments[segments["recording"] == row.recording]
        for row in ranked.iloc[[0, -1]].itertuples()
    }
    caption = "The paper's Figure 9: segments of the recordings with the worst and the best F1."
    section.figure("sst_rus_segments", draw.segments(tables), caption)


def _choices(section: Section) -> None:
    for error, choices in section.read("sst_rus_choices").groupby("tuning_error"):
        whose = " (the paper's)" if error == "plain" else ""
        section.text(
            f"Tuned by the {error} error{whose}, the mean F1 is {choices['f1'].mean():.2f}, with a"
            f" median of {choices['rounds'].median():g} rounds and a class ratio of"
            f" {choices['class_ratio'].median():g}."
        )
    section.table("sst_rus_choices", "The rounds and the class ratio that each repeat chose.")


def build(section: Section) -> None:
    section.in_summary = False
    params = build_params(sst_rus.SstRusParams, section.settings["sst_rus"])
    example = Example(section)
    trace = example.trace
    section.text(
        f"The sigma index uses {params.high_hz[0]:g}-{params.high_hz[1]:g} Hz. A recording sampled"
        f" below {2 * params.high_hz[1]:g} Hz has only part of that band, which is then used."
    )
    section.figure(
        "sst_rus_transform",
        draw.wavelet_example(params),
        "The paper's Figure 2: a simulated sweep and tone.",
    )
    found = base.event_spans(example.detections["sst_rus"])
    start_s = busiest(example.events, 20, trace.duration_s)
    indices = sst_rus.index_traces(trace, params)
    figure = draw.features(trace, indices, example.marks.events, found, start_s)
    section.figure(
        "sst_rus_features",
        figure,
        f"The paper's Figures 3 and 6 ({example.label}): the three indices, and the detections.",
    )
    weights = section.read("sst_rus_importance")
    experiments = section.read("sst_rus_experiments")
    if weights.empty:
        section.text(
            "Add sst_rus to evaluation.protocols for the paper's protocol and experiments."
        )
        return
    _subjects(section)
    section.figure(
        "sst_rus_importance",
        draw.importance(weights),
        "The paper's Figure 8: importance, as a mean over the repeats.",
    )
    _choices(section)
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
        experiments.assign(setting=experiments["setting"].astype(str).map(as_phrase)),
    )
