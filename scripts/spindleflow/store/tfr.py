"""The cached TFRs of a recording's channels."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spindleflow.store.arrays import PACKED_VERSION, ArrayWriter, write_arrays

Blocks = Iterable[Mapping[str, np.ndarray]]


class Part(NamedTuple):
    """Some of a channel's frames."""

    channel: str
    n_frames: int
    """The frames of the whole recording."""
    stretches: np.ndarray
    blocks: Blocks


def _append(writer: ArrayWriter, group: int, blocks: Blocks) -> None:
    for block in blocks:
        for name, values in block.items():
            writer.append(f"{group}/{name}", values)


def write_partial_tfr(
    path: str | Path, channels: Iterable[Part], signal: str | Path, params: Mapping[str, Any]
) -> None:
    """Store part of a TFR, and the path of the `signal` from which a reader computes the rest."""
    with write_arrays(path) as writer:
        writer.version = PACKED_VERSION
        writer.info = {"params": params, "signal": os.path.relpath(signal, Path(path).parent)}
        writer.info |= {"sfreq": params["sfreq"], "channels": [], "counts": [], "stretches": []}
        for group, part in enumerate(channels):
            writer.info["channels"].append(part.channel)
            writer.info["counts"].append(part.n_frames)
            writer.info["stretches"].append(part.stretches)
            _append(writer, group, part.blocks)
