"""A figure as a journal takes it: at a column's width, with panel letters, and with its data."""

from collections.abc import Iterator
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Transform

from spindleflow.core.tabular.frames import empty, labelled, stack

DPI = 300
MM_PER_INCH = 25.4
FONT_SCALE = 0.72
LEAST_POINTS = 5
COLUMNS = "panel series kind x y value x_name y_name x_label y_label"


def _panels(figure: Figure) -> list[Axes]:
    """The panels in reading order, without colour bars, empty places and second axes."""
    places: dict[tuple, Axes] = {}
    for axes in figure.axes:
        spec = axes.get_subplotspec()
        if spec and axes.has_data() and axes.get_label() != "<colorbar>":
            places.setdefault((spec.rowspan.start, spec.colspan.start), axes)
    return [places[place] for place in sorted(places)]


def _letter(number: int) -> str:
    return ascii_lowercase[number % 26] * (1 + number // 26)


def prepare(figure: Figure, engine: Any, widths_mm: tuple[float, float]) -> None:
    """Restyle a figure in place. One panel takes one column, and more take two.

    `engine` is the one that laid it out.
    """
    panels = _panels(figure)
    width_in, height_in = figure.get_size_inches()
    is_narrow = len(panels) == 1 and height_in <= 0.4 * width_in
    wide_in = widths_mm[1] / MM_PER_INCH
    width_mm = widths_mm[0] if is_narrow else widths_mm[1]
    figure.set_size_inches(width_mm / MM_PER_INCH, height_in * wide_in / width_in)
    for text in figure.findobj(Text):
        text.set_fontsize(max(float(text.get_fontsize()) * FONT_SCALE, LEAST_POINTS))
    for axes in figure.axes:
        sizes = [
            label.get_fontsize() for label in (*axes.get_xticklabels(), *axes.get_yticklabels())
        ]
        axes.tick_params(labelsize=min(sizes, default=LEAST_POINTS))
    lettered = panels if len(panels) > 1 else []
    for number, axes in enumerate(lettered):
        style: dict = {"weight": "bold", "size": 8, "ha": "right", "va": "bottom"}
        where = (0, 1), (-6, 5), "axes fraction", "offset points"
        axes.annotate(_letter(number), *where, **style)
    figure.set_layout_engine(engine)


def _points(axes: Axes, transform: Transform, xy: Any) -> pd.DataFrame:
    """The points in the axes' units.

    Of a band that spans the whole height, y is that of the axes' limits.
    """
    xy = np.ma.filled(np.ma.asarray(xy, float), np.nan).reshape(-1, 2)
    if transform is not axes.transData and len(xy):
        xy = (transform - axes.transData).transform(xy)
    return pd.DataFrame(xy, columns=["x", "y"])


def _grid(x_edges: np.ndarray, y_edges: np.ndarray, values: Any) -> pd.DataFrame:
    x_centres = (x_edges[1:] + x_edges[:-1]) / 2
    y_centres = (y_edges[1:] + y_edges[:-1]) / 2
    x, y = np.meshgrid(x_centres, y_centres)
    values = np.ma.filled(np.ma.asarray(values, float), np.nan).ravel()
    return pd.DataFrame({"x": x.ravel(), "y": y.ravel(), "value": values})


def _of_collection(axes: Axes, artist: Any) -> tuple[str, pd.DataFrame]:
    if isinstance(artist, QuadMesh):
        corners = np.asarray(artist.get_coordinates())
        return "map", _grid(corners[0, :, 0], corners[:, 0, 1], artist.get_array())
    if isinstance(artist, PathCollection):
        points = _points(axes, artist.get_offset_transform(), artist.get_offsets())
        return "points", points.assign(value=artist.get_array())
    vertices = [np.empty((0, 2)), *(path.vertices for path in artist.get_paths())]
    return "outline", _points(axes, artist.get_transform(), np.vstack(vertices))


def _drawn(axes: Axes) -> Iterator[tuple[Any, str, pd.DataFrame]]:
    for line in axes.lines:
        kind = "points" if line.get_linestyle() == "None" else "line"
        yield line, kind, _points(axes, line.get_transform(), line.get_xydata())
    for artist in axes.collections:
        yield artist, *_of_collection(axes, artist)
    for patch in axes.patches:
        yield patch, "outline", _points(axes, patch.get_transform(), patch.get_path().vertices)
    for image in axes.images:
        values: np.ndarray = np.ma.asarray(image.get_array())
        left, right, low, high = image.get_extent()
        if values.ndim == 2:
            ends = (low, high) if image.origin == "lower" else (high, low)
            columns = np.linspace(left, right, values.shape[1] + 1)
            yield image, "map", _grid(columns, np.linspace(*ends, len(values) + 1), values)


def _names(axis: Axis, places: pd.Series) -> pd.Series | None:
    """The category of each place, if the axis has categories."""
    ticks = zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=False)
    names = {round(place): text.get_text() for place, text in ticks}
    has_words = any(character.isalpha() for name in names.values() for character in name)
    return places.round().map(names) if has_words and axis.get_scale() == "linear" else None


def data_of(figure: Figure) -> pd.DataFrame:
    """A row for each point that is drawn."""
    tables = [empty(COLUMNS.split())]
    for number, panel in enumerate(_panels(figure)):
        twins = (
            other for other in figure.axes if other.get_subplotspec() == panel.get_subplotspec()
        )
        drawn = [(axes, *element) for axes in twins for element in _drawn(axes)]
        for count, (axes, artist, kind, points) in enumerate(drawn, 1):
            name = str(artist.get_label() or "_")
            series = str(count) if name.startswith("_") else name
            points = points.assign(x_label=axes.get_xlabel(), y_label=axes.get_ylabel())
            points["x_name"] = _names(axes.xaxis, points["x"])
            points["y_name"] = _names(axes.yaxis, points["y"])
            tables.append(labelled(points, panel=_letter(number), series=series, kind=kind))
    return stack(tables)
