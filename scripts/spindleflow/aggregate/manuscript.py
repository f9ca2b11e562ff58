"""The primary results and the participants, by group, as a manuscript gives them."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from spindleflow.aggregate.design import Design, group_of
from spindleflow.aggregate.inference import p_text
from spindleflow.aggregate.measures import OF_STAGES
from spindleflow.aggregate.statistics import StatisticsParams
from spindleflow.aggregate.statistics_tables import GROUP_MEANS
from spindleflow.core.messages.words import counted, in_words
from spindleflow.core.tabular.frames import empty, from_rows
from spindleflow.core.tabular.results import Results
from spindleflow.detect.sources import source_words

PLACE = ["source", "channel", "stage"]
MOST_LEVELS = 6
"""A column of words with more values identifies people, and does not describe them."""
USUAL_SHARE = 0.75
"""A channel or stage is usual if this share of the recordings of the commonest one has it."""
_OF_RECORDINGS = {
    "duration_min": "Recording (min)",
    "analysed_min": "Analysed time (min)",
    "masked_min": "Masked time (min)",
}


def _decimals(spread: float) -> int:
    """The number of decimals at which the spread has two digits."""
    is_known = math.isfinite(spread) and spread > 0
    return min(max(1 - math.floor(math.log10(spread)), 0), 5) if is_known else 1


def _number(value: float, decimals: int) -> str:
    return f"{value:z.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def _mean_and_sd(values: pd.Series, of_all: pd.Series, n_subjects: int) -> str:
    """A cell with the mean and the SD. It gives the number of subjects if some are missing."""
    if values.empty:
        return ""
    decimals = _decimals(of_all.std())
    text = _number(values.mean(), decimals)
    text += f" ({_number(values.std(), decimals)})" if len(values) > 1 else ""
    return text if len(values) == n_subjects else f"{text}, n = {len(values)}"


def _by_subject(rows: pd.DataFrame, column: str, groups: pd.Series) -> pd.Series:
    """Each subject's mean, indexed by group and subject."""
    keys = [rows["recording"].map(groups), rows["subject"]]
    return rows[column].astype(float).groupby(keys, observed=True).mean().dropna()


def _in_group(values: pd.Series, group: str) -> pd.Series:
    return values[values.index.get_level_values(0) == group]


def _cells(values: pd.Series, sizes: pd.Series) -> dict[str, str]:
    return {str(x): _mean_and_sd(_in_group(values, str(x)), values, n) for x, n in sizes.items()}


def _interval(test: Any) -> str:
    decimals = _decimals(test.high - test.low)
    estimate = _number(test.estimate, decimals)
    low = _number(test.low, decimals)
    high = _number(test.high, decimals)
    return f"{estimate} ({low} to {high})"


