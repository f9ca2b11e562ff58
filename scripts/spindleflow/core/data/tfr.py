"""What later steps need of a TFR: band summaries, and the spindle band."""

from dataclasses import dataclass
from typing import Any

import numpy as np

LOG_STEP = 0.04
"""The spindle band takes a byte a value: its natural log below the frame's peak, in these steps."""


@dataclass(frozen=True)
class Tfr:
    """A TFR's summaries, one row per sample. Slices of `band_code` may be computed on demand."""

    sfreq: float
    sigma_amplitude: np.ndarray
    """A_σ of equation 8."""
    band_power: np.ndarray
    """P of equation 9: delta, theta, alpha, sigma."""
    band_hz: np.ndarray
    band_code: Any

    @property
    def relative_sigma_power(self) -> np.ndarray:
        return self.band_power[:, 3] / np.maximum(self.band_power.sum(axis=1), 1e-30)

    def log_band(self, start: int, stop: int) -> np.ndarray:
        """R of equation 10, up to a constant per frame, which cannot move a ridge."""
        return -LOG_STEP * self.band_code[start:stop]
