"""The figures of this analysis. `groups` has the level of each recording."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spindleflow.analyses.sensitivity.tables import MATCHED, SIZE_MATCHED
from spindleflow.draw.group_curves import group_curves, plain_log_scale
from spindleflow.draw.style import GREY, PALETTE, panels

DENSITY = "density_per_min"
DENSITIES = {
    DENSITY: "Detected",
    MATCHED[DENSITY]: "Noise-\nmatched",
    SIZE_MATCHED[DENSITY]: "Size-\nmatched",
}
SHOWN_RANGE = 100
"""The density against amplitude is drawn down to this many times less than its top."""


def _alpha(groups: pd.Series) -> float:
    return 0.7 if len(groups) < 60 else 0.2


def _each_recording(
    axis: Axes, rows: pd.DataFrame, x: str, y: str, groups: pd.Series, first_marker: str = ""
) -> None:
    for colour, (_, names) in zip(PALETTE, groups.groupby(groups), strict=False):
        for _, curve in rows[rows["recording"].isin(names.index)].groupby("recording"):
            style: dict = {"color": colour, "lw": 0.8, "alpha": _alpha(groups)}
            axis.plot(curve[x], curve[y], marker=first_marker, markevery=[0], ms=3, **style)


def _against_amplitude(axis: Axes, rows: pd.DataFrame, groups: pd.Series) -> None:
    group_curves(axis, rows, "sigma_ptp_uv", "density_above_per_min", groups)
    means = rows.groupby("sigma_ptp_uv")["density_above_per_min"].mean()
    top = max(np.asarray(line.get_ydata()).max() for line in axis.lines)
    shown_uv = means.index[means.between(top / SHOWN_RANGE, 0.99 * means.max())]
    plain_log_scale(axis, "x")
    plain_log_scale(axis, "y")
    axis.set(xlabel="Amplitude, peak to peak (µV)", ylabel="Density of larger spindles (per min)")
    axis.set_ylim(top / SHOWN_RANGE, 1.5 * top)
    if len(shown_uv):
        axis.set_xlim(shown_uv.min() / 1.5, shown_uv.max() * 1.3)


def _densities(axis: Axes, table: pd.DataFrame, groups: pd.Series) -> None:
    shown = [name for name in DENSITIES if table[name].notna().any()]
    for colour, (level, names) in zip(PALETTE, groups.groupby(groups), strict=False):
        values = table[table["recording"].isin(names.index)][shown].astype(float)
        axis.plot(values.to_numpy().T, color=colour, lw=0.5, alpha=_alpha(groups) / 2)
        axis.plot(values.mean().to_numpy(), "o-", color=colour, lw=2, label=str(level))
    axis.set_xticks(range(len(shown)), [DENSITIES[name] for name in shown])
    axis.set(ylabel="Density (per min)", xlim=(-0.4, len(shown) - 0.6), ylim=(0, None))
    if groups.nunique() > 1:
        axis.legend(title=groups.name, loc="center left", bbox_to_anchor=(1, 0.5))


def fewer_or_smaller(
    table: pd.DataFrame, amplitudes: pd.DataFrame, steps: pd.DataFrame, groups: pd.Series
) -> Figure:
    figure, (by_amplitude, by_size, densities) = panels(1, 3, 2.8)
    _against_amplitude(by_amplitude, amplitudes, groups)
    _each_recording(by_size, steps, "size_db", DENSITY, groups, "o")
    by_size.axvline(table["common_size_db"].max(), color=GREY, lw=0.8)
    plain_log_scale(by_size, "y")
    by_size.set(xlabel="Size over the background (dB)", ylabel="Density (per min)")
    _densities(densities, table, groups)
    return figure


def detection_curves(curves: pd.DataFrame, groups: pd.Series) -> Figure:
    figure, axes = panels(1, 2, 2.4)
    lines = {
        "found_percent": ("Found (%)", 50),
        "amplitude_bias_uv": ("Measured less true size (µV)", 0),
    }
    for axis, (column, (label, guide)) in zip(axes, lines.items(), strict=True):
        _each_recording(axis, curves, "size_uv", column, groups)
        axis.axhline(guide, color=GREY, lw=0.8)
        plain_log_scale(axis, "x")
        axis.set(xlabel="True size, peak to peak (µV)", ylabel=label)
    if groups.nunique() > 1:
        for colour, (level, _) in zip(PALETTE, groups.groupby(groups), strict=False):
            axes[1].plot([], color=colour, label=str(level))
        axes[1].legend(title=groups.name, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure
