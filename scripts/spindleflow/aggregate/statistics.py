"""Contrasts and covariates, with the subject as the unit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import pandas as pd
from scipy import stats

from spindleflow.aggregate.declared_measures import ANGLE, NEVER_TESTED
from spindleflow.aggregate.design import Design, build_design
from spindleflow.aggregate.linear_models import TOO_FEW, fit_terms
from spindleflow.aggregate.measures import DEPENDS_ON_COUNT, KEYS, OF_EEG, OF_STAGES, SPINDLES
from spindleflow.aggregate.statistics_tables import GROUP_STATISTICS
from spindleflow.core.messages.words import as_phrase, counted, in_words, some_in_words
from spindleflow.core.params import setting
from spindleflow.core.tabular.formula import PART
from spindleflow.core.tabular.frames import empty, from_rows, is_pooled
from spindleflow.core.tabular.results import Results
from spindleflow.detect.registry import all_detectors
from spindleflow.detect.sources import SCALP_SUFFIX, source_words

NAMED = 6
"""How many tests a statement lists."""


@dataclass(frozen=True)
class StatisticsParams:
    """The group statistics."""

    formula: str = setting(
        "", "The model, made of columns of the sheet, such as `group + age` or `group * sex`."
    )
    baseline: dict[str, str] = setting(
        {}, "For each column, the reference level. The default is the first in alphabetical order."
    )
    sources: tuple[str, ...] = setting(
        (),
        "The sources to test. The default is the main detector, the detector on the scalp, and"
        " the sources that analyses add.",
    )
    fdr: float = setting(
        0.05,
        "The false discovery rate (FDR) at which the report calls an effect significant.",
        above=0,
        maximum=1,
    )
    n_permutations: int = setting(
        1000,
        "The number of permutations in the cluster tests over the scalp. Zero turns them off.",
        minimum=0,
    )
    cluster_p: float = setting(
        0.05, "A channel joins a cluster if its p-value is below this.", above=0, maximum=0.5
    )
    parts: Literal["halves", "cycles"] = setting(
        "halves", "The parts of the night that `part` stands for, as in `group * part`."
    )
    primary: tuple[str, ...] = setting(
        ("density_per_min", "sigma_ptp_uv", "duration_s", "frequency_hz"),
        "The measures of the main detector that the report starts with. No test depends on this.",
    )
    primary_channel: str = setting(
        "", "The channel of the primary measures. The default is the first."
    )
    primary_stage: str = setting(
        "", "The stage of the primary measures, such as `N2` or `N2+N3`. The default is the first."
    )


class Review(NamedTuple):
    """What an analysis has to say of the effects that the tests have found."""

    verdicts: dict[Any, str]
    """By the index of a test, for the column `after_correction`."""
    summary: str
    """It follows the sentence that says which tests differ."""
    warnings: list[str]


def add_review(results: Results, review: Review) -> None:
    tests = results.tables["group_statistics"]
    verdicts = pd.Series(review.verdicts, tests.index, dtype=object)
    tests["after_correction"] = verdicts.fillna(tests["after_correction"].astype(object))
    results.statements[0] = f"{results.statements[0]} {review.summary}".strip()
    results.extra["warnings"][:0] = review.warnings


def _wanted(measures: pd.DataFrame, main: str, params: StatisticsParams) -> pd.DataFrame:
    source = measures["source"]
    usual = source.str.fullmatch(rf"{main}(_[\d.]+hz)?") | (measures["channel"] == "scalp")
    usual |= source.str.endswith(SCALP_SUFFIX)
    wanted = source.isin(params.sources) if params.sources else usual
    of_whole_night = measures[PART].isna() if PART in measures else True
    return measures[(wanted | source.isin([OF_EEG, OF_STAGES])) & of_whole_night]


def _chosen(measures: pd.DataFrame, main: str, params: StatisticsParams) -> pd.DataFrame:
    wanted = _wanted(measures, main, params)
    return wanted[~wanted["measure"].isin(NEVER_TESTED) & ~wanted["measure"].str.endswith(ANGLE)]


def _fixed_by_construction(measures: pd.DataFrame) -> pd.Series:
    """Which rows cannot differ. A percentile threshold marks the same share of everyone's time."""
    by_percentile = [name for name, listing in all_detectors().items() if listing.percentile]
    source = measures["source"].str.removesuffix(SCALP_SUFFIX)
    return source.isin(by_percentile) & measures["measure"].str.endswith("density_per_min")


