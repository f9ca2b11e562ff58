"""The rule of this analysis."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from spindleflow.aggregate.design import Design, build_design
from spindleflow.aggregate.inference import ALPHA, p_text
from spindleflow.aggregate.statistics import StatisticsParams, linear_measures
from spindleflow.analyses.robustness.hypothesis import Hypothesis
from spindleflow.analyses.robustness.method import Tested, by_choice, fit_specification, joint_p
from spindleflow.analyses.robustness.params import RobustnessParams
from spindleflow.analyses.robustness.specifications import NO_CORRECTION, Specification
from spindleflow.analyses.robustness.tables import (
    CHOICES,
    OF_FIT,
    OF_SPECIFICATION,
)
from spindleflow.core.messages.errors import InputError, nearest
from spindleflow.core.messages.words import some_in_words, with_unit
from spindleflow.core.tabular.formula import whole_night_formula
from spindleflow.core.tabular.frames import from_rows
from spindleflow.core.tabular.results import Results
from spindleflow.job.step import Step
from spindleflow.job.summaries import write_results
from spindleflow.store.tables import read_table


class _Run:
    """The measures and the model of the study, or of one of its variants."""

    def __init__(self, path: str, settings: dict, given: dict[str, dict]) -> None:
        measures = read_table(path)
        model = settings["statistics"]
        self.measures = linear_measures(measures, settings["detectors"][0], StatisticsParams())
        covariates = pd.DataFrame(list(given.values()), index=list(given))
        covariates["cohort"] = measures.groupby("recording")["cohort"].first()
        self.design = build_design(
            covariates, whole_night_formula(model["formula"], covariates), model["baseline"]
        )

    def values(self, measure: str, channel: str, stage: str) -> pd.DataFrame:
        """The values of the first source that has any. A whole night's measure has no stage."""
        chosen = self.measures[self.measures["measure"] == measure]
        chosen = chosen[
            (chosen["channel"] == channel) & chosen["stage"].isin([stage, "night", "unstaged"])
        ]
        return chosen[chosen["source"] == chosen["source"].iloc[0]] if len(chosen) else chosen


def _term(name: str, design: Design) -> str:
    """A column's name will do for its only term."""
    columns = design.matrix.columns.drop("Intercept", errors="ignore")
    plain = columns.str.replace(r"\[.*?\]", "", regex=True)
    wanted = name.replace(" ", "").lower()
    found = columns[(columns.str.replace(" ", "").str.lower() == wanted) | (plain == wanted)]
    if len(found) != 1:
        cause = f"the model has {'several terms' if len(found) else 'no term'} called '{name}'"
        raise InputError("robustness.term", cause, f"Name one of {', '.join(columns)}")
    return found[0]


def _resolved(hypothesis: Hypothesis, study: _Run) -> Hypothesis:
    rows = study.measures[study.measures["measure"] == hypothesis.measure]
    if rows.empty:
        cause = f"the group tests have no values of {hypothesis.measure}"
        raise InputError("robustness.measure", cause, "Name a measure of group_statistics.tsv")
    channels = {name.lower(): name for name in rows["channel"].unique()}
    channel = channels.get(hypothesis.channel.lower() or next(iter(channels)))
    if channel is None:
        cause = f"{hypothesis.measure} is not measured on '{hypothesis.channel}'"
        raise InputError(
            "robustness.channel", cause, nearest(hypothesis.channel, channels.values())
        )
    return hypothesis._replace(term=_term(hypothesis.term, study.design), channel=channel)


def _agreeing(table: pd.DataFrame, sign: float) -> int:
    return int(np.sum((np.sign(table["estimate"]) == sign) & (table["p_value"] < ALPHA)))


def _statements(table: pd.DataFrame, choices: pd.DataFrame, what: str, p: float) -> Iterator[str]:
    tested = table.dropna(subset="p_value")
    of_study = table.iloc[0]
    sign = np.sign(of_study["estimate"])
    text = (
        f"{what} is {with_unit(of_study['estimate'], of_study['measure'])}"
        f" ({p_text(of_study['p_value'])}). Of"
        f" {len(tested)} specifications, {_agreeing(tested, sign)} have p < {ALPHA:g} in that"
        f" direction, and {_agreeing(tested, -sign)} in the other (joint {p_text(p)})."
    )
    corrected = tested[tested["correction"] != NO_CORRECTION]
    if len(corrected):
        text += (
            f" Of the {len(corrected)} that allow for the background, {_agreeing(corrected, sign)}"
            " do in that direction. Smaller spindles would pass these too: only the verdict of the"
            " analysis sensitivity allows for their size."
        )
    yield text
    if len(choices):
        first = choices[choices["choice"] == choices["choice"].iloc[0]].sort_values("effect_size")
        low = first.iloc[0]
        high = first.iloc[-1]
        yield (
            f"The choice that matters most is the {low['choice']}: the mean effect size goes from"
            f" {low['effect_size']:+.2f} ({low['option']}) to {high['effect_size']:+.2f}"
            f" ({high['option']})."
        )
    if n_untested := len(table) - len(tested):
        yield f"Further specifications that have too few values to be tested: {n_untested}."


def summarise(
    listed: list[Specification], tests: list[Tested | None], what: str, p: float
) -> Results:
    rows = [
        {"specification": number, "variant": each.variant, "measure": each.measure}
        | each.choices
        | ({name: test.row[name] for name in OF_FIT} if test else {})
        for number, (each, test) in enumerate(zip(listed, tests, strict=True), 1)
    ]
    names = list(listed[0].choices)
    table = from_rows(rows, [*OF_SPECIFICATION, *names])
    choices = from_rows(by_choice(table.dropna(subset="p_value"), names), CHOICES.names)
    results = Results({"robustness": table, "robustness_choices": choices})
    results.findings = {"robustness.joint_p_value": p}
    results.statements = list(_statements(table, choices, what, p))
    return results


def main(step: Step) -> None:
    settings = step.settings
    params = step.params(RobustnessParams, "robustness")
    files = zip(settings["variants"].items(), step.paths("measures"), strict=True)
    runs = {
        name: _Run(path, of_variant, settings["covariates"]) for (name, of_variant), path in files
    }
    listed = [Specification(**each) for each in settings["specifications"]]
    study = runs[listed[0].variant]
    measure, term, channel, stage = _resolved(Hypothesis(**settings["hypothesis"]), study)
    tests = []
    for each in listed:
        run = runs[each.variant]
        values = run.values(each.measure, channel, each.stage)
        tests.append(fit_specification(values, run.design.matrix, term))
    if tests[0] is None:
        cause = f"{term} cannot be tested on {measure} in {stage}, for too few values"
        raise InputError("robustness", cause, "Name a test that group_statistics.tsv has")
    p = joint_p([test for test in tests if test], params.n_permutations, step.rng())
    what = f"For {study.design.meanings[term]}, the effect on {some_in_words([measure])}"
    write_results(step, summarise(listed, tests, f"{what} on {channel} in {stage}", p))
