"""Bias and spread of both methods' chirp rates, on simulated spindles in coloured noise."""

import numpy as np
import pandas as pd

from spindleflow.analyses.chirp.method import ChirpParams, fit_polynomials, segment_ridge
from spindleflow.analyses.chirp.tables import RECOVERY
from spindleflow.analyses.qps.method import QpsParams, band_passed, fit_events
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.numeric.dsp import bandpass
from spindleflow.core.tabular.frames import from_rows
from spindleflow.simulate.eeg import coloured_noise
from spindleflow.transform.conceft import ConceftParams

SFREQ = 128.0
SLOT_S = 4
SNR_DB = (0, 5, 10, 15, 20, 30)
N_SPINDLES = 150
PLANTED_HZ = (12, 14)
PLANTED_HZ_PER_S = (-2, 2)
NOISE_BAND_HZ = (11, 16)
"""The band in which the signal-to-noise ratio is set."""


def recovery_by_snr(
    conceft: ConceftParams, chirp: ChirpParams, qps: QpsParams, rng: np.random.Generator
) -> pd.DataFrame:
    """One-second spindles at 12-14 Hz with rates of -2 to 2 Hz/s. SNR is power within 11-16 Hz.

    `slope` regresses the estimate on the truth: below one, rates are shrunk towards zero.
    """
    t = np.arange(SLOT_S * SFREQ) / SFREQ - SLOT_S / 2
    events = spans.from_onsets(SLOT_S * (np.arange(N_SPINDLES) + 0.5) - 0.5, 1.0)
    lowest, highest = np.transpose([PLANTED_HZ, PLANTED_HZ_PER_S, (0, 1)])
    hz, rate, turn = rng.uniform(lowest, highest, (N_SPINDLES, 3)).T[..., None]
    clean = np.exp(-np.pi * t**2) * np.cos(2 * np.pi * (hz * t + rate * t**2 / 2 + turn))
    noise = coloured_noise(clean.size, SFREQ, rng)
    noise *= clean[:, np.abs(t) < 0.5].std() / bandpass(noise, SFREQ, NOISE_BAND_HZ).std()
    curve_of = segment_ridge(conceft, chirp)
    rows = []
    for snr_db in SNR_DB:
        trace = Trace("simulated", 20 * (clean.ravel() + noise * 10 ** (-snr_db / 20)), SFREQ)
        slow = trace.at(conceft.sfreq)
        edges = spans.to_samples(events, conceft.sfreq, len(slow))
        fits = [fit_polynomials(curve_of(slow, *edge), conceft.sfreq) for edge in edges]
        estimates = {
            "ridge": np.array([fit["beta1_hz_per_s"] for fit in fits]),
            "qps": fit_events(band_passed(trace, qps), events, [qps.start], qps)["chirp_hz_per_s"],
        }
        for method, found in estimates.items():
            error = found - rate[:, 0]
            row = {"method": method, "snr_db": snr_db, "slope": np.polyfit(rate[:, 0], found, 1)[0]}
            rows.append(row | {"bias_hz_per_s": error.mean(), "sd_hz_per_s": error.std(ddof=1)})
    return from_rows(rows, RECOVERY.names)
