"""Which channels cover the scalp, and where they sit."""

from dataclasses import dataclass

import numpy as np

from spindleflow.core.data.electrodes import MASTOIDS, TEN_TWENTY, electrode_of, net_name, net_of
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.core.params import setting
from spindleflow.prepare.head_surfaces import HeadParams
from spindleflow.prepare.placement import montage_for_net, placed, standard_positions
from spindleflow.read.common.channels import ALL, candidates, find_channel, named_sites
from spindleflow.read.common.source import Source
from spindleflow.read.recordings.positions import read_layout

STANDARD = "standard"
CENTRE_MM = np.array([0.0, 15.0, 40.0])
EAR_LEVEL_RAD = np.radians(112)
NEIGHBOUR_RATIO = 1.7
"""Adjacent electrodes lie within this multiple of their nearest-neighbour distance."""
DETOUR_RATIO = 1.2
"""An electrode lies between two others unless the way through it is so much longer."""


@dataclass(frozen=True)
class ScalpParams:
    """The channels of the multichannel analyses."""

    channels: tuple[str, ...] = setting(
        TEN_TWENTY,
        "The electrodes to use, as far as a file has them. `[all]` means every electrode with a"
        " position.",
    )
    montage: str = setting(
        STANDARD,
        "The electrode positions: `standard` for the 10-05 system, one of MNE's montages, or a"
        " file.",
        format="path",
    )
    sfreq: float = setting(
        128.0, "The sampling rate of the multichannel analyses, in Hz.", minimum=64
    )


def montage_positions(
    montage: str, head: HeadParams | None = None, notes: Notes | None = None
) -> dict[str, np.ndarray]:
    """Electrode to position in head coordinates, mm: x right, y forwards, z up."""
    if montage == STANDARD:
        return standard_positions()
    if montage.startswith(("standard_", "colin27_")):
        return standard_positions(montage)
    notes = Notes() if notes is None else notes
    return placed(read_layout(montage, notes), head or HeadParams(), notes)


def scalp_channels(
    source: Source, params: ScalpParams, positions: dict[str, np.ndarray], notes: Notes
) -> dict[str, int]:
    """Name to index, for the wanted channels that have a position."""
    if (source.net == "BioSemi") != (net_of(list(positions)) == "BioSemi"):
        cause = "the positions are not named as its electrodes are: only one has BioSemi's banks"
        fix = f"Set scalp.montage to {montage_for_net(source.names) or 'that of its cap'}"
        raise InputError(source.path, cause, fix)
    wanted = params.channels
    if [name.lower() for name in wanted] == [ALL]:
        wanted = tuple(name for name in source.names if name not in MASTOIDS)
    elif source.net and wanted == TEN_TWENTY:
        wanted = tuple(nearest_to_sites(source, positions, TEN_TWENTY).values())
        notes.info("The scalp channels are the net's electrodes nearest to the 10-20 sites.")
    names = {name: name if source.net and net_name(name) else electrode_of(name) for name in wanted}
    present = [
        name for name in wanted if not all(map(source.is_intracranial, candidates(source, name)))
    ]
    indices = {
        names[name]: find_channel(source, name) for name in present if names[name] in positions
    }
    if unplaced := [
        name for name in named_sites(source, TEN_TWENTY) if name in present and name not in indices
    ]:
        notes.warn(f"The scalp channels {', '.join(unplaced)} have no position, and are left out.")
    if source.net and not indices:
        fix = f"Set scalp.montage to {montage_for_net(source.names) or 'that of its net'}"
        raise InputError(source.path, f"none of its {source.net} electrodes has a position", fix)
    derivations = {name: source.derivations[index] for name, index in indices.items()}
    references = {derivation.reference for derivation in derivations.values() if derivation}
    if len(references) > 1:
        bipolar = [
            name for name, derivation in derivations.items() if derivation and derivation.bipolar
        ]
        indices = {name: index for name, index in indices.items() if name not in bipolar}
        cause = "are bipolar and have no position" if bipolar else "do not share a reference"
        notes.warn(f"The scalp channels {', '.join(bipolar or indices)} {cause}.")
    return indices


def nearest_to_sites(
    source: Source, positions: dict[str, np.ndarray], sites: tuple[str, ...]
) -> dict[str, str]:
    """For each standard site, the good electrode of a net that lies nearest."""
    good = [name for k, name in enumerate(source.names) if net_name(name) and k not in source.bads]
    names = [name for name in good if name in positions]
    standard = standard_positions()
    if not names:
        return {}
    points = np.array([positions[name] for name in names])
    return {site: names[np.linalg.norm(points - standard[site], axis=1).argmin()] for site in sites}


def flatten(positions: np.ndarray) -> np.ndarray:
    """Positions as seen from above: azimuthal equidistant, with radius 1 at ear level."""
    centred = positions - CENTRE_MM
    polar = np.arctan2(np.hypot(*centred[:, :2].T), centred[:, 2]) / EAR_LEVEL_RAD
    azimuth = np.arctan2(centred[:, 1], centred[:, 0])
    return polar[:, None] * np.column_stack([np.cos(azimuth), np.sin(azimuth)])


def along_scalp(positions: np.ndarray) -> np.ndarray:
    """Positions as seen from above, in mm along the scalp from the top of the head."""
    radius_mm = np.linalg.norm(positions - CENTRE_MM, axis=1).mean()
    return flatten(positions) * EAR_LEVEL_RAD * radius_mm


def neighbours(positions: dict[str, np.ndarray]) -> set[tuple[str, str]]:
    """Ordered pairs of adjacent electrodes.

    Two are adjacent if they lie within 1.7 times the larger of their nearest-neighbour distances
    and no third lies between them. That includes a grid's diagonals, as in the paper's Table 2.
    """
    if len(positions) < 2:
        return set()
    names = list(positions)
    points = np.array(list(positions.values()))
    distance = np.linalg.norm(points[:, None] - points[None], axis=2)
    np.fill_diagonal(distance, np.inf)
    closest = distance.min(axis=1)
    near = distance <= NEIGHBOUR_RATIO * np.maximum(closest[:, None], closest[None])
    return {
        (names[i], names[j])
        for i, j in zip(*np.nonzero(near), strict=True)
        if i != j and np.min(distance[i] + distance[j]) > DETOUR_RATIO * distance[i, j]
    }
