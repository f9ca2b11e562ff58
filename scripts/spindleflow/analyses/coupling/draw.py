"""Where spindles fall on slow oscillations."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spindleflow.draw.style import BLUE, GREY, INK, ORANGE, panels
from spindleflow.draw.subjects import beside_chance


def _phases(axis: Axes, phases_deg: dict[str, pd.Series]) -> None:
    edges = np.arange(-180, 181, 20)
    top = 1
    for (label, phases), colour in zip(phases_deg.items(), (BLUE, ORANGE), strict=False):
        counts = np.histogram(phases, edges)[0]
        axis.stairs(counts, edges, color=colour, label=label, lw=1.5)
        top = max(top, int(counts.max()))
    degrees = np.linspace(-180, 180, 100)
    axis.plot(
        degrees, top * (1 + np.cos(np.radians(degrees))) / 2, color=GREY, lw=0.8, label="Wave"
    )
    axis.set(
        xlabel="Phase at the spindle's peak (°)", ylabel="Spindles", xticks=range(-180, 181, 90)
    )
    axis.legend(
        loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, handlelength=1, columnspacing=1
    )


def _locked(axis: Axes, rows: pd.DataFrame) -> None:
    power = rows.groupby(["frequency_hz", "time_s"])["power_change_percent"].mean().unstack()
    limit = np.abs(power.to_numpy()).max()
    shown = axis.pcolormesh(
        power.columns, power.index, power, cmap="RdBu_r", vmin=-limit, vmax=limit, rasterized=True
    )
    axis.set(xlabel="Time from the trough (s)", ylabel="Frequency (Hz)")
    wave = axis.twinx()
    wave.plot(rows.groupby("time_s")["eeg_uv"].mean(), color=INK)
    wave.set_ylabel("EEG (µV)")
    axis.figure.colorbar(shown, ax=axis, label="Change in power (%)", location="top", aspect=40)


def _histogram(axis: Axes, rows: pd.DataFrame) -> None:
    sums = rows.groupby("time_s")[["count", "n_waves"]].sum()
    edges_s = np.r_[sums.index - 0.05, sums.index[-1] + 0.05]
    axis.stairs(100 * sums["count"] / sums["n_waves"], edges_s, color=BLUE, fill=True)
    axis.set(xlabel="Time from the trough (s)", ylabel="Spindle peaks per 100 waves")


def overview(
    events: pd.DataFrame,
    summary: pd.DataFrame,
    locked: pd.DataFrame,
    histogram: pd.DataFrame | None = None,
) -> Figure:
    """The report's figure. `events` are the coupled spindles."""
    widths = (2.2, 2, 1.1, 1.1) if histogram is None else (1.9, 1.4, 2, 1.6, 1.6)
    figure, (picture, *timed, phases, share, strength) = panels(
        1, len(widths), 2.7, width_ratios=widths
    )
    if timed:
        _histogram(timed[0], histogram)
    if len(locked):
        _locked(picture, locked)
    else:
        picture.axis("off")
    _phases(phases, {kind.capitalize(): x for kind, x in events.groupby("kind")["phase_deg"]})
    beside_chance(share, summary, "coupled_percent", "chance_coupled_percent", "Coupled (%)")
    beside_chance(strength, summary, "strength", "null_strength", "Strength (vector length)")
    return figure