def testable(measures: pd.DataFrame) -> pd.DataFrame:
    """The measures, less those in which groups would differ by their number of events alone."""
    return (
        measures[~measures[DEPENDS_ON_COUNT].astype(bool)]
        if DEPENDS_ON_COUNT in measures
        else measures
    )


def linear_measures(measures: pd.DataFrame, main: str, params: StatisticsParams) -> pd.DataFrame:
    """The rows that suit a linear model."""
    chosen = _chosen(measures, main, params)
    return chosen[~_fixed_by_construction(chosen)]


def phases(measures: pd.DataFrame, main: str, params: StatisticsParams) -> pd.DataFrame:
    wanted = _wanted(measures, main, params)
    return wanted[wanted["measure"].str.endswith(ANGLE)]


def _as_noun(meaning: str) -> str:
    return meaning.removeprefix("per unit of ")


def _verdict(of_term: pd.DataFrame, fdr: float) -> str:
    """A sentence on the tests of one term."""
    first = of_term.iloc[0]
    found = of_term[of_term["p_fdr"] <= fdr]
    at = f", at {first['holds_at']}" if first["holds_at"] else ""
    which = f": {some_in_words(found['measure'])}" if len(found) else ""
    of = "" if first["family"] == SPINDLES else f" of {as_phrase(first['family'])}"
    outcome = (
        f"{len(found)} of {len(of_term)} tests{of} {'differs' if len(found) == 1 else 'differ'}"
    )
    if len(of_term) == 1:
        outcome = f"the one test{of} {'differs' if len(found) else 'does not differ'}"
    elif found.empty:
        outcome = f"none of {len(of_term)} tests{of} differs"
    return f"For {_as_noun(first['meaning'])}{at}, {outcome} at an FDR of {fdr:g}{which}."


def tests_concerned(tests: pd.DataFrame, term: str, fdr: float) -> str:
    """A sentence on the effects of a term that a warning casts doubt on. Empty if it has none."""
    found = tests[(tests["term"] == term) & (tests["p_fdr"] <= fdr)]
    names = some_in_words(found["measure"])
    return f"This concerns the effect that was found on {names}." if len(found) else ""


def _unfitted(rows: pd.DataFrame, design: Design, formula: str) -> Iterator[str]:
    failed = rows.dropna(subset="why_not")
    if len(failed) == len(rows):
        why = "; ".join(dict.fromkeys(failed["why_not"])) or TOO_FEW
        yield f"The model {formula} cannot be fitted: {why}."
        return
    for (term, why), unfitted in failed.groupby(["term", "why_not"], sort=False):
        names = [
            f"{in_words(x.measure, capital=False)} of {source_words(x.source)} on {x.channel} in"
            f" {x.stage}"
            for x in unfitted.itertuples()
        ]
        more = f", and {len(names) - NAMED} more" if len(names) > NAMED else ""
        yield (
            f"{counted(len(unfitted), 'test')} of {_as_noun(design.meanings[term])} cannot be"
            " fitted,"
            f" because {why}: {', '.join(names[:NAMED])}{more}."
        )


def _how_fitted(table: pd.DataFrame, fixed: pd.DataFrame) -> Iterator[str]:
    if simpler := table["model"].isin(["subject means", "within subjects"]).sum():
        yield (
            f"For {counted(simpler, 'test')} the mixed model is singular or did not converge."
            " Subjects' means, or differences within subjects, are used: see the column model."
        )
    if len(fixed):
        sources = ", ".join(map(source_words, dict.fromkeys(fixed["source"])))
        yield (
            f"The densities of {sources} are not tested: a percentile threshold marks the same"
            " share of the time in every subject."
        )


