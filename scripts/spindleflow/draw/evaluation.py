"""Detection scores, and the figures of the SST-RUS paper."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spindleflow.core.recording import Trace
from spindleflow.core.spans import Spans
from spindleflow.detect.registry import title_of
from spindleflow.detect.sst_rus import FEATURE_NAMES, SFREQ, SstRusParams
from spindleflow.draw.style import BLUE, GREY, INK, ORANGE, RED, boxes, image, panels, shade, trace
from spindleflow.transform.wavelet import Morlet

RATIOS = {"f1": "F1", "sensitivity": "Sensitivity", "precision": "Precision"}


def scores(each: pd.DataFrame, overlap: pd.DataFrame) -> Figure:
    figure, axes = panels(1, 4, 3.4, sharey=True, width_ratios=(1, 1, 1, 1.2))
    for axis, (column, label) in zip(axes, RATIOS.items(), strict=False):
        boxes(
            axis,
            {title_of(k): x[column] for k, x in each.groupby("detector", sort=False)},
            points=True,
            rotate=True,
        )
        axis.set(title=label, ylim=(0, 1.03))
    for name, own in overlap.groupby("detector", sort=False):
        axes[3].plot(own["min_overlap"], own["f1"], label=title_of(name))
    axes[3].set(xlabel="Least overlap (intersection / union)", title="Mean F1 against overlap")
    figure.legend(loc="outside right upper")
    return figure


def density_and_duration(table: pd.DataFrame) -> Figure:
    figure, axes = panels(1, 2, 3.4)
    for axis, column, scale, label in zip(
        axes,
        ("density_per_s", "duration_s"),
        (60, 1),
        ("density (per min)", "median duration (s)"),
        strict=True,
    ):
        for name, own in table.groupby("detector", sort=False):
            axis.plot(
                scale * own[f"marked_{column}"],
                scale * own[f"detected_{column}"],
                "o",
                label=title_of(name),
            )
        limits = 0, max(axis.get_xlim()[1], axis.get_ylim()[1])
        axis.plot(limits, limits, color=GREY, lw=0.8)
        axis.set(xlim=limits, ylim=limits)
        axis.set(xlabel=f"Marked {label}", ylabel=f"Detected {label}")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right upper")
    return figure


def wavelet_example(params: SstRusParams) -> Figure:
    """Figure 2: a chirp from 16 to 36 Hz and a tone of 8 Hz."""
    t = np.arange(0, 4, 1 / SFREQ)
    data = np.cos(2 * np.pi * (16 * t + 2.5 * t**2)) + np.cos(2 * np.pi * 8 * t)
    morlet = Morlet(SFREQ, (4, 48), params.mu, params.voices)
    figure, axes = panels(1, 2, 2.8, sharey=True)
    for axis, title in zip(axes, ("CWT", "SST"), strict=True):
        image(
            axis,
            np.hstack(list(morlet.blocks(data, squeezed=title == "SST"))),
            t,
            np.log2(morlet.frequencies),
            99.9,
        )
        axis.set(title=title, xlabel="Time (s)", yticks=range(3, 6), yticklabels=[8, 16, 32])
    return figure


def features(
    channel: Trace, indices: np.ndarray, marks: Spans, found: Spans, start_s: float
) -> Figure:
    """Figures 3 and 6."""
    figure, axes = panels(4, 1, 5, sharex=True)
    trace(axes[0], channel.data, channel.sfreq, start_s, start_s + 20)
    shade(axes[0], found, BLUE, "SST-RUS")
    shade(axes[0], marks, ORANGE, "Marked" if len(marks) else "", high=0.06)
    for axis, values, label in zip(
        axes[1:], indices, ("Sigma index", "Sigma ratio", "Teager\nenergy (µV²)"), strict=True
    ):
        trace(axis, values, SFREQ, start_s, start_s + 20)
        axis.set_ylabel(label)
    axes[-1].set_xlabel("Time (s)")
    figure.legend(loc="outside upper right", ncols=2)
    return figure


def importance(weights: pd.DataFrame, x: np.ndarray, y: np.ndarray) -> Figure:
    """Figures 8 and 9."""
    figure, (bars, scatter) = panels(1, 2, 3)
    bars.barh(weights["feature"], weights["importance"], color=BLUE)
    bars.set(xlabel="Variable importance (equation 7)")
    columns = [FEATURE_NAMES.index(name) for name in ("SI_mean", "TE_mean")]
    for chosen, colour, label in ((~y, GREY, "Other segments"), (y, RED, "Spindle segments")):
        scatter.plot(
            *x[chosen][:, columns].T, ".", color=colour, ms=2, label=label, rasterized=True
        )
    scatter.set(xlabel="Mean sigma index", ylabel="Mean Teager energy (µV²)")
    scatter.legend()
    return figure


def experiments(table: pd.DataFrame) -> Figure:
    """Figures 10-13."""
    figure, (rounds, ratio, others) = panels(1, 3, 3.3, sharey=True, width_ratios=(1, 1, 1.4))
    rest = table[
        table["experiment"].isin(["main", "features", "classifier", "truth"])
        & (table["setting"] != "sst_rus_full_length")
    ]
    names = {
        "sst_rus": "SST-RUS",
        "cwt": "CWT\nfeatures",
        "union": "Union\nas truth",
        "adaboost": "AdaBoost",
        "forest": "Random\nforest",
    }
    for k, (column, label) in enumerate(RATIOS.items()):
        for axis, name in ((rounds, "rounds"), (ratio, "class_ratio")):
            own = table[table["experiment"] == name]
            axis.plot(own["setting"].astype(float), own[column], "o-", color=f"C{k}")
        errors = rest[f"{column}_sd"].fillna(0)
        others.bar(
            np.arange(len(rest)) + (k - 1) * 0.27,
            rest[column],
            0.27,
            yerr=errors,
            label=label,
            error_kw={"lw": 0.7, "ecolor": INK},
        )
    rounds.set(xlabel="Rounds T (class ratio 1)", ylim=(0, 1), ylabel="Score")
    ratio.set(xlabel="Class ratio")
    others.set_xticks(range(len(rest)), [names[name] for name in rest["setting"]])
    figure.legend(loc="outside upper right", ncols=3)
    return figure