def _p(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"{value:.{3 if value < 0.1 else 2}f}"


def _primary_place(measures: pd.DataFrame, main: str, params: StatisticsParams) -> pd.DataFrame:
    """The rows of one channel and stage: those named, or the first that most recordings have."""
    primary = measures[(measures["source"] == main) & measures["measure"].isin(params.primary)]
    for column, name in (("channel", params.primary_channel), ("stage", params.primary_stage)):
        primary = primary[primary[column] == name] if name else primary
        counts = primary.groupby(column, sort=False)["recording"].nunique()
        usual = counts.index[counts >= USUAL_SHARE * counts.max()]
        primary = primary[primary[column].isin(usual[:1])]
    return primary


def _result_rows(
    name: str, cells: dict[str, str], tests: pd.DataFrame, several_terms: bool
) -> Iterator[dict]:
    if tests.empty:
        yield {"Measure": in_words(name), **cells, "Estimate (95% CI)": "not tested"}
    for test in tests.itertuples():
        row = {"Measure": in_words(name), **cells}
        row |= {"Term": test.meaning} if several_terms else {}
        row["Estimate (95% CI)"] = _interval(test)
        row["Effect size"] = _number(test.effect_size, 2)
        row |= {"p": _p(test.p_value), "p (FDR)": _p(test.p_fdr)}
        yield row | (
            {"Visibility": test.after_correction} if pd.notna(test.after_correction) else {}
        )


def _sentence(test: Any, fdr: float) -> str:
    outcome = "passes" if test.p_fdr <= fdr else "does not pass"
    verdict = f" Its verdict after matching the recordings is: {test.after_correction}."
    return (
        f"{in_words(test.measure)} on {test.channel} in {test.stage}, {test.meaning}:"
        f" {_interval(test).replace('(', '(95% CI ')}, {p_text(test.p_value)}, in"
        f" {counted(test.n_subjects, 'subject')}. That {outcome} the FDR correction."
    ) + verdict * pd.notna(test.after_correction)


def _caption(place: pd.Series, tests: pd.DataFrame, params: StatisticsParams) -> str:
    text = f"{source_words(place['source'])} on {place['channel']} in {place['stage']}:"
    text += " the mean (SD) over subjects."
    if tests.empty:
        return text
    meanings = list(dict.fromkeys(tests["meaning"]))
    text += f" Estimates are from the model {params.formula}"
    text += f", for {meanings[0]}" if len(meanings) == 1 else ""
    text += f", at {at}" if (at := tests["holds_at"].iloc[0]) else ""
    return f"{text}. Effect sizes are in SDs of the measure, given the model."


def _add_primary(
    results: Results, main: str, column: str, groups: pd.Series, sizes: pd.Series, params: Any
) -> None:
    primary = _primary_place(results.tables["measures"], main, params)
    means: list[dict] = []
    rows: list[dict] = []
    if len(primary):
        place = primary[PLACE].iloc[0]
        tests = results.tables["group_statistics"]
        of_column = tests["term"].astype(str).str.fullmatch(rf"{column}(\[[^:]*\])?")
        tests = tests[(tests[PLACE] == place).all(axis=1) & of_column]
        tests = tests[tests["measure"].isin(params.primary)]
        for name in (name for name in params.primary if primary["measure"].eq(name).any()):
            values = _by_subject(primary[primary["measure"] == name], "value", groups)
            for group in sizes.index:
                of_group = _in_group(values, group)
                row = {**place, "measure": name, "group": group, "n_subjects": len(of_group)}
                means.append(row | {"mean": of_group.mean(), "sd": of_group.std()})
            cells = {f"{x} (n = {sizes[x]})": text for x, text in _cells(values, sizes).items()}
            tested = tests[tests["measure"] == name]
            rows += _result_rows(name, cells, tested, tests["term"].nunique() > 1)
            if len(tested) and "main_result" not in results.extra:
                sentences = (_sentence(test, params.fdr) for test in tested.itertuples())
                results.extra["main_result"] = list(sentences)
        results.extra["primary_caption"] = _caption(place, tests, params)
    if missing := [name for name in params.primary if not primary["measure"].eq(name).any()]:
        results.extra["warnings"].append(
            f"The primary results lack {', '.join(missing)}: the main detector has no such value"
            " on that channel and stage. See statistics.primary."
        )
    results.tables["group_means"] = from_rows(means, GROUP_MEANS.names)
    results.tables["primary_results"] = pd.DataFrame(rows) if rows else empty(["Measure"])


def _covariate_rows(
    who: pd.DataFrame, name: str, given: pd.Series, groups: pd.Series, sizes: pd.Series
) -> Iterator[tuple[str, dict[str, str]]]:
    values = who["recording"].map(given.mask(given == ""))
    numbers = pd.to_numeric(values, errors="coerce")
    if numbers.count() == values.count() and numbers.nunique() > 2:
        yield in_words(name), _cells(_by_subject(who.assign(x=numbers), "x", groups), sizes)
    elif 0 < values.nunique() <= MOST_LEVELS:
        labels = values.dropna().map(lambda x: f"{x:g}" if isinstance(x, float) else x)
        for level, of_level in who.groupby(labels):
            counts = of_level.groupby(of_level["recording"].map(groups), observed=False)[
                "subject"
            ].nunique()
            cells = {str(x): f"{n} ({n / sizes[x]:.0%})" for x, n in counts.items()}
            yield f"{in_words(name)}: {level}", cells


def _participants(
    who: pd.DataFrame, sheet: pd.DataFrame, measures: pd.DataFrame, groups: pd.Series, sizes: Any
) -> pd.DataFrame:
    rows = {"Subjects": sizes.astype(str).to_dict()}
    rows["Recordings"] = groups.value_counts().astype(str).to_dict()
    for name in sheet:
        rows |= _covariate_rows(who, name, sheet[name], groups, sizes)
    has_time = who["analysed_min"] > 0
    if not has_time.all():
        without = groups[who["recording"][~has_time]]
        rows["Recordings without analysed time"] = {
            x: str(without.eq(x).sum()) for x in sizes.index
        }
    for name, words in _OF_RECORDINGS.items():
        rows[words] = _cells(_by_subject(who[has_time], name, groups), sizes)
    for name, of_measure in measures[measures["source"] == OF_STAGES].groupby(
        "measure", sort=False
    ):
        rows[in_words(str(name))] = _cells(_by_subject(of_measure, "value", groups), sizes)
    table = pd.DataFrame.from_dict(rows, "index")[list(sizes.index)]
    return table.reset_index(names="Characteristic")


def add_manuscript_tables(
    results: Results,
    recordings: pd.DataFrame,
    covariates: pd.DataFrame,
    design: Design,
    main: str,
    params: StatisticsParams,
) -> None:
    """Add the participants and the primary results.

    They cover the recordings that are in the model; without a model, all that were analysed.
    """
    in_model = covariates.loc[design.matrix.index] if len(design.matrix) else covariates
    column, groups = group_of(in_model, params.formula, params.baseline)
    who = recordings[recordings["recording"].isin(groups.index)]
    sizes = who.groupby(who["recording"].map(groups), observed=False)["subject"].nunique()
    sheet = in_model.drop(columns=[column] if len(sizes) > 1 else [])
    measures = results.tables["measures"]
    results.tables["participants"] = _participants(who, sheet, measures, groups, sizes)
    if params.formula:
        _add_primary(results, main, column, groups, sizes, params)
    else:
        results.tables["group_means"] = empty(GROUP_MEANS.names)
        results.tables["primary_results"] = empty(["Measure"])
