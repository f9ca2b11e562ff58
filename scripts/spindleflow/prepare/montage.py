"""Which channels cover the scalp, and where they sit."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spindleflow.core.electrodes import TEN_TWENTY, electrode_of, parse_label
from spindleflow.core.errors import InputError, Notes, nearest
from spindleflow.core.params import setting
from spindleflow.read.channels import ALL, candidates, find_channel
from spindleflow.read.source import Source

STANDARD = "standard"


@dataclass(frozen=True)
class ScalpParams:
    """The channels of the multichannel analyses."""

    channels: tuple[str, ...] = setting(
        TEN_TWENTY, "Those of them that a file has are used. `[all]`: every one with a position."
    )
    montage: str = setting(
        STANDARD, "`standard` (10-05), a montage of MNE's, or a file of positions.", format="path"
    )
    sfreq: float = setting(128.0, "Rate of propagation and matching pursuit, Hz.", minimum=64)


def montage_positions(montage: str) -> dict[str, np.ndarray]:
    """Electrode to position in head coordinates, mm: x right, y forwards, z up."""
    import mne

    built_in = mne.channels.get_builtin_montages()
    if montage == STANDARD:
        montage = "colin27_1005" if "colin27_1005" in built_in else "standard_1005"
    if montage not in built_in and not Path(montage).is_file():
        fix = nearest(Path(montage).name, built_in)
        raise InputError("scalp.montage", f"'{montage}' is neither a montage nor a file", fix)
    try:
        with mne.use_log_level("error"):
            channels: Any = mne.channels
            read = (
                channels.make_standard_montage
                if montage in built_in
                else channels.read_custom_montage
            )
            found = read(montage)
            found.apply_trans(channels.compute_native_head_t(found, on_missing="ignore"))
    except (ValueError, RuntimeError, IndexError) as error:
        raise InputError(montage, f"MNE cannot read it ({error})", "Check the format") from None
    positions = found.get_positions()["ch_pos"]
    # Reversed, so that T7 wins over its synonym T3.
    return {electrode_of(name): 1000 * positions[name] for name in reversed(positions)}


def scalp_channels(
    source: Source, params: ScalpParams, positions: dict[str, np.ndarray], notes: Notes
) -> dict[str, int]:
    """Name to index, for the wanted channels that have a position."""
    wanted = params.channels
    if [name.lower() for name in wanted] == [ALL]:
        wanted = tuple(
            name for name in map(electrode_of, source.labels) if name not in ("M1", "M2")
        )
    present = [
        name for name in wanted if electrode_of(name) in positions and candidates(source, name)
    ]
    found = {electrode_of(name): find_channel(source, name) for name in present}
    derivations = {name: parse_label(source.labels[index]) for name, index in found.items()}
    references = {d.reference for d in derivations.values() if d}
    if len(references) > 1:
        bipolar = [name for name, d in derivations.items() if d and d.bipolar]
        found = {name: index for name, index in found.items() if name not in bipolar}
        cause = "are bipolar and have no position" if bipolar else "do not share a reference"
        notes.warn(f"The scalp channels {', '.join(bipolar or found)} {cause}.")
    return found


def flatten(positions: np.ndarray) -> np.ndarray:
    """Positions as seen from above: azimuthal equidistant, with radius 1 at ear level."""
    centred = positions - np.array([0.0, 15.0, 40.0])
    polar = np.arctan2(np.hypot(*centred[:, :2].T), centred[:, 2]) / np.radians(112)
    azimuth = np.arctan2(centred[:, 1], centred[:, 0])
    return polar[:, None] * np.column_stack([np.cos(azimuth), np.sin(azimuth)])


def neighbours(positions: dict[str, np.ndarray]) -> set[tuple[str, str]]:
    """Ordered pairs of adjacent electrodes.

    Two are adjacent if they lie within 1.7 times the larger of their nearest-neighbour distances
    and no third lies between them. That includes a grid's diagonals, as in the paper's Table 2.
    """
    if len(positions) < 2:
        return set()
    names, points = list(positions), np.array(list(positions.values()))
    distance = np.linalg.norm(points[:, None] - points[None], axis=2)
    np.fill_diagonal(distance, np.inf)
    closest = distance.min(axis=1)
    near = distance <= 1.7 * np.maximum(closest[:, None], closest[None])
    return {
        (names[i], names[j])
        for i, j in zip(*np.nonzero(near), strict=True)
        if i != j and np.min(distance[i] + distance[j]) > 1.2 * distance[i, j]
    }
