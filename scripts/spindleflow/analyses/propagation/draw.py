"""The figures of the propagation paper."""

from collections.abc import Mapping
from itertools import cycle

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from spindleflow.draw.head import Flat, arrow, outline
from spindleflow.draw.style import BLUE, GREY, INK, ORANGE, PALETTE, RED, grid, image, panels
from spindleflow.draw.subjects import each_subject


def comparison(
    times: np.ndarray,
    raw: np.ndarray,
    moduli: np.ndarray,
    hz: np.ndarray,
    names: list[str],
    window: np.ndarray,
    lags_ms: np.ndarray,
    curve: np.ndarray,
) -> Figure:
    """Figures 2 and 3, for a reference and a test channel."""
    figure = Figure((10, 4.8), layout="constrained")
    axes = figure.subplot_mosaic("AD;BD;CD", width_ratios=(2.2, 1))
    best = lags_ms[curve.argmax()]
    for k, key in enumerate("BC"):
        axes["A"].plot(times, raw[k], lw=0.7, label=names[k])
        image(axes[key], moduli[k], times, hz, 99.9)
        for edge in window + k * best / 1000:
            axes[key].axvline(edge, color=BLUE)
        axes[key].set_title(
            f"|S| of the {('reference', 'test')[k]} channel, {names[k]}", loc="left"
        )
    axes["A"].set(xlim=times[[0, -1]], ylabel="EEG (µV)")
    axes["A"].legend(ncols=2)
    axes["C"].set_xlabel("Time (s)")
    axes["D"].plot(lags_ms, curve, color=INK)
    axes["D"].axvline(best, color=RED, lw=0.8)
    axes["D"].set(xlabel="Delay (ms)", ylabel="Similarity (equation 3)")
    return figure


def thresholds(pairs: Mapping[str, pd.DataFrame], alpha: float) -> Figure:
    """Figure 4."""
    figure, axes = panels(1, len(pairs), 2.7)
    for axis, (title, of_pair) in zip(axes, pairs.items(), strict=True):
        for column, colour, label in (
            ("offset_similarity", RED, "Offset"),
            ("similarity", BLUE, "Synchronous"),
        ):
            axis.hist(
                of_pair[column].dropna(),
                np.linspace(0, 1, 26),
                color=colour,
                alpha=0.55,
                label=label,
            )
        axis.axvline(
            of_pair["offset_similarity"].quantile(1 - alpha), color=INK, ls="--", label="λ"
        )
        axis.set(title=title, xlabel="Best similarity", ylabel="Comparisons")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right upper")
    return figure


def fields(examples: Mapping[str, tuple[pd.DataFrame, list]], flat: Flat) -> Figure:
    """Figure 5. Title to the links, and each member's channel, onset and duration."""
    figure, axes = panels(2, len(examples), 6.2, height_ratios=(1.3, 1))
    for (head, timeline), (title, (links, detected)) in zip(
        axes.reshape(2, -1).T, examples.items(), strict=True
    ):
        outline(head, flat)
        head.set_title(title)
        for link in links.itertuples():
            arrow(head, flat[link.reference], flat[link.test], GREY)
        for k, (channel, onset, duration) in enumerate(detected):
            colour = PALETTE[k % 6]
            head.plot(*flat[channel], "o", ms=15, color=colour, alpha=0.5)
            timeline.barh(channel, duration, left=onset, color=colour, alpha=0.7)
        timeline.set(xlabel="Time (s)", ylabel="Detected on")
        timeline.use_sticky_edges = False
        timeline.ticklabel_format(axis="x", useOffset=False)
        timeline.locator_params(axis="x", nbins=4)
    return figure


def delay_maps(maps: Mapping[str, pd.DataFrame], flat: Flat, height_in: float) -> Figure:
    """Figures 7 and 8. Title to rows of reference, test and delay_ms."""
    figure, axes = grid(len(maps), 4, height_in)
    delays = np.concatenate([arrows["delay_ms"].to_numpy(float) for arrows in maps.values()])
    scale = ScalarMappable(
        Normalize(0, np.percentile(delays, 97) if len(delays) else 1), mpl.colormaps["viridis"]
    )
    for axis, (title, arrows) in zip(axes, maps.items(), strict=True):
        outline(axis, flat)
        axis.set_title(title if len(arrows) else f"{title}: no pair")
        for row in arrows.itertuples():
            arrow(axis, flat[row.reference], flat[row.test], scale.to_rgba(row.delay_ms))
    figure.colorbar(scale, ax=list(axes), label="Delay (ms)", shrink=0.7, extend="max")
    return figure


