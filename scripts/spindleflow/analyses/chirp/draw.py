"""Figures 4 and 5 of the ConceFT paper, the control, and the two methods' chirp rates."""

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from spindleflow.analyses.chirp.method import centred_times
from spindleflow.detect.sources import at_most
from spindleflow.draw.style import BLUE, GREY, INK, MAX_PANELS, RED, grid, panels
from spindleflow.draw.subjects import each_subject

MAX_POINTS = 3000
LABELS = {
    "beta1_hz_per_s": "β1 (Hz/s)",
    "beta2_hz_per_s2": "β2 (Hz/s²)",
    "rrmse_gain": "RRMSE, linear less quadratic",
}


def subject_curves(curves: pd.DataFrame) -> Figure:
    """Figure 4. Mean and SD are drawn where at least three spindles last that long."""
    groups = list(curves.groupby("subject", sort=False))[:MAX_PANELS]
    figure, axes = grid(len(groups), 3, 2.2, sharey=True)
    t = np.linspace(-1, 1, 101)
    for axis, (subject, of_subject) in zip(axes, groups, strict=True):
        lines = [
            np.column_stack([centred_times(len(c), len(c) / d), c])
            for c, d in zip(of_subject["if_hz"], of_subject["duration"], strict=True)
        ]
        shown = [lines[k] for k in at_most(len(lines), 150)]
        axis.add_collection(
            LineCollection(shown, colors=GREY, linewidths=0.4, alpha=0.5, rasterized=True)
        )
        aligned = pd.DataFrame(
            [np.interp(t, line[:, 0], line[:, 1], left=np.nan, right=np.nan) for line in lines],
            columns=t,
        )
        aligned = aligned.loc[:, aligned.count() >= 3]
        times = aligned.columns.to_numpy(float)
        mean = aligned.mean()
        sd = aligned.std()
        axis.plot(times, mean, color=INK, lw=1.8)
        axis.plot(times, np.column_stack([mean - sd, mean + sd]), color=BLUE)
        if len(times) > 3:
            axis.plot(
                times,
                np.polyval(np.polyfit(times, mean, 2, w=np.sqrt(aligned.count())), times),
                "--",
                color=RED,
            )
        axis.set(title=f"{subject} ({len(of_subject)} spindles)", xlim=(-1, 1))
        axis.autoscale(axis="y")
    figure.supxlabel("Time from the spindle's centre (s)", fontsize=9)
    figure.supylabel("Instantaneous frequency (Hz)", fontsize=9)
    return figure


def fits(table: pd.DataFrame) -> Figure:
    table = table.iloc[at_most(len(table), MAX_POINTS)]
    figure, (linear, quadratic, errors) = panels(1, 3, 3.1)
    linear.scatter(
        table["gamma0_hz"], table["gamma1_hz_per_s"], 6, BLUE, alpha=0.6, rasterized=True
    )
    linear.set(xlabel="γ0 (Hz)", ylabel="γ1 (Hz/s)", title="Linear fit")
    limit = table["beta2_hz_per_s2"].abs().quantile(0.95)
    dots = quadratic.scatter(
        table["beta0_hz"],
        table["beta1_hz_per_s"],
        6,
        table["beta2_hz_per_s2"],
        cmap="coolwarm",
        vmin=-limit,
        vmax=limit,
        rasterized=True,
    )
    quadratic.set(xlabel="β0 (Hz)", ylabel="β1 (Hz/s)", title="Quadratic fit")
    figure.colorbar(dots, label="β2 (Hz/s²)")
    errors.scatter(
        table["rrmse_linear"], table["rrmse_quadratic"], 6, BLUE, alpha=0.6, rasterized=True
    )
    errors.axline((0, 0), slope=1, color=GREY, lw=0.8)
    errors.set(xlabel="RRMSE of the line", ylabel="RRMSE of the quadratic", title="Errors")
    return figure


def control(subjects: pd.DataFrame, source: str) -> Figure:
    names = {
        source: "Spindles",
        "control_constant": "Constant\nbursts",
        "control_linear": "Linear\nchirps",
    }
    figure, axes = panels(1, 3, 2.3)
    for axis, (column, label) in zip(axes, LABELS.items(), strict=True):
        each_subject(
            axis,
            {title: subjects[column][subjects["source"] == name] for name, title in names.items()},
        )
        axis.axhline(0, color=GREY, lw=0.8)
        axis.set_ylabel(label)
    return figure


def both_methods(ridge: pd.Series, qps: pd.Series) -> Figure:
    figure, (scatter, spread) = panels(1, 2, 3.3)
    limit = 1.2 * max(ridge.abs().quantile(0.98), qps.abs().quantile(0.98), 0.1)
    shown = at_most(len(ridge), MAX_POINTS)
    scatter.scatter(ridge.iloc[shown], qps.iloc[shown], 6, BLUE, alpha=0.6, rasterized=True)
    scatter.axline((0, 0), slope=1, color=GREY, lw=0.8)
    scatter.set(
        xlim=(-limit, limit),
        ylim=(-limit, limit),
        xlabel="ConceFT ridge, β1 (Hz/s)",
        ylabel="QPS, f/π (Hz/s)",
    )
    for values, label in ((ridge, "ConceFT ridge"), (qps, "QPS")):
        spread.stairs(
            *np.histogram(values, 40, (-limit, limit)),
            label=f"{label}: median {values.median():.2f} Hz/s",
        )
    spread.set(xlabel="Chirp rate (Hz/s)", ylabel="Spindles")
    spread.margins(y=0.25)
    spread.legend()
    return figure
