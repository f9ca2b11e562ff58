"""The figures of the QPS paper."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spindleflow.analyses.qps.method import GOODNESS, PARAMETERS, complex_model
from spindleflow.core.numeric.dsp import centred_times
from spindleflow.detect.sources import source_words
from spindleflow.draw.style import BLUE, GREY, INK, RED, boxes, panels

LABELS = dict(
    zip(
        PARAMETERS,
        ("a (log µV)", "b (1/s)", "c (1/s²)", "d (rad)", "e (rad/s)", "f (rad/s²)"),
        strict=True,
    )
)


def examples(cases: dict[str, tuple[np.ndarray, np.ndarray]], sfreq: float) -> Figure:
    """Title to (signal, fitted parameters)."""
    figure, axes = panels(1, len(cases), 2.6)
    for axis, (title, (signal, p)) in zip(axes, cases.items(), strict=True):
        t = centred_times(len(signal), sfreq)
        axis.plot(t, signal, color=GREY, lw=0.9, label="Signal")
        axis.plot(t, complex_model(p, t).real, color=RED, lw=0.9, label="QPS fit")
        axis.set(title=title, xlabel="Time (s)", ylabel="Amplitude (µV)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure


def sweeps(table: pd.DataFrame) -> Figure:
    figure, axes = panels(2, 4, 4.8, sharex=True)
    labels = "log10 SSE (µV²)", "R²", "Adjusted R²", "log10 RMSE (µV)"
    for row, (sweep, of_sweep) in zip(
        axes.reshape(2, 4), table.groupby("sweep", sort=False), strict=True
    ):
        for axis, column, label in zip(row, GOODNESS, labels, strict=True):
            for case, x in of_sweep.groupby("case", sort=False):
                axis.plot(
                    x["snr_db"], np.log10(x[column]) if "log" in label else x[column], label=case
                )
            axis.set(ylabel=label, xlabel="SNR (dB)" * (sweep == "start"))
        row[-1].legend(title=sweep.capitalize(), loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def delta(table: pd.DataFrame) -> Figure:
    figure, axes = panels(1, 6, 2.3)
    for axis, row in zip(axes, table.itertuples(), strict=True):
        box = {
            "whislo": row.minimum,
            "q1": row.q1,
            "med": row.median,
            "q3": row.q3,
            "whishi": row.maximum,
        }
        axis.bxp([box], showfliers=False, widths=0.5, medianprops={"color": RED})
        axis.plot(1, row.true, "s", color=BLUE)
        axis.set(ylabel=LABELS[row.parameter], xticks=[])
    return figure


def by_source(fits: pd.DataFrame) -> Figure:
    figure, axes = panels(2, 4, 5.4, sharex=True)
    labels = LABELS | {
        "energy_error_percent": "Energy error (%)",
        "frequency_error_percent": "Frequency error (%)",
    }
    for axis, (column, label) in zip(axes, labels.items(), strict=True):
        sources = fits.groupby("source", sort=False)[column]
        boxes(axis, {source_words(name): values for name, values in sources}, rotate=True)
        axis.set_ylabel(label)
    return figure


def by_subject(table: pd.DataFrame) -> Figure:
    figure, axes = panels(2, 3, 4.4, sharex=True)
    for axis, (column, label) in zip(axes, LABELS.items(), strict=True):
        axis.errorbar(
            np.arange(len(table)) + 1,
            table[column],
            2 * table[f"{column}_sd"].fillna(0),
            fmt="o",
            color=BLUE,
            lw=0.8,
        )
        axis.set_ylabel(label)
        if len(table) <= 15:
            axis.set_xticks(np.arange(len(table)) + 1, table["subject"], rotation=40, ha="right")
    figure.supxlabel("Subject", fontsize=9)
    return figure


def effects(fits: pd.DataFrame) -> Figure:
    """The mean spindle, with one parameter at a time at its 10th, 50th and 90th percentile."""
    figure, axes = panels(3, 6, 4.2, sharex=True, sharey=True)
    t = np.linspace(-0.6, 0.6, 400)
    for k, column in enumerate(axes.reshape(3, 6).T):
        for axis, value in zip(column, fits[PARAMETERS[k]].quantile([0.1, 0.5, 0.9]), strict=True):
            p = fits[PARAMETERS].mean().to_numpy(float, copy=True)
            p[k] = value
            axis.plot(t, complex_model(p, t).real, color=INK, lw=0.6)
            axis.set_title(f"{'abcdef'[k]} = {value:.3g}")
    figure.supxlabel("Time (s)", fontsize=9)
    figure.supylabel("Amplitude (µV)", fontsize=9)
    return figure


def overnight(fits: pd.DataFrame) -> Figure:
    figure, axes = panels(2, 3, 4, sharex=True)
    fits = fits.sort_values("onset")
    for axis, (column, label) in zip(axes, LABELS.items(), strict=True):
        axis.plot(fits["onset"] / 60, fits[column], ".", color=GREY, ms=3, rasterized=True)
        axis.plot(
            fits["onset"] / 60,
            fits[column].rolling(max(len(fits) // 15, 9), 1, center=True).median(),
            color=BLUE,
        )
        axis.set_ylabel(label)
    figure.supxlabel("Time (min)", fontsize=9)
    return figure
