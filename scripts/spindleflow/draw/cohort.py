"""Coupling, scalp maps, group effects and variants."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spindleflow.draw.head import Flat, scalp_map
from spindleflow.draw.style import BLUE, GREY, INK, RED, boxes, grid, panels


def coupling(phases_deg: pd.Series, summary: pd.DataFrame) -> Figure:
    figure, (histogram, strength) = panels(1, 2, 3, width_ratios=(2, 1))
    counts = histogram.hist(phases_deg, np.arange(-180, 181, 15), color=BLUE)[0]
    degrees = np.linspace(-180, 180, 100)
    histogram.plot(
        degrees,
        counts.max() * (1 + np.cos(np.radians(degrees))) / 2,
        color=GREY,
        label="The slow wave",
    )
    histogram.set(
        xlabel="Slow oscillation's phase at the spindle's peak (°)",
        ylabel="Spindles",
        xticks=range(-180, 181, 90),
    )
    histogram.legend()
    boxes(
        strength,
        {"Observed": summary["strength"], "Shuffled": summary["null_strength"]},
        points=True,
    )
    strength.set(ylabel="Strength (mean vector length)", ylim=(0, 1.03))
    return figure


def scalp_maps(
    maps: Mapping[str, pd.Series], flat: Flat, found: Mapping[str, list[str]] | None = None
) -> Figure:
    """Title to values by channel. With `found` they are effects, and those channels are circled."""
    figure, axes = grid(len(maps), 4, 2.4)
    for axis, (title, values) in zip(axes, maps.items(), strict=True):
        shown = scalp_map(axis, flat, values.to_dict(), signed=found is not None)
        for channel in (found or {}).get(title, []):
            axis.plot(*flat[channel], "o", mfc="w", mec=INK, ms=5)
        axis.set_title(title)
        figure.colorbar(shown, ax=axis, shrink=0.6)
    return figure


def effects(table: pd.DataFrame, fdr: float) -> Figure:
    """Standardised effects with their intervals, a panel per term."""
    terms = list(table.groupby("term", sort=False))[:3]
    measures = list(dict.fromkeys(table["measure"]))
    figure, axes = panels(1, len(terms), 0.2 * len(measures) + 1.2, sharey=True)
    for axis, (term, own) in zip(axes, terms, strict=True):
        for row in own.itertuples():
            scale, height = (
                row.effect_size / row.estimate if row.estimate else 0,
                measures.index(row.measure),
            )
            colour = RED if row.p_fdr <= fdr else BLUE
            axis.plot([row.low * scale, row.high * scale], [height] * 2, color=colour)
            axis.plot(row.effect_size, height, "o", color=colour)
        axis.axvline(0, color=GREY, lw=0.8)
        axis.set(
            title=term,
            xlabel="Effect size (SDs), with its 95% interval",
            yticks=range(len(measures)),
            yticklabels=measures,
        )
    axes[0].invert_yaxis()
    return figure


def variants(table: pd.DataFrame) -> Figure:
    """A panel per column, a row per variant."""
    figure, axes = grid(table.shape[1], 3, 0.2 * len(table) + 1, sharey=True)
    for axis, (name, values) in zip(axes, table.items(), strict=True):
        axis.axvline(values.iloc[0], color=GREY, lw=0.8)
        axis.plot(values, range(len(table)), "o", color=BLUE)
        axis.set(
            xlabel=name,
            yticks=range(len(table)),
            yticklabels=table.index,
            ylim=(len(table) - 0.5, -0.5),
        )
    return figure
