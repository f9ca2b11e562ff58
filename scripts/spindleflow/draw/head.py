"""The head from above, and the brain in three views."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from scipy.interpolate import RBFInterpolator
from scipy.ndimage import binary_fill_holes, gaussian_filter

from spindleflow.draw.style import GREY, INK
from spindleflow.prepare.montage import flatten

Flat = Mapping[str, np.ndarray]
VIEWS = {"From above": (0, 1), "From the right": (1, 2), "From behind": (0, 2)}
MAP_PIXELS = 80
AXIS_NAMES = ("x, right (mm)", "y, forwards (mm)", "z, up (mm)")


def flat_positions(positions: Mapping[str, Any]) -> dict[str, np.ndarray]:
    return dict(
        zip(
            positions,
            flatten(np.array(list(positions.values()), float).reshape(-1, 3)),
            strict=True,
        )
    )


def outline(axis: Axes, flat: Flat, *, names: bool = True) -> None:
    axis.add_patch(Circle((0, 0), 1, fill=False, color=GREY))
    axis.plot([-0.1, 0, 0.1], [0.995, 1.1, 0.995], color=GREY)
    for name, (x, y) in flat.items():
        if names:
            axis.text(x, y, name, ha="center", va="center", fontsize=7, zorder=5)
        else:
            axis.plot(x, y, ".", color=INK, ms=2)
    axis.set(xlim=(-1.1, 1.1), ylim=(-1.05, 1.15), aspect="equal")
    axis.axis("off")


def scalp_map(
    axis: Axes,
    flat: Flat,
    values: Mapping[str, float],
    *,
    signed: bool = False,
    least_span: float = 0,
) -> Any:
    """Draw the values, interpolated between at least four electrodes.

    `least_span` keeps small differences faint.
    """
    points = np.array([flat[name] for name in values])
    known = np.array(list(values.values()))
    mesh = np.stack(np.meshgrid(*[np.linspace(-1, 1, MAP_PIXELS)] * 2), axis=-1)
    field = RBFInterpolator(points, known, kernel="linear")(mesh.reshape(-1, 2))
    field = field.reshape(MAP_PIXELS, MAP_PIXELS)
    high = np.abs(known).max() if signed else known.max()
    low = -high if signed else known.min()
    margin = max(least_span - (high - low), 0) / 2
    low = low - margin
    high = high + margin
    if not signed and known.min() >= 0 > low:
        high = high - low
        low = 0
    shown = axis.imshow(
        field.clip(known.min(), known.max()),
        "RdBu_r" if signed else "viridis",
        origin="lower",
        extent=(-1, 1, -1, 1),
        vmin=low,
        vmax=high,
    )
    shown.set_clip_path(Circle((0, 0), 1, transform=axis.transData))
    outline(axis, {name: flat[name] for name in values}, names=False)
    return shown


def arrow(axis: Axes, start: np.ndarray, end: np.ndarray, colour: Any) -> None:
    """Draw an arrow a little to its right, so that the opposite arrow shows too."""
    along = (end - start) / np.linalg.norm(end - start)
    tail = start + 0.07 * along + 0.016 * np.array([along[1], -along[0]])
    dx, dy = end - start - 0.14 * along
    axis.arrow(
        tail[0],
        tail[1],
        dx,
        dy,
        width=0.008,
        head_width=0.04,
        length_includes_head=True,
        color=colour,
        lw=0,
    )


def brain(axis: Axes, cortex: np.ndarray, view: str) -> None:
    """The outline of the cortex's projection, in MNI millimetres."""
    a, b = VIEWS[view]
    edges = np.arange(-115, 95, 2.0)
    filled = binary_fill_holes(
        gaussian_filter(np.histogram2d(cortex[:, b], cortex[:, a], edges)[0], 1) > 0.6
    )
    axis.contour(
        edges[:-1] + 1, edges[:-1] + 1, gaussian_filter(filled.astype(float), 1), [0.5], colors=GREY
    )
    limits = [(cortex[:, k].min() - 8, cortex[:, k].max() + 8) for k in (a, b)]
    axis.set(
        xlim=limits[0],
        ylim=limits[1],
        xlabel=AXIS_NAMES[a],
        ylabel=AXIS_NAMES[b],
        aspect="equal",
        title=view,
    )
