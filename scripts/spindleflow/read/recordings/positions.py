"""Electrode positions as a file gives them, with what it says of their unit and frame."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from spindleflow.core.data.electrodes import names_of
from spindleflow.core.messages.errors import InputError, Notes, nearest
from spindleflow.core.messages.foreign import heeding
from spindleflow.read.annotation_formats.timed_table import plain
from spindleflow.read.parsing.numbers import is_number, parse_numbers
from spindleflow.read.parsing.text import Row, read_rows
from spindleflow.read.signal_formats import bids, mne_files

MILLIMETRES = {"m": 1000.0, "cm": 10.0, "mm": 1.0}
LANDMARKS = {
    "nasion": ("nas", "nasion", "fidnz", "nz"),
    "lpa": ("lpa", "fidt9", "lhj", "leftear"),
    "rpa": ("rpa", "fidt10", "rhj", "rightear"),
}
_TABLES = (".tsv", ".csv", ".txt", ".xlsx", ".sfp")
_NAME_COLUMNS = ("name", "label", "labels", "chname", "channel", "electrode", "channelname")


@dataclass(frozen=True)
class Layout:
    where: str
    positions: dict[str, np.ndarray]
    """By electrode, in the file's own unit and frame."""
    landmarks: dict[str, np.ndarray] = field(default_factory=dict)
    """All of `LANDMARKS`, or none."""
    unit: str = ""
    frame: str = ""
    """A keyword of BIDS."""


def read_layout(montage: str, notes: Notes) -> Layout:
    """One of MNE's montages by name, or a file."""
    import mne

    built_in = mne.channels.get_builtin_montages()
    path = Path(montage)
    renamed = montage.replace("standard_", "colin27_")
    if name := next((x for x in (renamed, montage) if x in built_in), ""):
        return _of_montage(montage, mne.channels.make_standard_montage(name))
    if not path.is_file():
        fix = nearest(path.name, built_in)
        raise InputError("scalp.montage", f"'{montage}' is neither a montage nor a file", fix)
    if path.suffix.lower() in _TABLES and (layout := _of_table(path)):
        return layout
    try:
        with heeding("MNE", notes, "naming conventions"), mne.use_log_level("warning"):
            return _of_montage(montage, _read_with_mne(path))
    except Exception as error:  # each of MNE's readers fails in its own way
        fix = "Give a table with the columns name, x, y and z"
        raise InputError(path, f"MNE reads no positions from it ({error})", fix) from None


def _read_with_mne(path: Path) -> Any:
    import mne

    name = path.name.lower()
    if name.endswith((".fif", ".fif.gz")):
        try:
            return mne.io.read_info(path).get_montage()
        except ValueError:  # it holds digitised points only
            return mne.channels.read_dig_fif(path)
    if name.endswith(mne_files.SUFFIXES):
        return mne.io.read_raw(path).get_montage()
    if name.endswith(".bvct"):
        return mne.channels.read_dig_captrak(path)
    return mne.channels.read_custom_montage(path)


def _of_montage(where: str, montage: Any) -> Layout:
    positions = montage.get_positions()
    points = {
        **positions["ch_pos"],
        **{k: positions[k] for k in LANDMARKS if positions[k] is not None},
    }
    return _sorted_out(where, points, frame="CapTrak" if positions["coord_frame"] == "head" else "")


def _sorted_out(
    where: str, points: dict[str, np.ndarray], unit: str = "", frame: str = ""
) -> Layout:
    """Tell the landmarks from the electrodes, and drop what has no position."""
    points = {k: x for k, x in points.items() if np.isfinite(x).all() and np.any(x)}
    keys = {plain(name): name for name in points}
    landmark_labels = {
        k: next((keys[x] for x in forms if x in keys), "") for k, forms in LANDMARKS.items()
    }
    landmarks = (
        {k: points[name] for k, name in landmark_labels.items()}
        if all(landmark_labels.values())
        else {}
    )
    labels = [name for name in points if name not in landmark_labels.values() or name == "Nz"]
    # Reversed, so that T7 wins over its synonym T3.
    pairs = reversed(list(zip(names_of(labels), labels, strict=True)))
    return Layout(where, {name: points[label] for name, label in pairs}, landmarks, unit, frame)


def _of_table(path: Path) -> Layout | None:
    rows = [
        Row(r.line, r.cells if len(r.cells) > 1 else r.cells[0].split()) for r in read_rows(path)
    ]
    columns = [0, 1, 2, 3]
    unit = ""
    body = rows
    for k, row in enumerate(rows[:20]):
        names = [plain(cell) for cell in row.cells]
        for suffix in ("", *MILLIMETRES):
            if all(axis + suffix in names for axis in "xyz"):
                label = next((names.index(x) for x in _NAME_COLUMNS if x in names), 0)
                columns = [label, *(names.index(axis + suffix) for axis in "xyz")]
                unit = suffix
                body = rows[k + 1 :]
    if body is rows:
        body = [row for row in rows if len(row.cells) == 4 and all(map(is_number, row.cells[1:]))]
        if 2 * len(body) <= len(rows):
            return None
    body = [row for row in body if row.get(columns[1]).lower() not in ("", "n/a", "nan")]
    cells = [(row.line, row.get(k)) for row in body for k in columns[1:]]
    values = np.reshape(parse_numbers(path, cells), (-1, 3))
    points = dict(zip((row.get(columns[0]) for row in body), values, strict=True))

    about = bids.read_sidecars(bids.companions(path))
    unit = str(about.get("EEGCoordinateUnits", unit)).lower().replace("n/a", "")
    if unit and unit not in MILLIMETRES:
        raise InputError(path, f"its positions are in '{unit}'", "Give them in m, cm or mm")
    frame = str(about.get("EEGCoordinateSystem", ""))
    return _sorted_out(str(path), points | _landmarks(path, about, unit, frame), unit, frame)


def _landmarks(path: Path, about: dict[str, Any], unit: str, frame: str) -> dict[str, np.ndarray]:
    """The landmarks of `coordsystem.json` in the electrodes' frame, in the electrodes' unit."""
    for kind in ("AnatomicalLandmark", "Fiducials"):
        points = about.get(f"{kind}Coordinates")
        if isinstance(points, dict) and about.get(f"{kind}CoordinateSystem", frame) == frame:
            landmark_unit = about.get(f"{kind}CoordinateUnits")
            scale = (
                MILLIMETRES[landmark_unit] / MILLIMETRES[unit]
                if unit and landmark_unit in MILLIMETRES
                else 1
            )
            try:
                return {name: scale * np.array(x, float).reshape(3) for name, x in points.items()}
            except ValueError, TypeError:
                cause = f"the {kind}Coordinates of its coordsystem.json are not three numbers each"
                raise InputError(path, cause, "Correct them") from None
    return {}
