"""Detected spindles: their measures, examples on the trace, and what drove fusion."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spindleflow.core.data.recording import Trace
from spindleflow.core.data.spans import Spans
from spindleflow.core.messages.words import in_words
from spindleflow.detect.fusion import DRIVER
from spindleflow.detect.registry import title_of
from spindleflow.detect.sources import at_most
from spindleflow.draw.style import BLUE, INK, ORANGE, RED, panels, shade, trace
from spindleflow.draw.subjects import each_subject

GALLERY_COLUMNS = 4


def distributions(summary: pd.DataFrame, events: pd.DataFrame) -> Figure:
    figure, axes = panels(1, 4, 2.7, width_ratios=(1.3, 1, 1, 1))
    densities = summary.groupby(["source", "subject"], sort=False)["density_per_min"].mean()
    each_subject(
        axes[0],
        {title_of(source): density for source, density in densities.groupby("source", sort=False)},
        rotate=True,
    )
    axes[0].set(ylabel="Density (per min)", ylim=(0, None))
    shown = {
        "frequency_hz": ("Frequency (Hz)", np.linspace(10, 16.5, 27)),
        "duration": ("Duration (s)", np.arange(0.125, 3.5, 0.25)),
        "sigma_ptp_uv": (
            "Sigma peak to peak (µV)",
            np.linspace(0, 1.2 * events["sigma_ptp_uv"].quantile(0.99), 25),
        ),
    }
    for axis, (column, (label, edges)) in zip(axes[1:], shown.items(), strict=True):
        for name, of_source in events.groupby("source", sort=False):
            axis.stairs(
                100 * np.histogram(of_source[column], edges)[0] / len(of_source),
                edges,
                label=title_of(name),
            )
        axis.set(xlabel=label, ylabel="Spindles (%)")
    figure.legend(*axes[1].get_legend_handles_labels(), loc="outside right upper")
    return figure


def gallery(channel: Trace, rows: Mapping[str, Spans], detected: Spans, marked: Spans) -> Figure:
    """For each kind of event, a few examples spread over the recording."""
    figure, axes = panels(len(rows), GALLERY_COLUMNS, 1.5 * len(rows) + 0.5)
    for row, (kind, events) in zip(axes.reshape(len(rows), -1), rows.items(), strict=True):
        chosen = events[at_most(len(events), GALLERY_COLUMNS)]
        for axis, centre in zip(row, chosen.mean(axis=1), strict=False):
            trace(axis, channel.data, channel.sfreq, centre - 2, centre + 2)
            shade(axis, detected, BLUE, "Detected")
            shade(axis, marked, ORANGE, "Marked" if len(marked) else "", high=0.05)
            axis.set(ylabel="")
            axis.ticklabel_format(axis="x", useOffset=False)
        for axis in row[len(chosen) :]:
            axis.axis("off")
        row[0].set_title(f"{kind} ({len(events)})", loc="left", fontweight="bold")
    figure.supxlabel("Time (s)", fontsize=9)
    figure.supylabel(f"{channel.name} (µV)", fontsize=9)
    drawn = next(axis for axis in axes if axis.axison)
    figure.legend(*drawn.get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure


def drivers(events: pd.DataFrame, channel: Trace, example: pd.Series) -> Figure:
    """Each trace's share of the log odds: over all events, and for one."""
    shares = events.filter(like=DRIVER).rename(columns=lambda name: name.removeprefix(DRIVER))
    order = shares.median().sort_values().index
    figure, (cohort, single, raw) = panels(1, 3, 3.8)
    low, middle, high = shares[order].quantile([0.1, 0.5, 0.9]).to_numpy()
    cohort.errorbar(
        middle,
        [in_words(name) for name in order],
        xerr=[middle - low, high - middle],
        fmt="o",
        color=BLUE,
    )
    cohort.set(xlabel="Share of the log odds", title="All events: median, 10-90%")
    values = example[[DRIVER + name for name in order]].to_numpy(float)
    single.barh(range(len(order)), values, color=np.where(values > 0, BLUE, RED))
    single.set(xlabel="Share of the log odds", yticks=[], ylim=cohort.get_ylim(), title="One event")
    for axis in (cohort, single):
        axis.axvline(0, color=INK, lw=0.6)
    onset = example["onset"]
    end = example["onset"] + example["duration"]
    trace(raw, channel.data, channel.sfreq, onset - 1.5, end + 1.5)
    shade(raw, np.array([[onset, end]]), BLUE)
    raw.set(xlabel="Time (s)", title=f"That event: probability {example['probability']:.2f}")
    return figure


def learning_curve(curves: pd.DataFrame) -> Figure:
    figure, (axis,) = panels(height_in=2.8)
    for name, curve in curves.groupby("detector", sort=False):
        (line,) = axis.plot(
            curve["minutes"], curve["f1"], "o-", label=f"{title_of(name)}, calibrated"
        )
        colour = line.get_color()
        axis.fill_between(
            curve["minutes"], curve["f1_low"], curve["f1_high"], color=colour, alpha=0.2, lw=0
        )
        axis.axhline(
            curve["f1"].iloc[0], color=colour, ls=":", label=f"{title_of(name)}, as shipped"
        )
    low, high = axis.get_ylim()
    axis.set(
        xlabel="Minutes marked", ylabel="Held-out F1", ylim=(min(low, high - 0.2), high + 0.03)
    )
    axis.legend()
    return figure
