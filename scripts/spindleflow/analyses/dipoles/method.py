"""Dipole atoms, and the spindles among them (Durka et al., section 2.2 and Table 1)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from spindleflow.analyses.dipoles import kernel
from spindleflow.analyses.dipoles.tables import OF_FIT, OF_POSITION
from spindleflow.core.data.head import Head
from spindleflow.core.params import Range, setting
from spindleflow.core.tabular.frames import from_rows
from spindleflow.transform.gabor import amplitude_columns

POSITION = list(OF_POSITION)
FIT_COLUMNS = list(OF_FIT)


@dataclass(frozen=True)
class DipoleParams:
    """The dipole fits, and the criteria for spindles in Table 1 of Durka et al."""

    amplitude_uv: Range = setting(
        (12.5, 150.0), "The range of the envelope's peak on the largest channel, in µV."
    )
    frequency_hz: Range = setting((11.0, 16.0), "The range of the frequency, in Hz.")
    duration_s: Range = setting((0.5, 3.5), "The range of the atom's width, in seconds.")
    min_periods: float = setting(3.0, "The minimum number of periods within that width.", minimum=0)
    min_gof_percent: float = setting(
        60.0, "The minimum goodness of fit, in percent.", minimum=0, maximum=100
    )
    max_cortex_mm: float = setting(20.0, "The maximum distance from the cortex, in mm.", minimum=0)
    min_snr_db: float | None = setting(
        None, "The minimum signal-to-noise ratio, in dB. The paper's optional filter uses -7."
    )
    grid_mm: float = setting(
        10.0, "The spacing of the grid of starting positions, in mm.", minimum=3
    )
    clearance_mm: float = setting(
        5.0, "The minimum distance inside the inner skull, in mm.", minimum=1
    )


class DipoleFitter:
    """Dipole fits with an average reference and identity noise covariance, as in the paper."""

    def __init__(self, head: Head, channels: list[str], params: DipoleParams) -> None:
        self.head = head
        self.cortex = KDTree(head.cortex)
        transfer = head.transfer_for(channels)
        vertices = np.ascontiguousarray(head.vertices.T, np.float32)
        transfer = np.ascontiguousarray(transfer - transfer.mean(axis=0), np.float32)
        skull = np.ascontiguousarray(head.skull.T)
        self.model = vertices, transfer, skull, float(params.clearance_mm)
        axes = [np.arange(axis.min(), axis.max(), params.grid_mm) for axis in skull[:3]]
        points = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)
        self.grid = points[[kernel.depth(skull, p) > params.clearance_mm for p in points]]
        fields = np.array([kernel.lead_field(vertices, transfer, p).T for p in self.grid])
        self.bases = np.linalg.qr(fields)[0].transpose(0, 2, 1).reshape(-1, len(channels))

    def fit(self, topographies: np.ndarray) -> pd.DataFrame:
        """The dipole of each row of (atom, channel), which is in µV."""
        rows = map(self._fit_one, np.asarray(topographies, float))
        table = from_rows(rows, FIT_COLUMNS).astype(float)
        return table.assign(cortex_mm=self.cortex.query(table[POSITION].to_numpy())[0])

    def _fit_one(self, topography: np.ndarray) -> dict[str, float]:
        y = topography - topography.mean()
        size = max(float(np.linalg.norm(y)), 1e-30)
        start = self.grid[np.square(self.bases @ y).reshape(-1, 3).sum(axis=1).argmax()]
        position, moment, explained = kernel.refine(self.model, y / size, start)
        direction = self.head.to_mni[:3, :3] @ moment
        direction = direction / max(np.linalg.norm(direction), 1e-30)
        return {
            **dict(zip(POSITION, self.head.mni(position), strict=True)),
            **{f"direction_{axis}": part for axis, part in zip("xyz", direction, strict=True)},
            "moment_nam": size * float(np.linalg.norm(moment)),
            "gof_percent": 100 * explained * y.any(),
        }


def spindle_like(atoms: pd.DataFrame, channels: list[str], params: DipoleParams) -> pd.DataFrame:
    """The atoms that meet the criteria which need no dipole, with their peak amplitude."""
    amplitudes = np.abs(atoms[amplitude_columns(channels)].to_numpy(float))
    atoms = atoms.assign(peak_amplitude_uv=amplitudes.max(axis=1, initial=0))
    return atoms[
        atoms["peak_amplitude_uv"].between(*params.amplitude_uv)
        & atoms["frequency_hz"].between(*params.frequency_hz)
        & atoms["width_s"].between(*params.duration_s)
        & (atoms["frequency_hz"] * atoms["width_s"] >= params.min_periods)
    ].reset_index(drop=True)


def dipole_atoms(
    candidates: pd.DataFrame, channels: list[str], head: Head, params: DipoleParams
) -> pd.DataFrame:
    """The `spindle_like` atoms with their dipoles.

    They are `dipolar` if they meet Table 1, and `spindle` if they pass the SNR filter too.
    """
    fits = pd.DataFrame(columns=FIT_COLUMNS, dtype=float)
    if len(candidates):
        fits = DipoleFitter(head, channels, params).fit(
            candidates[amplitude_columns(channels)].to_numpy()
        )
    dipolar = (fits["gof_percent"] >= params.min_gof_percent) & (
        fits["cortex_mm"] <= params.max_cortex_mm
    )
    visible = candidates["snr_db"] >= (-np.inf if params.min_snr_db is None else params.min_snr_db)
    return candidates.join(fits).assign(dipolar=dipolar, spindle=dipolar & visible)
