"""The verdict on each effect that the group tests have found, and the report's sentences on it."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from spindleflow.aggregate.statistics import Review, StatisticsParams
from spindleflow.analyses.sensitivity import deciding
from spindleflow.analyses.sensitivity.deciding import AMPLITUDE, DENSITY, HOLDS, UNCHECKED
from spindleflow.analyses.sensitivity.evidence import Evidence
from spindleflow.analyses.sensitivity.tables import (
    BACKGROUND,
    MATCHED,
    RELATIVE_SIZE,
    SIZE_MATCHED,
)
from spindleflow.core.messages.words import in_words, listed
from spindleflow.core.tabular.common_columns import KINDS

PLACE = ["source", "channel", "stage"]
_CONCERNED = re.compile(
    r"(slow_|fast_)?(density_per_min|\w+_ptp_uv|rms_uv|relative_amplitude|duration_s|cycles)"
)
_IN_WORDS = {
    HOLDS: "holds at an equal background and spindle size",
    deciding.BY_SIZE: "can come from the size of the spindles relative to the background",
    deciding.BY_GAIN: "can come from the gain, since the background changes with it",
    deciding.BY_FREQUENCY: "can come from a shift in spindle frequency",
    deciding.BY_VISIBILITY: "can come from a difference in the background EEG",
    deciding.UNCERTAIN: "is not confirmed, and the data cannot tell what causes it",
    UNCHECKED: "could not be checked at an equal background and spindle size",
}
_AMPLITUDE_HOLDS = "holds relative to the background"


class Answer(NamedTuple):
    index: Any
    """The index of the effect's row among the tests."""
    meaning: str
    verdict: str
    is_doubtful: bool
    short: str
    text: str
    """With the evidence. It is empty for a measure that has no check."""


def _conditions(evidence: Evidence) -> Iterator[str]:
    if RELATIVE_SIZE in evidence.tests:
        yield (
            f"The effect on the background is {evidence.figures(BACKGROUND)}, and that on the"
            " size of the"
            f" spindles relative to it is {evidence.figures(RELATIVE_SIZE)}."
        )


def _checks(evidence: Evidence) -> Iterator[str]:
    measure = evidence.effect.measure
    if MATCHED.get(measure) in evidence.tests:
        yield f"After noise matching, the effect is {evidence.figures(MATCHED[measure])}."
    if SIZE_MATCHED.get(measure) in evidence.tests:
        yield f"At an equal background and size, it is {evidence.figures(SIZE_MATCHED[measure])}."
    elif measure in SIZE_MATCHED:
        yield "Too few recordings have a value at an equal background and size."


def _of_frequency(evidence: Evidence) -> Iterator[str]:
    kind = deciding.kind_of(evidence.effect.measure)
    others = {"the mean frequency": deciding.FREQUENCY}
    if kind and evidence.effect.measure.endswith(DENSITY):
        other = deciding.OTHER_KIND[kind]
        others[f"the density of {other.rstrip('_')} spindles"] = other + DENSITY
        others["the total density"] = DENSITY
    for words, measure in others.items():
        if measure in evidence.tests:
            yield f"The effect on {words} is {evidence.figures(measure)}."
    yield "The density by frequency, under Cohort statistics, shows where they differ."


def _two_readings(evidence: Evidence) -> Iterator[str]:
    """A gain, such as that of a thicker skull, scales the spindles and the background alike."""
    matched = MATCHED[AMPLITUDE]
    if (
        evidence.effect.measure != AMPLITUDE
        or not evidence.differs(BACKGROUND)
        or matched not in evidence.tests
    ):
        return

    def change(measure: str) -> str:
        if not evidence.differs(measure):
            return "not shown to differ"
        return "larger" if evidence.tests[measure].estimate > 0 else "smaller"

    yield (
        "The data cannot tell added noise from a different gain. If it is noise, the spindles are"
        f" {change(matched)}. If it is gain, as from the skull or the amplifier, they are"
        f" {change(RELATIVE_SIZE)}."
    )


def _answer(effect: Any, tests: pd.DataFrame) -> Answer:
    evidence = Evidence(effect, tests)
    verdict = deciding.verdict_on(evidence)
    name = in_words(effect.measure, capital=False).partition(" (")[0]
    subject = f"{name} on {effect.channel} in {effect.stage}"
    has_check = effect.measure in (*SIZE_MATCHED, AMPLITUDE)
    if verdict == UNCHECKED and not has_check:
        return Answer(
            effect.Index, effect.meaning, verdict, evidence.differs(BACKGROUND), subject, ""
        )
    outcome = _IN_WORDS[verdict]
    if verdict == HOLDS and effect.measure == AMPLITUDE:
        outcome = _AMPLITUDE_HOLDS
    figures = evidence.figures(effect.measure)
    first = f"For {effect.meaning}, the effect on {subject} ({figures}) {outcome}."
    details = [*_conditions(evidence), *_checks(evidence), *_two_readings(evidence)]
    if verdict == deciding.BY_FREQUENCY:
        details = list(_of_frequency(evidence))
    text = " ".join([first, *details])
    return Answer(effect.Index, effect.meaning, verdict, verdict != HOLDS, subject, text)


def answers(tests: pd.DataFrame, fdr: float) -> list[Answer]:
    """The answer on each significant effect. Those on one kind of spindle come last."""
    measures = tests["measure"].astype(str)
    assessed = set(tests["source"][measures.isin(["background_uv", BACKGROUND])])
    is_concerned = measures.str.fullmatch(_CONCERNED) & tests["source"].isin(assessed)
    effects = tests[is_concerned & (tests["p_fdr"] <= fdr)]
    of_one_kind = effects["measure"].astype(str).str.startswith(KINDS)
    places = tests.groupby([*PLACE, "term"])
    found = []
    for effect in pd.concat([effects[~of_one_kind], effects[of_one_kind]]).itertuples():
        place = effect.source, effect.channel, effect.stage, effect.term
        found.append(_answer(effect, places.get_group(place)))
    return found


def _grouped(some: list[Answer]) -> Iterator[str]:
    for meaning, verdict in dict.fromkeys((x.meaning, x.verdict) for x in some):
        subjects = [x.short for x in some if (x.meaning, x.verdict) == (meaning, verdict)]
        words = _IN_WORDS[verdict]
        if len(subjects) == 1:
            yield f"For {meaning}, the effect on {subjects[0]} {words}."
        else:
            yield f"For {meaning}, each of these effects {words}: {listed(subjects, 3)}."


def review(tests: pd.DataFrame, params: StatisticsParams) -> Review:
    found = answers(tests, params.fdr)
    verdicts = {x.index: x.verdict for x in found}
    warnings = list(_grouped([x for x in found if x.is_doubtful]))
    checked = [x for x in found if x.verdict != UNCHECKED]
    n_holding = sum(x.verdict == HOLDS for x in checked)
    summary = (
        "Effects on density, amplitude or duration that hold once the recordings are matched:"
        f" {n_holding} of {len(checked)} that could be checked."
    )
    return Review(verdicts, summary if checked else "", warnings)