def group_statistics(
    measures: pd.DataFrame,
    covariates: pd.DataFrame,
    main: str,
    params: StatisticsParams,
    involving: str = "",
) -> Results:
    """Test each measure.

    `covariates` is indexed by recording. The FDR is controlled by term and family. With
    `involving`, only the terms of that column are given.
    """
    results = Results({"measures": measures, "group_statistics": empty(GROUP_STATISTICS.names)})
    results.extra["warnings"] = []
    if not params.formula:
        results.statements = [
            "No model is set. To compare groups, add columns to the sheet and name them in"
            " statistics.formula."
        ]
        return results
    chosen = _chosen(measures.assign(family=measures.get("family", SPINDLES)), main, params)
    chosen = testable(chosen)
    fixed = _fixed_by_construction(chosen)
    tested = chosen[~fixed]
    keys = [*KEYS[1:], "measure", "family"]
    tested = tested.sort_values("family", key=lambda x: x != SPINDLES, kind="stable")
    design = build_design(covariates, params.formula, params.baseline)
    fits = []
    for names, of_measure in tested.groupby(keys, sort=False):
        about = dict(zip(keys, names, strict=True))
        about["left_out"] = _left_out(of_measure, covariates, design.matrix)
        fits += [about | row for row in fit_terms(of_measure, design.matrix)]
    fits = [row for row in fits if re.search(rf"(^|:){involving}\b", row["term"])]
    rows = from_rows(fits, [*GROUP_STATISTICS.names, "why_not"])
    table = from_rows((row for row in fits if "why_not" not in row), GROUP_STATISTICS.names)
    table["meaning"] = table["term"].map(design.meanings)
    table["holds_at"] = table["term"].map(design.holds_at)
    results.tables["group_statistics"] = table
    for (term, family), of_family in table.groupby(["term", "family"], sort=False):
        table.loc[of_family.index, "p_fdr"] = adjusted = stats.false_discovery_control(
            of_family["p_value"]
        )
        results.statements.append(_verdict(table.loc[of_family.index], params.fdr))
        name = term if family == SPINDLES else f"{term}.{family}"
        results.findings[f"statistics.{name}.n_found"] = (adjusted <= params.fdr).sum()
    results.statements += _unfitted(rows, design, params.formula)
    results.statements += _how_fitted(table, chosen[fixed])
    of_all_spindles = ~tested["source"].isin([OF_EEG, OF_STAGES])
    of_all_spindles &= ~is_pooled(tested)
    of_all_spindles &= ~tested["measure"].str.startswith(("slow_", "fast_"))
    results.extra["warnings"] = list(
        _who_is_missing(tested[of_all_spindles], table, covariates, design.matrix)
    )
    results.statements += results.extra["warnings"]
    return results


def _left_out(values: pd.DataFrame, covariates: pd.DataFrame, design: pd.DataFrame) -> str:
    used = set(values["recording"]) & set(design.index)
    return " ".join(name for name in covariates.index if name not in used)


def _who_is_missing(
    tested: pd.DataFrame, tests: pd.DataFrame, covariates: pd.DataFrame, design: pd.DataFrame
) -> Iterator[str]:
    if lacking := [name for name in covariates.index if name not in design.index]:
        yield f"Left out of the model for a missing covariate: {', '.join(lacking)}."
    wholly: dict[str, list[str]] = {}
    partly: set[str] = set()
    fitted = dict(iter(tests.groupby(KEYS[1:])["measure"]))
    for (source, channel, stage), of_place in tested.groupby(KEYS[1:], sort=False):
        is_fitted = of_place["measure"].isin(fitted.get((source, channel, stage), ()))
        n_fitted = of_place["measure"][is_fitted].nunique()
        counts = is_fitted.groupby(of_place["recording"]).sum()
        if absent := [name for name in design.index if name not in counts]:
            wholly.setdefault(", ".join(absent), []).append(f"{channel} in {stage}")
        partly |= set(counts.index[counts < n_fitted]) & set(design.index)
    for names, places in wholly.items():
        where = ", ".join(dict.fromkeys(places))
        yield f"Left out of the group tests of {where}, for lack of data: {names}."
    if partly:
        yield (
            "Left out of some group tests, for too few events or an empty value:"
            f" {', '.join(sorted(partly))}. The column left_out of group_statistics.tsv names"
            " those tests."
        )
