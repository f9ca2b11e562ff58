"""Detection scores, and the figures of the SST-RUS paper."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spindleflow.core.data.recording import Trace
from spindleflow.core.data.spans import Spans
from spindleflow.detect.registry import title_of
from spindleflow.detect.sst_rus import FEATURE_NAMES, SFREQ, SstRusParams
from spindleflow.draw.style import BLUE, GREY, INK, ORANGE, RED, image, panels, shade, trace
from spindleflow.draw.subjects import each_subject
from spindleflow.transform.wavelet import Morlet

RATIOS = {"f1": "F1", "sensitivity": "Sensitivity", "precision": "Precision"}


def scores(each: pd.DataFrame, overlap: pd.DataFrame) -> Figure:
    subjects = each.groupby(["detector", "subject"], sort=False)[list(RATIOS)].mean()
    figure, axes = panels(1, 4, 2.8, sharey=True, width_ratios=(1, 1, 1, 1.2))
    for axis, (column, label) in zip(axes, RATIOS.items(), strict=False):
        each_subject(
            axis,
            {title_of(k): x[column] for k, x in subjects.groupby("detector", sort=False)},
            rotate=True,
        )
        axis.set(title=label, ylim=(0, 1.03))
    for name, of_detector in overlap.groupby("detector", sort=False):
        axes[3].plot(of_detector["min_overlap"], of_detector["f1"], label=title_of(name))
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
        for name, of_detector in table.groupby("detector", sort=False):
            axis.plot(
                scale * of_detector[f"marked_{column}"],
                scale * of_detector[f"detected_{column}"],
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
    """Figure 2: a sweep from 16 to 36 Hz and a tone of 8 Hz."""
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


def importance(
    weights: pd.DataFrame, x: np.ndarray | None = None, y: np.ndarray | None = None
) -> Figure:
    """Figure 8; with segments' features `x` and labels `y`, two of the features beside it."""
    figure, axes = panels(1, 1 if x is None else 2, 2.6)
    axes[0].barh(weights["feature"], weights["importance"], color=BLUE)
    axes[0].set(xlabel="Variable importance (equation 7)")
    if x is not None:
        _scatter(axes[1], pd.DataFrame(x, columns=FEATURE_NAMES).assign(spindle=y))
    return figure


def _scatter(axis: Axes, table: pd.DataFrame) -> None:
    for spindle, colour, label in ((False, BLUE, "Other segments"), (True, RED, "Spindles")):
        points = table[table["spindle"] == spindle][["SI_mean", "TE_mean"]].to_numpy(float)
        axis.plot(*points.T, ".", color=colour, ms=2.5, label=label, rasterized=True)
    axis.set(xlabel="Mean sigma index", ylabel="Mean Teager energy (µV²)", yscale="log")
    axis.yaxis.set_major_formatter("{x:g}")
    axis.yaxis.set_minor_formatter("")
    axis.legend(markerscale=3)


def confusion_and_subjects(each: pd.DataFrame) -> Figure:
    """Figures 5 and 7, from each recording's mean scores."""
    figure, (matrix, bars) = panels(1, 2, 3.2, width_ratios=(1, 2.4))
    hits, false, missed = each[["tp", "fp", "fn"]].sum()
    counts = np.array([[hits, missed], [false, np.nan]])
    matrix.imshow(counts, "Blues", vmin=0, vmax=2 * np.nanmax(counts))
    for (row, column), count in np.ndenumerate(counts):
        text = "not defined" if np.isnan(count) else f"{count:,.0f}"
        matrix.text(column, row, text, ha="center", va="center")
    matrix.set_xticks([0, 1], ["Detected", "Not detected"])
    matrix.set_yticks([0, 1], ["Marked", "Not marked"])
    subjects = each.groupby("subject", sort=False)[list(RATIOS)].mean()
    for k, (column, label) in enumerate(RATIOS.items()):
        bars.bar(np.arange(len(subjects)) + (k - 1) * 0.27, subjects[column], 0.27, label=label)
    bars.set_xticks(range(len(subjects)), subjects.index, rotation=90 * (len(subjects) > 8))
    bars.set(ylim=(0, 1), ylabel="Score")
    figure.legend(loc="outside upper right", ncols=3)
    return figure


def segments(tables: dict[str, pd.DataFrame]) -> Figure:
    """Figure 9: a panel per title."""
    figure, axes = panels(1, len(tables), 3.4, sharex=True, sharey=True)
    for axis, (title, table) in zip(axes, tables.items(), strict=True):
        _scatter(axis, table)
        axis.set_title(title)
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
            of_experiment = table[table["experiment"] == name]
            axis.plot(
                of_experiment["setting"].astype(float), of_experiment[column], "o-", color=f"C{k}"
            )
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
