"""Statistical plots in which every subject shows."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from spindleflow.draw.style import BLUE, GREY, INK, name_places

BOX_FROM = 5
"""Fewer values get no box."""


def warm_up() -> None:
    """Import seaborn once for all the report's sections."""
    import seaborn  # noqa: F401


def from_zero(axis: Axes) -> None:
    """Start the y axis at zero, so that a small difference looks small."""
    axis.set_ylim(0, 1.08 * axis.get_ylim()[1])


def each_subject(axis: Axes, groups: Mapping[str, Any], *, rotate: bool = False) -> None:
    """A dot for each value, over a box of the quartiles, at the positions 0, 1, 2 and so on."""
    import seaborn as sns

    values = [np.asarray(group, float) for group in groups.values()]
    values = [group[np.isfinite(group)] for group in values]
    counts = [len(group) for group in values]
    place = np.repeat(np.arange(len(values)), counts)
    # An even spread, where seaborn's own would be random.
    spread = np.concatenate([[], *((np.arange(n) * 0.618 + 0.5) % 1 - 0.5 for n in counts)])
    data = pd.DataFrame({"x": place, "y": np.concatenate([[], *values])})
    boxed = data[np.array(counts, int)[place] >= BOX_FROM]
    if len(boxed):
        style = {"fill": False, "color": GREY, "width": 0.5, "linewidth": 1, "showfliers": False}
        with warnings.catch_warnings(action="ignore"):  # of its own use of matplotlib
            sns.boxplot(boxed, x="x", y="y", order=range(len(values)), ax=axis, **style)
    if len(data):
        dots = {"color": BLUE, "s": 16 if max(counts) < 60 else 5, "alpha": 0.7, "linewidth": 0}
        sns.scatterplot(x=place + 0.3 * spread, y=data["y"], ax=axis, zorder=3, **dots)
    name_places(axis, list(groups), 0, rotate=rotate)
    axis.set(xlim=(-0.6, len(values) - 0.4), xlabel="", ylabel="")


def beside_chance(axis: Axes, rows: pd.DataFrame, column: str, chance: str, label: str) -> None:
    """Each subject's mean, joined to what chance gives them."""
    both = rows[[column, chance]].astype(float).groupby(rows["subject"]).mean().dropna()
    axis.plot(
        [0, 1], both.to_numpy().T, "o-", color=BLUE, alpha=0.6 if len(both) < 60 else 0.15, lw=0.6
    )
    axis.plot([0, 1], both.mean().to_numpy(), "_", color=INK, ms=22, mew=1.5)
    axis.set(xticks=[0, 1], xticklabels=["Observed", "Chance"], xlim=(-0.5, 1.5), ylabel=label)
    from_zero(axis)


def course(axis: Axes, rows: pd.DataFrame, x: str, y: str) -> None:
    """A thin line for each subject, and their mean."""
    import seaborn as sns

    means = rows.astype({y: float}).groupby(["subject", x], as_index=False)[y].mean().dropna()
    if means.empty:
        return
    lines = means.pivot(index=x, columns="subject", values=y)
    axis.plot(lines.index, lines.to_numpy(), color=BLUE, alpha=0.4, lw=0.6, rasterized=True)
    marker = "o" if len(lines) < 20 else None
    sns.lineplot(means, x=x, y=y, errorbar=None, color=INK, marker=marker, ax=axis)


def against(axis: Axes, x: pd.Series, y: pd.Series) -> None:
    """A dot for each subject, and the straight line through them."""
    import seaborn as sns

    line = {"color": GREY, "lw": 1}
    sns.regplot(x=x, y=y, ci=None, color=BLUE, scatter_kws={"s": 16}, line_kws=line, ax=axis)
