"""The QPS paper's experiments on simulated spindles: Table 1 and Figures 4-6."""

import numpy as np
import pandas as pd

from spindleflow.analyses.qps.method import (
    BOUNDS,
    GOODNESS,
    PARAMETERS,
    QpsParams,
    complex_model,
    fit,
    fit_in_background,
    fit_table,
)
from spindleflow.core.numeric.dsp import centred_times
from spindleflow.core.tabular.frames import labelled, stack

TABLE_1_SPINDLE = np.array([0.0, 0, -20, 0, 75, 0])
SPINDLES = np.array(
    [
        TABLE_1_SPINDLE,
        [0, 1, -10, 1, 80, -3],
        [0, -2, -30, -1, 85, 4],
        [0, 0.5, -6, 2, 72, 2],
        [0, -1, -15, -2, 94, -5],
    ]
)
"""The paper gives only the first of its five."""
SNR_DB = (-10, -5, 0, 5, 10, 20, 30)
SWEEP_REPEATS = 20
RIGHT_WITHIN = 0.03
"""A fit has the right frequency if its relative error is smaller."""


def noisy_spindle(
    p: np.ndarray, snr_db: float, sfreq: float, rng: np.random.Generator
) -> np.ndarray:
    """One second of the model in white noise."""
    clean = complex_model(p, centred_times(round(sfreq), sfreq)).real
    return clean + np.sqrt(np.mean(clean**2) / 10 ** (snr_db / 10)) * rng.standard_normal(
        len(clean)
    )


def table_1(params: QpsParams, rng: np.random.Generator) -> pd.DataFrame:
    """One fit at 10 dB with its bounds, and how often the bounds of repeats cover the truth."""
    signals = (
        noisy_spindle(TABLE_1_SPINDLE, 10, params.sfreq, rng) for _ in range(params.n_repeats)
    )
    fits = fit_table([fit_in_background(y, params) for y in signals], params)
    low, high = np.split(fits[BOUNDS].to_numpy(), 2, axis=1)
    return pd.DataFrame(
        {
            "parameter": PARAMETERS,
            "true": TABLE_1_SPINDLE,
            "estimate": fits[PARAMETERS].iloc[0].to_numpy(),
            "low": low[0],
            "high": high[0],
            "mean_estimate": fits[PARAMETERS].mean().to_numpy(),
            "mean_half_width": (high - low).mean(axis=0) / 2,
            "coverage_percent": 100
            * np.mean((low <= TABLE_1_SPINDLE) & (high >= TABLE_1_SPINDLE), axis=0),
        }
    )


def sweeps(params: QpsParams, rng: np.random.Generator) -> pd.DataFrame:
    """Median goodness of fit against SNR: for five spindles, and for one from several starts."""
    cases: list[tuple] = [("spindle", str(k + 1), p, None) for k, p in enumerate(SPINDLES)]
    cases += [("start", "analytic", TABLE_1_SPINDLE, None)]
    cases += [
        ("start", f"e = {e}", TABLE_1_SPINDLE, np.array([0.5, 0, -8, 0, e, 0.0]))
        for e in (65, 72, 80, 90, 100)
    ]
    tables = []
    for sweep, case, truth, start in cases:
        for snr_db in SNR_DB:
            signals = [
                noisy_spindle(truth, snr_db, params.sfreq, rng) for _ in range(SWEEP_REPEATS)
            ]
            found = [
                fit_in_background(y, params) if start is None else fit(y, start, params)
                for y in signals
            ]
            fits = fit_table(found, params)
            right = 100 * np.mean(np.abs(fits["e_rad_per_s"] / truth[4] - 1) < RIGHT_WITHIN)
            row = fits[GOODNESS].median().to_frame().T.assign(right_frequency_percent=right)
            tables.append(labelled(row, sweep=sweep, case=case, snr_db=snr_db))
    return stack(tables)
