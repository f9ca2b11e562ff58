"""A TFR for other programs: plain HDF5, whose axes are dimension scales, as netCDF has them."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from spindleflow.store.files import FORMAT_VERSION, VERSION_KEY, atomic, to_json


class Image(NamedTuple):
    channel: str
    time_s: np.ndarray
    frequency_hz: np.ndarray
    blocks: Iterable[np.ndarray]
    """(time, frequency), in the order of the times."""


def _write_group(file: h5py.File, image: Image) -> None:
    group = file.create_group(image.channel.replace("/", "_"))
    group.attrs["channel"] = image.channel
    values = group.create_dataset("tfr", (len(image.time_s), len(image.frequency_hz)), np.float32)
    axes = {"time_s": (image.time_s, "s"), "frequency_hz": (image.frequency_hz, "Hz")}
    for dimension, (name, (points, unit)) in zip(values.dims, axes.items(), strict=True):
        axis = group.create_dataset(name, data=points)
        axis.attrs["unit"] = unit
        axis.make_scale(name)
        dimension.attach_scale(axis)
    done = 0
    for block in image.blocks:
        values[done : done + len(block)] = block
        done += len(block)


def write_images(path: str | Path, images: Iterable[Image], settings: Mapping[str, Any]) -> None:
    # Through a Python file, a full disk is an OSError; HDF5's own driver crashes on closing.
    with atomic(path) as temporary, temporary.open("w+b") as raw, h5py.File(raw, "w") as file:
        file.attrs[VERSION_KEY] = FORMAT_VERSION
        file.attrs["settings"] = to_json(settings)
        for image in images:
            _write_group(file, image)
