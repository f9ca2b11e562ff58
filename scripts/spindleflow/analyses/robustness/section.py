"""The specification curve."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spindleflow.aggregate.inference import ALPHA
from spindleflow.detect.registry import title_of
from spindleflow.draw.style import BLUE, GREY, INK, RED, panels
from spindleflow.report.section import MORE, Section

TITLE = "Robustness of the primary hypothesis"
MOST_OPTIONS = 40


def _label(choice: str, option: str) -> str:
    return f"{choice.capitalize()}: {title_of(option) if choice == 'detector' else option}"


def curve(table: pd.DataFrame, options: pd.DataFrame) -> Figure:
    """The specification curve.

    `table` has the tested specifications, and `options` the rows of the lower panel.
    """
    table = table.sort_values("effect_size", ignore_index=True)
    heights = 2.0, 0.15 * len(options) + 0.2
    figure, (top, grid) = panels(2, 1, sum(heights) + 0.5, sharex=True, height_ratios=heights)
    places = table.index + 1
    colours = np.where(table["p_value"] < ALPHA, RED, BLUE)
    scale = table["effect_size"] / table["estimate"]
    top.vlines(places, table["low"] * scale, table["high"] * scale, colours, lw=1, alpha=0.6)
    top.scatter(places, table["effect_size"], 10, colours)
    is_study = table["specification"] == 1
    top.scatter(places[is_study], table["effect_size"][is_study], 70, "none", edgecolors=INK)
    top.axhline(0, color=GREY, lw=0.8)
    top.set(ylabel="Effect size (SDs)")
    pairs = list(zip(options["choice"], options["option"].astype(str), strict=True))
    for height, (choice, option) in enumerate(pairs):
        chosen = (table[choice].astype(str) == option).to_numpy()
        grid.scatter(places[chosen], np.full(chosen.sum(), height), 14, colours[chosen], "s", lw=0)
        if height and choice != pairs[height - 1][0]:
            grid.axhline(height - 0.5, color=GREY, lw=0.5)
    grid.set_yticks(range(len(pairs)), [_label(*pair) for pair in pairs], size=8)
    grid.set(ylim=(len(pairs) - 0.4, -0.6), xlabel="Specifications, ordered by their effect size")
    return figure


def build(section: Section) -> None:
    section.state(2)
    table = section.read("robustness")
    options = section.read("robustness_choices")
    caption = (
        f"Each specification's effect with its 95% interval, and below it its choices. Red has p <"
        f" {ALPHA:g}, and the ring marks the study itself. The choices that matter most come first."
    )
    figure = curve(table.dropna(subset="p_value"), options.head(MOST_OPTIONS))
    section.figure("robustness", figure, caption)
    section.level = MORE
    section.text(
        "The joint p-value tests whether there is no effect under any specification. It does not"
        " show that an effect is free of a bias that many specifications share. The measures at a"
        " common amplitude and at an equal background are less precise than the others."
    )
    section.table("robustness_choices", "The mean effect size under each option.")
    section.table("robustness", "Every specification.", table.drop(columns="variant"))
