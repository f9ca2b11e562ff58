"""The look of every figure, and the plots that several of them share."""

import io
from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from spindleflow.core.data.spans import Spans

WIDTH_IN = 10.0
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
INK = "#222222"
GREY = "#999999"
PALETTE = [BLUE, ORANGE, GREEN, RED, PURPLE, "#56B4E9", "#6A3D9A", "#8C6D31", INK, GREY]
PALETTE += ["#B2DF8A", "#A50026", "#17BECF"]  # enough for every detector
MAX_PANELS = 12
MOST_SLANTED = 7

mpl.rcParams.update(
    {
        "font.size": 9,
        "axes.titlesize": 9.5,
        "axes.titley": 1.0,  # nothing lies above the axes, and looking for it is slow
        "axes.formatter.useoffset": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.prop_cycle": mpl.cycler(color=PALETTE),  # type: ignore[attr-defined]
        "lines.linewidth": 1.2,
        "lines.markersize": 4,
        "legend.frameon": False,
        "legend.fontsize": 8,
        "text.parse_math": False,  # names from the sheet are text
        "svg.fonttype": "none",
        "svg.hashsalt": "spindleflow",
    }
)


def panels(
    rows: int = 1, columns: int = 1, height_in: float = 3.2, **options: Any
) -> tuple[Figure, Any]:
    """Make a figure with the width and the style of the report.

    Parameters
    ----------
    rows, columns : int
        The grid of axes.
    height_in : float
        The height of the figure, in inches.
    **options
        Arguments of `Figure.subplots`, such as `sharex`.

    Returns
    -------
    figure : matplotlib.figure.Figure
    axes : array of Axes
        The axes, as a flat array.

    Examples
    --------
    >>> figure, (left, right) = plugin.panels(1, 2)
    """
    figure = Figure((WIDTH_IN, height_in), layout="constrained")
    FigureCanvasAgg(figure)  # one renderer, whose measured texts layout and drawing then share
    return figure, figure.subplots(rows, columns, squeeze=False, **options).ravel()


def grid(count: int, columns: int, row_height_in: float, **options: Any) -> tuple[Figure, Any]:
    """Exactly `count` axes, in rows of at most `columns`."""
    rows = -(-count // columns)
    figure, axes = panels(rows, min(columns, count), rows * row_height_in + 0.3, **options)
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def shade(
    axis: Axes, spans: Spans, colour: str, label: str = "", low: float = 0, high: float = 1
) -> None:
    """Spans as a band between two heights of the axes. The limits stay as they are."""
    limits = axis.get_xlim()
    bars = [(a, b - a) for a, b in spans if b > limits[0] and a < limits[1]]
    alpha = 0.25 if high - low > 0.5 else 0.9
    where = axis.get_xaxis_transform()
    axis.broken_barh(
        bars, (low, high - low), color=colour, alpha=alpha, label=label, transform=where, lw=0
    )
    axis.set_xlim(limits)


def trace(
    axis: Axes, data: np.ndarray, sfreq: float, start_s: float, stop_s: float, lw: float = 0.6
) -> None:
    first = max(round(start_s * sfreq), 0)
    last = min(round(stop_s * sfreq), len(data))
    axis.plot(np.arange(first, last) / sfreq, data[first:last], color=INK, lw=lw)
    axis.set(xlim=(start_s, stop_s), ylabel="EEG (µV)")


def image(axis: Axes, values: np.ndarray, time_s: Any, hz: Any, top: float = 99.5) -> Any:
    """A (frequency, time) map, saturated at a percentile."""
    extent = (time_s[0], time_s[-1], hz[0], hz[-1])
    shown = axis.imshow(
        values,
        "magma_r",
        aspect="auto",
        origin="lower",
        interpolation_stage="data",
        extent=extent,
        vmin=0,
        vmax=np.percentile(values, top) or 1,
    )
    axis.set_ylabel("Frequency (Hz)")
    return shown


def name_places(axis: Axes, names: list[str], first: int, *, rotate: bool) -> None:
    """Name the places along the x axis.

    Many slanted names would run into each other, so those stand upright.
    """
    style: dict = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if rotate else {}
    if rotate and len(names) > MOST_SLANTED:
        style = {"rotation": 90, "fontsize": 8}
    axis.set_xticks(range(first, first + len(names)), names, **style)


def boxes(
    axis: Axes, groups: Mapping[str, Any], *, points: bool = False, rotate: bool = False
) -> None:
    values = [np.asarray(group, float) for group in groups.values()]
    values = [group[np.isfinite(group)] for group in values]
    axis.boxplot(values, showfliers=False, widths=0.55, medianprops={"color": ORANGE, "lw": 1.5})
    if points:
        for place, group in enumerate(values, 1):
            spread = np.linspace(-0.15, 0.15, len(group))
            axis.plot(place + spread, group, "o", color=BLUE, alpha=0.6, ms=3)
    name_places(axis, list(groups), 1, rotate=rotate)


def busiest(events: Spans, length_s: float, duration_s: float) -> float:
    """The start of a window that holds as many events as any."""
    if not len(events):
        return 0.0
    onsets = np.sort(events[:, 0])
    counts = np.searchsorted(onsets, onsets + length_s - 3.5) - np.arange(len(onsets))
    return float(np.clip(np.floor(onsets[counts.argmax()] - 1), 0, max(duration_s - length_s, 0)))


def warm_up() -> None:
    """Load the fonts and the writers, which every first figure waits for."""
    figure, (axis,) = panels(height_in=1)
    axis.set_title("µV")
    for kind in ("png", "svg"):
        figure.savefig(io.BytesIO(), format=kind, dpi=20)
