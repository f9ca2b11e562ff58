"""The cached TFRs of a recording's channels."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from spindleflow.core.tfr import Tfr
from spindleflow.store.arrays import ArrayFile, write_arrays

Blocks = Iterable[Mapping[str, np.ndarray]]


def write_tfr(
    path: str | Path, channels: Iterable[tuple[str, Blocks]], sfreq: float, band_hz: np.ndarray
) -> None:
    with write_arrays(path) as writer:
        writer.info = {"sfreq": sfreq, "band_hz": band_hz, "channels": []}
        for group, (channel, blocks) in enumerate(channels):
            writer.info["channels"].append(channel)
            for block in blocks:
                for name, values in block.items():
                    writer.append(f"{group}/{name}", values)


def read_tfr(path: str | Path, channel: str) -> Tfr:
    """The spindle band stays on disk."""
    file = ArrayFile(path)
    group = file.info["channels"].index(channel)
    amplitude, power = (file[f"{group}/{name}"][:] for name in ("sigma_amplitude", "band_power"))
    return Tfr(
        file.info["sfreq"],
        amplitude,
        power,
        np.array(file.info["band_hz"]),
        file[f"{group}/band_code"],
    )
