"""Gabor atoms: their table, their waveform and their Wigner distribution."""

import numpy as np
import pandas as pd

ATOM_COLUMNS = ("centre_s", "frequency_hz", "width_s", "phase_rad", "energy_uv2_s")


def amplitude_columns(channels: list[str]) -> list[str]:
    return [f"amplitude_{name}_uv" for name in channels]


def gabor(
    times: np.ndarray, centre_s: float, frequency_hz: float, width_s: float, phase: float
) -> np.ndarray:
    """Equation 3 of Durka et al., with an envelope that peaks at one."""
    t = times - centre_s
    return np.exp(-np.pi * (t / width_s) ** 2) * np.cos(2 * np.pi * frequency_hz * t + phase)


def reconstruct(atoms: pd.DataFrame, amplitudes: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Equation 2: the sum of the atoms, (channel, time)."""
    waves = [gabor(times, *atom) for atom in atoms[list(ATOM_COLUMNS[:4])].to_numpy()]
    return amplitudes.T @ np.reshape(waves, (len(atoms), len(times)))


def wigner_map(
    atoms: pd.DataFrame, amplitudes: np.ndarray, times: np.ndarray, frequencies: np.ndarray
) -> np.ndarray:
    """Equation 4 for one channel's `amplitudes`: energy density in µV², (frequency, time)."""
    centre = atoms["centre_s"].to_numpy()[:, None]
    frequency = atoms["frequency_hz"].to_numpy()[:, None]
    width = atoms["width_s"].to_numpy()[:, None]
    energy = amplitudes[:, None] ** 2 * width / np.sqrt(8)
    in_time = np.exp(-2 * np.pi * ((times - centre) / width) ** 2)
    return (2 * energy * np.exp(-2 * np.pi * ((frequencies - frequency) * width) ** 2)).T @ in_time
