"""Scalp maps, group effects and variants."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from spindleflow.core.messages.words import in_words
from spindleflow.draw.head import Flat, scalp_map
from spindleflow.draw.style import BLUE, GREY, INK, RED, grid, panels
from spindleflow.draw.subjects import against, each_subject, from_zero

MOST_LEVELS = 5


def scalp_maps(
    maps: Mapping[str, pd.Series],
    flat: Flat,
    found: Mapping[str, list[str]] | None = None,
    least_spans: Mapping[str, float] | None = None,
) -> Figure:
    """A scalp map for each title, from its values by channel.

    With `found` the values are effects, and those channels are circled.
    """
    figure, axes = grid(len(maps), 4, 1.9)
    for axis, (title, values) in zip(axes, maps.items(), strict=True):
        span = (least_spans or {}).get(title, 0)
        shown = scalp_map(axis, flat, values.to_dict(), signed=found is not None, least_span=span)
        for channel in (found or {}).get(title, []):
            axis.plot(*flat[channel], "o", mfc="w", mec=INK, ms=5)
        axis.set_title(title)
        figure.colorbar(shown, ax=axis, shrink=0.6)
    return figure


def by_covariate(values: pd.DataFrame, covariate: pd.Series) -> Figure:
    """A panel per measure. Both have a row per subject, or per subject and level."""
    figure, axes = panels(1, values.shape[1], 2.2)
    is_slope = covariate.dtype.kind in "iuf" and covariate.nunique() > MOST_LEVELS
    for axis, (name, measure) in zip(axes, values.items(), strict=True):
        if is_slope:
            against(axis, covariate, measure)
        else:
            groups = {str(level): of_level for level, of_level in measure.groupby(covariate)}
            each_subject(axis, groups, rotate=len(groups) > 3)
        axis.set(xlabel=in_words(str(covariate.name)), ylabel=in_words(name))
        if name != "frequency_hz":
            from_zero(axis)
    return figure


def effects(table: pd.DataFrame, fdr: float) -> Figure:
    """Standardised effects with their intervals, a panel per term."""
    terms = list(table.groupby("term", sort=False))[:3]
    measures = list(dict.fromkeys(table["measure"]))
    figure, axes = panels(1, len(terms), 0.2 * len(measures) + 1.2, sharey=True)
    for axis, (term, of_term) in zip(axes, terms, strict=True):
        for row in of_term.itertuples():
            scale = row.effect_size / row.estimate if row.estimate else 0
            height = measures.index(row.measure)
            colour = RED if row.p_fdr <= fdr else BLUE
            axis.plot([row.low * scale, row.high * scale], [height] * 2, color=colour)
            axis.plot(row.effect_size, height, "o", color=colour)
        axis.axvline(0, color=GREY, lw=0.8)
        axis.set(
            title=of_term["meaning"].iloc[0] if "meaning" in of_term else term,
            xlabel="Effect size (SDs), with its 95% interval",
            yticks=range(len(measures)),
            yticklabels=[in_words(name) for name in measures],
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
            xlabel=in_words(name.replace(".", "_")),
            yticks=range(len(table)),
            yticklabels=table.index,
            ylim=(len(table) - 0.5, -0.5),
        )
    return figure
