"""Detectors against scorers."""

from spindleflow.analyses.evaluation import draw
from spindleflow.analyses.evaluation.protocols import truth_of
from spindleflow.core.system.paths import default_model_path
from spindleflow.detect.registry import title_of
from spindleflow.report.section import LEAD, MORE, PAPER, Section

TITLE = "Detectors against scorers"


def build(section: Section) -> None:
    section.state()
    scores = section.read("detection_scores")
    overlap = section.read("detection_overlap")
    section.in_summary = len(scores) > 0
    if scores.empty:
        return
    section.level = MORE
    section.text(
        "Events are matched one to one. A detector that learns from marks is scored by"
        " leave-one-subject-out cross-validation, unless the table says otherwise. With a single"
        " subject, blocks of time are left out instead. ConceFT's protocol takes the marks of any"
        " scorer as the truth; the others take those of every scorer (intersection), or of one."
    )
    section.level = LEAD
    for name in (x for x in section.settings["detectors"] if default_model_path(x).exists()):
        section.text(
            f"{title_of(name)} was designed on DREAMS, so on that database its score is optimistic."
        )
    section.level = MORE
    section.table(
        "detection_summary",
        "Means over recordings (the ConceFT paper's Table 1), with 95% bootstrap intervals of F1"
        " over subjects.",
    )
    if len(overlap):
        protocol = overlap["protocol"].iloc[0]
        main = scores[scores["protocol"] == protocol]
        section.level = LEAD
        section.figure(
            "detection_scores",
            draw.scores(main, overlap),
            f"Scores against {truth_of(protocol)}; a dot is a subject.",
        )
        section.level = MORE
        each = main.pivot(index="recording", columns="detector", values="f1")[
            list(dict.fromkeys(main["detector"]))
        ]
        section.table("detection_scores", "F1 per recording.", each.reset_index())
        section.table("scorer_agreement", "Inter-rater agreement between the scorers.")
        tests = section.read("detector_tests")
        section.table(
            "detector_tests",
            "Rank-sum tests on the subjects' F1, with Bonferroni's correction over all pairs.",
            tests[tests["protocol"] == protocol],
        )
        section.level = PAPER
        caption = (
            "Density, and the duration of the true positives, against the marks (section 4.2 of"
            " the ConceFT paper); a dot is a recording."
        )
        section.figure(
            "density_duration", draw.density_and_duration(section.read("density_duration")), caption
        )
        section.table(
            "density_duration_errors",
            "The same as relative RMS errors over recordings, with rank-sum tests.",
        )
