"""Epochs whose power is far above that of their neighbours (Buckelmüller et al. 2006)."""

import numpy as np
from numpy import fft

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.messages.errors import Notes
from spindleflow.prepare.artefacts import ArtefactParams

EPOCH_S = 30.0
N_AROUND = 15
WINDOW_S = 4.0
STEP_S = 2.0
BANDS_HZ = ((0.75, 4.5), (20.0, 40.0))
AT_ONCE = 64


def epoch_powers(trace: Trace) -> np.ndarray:
    """(epoch, band): the mean of the windows that are not masked already; NaN if there is none."""
    within_s = np.arange(0, EPOCH_S - WINDOW_S + 1e-9, STEP_S)
    onsets_s = np.arange(0, trace.duration_s, EPOCH_S)[:, None] + within_s
    lacking = spans.union(trace.masked, spans.as_spans([trace.duration_s, np.inf]))
    is_clean = ~spans.overlaps(spans.from_onsets(onsets_s.ravel(), WINDOW_S), lacking)
    is_clean = is_clean.reshape(onsets_s.shape)
    size = int(WINDOW_S * trace.sfreq)
    hz = fft.rfftfreq(size, 1 / trace.sfreq)
    sums = np.empty((len(onsets_s), len(BANDS_HZ)))
    in_bands = np.array([(low <= hz) & (hz <= high) for low, high in BANDS_HZ], float).T
    for first in range(0, len(onsets_s), AT_ONCE):
        batch = slice(first, first + AT_ONCE)
        samples = (onsets_s[batch, :, None] * trace.sfreq).astype(int) + np.arange(size)
        windows = trace.data.take(samples, mode="clip")
        windows = (windows - windows.mean(axis=2, keepdims=True)) * np.hanning(size)
        powers = np.abs(fft.rfft(windows)) ** 2 @ in_bands
        sums[batch] = np.where(is_clean[batch, :, None], powers, 0).sum(axis=1)
    counts = is_clean.sum(axis=1, keepdims=True)
    return sums / np.where(counts > 0, counts, np.nan)


def _sum_around(values: np.ndarray) -> np.ndarray:
    padded = np.pad(values, [(N_AROUND // 2, N_AROUND // 2), (0, 0)])
    return np.lib.stride_tricks.sliding_window_view(padded, N_AROUND, axis=0).sum(axis=2)


def outlying_epochs(trace: Trace, params: ArtefactParams, notes: Notes) -> spans.Spans:
    """The epochs whose power far exceeds the mean of the 15 around them, themselves included.

    Epochs are counted from the first sample.
    """
    if trace.sfreq < 2 * BANDS_HZ[1][1]:
        notes.info(
            f"{trace.name}: its fast power for outlying epochs ends at {trace.sfreq / 2:g} Hz."
        )
    powers = epoch_powers(trace)
    sums = _sum_around(np.nan_to_num(powers))
    counts = _sum_around(np.isfinite(powers))
    limits = [params.outlying_slow_ratio, params.outlying_fast_ratio] * sums / counts.clip(1)
    return spans.from_mask(np.asarray((powers > limits).any(axis=1)), 1 / EPOCH_S)
