"""The primary hypothesis of a study, and the mistakes in naming it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from spindleflow.aggregate.declared_measures import ANGLE
from spindleflow.analyses.base import Settings
from spindleflow.core.messages.errors import nearest
from spindleflow.core.tabular.formula import formula_columns
from spindleflow.detect.registry import all_detectors
from spindleflow.read.common.entry import Entry

LEAST_SUBJECTS = 4


class Hypothesis(NamedTuple):
    measure: str
    term: str
    channel: str
    """Empty: the first that has the measure."""
    stage: str


def hypothesis_of(settings: Settings) -> Hypothesis:
    robustness = settings["robustness"]
    columns = formula_columns(settings["statistics"]["formula"])
    term = robustness["term"] or next(iter(columns), "")
    stage = robustness["stage"].replace(" ", "").upper() or settings["stages"][0]
    return Hypothesis(
        robustness["measure"], term, robustness["channel"], "+".join(sorted(stage.split("+")))
    )


def measures_by_analysis(settings: Settings) -> dict[str, str]:
    """The analysis of each measure that a linear model tests. It is empty for the detectors'."""
    from spindleflow.analyses.registry import measures_of  # it imports this package

    return {
        name: measure.analysis
        for name, measure in measures_of(settings).items()
        if measure.is_tested and "*" not in name and not name.endswith(ANGLE)
    }


def _errors(settings: Settings) -> Iterator[tuple[str, str]]:
    hypothesis = hypothesis_of(settings)
    robustness = settings["robustness"]
    columns = formula_columns(settings["statistics"]["formula"])
    if not columns:
        yield "robustness needs a model", "Set statistics.formula, for example to group"
    for name in re.findall(r"\w+", re.sub(r"\[.*?\]", "", hypothesis.term.lower())):
        if columns and name not in columns:
            yield (
                f"robustness.term names '{name}', but the formula does not",
                nearest(name, columns),
            )
    if not hypothesis.measure:
        yield "robustness needs a hypothesis", "Set robustness.measure, such as density_per_min"
    elif hypothesis.measure not in (known := measures_by_analysis(settings)):
        cause = f"robustness.measure is '{hypothesis.measure}', which no linear model here tests"
        yield cause, nearest(hypothesis.measure, known)
    stages = set(hypothesis.stage.split("+"))
    is_analysed = stages == set(settings["stages"]) or hypothesis.stage in settings["stages"]
    if not is_analysed and hypothesis.stage not in ("NIGHT", "UNSTAGED"):
        cause = f"robustness.stage is {hypothesis.stage}, which the study does not measure"
        yield cause, f"Name one of {', '.join(settings['stages'])}, or all of them joined by +"
    for name in set(robustness["detectors"]) - set(all_detectors()):
        yield f"robustness.detectors names '{name}'", nearest(name, all_detectors())
    if robustness["alternatives"] == "variants" and not settings["variants"]:
        yield "robustness.alternatives is variants, but there are none", "Add variants or a sweep"


def hypothesis_errors(settings: Settings, entries: list[Entry]) -> list[tuple[str, str]]:
    if len({entry.subject for entry in entries}) < LEAST_SUBJECTS:
        return [("robustness needs four or more subjects", "Run it on a study with a sheet")]
    return list(_errors(settings))