def fdr_matrix(table: pd.DataFrame, channels: list[str]) -> Figure:
    """Table 2."""
    values = table.pivot(index="reference", columns="test", values="fdr_bound").reindex(
        index=channels, columns=channels
    )
    figure, (axis,) = panels(1, 1, 6)
    shown = axis.imshow(values.to_numpy(float), "viridis_r", aspect="auto", vmin=0.1, vmax=1)
    if len(channels) <= 24:
        for row in table.dropna(subset="fdr_bound").itertuples():
            look = {
                "color": "k" if row.fdr_bound < 0.5 else "w",
                "fontweight": "bold" if row.adjacent else "normal",
            }
            axis.text(
                channels.index(row.test),
                channels.index(row.reference),
                f"{row.fdr_bound:.2f}",
                ha="center",
                va="center",
                fontsize=7,
                **look,
            )
    ticks = range(len(channels))
    axis.set(
        xticks=ticks,
        xticklabels=channels,
        yticks=ticks,
        yticklabels=channels,
        xlabel="Test channel",
        ylabel="Reference channel",
    )
    figure.colorbar(shown, label="FDR bound", extend="max")
    return figure


def regressions(points: Mapping[str, pd.DataFrame], fitted: pd.DataFrame) -> Figure:
    """Section 4.2 and Figure 6. `points` has the two columns of each regression."""
    labels = {
        "delay_sd_on_mean": ("Mean delay (ms)", "SD of the delay (ms)"),
        "fdr_sd_on_mean": ("Mean FDR bound", "SD of the FDR bound"),
    }
    figure, axes = panels(1, len(fitted), 3)
    for axis, row in zip(axes, fitted.itertuples(), strict=True):
        axis.plot(
            *points[row.regression].to_numpy(float).T, ".", color=BLUE, alpha=0.5, rasterized=True
        )
        axis.axline((0, row.intercept), slope=row.slope, color=ORANGE)
        x, y = labels[row.regression]
        axis.set(xlabel=x, ylabel=y, title=f"Slope {row.slope:.2f}, R² {row.r_squared:.2f}")
    return figure


def waves(found: pd.DataFrame) -> Figure:
    """The directions and the speeds of waves, which have a `subject` and a `group`."""
    figure, (place, speeds) = panels(1, 2, 2.1)
    rose = figure.add_subplot(place.get_subplotspec(), projection="polar")
    place.remove()
    edges = np.radians(np.arange(-15, 346, 30))
    medians = {}
    for colour, (group, of_group) in zip(cycle(PALETTE), found.groupby("group"), strict=False):
        weights = (
            100
            / of_group.groupby("subject")["subject"].transform("size")
            / of_group["subject"].nunique()
        )
        angles = np.radians((of_group["direction_deg"] + 15) % 360 - 15)
        shares = np.histogram(angles, edges, weights=weights)[0]
        rose.bar(
            edges[:-1], shares, np.diff(edges), align="edge", alpha=0.6, color=colour, label=group
        )
        medians[group] = of_group.groupby("subject")["speed_m_per_s"].median()
    rose.set(theta_zero_location="N", theta_direction=-1)
    rose.set_xticks(np.radians([0, 90, 180, 270]), ["Forwards", "Right", "Backwards", "Left"])
    rose.yaxis.set_major_formatter("{x:.0f}%")
    rose.yaxis.set_major_locator(MaxNLocator(2))
    rose.legend(loc="upper left", bbox_to_anchor=(1.1, 1))
    speeds.axhspan(2.3, 7.0, color=GREY, alpha=0.2, lw=0)
    each_subject(speeds, medians)
    speeds.set(ylabel="Speed (m/s)", ylim=(0, None))
    return figure
