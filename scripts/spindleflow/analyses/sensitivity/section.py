"""The verdicts, the densities before and after matching, and the detection curves."""

from collections.abc import Callable

import pandas as pd

from spindleflow.analyses.sensitivity import draw
from spindleflow.analyses.sensitivity.shrinking import ALL
from spindleflow.analyses.sensitivity.summary import of_nights
from spindleflow.analyses.sensitivity.verdicts import answers
from spindleflow.draw.group_curves import groups_of
from spindleflow.report.section import MORE, Section

TITLE = "Fewer spindles, or harder to detect?"
MOST_SHOWN = 3
"""Further answers are folded away."""


def _first_place(rows: pd.DataFrame) -> tuple[Callable[[pd.DataFrame], pd.DataFrame], str]:
    """What selects the first channel and stage from any table, and those in words."""
    channel, stage = rows[["channel", "stage"]].iloc[0]

    def chosen(table: pd.DataFrame) -> pd.DataFrame:
        return table[(table["channel"] == channel) & (table["stage"] == stage)]

    return chosen, f"{channel} in {stage}"


def _matching(section: Section, table: pd.DataFrame, groups: pd.Series) -> None:
    matched = of_nights(section.read("size_matching"), {})
    matched = matched[matched["recording"].isin(groups.index)]
    if matched.empty:
        return
    chosen, place = _first_place(matched)
    table = chosen(table).merge(chosen(matched), "left", "recording")
    table[draw.DENSITY] = table["count"] / table["minutes"]
    steps = chosen(of_nights(section.read("size_curves"), {}))
    amplitudes = chosen(section.read("density_by_amplitude"))
    section.figure(
        "fewer_or_smaller",
        draw.fewer_or_smaller(table, amplitudes, steps[steps["kind"] == ALL], groups),
        f"{place}. Left: the mean density of the spindles above each amplitude, with its standard"
        " error. Fewer spindles move a curve down, and smaller ones move it to the left. Middle:"
        " each recording on the standard background (dot), and as its spindles are made smaller."
        " Groups that differ only in size lie on one curve. The grey line is the common size."
        " Right: a thin line is a recording, and a thick one is the mean.",
    )


def _probes(section: Section, table: pd.DataFrame, groups: pd.Series) -> None:
    measured = table.dropna(subset="threshold_uv")
    if len(measured):
        chosen, place = _first_place(measured)
        figure = draw.detection_curves(section.sample("detection_curves", chosen), groups)
        caption = f"Simulated spindles that were added to {place}. Each line is a recording."
        section.figure("sensitivity", figure, caption)


def build(section: Section) -> None:
    texts = []
    table = section.read("sensitivity")
    groups = pd.Series("", table["recording"].unique())
    if "group_statistics" in section.inputs:
        model = section.settings["statistics"]
        found = answers(section.read("group_statistics"), model["fdr"])
        texts = [x.text for x in found if x.text]
        groups = groups_of(section.read("measures_wide"), model["formula"])
    for text in texts[:MOST_SHOWN]:
        section.text(text)
    _matching(section, table, groups)
    section.state(1)
    _probes(section, table, groups)
    section.level = MORE
    for text in texts[MOST_SHOWN:]:
        section.text(text)
    section.text(
        "The verdicts use the size-matched measures. The noise-matched density, and the density"
        " above a common amplitude, also fall if spindles are smaller or if the gain is lower."
    )
    hidden = ["subject", "source"]
    section.table(
        "size_matching",
        "Each recording at an equal background and size.",
        section.read("size_matching").drop(columns=hidden).dropna(axis=1, how="all"),
    )
    section.table("sensitivity", "Injection and noise matching.", table.drop(columns=hidden))
