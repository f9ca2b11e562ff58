"""One curve for each group of recordings, with its uncertainty."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from spindleflow.core.data import spans
from spindleflow.core.tabular.formula import formula_columns
from spindleflow.draw.cohort import MOST_LEVELS
from spindleflow.draw.style import GREY, PALETTE, panels, shade


def groups_of(sheet: pd.DataFrame, formula: str) -> pd.Series:
    """Each recording's level of the model's first column. A number is divided at its median."""
    sheet = sheet.set_index("recording")
    column = next((name for name in formula_columns(formula) if name in sheet), None)
    if column is not None:
        values = sheet[column].dropna()
        if values.nunique() <= MOST_LEVELS:
            return values
        if values.dtype.kind in "iuf":
            words = {True: f"over {values.median():.3g}", False: f"up to {values.median():.3g}"}
            return (values > values.median()).map(words)
    return pd.Series("", sheet.index)


def group_curves(axis: Axes, rows: pd.DataFrame, x: str, y: str, groups: pd.Series) -> None:
    """The mean over subjects, with a band of one standard error."""
    by_level = rows.groupby(rows["recording"].map(groups))
    for colour, (level, of_group) in zip(PALETTE, by_level, strict=False):
        subjects = of_group.groupby(["subject", x])[y].mean().astype(float).groupby(x)
        mean = subjects.mean()
        error = subjects.sem().fillna(0)
        axis.plot(mean, color=colour, label=str(level))
        axis.fill_between(mean.index, mean - error, mean + error, color=colour, alpha=0.2, lw=0)


def draw_by_frequency(densities: pd.DataFrame, groups: pd.Series, clusters: pd.DataFrame) -> Figure:
    figure, (axis,) = panels(height_in=2.2)
    group_curves(axis, densities, "frequency_hz", "density_per_min", groups)
    shade(axis, spans.merge(clusters[["from_hz", "to_hz"]].to_numpy(float)), GREY)
    axis.set(xlabel="Spindle frequency (Hz)", ylabel="Density (per min)", ylim=(0, None))
    if groups.nunique() > 1:
        axis.legend(title=groups.name)
    return figure


def plain_log_scale(axis: Axes, which: str) -> None:
    """A logarithmic `x` or `y` axis, with plain numbers at 1, 2 and 5."""
    axis.set(**{f"{which}scale": "log"})
    scale = axis.xaxis if which == "x" else axis.yaxis
    scale.set_major_locator(LogLocator(subs=(1, 2, 5)))
    scale.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    scale.set_minor_formatter(NullFormatter())
