"""A head model as plain arrays."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Head:
    """A head model. Positions are in the MRI's own millimetres, but for `cortex`."""

    electrodes: list[str]
    vertices: np.ndarray
    transfer: np.ndarray
    """(electrode, vertex): µV at an electrode per Q·r/|r|³ at a vertex, with Q in nAm."""
    skull: np.ndarray
    """The inner skull: (vertex, position then outward normal)."""
    to_mni: np.ndarray
    cortex: np.ndarray
    """fsaverage5's white and pial vertices, MNI."""

    def transfer_for(self, channels: list[str]) -> np.ndarray:
        return self.transfer[[self.electrodes.index(name) for name in channels]]

    def lead_field(self, channels: list[str], position: np.ndarray) -> np.ndarray:
        """(channel, axis): µV per nAm of a dipole at `position`."""
        offsets = self.vertices - position
        return self.transfer_for(channels) @ (
            offsets / np.linalg.norm(offsets, axis=1)[:, None] ** 3
        )

    def mni(self, positions: np.ndarray) -> np.ndarray:
        return positions @ self.to_mni[:3, :3].T + self.to_mni[:3, 3]

    def from_mni(self, positions: np.ndarray) -> np.ndarray:
        return (positions - self.to_mni[:3, 3]) @ np.linalg.inv(self.to_mni[:3, :3]).T
