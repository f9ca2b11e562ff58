"""Slow oscillations by Staresina et al. (2015) and Ngo et al. (2015).

A candidate lies between two downward zero crossings of the filtered EEG.
"""

import numpy as np
import pandas as pd

from spindleflow.analyses.coupling.waves import SFREQ, unmasked, wave_table, waves_in
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.numeric.dsp import bandpass, convolved, low_pass_taps

DURATIONS_S = {"staresina": (0.8, 2.0), "ngo": (0.833, 2.0)}
STARESINA_HZ = (0.16, 1.25)
STARESINA_PERCENTILE = 75
NGO_HZ = 3.5
NGO_RATIO = 1.25
WONAMBI_WINDOW = (74, 5.653)
"""The length and β of Wonambi's Kaiser window at `SFREQ`: 60 dB, with a transition of 5 Hz."""


def _filtered(data: np.ndarray, method: str, like_wonambi: bool) -> np.ndarray:
    centred = data - data.mean()
    if method == "ngo":
        return bandpass(centred, SFREQ, (0, NGO_HZ), order=2)
    if like_wonambi:
        window = np.kaiser(WONAMBI_WINDOW[0] | 1, WONAMBI_WINDOW[1])
        return convolved(centred, low_pass_taps(STARESINA_HZ[1], SFREQ, window))
    window = np.hamming(round(3 * SFREQ / STARESINA_HZ[0]) | 1)  # three cycles of the lower edge
    low, high = (low_pass_taps(hz, SFREQ, window) for hz in STARESINA_HZ)
    return convolved(centred, np.convolve(high - low, high - low))


def _candidates(slow: np.ndarray, durations_s: tuple[float, float]) -> pd.DataFrame:
    above = slow > 0
    falls = np.flatnonzero(above[:-1] & ~above[1:])
    rises = np.flatnonzero(~above[:-1] & above[1:])
    edges = np.column_stack([falls[:-1], falls[1:]])
    lengths_s = spans.lengths(edges) / SFREQ
    marks = [
        (
            a,
            a + slow[a:b].argmin(),
            rises[rises.searchsorted(a)],
            a + 1 + slow[a + 1 : b + 1].argmax(),
            b,
        )
        for a, b in edges[(durations_s[0] <= lengths_s) & (lengths_s <= durations_s[1])]
    ]
    return wave_table(slow, np.array(marks, int).reshape(-1, 5))


def _by_ngo(waves: pd.DataFrame, usual: pd.DataFrame, like_wonambi: bool) -> pd.Series:
    """Which waves are large enough.

    Wonambi takes the mean peak-to-peak size only from the waves with a deep trough.
    """
    trough_uv = NGO_RATIO * usual["trough_uv"].mean()
    compared = usual[usual["trough_uv"] < trough_uv] if like_wonambi else usual
    return (waves["trough_uv"] < trough_uv) & (
        waves["ptp_uv"] > NGO_RATIO * compared["ptp_uv"].mean()
    )


def between_crossings(
    trace: Trace,
    data: np.ndarray,
    analysed: spans.Spans,
    baseline: spans.Spans,
    method: str,
    like_wonambi: bool = False,
) -> pd.DataFrame:
    """The slow oscillations by that method.

    `data` is the trace at `SFREQ`. The thresholds come from the candidates in `baseline`.
    """
    every = unmasked(_candidates(_filtered(data, method, like_wonambi), DURATIONS_S[method]), trace)
    waves = waves_in(every, analysed)
    usual = waves_in(every, baseline)
    if method == "ngo":
        return waves[_by_ngo(waves, usual, like_wonambi)].reset_index(drop=True)
    least_uv = usual["ptp_uv"].quantile(STARESINA_PERCENTILE / 100)
    return waves[waves["ptp_uv"] >= least_uv].reset_index(drop=True)
