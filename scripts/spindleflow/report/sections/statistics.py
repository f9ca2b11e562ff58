"""Scalp maps and group statistics."""

import pandas as pd

from spindleflow.core.messages.words import in_words
from spindleflow.core.tabular.formula import PART, formula_columns
from spindleflow.detect.sources import source_words
from spindleflow.draw import cohort as draw
from spindleflow.draw.group_curves import draw_by_frequency, groups_of
from spindleflow.draw.head import flat_positions
from spindleflow.prepare.montage import montage_positions
from spindleflow.report.section import FIRST, LEAD, MORE, Section

TITLE = "Cohort statistics"
LEAST_SPANS = {"density_per_min": 3, "frequency_hz": 1.5, "sigma_ptp_uv": 25, "duration_s": 0.5}
"""The measures that are drawn, and the least range of a map's colours."""
MAPPED = {name: in_words(name) for name in LEAST_SPANS}
MIN_CHANNELS = 4
SHOWN_MEASURES = 20
"""Enough rows to show the form of that table."""


def _scalp_maps(section: Section, measures: pd.DataFrame, tests: pd.DataFrame) -> None:
    """The maps of the source with the most channels, in the first stage."""
    counts = measures.groupby("source", sort=False)["channel"].nunique()
    if counts.empty or counts.max() < MIN_CHANNELS:
        return
    source = counts.idxmax()
    stage = measures["stage"].iloc[0]
    flat = flat_positions(montage_positions(section.settings["scalp"]["montage"]))

    def chosen(table: pd.DataFrame, name: str) -> pd.DataFrame:
        return table[
            (table["source"] == source)
            & (table["stage"] == stage)
            & (table["measure"] == name)
            & table["channel"].isin(flat)
        ]

    means = {
        title: (
            chosen(measures, name)
            .groupby(["channel", "subject"])["value"]
            .mean()
            .groupby("channel")
            .mean()
        )
        for name, title in MAPPED.items()
    }
    means = {title: mean for title, mean in means.items() if len(mean) >= MIN_CHANNELS}
    if means:
        section.figure(
            "scalp_maps",
            draw.scalp_maps(
                means, flat, None, {MAPPED[name]: span for name, span in LEAST_SPANS.items()}
            ),
            f"Topography of the means over subjects in {stage}, detected by"
            f" {source_words(source)}. Its density may differ from the main detector's.",
        )
    section.level = MORE
    for k, (_, of_term) in enumerate(tests.groupby("term", sort=False)):
        by_title = {title: chosen(of_term, name) for name, title in MAPPED.items()}
        rows = {
            title: effects.set_index("channel")
            for title, effects in by_title.items()
            if len(effects) >= MIN_CHANNELS
        }
        significant = {
            title: list(effects.index[effects["p_fdr"] <= section.settings["statistics"]["fdr"]])
            for title, effects in rows.items()
        }
        if rows:
            estimates = {title: effects["estimate"] for title, effects in rows.items()}
            spans = {
                title: 2 * (effects["high"] - effects["low"]).median()
                for title, effects in rows.items()
            }
            figure = draw.scalp_maps(estimates, flat, significant, spans)
            section.figure(
                f"scalp_effect_{k + 1}",
                figure,
                f"The effect of {of_term['meaning'].iloc[0]} in {stage}, by {source_words(source)}."
                " White dots pass the FDR correction. An effect that is smaller than its"
                " uncertainty is drawn pale.",
            )


def _first_place(table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The rows of its first source, channel and stage, and those three in words."""
    where = table[["source", "channel", "stage"]]
    source, channel, stage = where.iloc[0]
    rows = table[(where == where.iloc[0]).all(axis=1)]
    return rows, f"{source_words(source)} on {channel} in {stage}"


def _each_subject(section: Section, measures: pd.DataFrame, formula: str) -> None:
    """The main detector's first channel and stage, against the model's first column."""
    column = formula_columns(formula)[0]
    sheet = section.read("measures_wide")
    rows = measures[measures["measure"].isin(list(MAPPED))]
    if rows.empty or column not in sheet:
        return
    rows, place = _first_place(rows)
    rows = rows.assign(level=rows["recording"].map(sheet.set_index("recording")[column]))
    values = rows.pivot_table("value", ["subject", "level"], "measure", sort=False).reset_index()
    if len(values):
        figure = draw.by_covariate(values.iloc[:, 2:], values["level"].rename(column))
        section.figure("group_subjects", figure, f"{place}; a dot is a subject.")


def _by_frequency(section: Section, model: dict) -> None:
    groups = groups_of(section.read("measures_wide"), model["formula"])
    densities = section.read("density_by_frequency")
    densities = densities[densities["recording"].isin(groups.index)]
    if densities.empty:
        return
    densities, place = _first_place(densities)
    clusters = section.read("frequency_clusters").merge(densities[["channel", "stage"]][:1])
    significant = clusters[clusters["p_fdr"] <= model["fdr"]]
    is_of_groups = significant["term"].astype(str).str.fullmatch(rf"{groups.name}(\[[^:]*\])?")
    figure = draw_by_frequency(densities, groups, significant[is_of_groups])
    caption = (
        f"{place}: the density in each bin of 0.5 Hz, as the mean over subjects with its standard"
        " error. This needs no limit between slow and fast spindles. Any significant cluster of"
        " frequencies is shaded grey."
    )
    section.level = LEAD if len(significant) else MORE
    section.figure("density_by_frequency", figure, caption)
    section.level = LEAD


def build(section: Section) -> None:
    section.state(1)
    params = section.settings["statistics"]
    measures = section.read("measures")
    tests = section.read("group_statistics")
    section.in_summary = bool(params["formula"])
    caption = section.findings.get("primary_caption", "")
    section.manuscript_table("primary_results", "Primary results", caption, FIRST)
    caption = (
        "The mean (SD) over subjects, or their number. Times of the EEG are of its first channel."
    )
    section.manuscript_table("participants", "Participants and sleep", caption, FIRST)
    if params["formula"]:
        _each_subject(section, measures, params["formula"])
        _by_frequency(section, params)
    _scalp_maps(section, measures, tests)
    section.level = MORE
    if len(tests):
        first, place = _first_place(tests)
        caption = (
            f"The model {params['formula']} for {place}. Red effects are significant after false"
            " discovery rate (FDR) correction, which covers a term's tests in one family of"
            " measures."
        )
        section.figure("group_effects", draw.effects(first, params["fdr"]), caption)
        shown = tests.assign(term=tests["meaning"]).sort_values("p_value")
        section.table(
            "group_statistics",
            "The tests, in the order of their p-values. Estimates are in each measure's unit.",
            shown.drop(columns=["n_recordings", "left_out", "meaning"]),
        )
    section.table(
        "measures",
        "Every measure per recording, source, channel and stage, for your own statistics.",
        measures.drop(columns=PART) if measures[PART].head(SHOWN_MEASURES).isna().all() else None,
        limit=SHOWN_MEASURES,
    )
