"""The EEG, and its power by frequency, around the troughs of slow oscillations."""

import numpy as np
import pandas as pd
from scipy import fft

from spindleflow.analyses.coupling.method import SFREQ
from spindleflow.analyses.coupling.tables import OF_LOCKED
from spindleflow.core.data import spans
from spindleflow.core.tabular.frames import empty
from spindleflow.detect.sources import at_most

HZ = np.arange(6, 20.1, 0.5)
REACH_S = 2.0
PAD_S = 0.55
STEP = 5
WIDTH_HZ = 1.0
"""The width of each Morlet wavelet. A width that rose with frequency would smear spindles."""
LEAST_WAVES = 5
MOST_WAVES = 200


def locked_average(data: np.ndarray, troughs_s: np.ndarray, clean: spans.Spans) -> pd.DataFrame:
    """Average a signal at `SFREQ`. Morlet power is the change from the window's own mean."""
    windows = troughs_s[:, None] + np.array([-1, 1]) * (REACH_S + PAD_S + 0.02)
    troughs_s = troughs_s[
        ~spans.overlaps(windows, spans.subtract(spans.as_spans([-np.inf, np.inf]), clean))
    ]
    if len(troughs_s) < LEAST_WAVES:
        return empty(OF_LOCKED)
    reach = round((REACH_S + PAD_S) * SFREQ)
    pad = round(PAD_S * SFREQ)
    lags = np.arange(-reach, reach + 2)
    shown = slice(pad, -pad - 1, STEP)
    centres = np.rint(troughs_s[at_most(len(troughs_s), MOST_WAVES)] * SFREQ).astype(int)
    pieces = data.take(centres[:, None] + lags, mode="clip").astype(np.float32)
    spectra = fft.fft(pieces)
    own_hz = fft.fftfreq(len(lags), 1 / SFREQ)
    gains = np.exp(-0.5 * ((own_hz - HZ[:, None]) / WIDTH_HZ) ** 2).astype(np.float32)
    power = np.array(
        [np.mean(np.abs(fft.ifft(spectra * gain)[:, shown]) ** 2, axis=0) for gain in gains]
    )
    change = 100 * (power / np.maximum(power.mean(axis=1, keepdims=True), 1e-30) - 1)
    columns = {
        "n_waves": len(centres),
        "time_s": np.tile(lags[shown] / SFREQ, len(HZ)),
        "eeg_uv": np.tile(pieces[:, shown].mean(axis=0), len(HZ)),
        "frequency_hz": np.repeat(HZ, power.shape[1]),
        "power_change_percent": change.ravel(),
    }
    return pd.DataFrame(columns)
