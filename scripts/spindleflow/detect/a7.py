"""A7 (Lacourse et al. 2019): four thresholds on sigma power, covariance and correlation."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import ndimage, signal

from spindleflow.core.data import spans
from spindleflow.core.params import Range, setting
from spindleflow.detect.base import Channel, Detector, Model, event_table

SFREQ = 100.0
WINDOW = 30
"""The length of a window in samples: 0.3 s."""
STEP = 10
"""The samples from one window to the next: 0.1 s."""
N_FFT = 200
"""A window is padded to so many samples, 2 s, for its spectrum."""
BROADBAND_ORDER = 10
SIGMA_ORDER = 20
"""The order of the Butterworth filter at each edge of the band."""
BATCH = 4096


@dataclass(frozen=True)
class A7Params:
    """The A7 detector of Lacourse et al. (2019)."""

    absolute_power: float = setting(
        1.25, "The threshold on log10 of the mean square of the sigma band in µV²."
    )
    relative_power: float = setting(
        1.6, "The threshold on the z-score of the relative sigma power."
    )
    covariance: float = setting(1.3, "The threshold on the z-score of the log covariance.")
    correlation: float = setting(
        0.69, "The threshold on the correlation of the sigma band with the broadband EEG."
    )
    duration_s: Range = setting((0.3, 2.5), "The minimum and the maximum duration, in seconds.")
    sigma_hz: Range = setting((11.0, 16.0), "The sigma band, in Hz.")
    broadband_hz: Range = setting((0.3, 30.0), "The band of the broadband EEG, in Hz.")
    total_hz: Range = setting(
        (4.5, 30.0), "The band by whose power the sigma power is divided, in Hz."
    )
    baseline_s: float = setting(
        30.0,
        "The amount of nearby analysed time from which a z-score is computed, in seconds.",
        minimum=1,
    )
    baseline_percentiles: Range = setting(
        (10.0, 90.0), "The baseline of a z-score keeps the values between these percentiles."
    )


def _filter(data: np.ndarray, band: Range, order: int) -> np.ndarray:
    for edge, kind in zip(band, ("highpass", "lowpass"), strict=True):
        if edge < SFREQ / 2:
            data = signal.sosfiltfilt(
                signal.butter(order, edge, kind, fs=SFREQ, output="sos"), data
            )
    return data


def _window_features(broad: np.ndarray, sigma: np.ndarray, params: A7Params) -> np.ndarray:
    """(window, feature) before the power's logarithm and the z-scores.

    Band powers are quadratic forms of a window.
    """
    taper = np.hanning(WINDOW)
    lags = np.subtract.outer(np.arange(WINDOW), np.arange(WINDOW))
    hz = np.fft.rfftfreq(N_FFT, 1 / SFREQ)

    def quadratic_form(band: Range) -> np.ndarray:
        inside_hz = hz[(hz >= band[0]) & (hz <= band[1])]
        cosines = np.cos(2 * np.pi * lags[..., None] * inside_hz / SFREQ)
        return cosines.sum(axis=2) * np.outer(taper, taper)

    sigma_form = quadratic_form(params.sigma_hz)
    total_form = quadratic_form(params.total_hz)
    broad_windows = np.lib.stride_tricks.sliding_window_view(broad, WINDOW)[::STEP]
    sigma_windows = np.lib.stride_tricks.sliding_window_view(sigma, WINDOW)[::STEP]
    out = np.empty((len(broad_windows), 4))

    def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return np.einsum("ij,ij->i", a, b)

    for first in range(0, len(out), BATCH):
        raw_broad = broad_windows[first : first + BATCH]
        raw_sigma = sigma_windows[first : first + BATCH]
        centred_broad = raw_broad - raw_broad.mean(axis=1, keepdims=True)
        centred_sigma = raw_sigma - raw_sigma.mean(axis=1, keepdims=True)
        in_sigma = np.maximum(dot(centred_broad @ sigma_form, centred_broad), 1e-12)
        total = np.maximum(dot(centred_broad @ total_form, centred_broad), 1e-12)
        joint = dot(centred_broad, centred_sigma)
        energies = dot(centred_broad, centred_broad) * dot(centred_sigma, centred_sigma)
        out[first : first + BATCH] = np.column_stack(
            [
                dot(raw_sigma, raw_sigma) / WINDOW + 1e-12,
                np.log10(in_sigma / total),
                np.log10(1 + np.maximum(joint / (WINDOW - 1), 0)),
                joint / np.sqrt(energies + 1e-24),
            ]
        )
    return out


def _z_score(values: np.ndarray, baseline: np.ndarray, params: A7Params) -> np.ndarray:
    """The z-score against the nearest baseline windows.

    Windows beyond the recording's percentiles are left out.
    """
    where = np.flatnonzero(baseline)
    base = values[where]
    low, high = np.percentile(base, params.baseline_percentiles)
    kept = (base >= low) & (base <= high)
    size = min(round(params.baseline_s * SFREQ / STEP), len(where))
    first = np.searchsorted((where[: len(where) - size] + where[size:]) / 2, np.arange(len(values)))

    def nearby_sum(power: int) -> np.ndarray:
        running = np.r_[0, np.cumsum(kept * base**power)]
        return running[first + size] - running[first]

    count = nearby_sum(0)
    total = nearby_sum(1)
    squares = nearby_sum(2)
    mean = total / np.maximum(count, 1)
    variance = (squares - total * mean) / np.maximum(count - 1, 1)
    usable = (count > 1) & (variance > 1e-12)
    return np.where(usable, (values - mean) / np.sqrt(np.maximum(variance, 1e-12)), 0)


def features(channel: Channel, params: A7Params) -> np.ndarray:
    """(0.1 s step, feature): absolute power, relative power, covariance, correlation.

    A step takes the mean over the windows that hold it.
    """
    broad = _filter(channel.trace.at(SFREQ), params.broadband_hz, BROADBAND_ORDER)
    by_window = _window_features(broad, _filter(broad, params.sigma_hz, SIGMA_ORDER), params)
    per_window = WINDOW // STEP
    steps = channel.baseline(SFREQ / STEP, len(by_window) + per_window - 1)
    baseline = np.convolve(steps, np.ones(per_window), "valid") == per_window
    for column in (1, 2):
        by_window[:, column] = _z_score(by_window[:, column], baseline | ~baseline.any(), params)
    padded = np.pad(np.column_stack([by_window, np.ones(len(by_window))]), ((1, 1), (0, 0)))
    sums = ndimage.correlate1d(padded, np.ones(per_window), axis=0, mode="constant")
    means = sums[:, :4] / sums[:, 4:]
    means[:, 0] = np.log10(means[:, 0])
    return means


def detect(x: np.ndarray, _: Model, params: A7Params) -> pd.DataFrame:
    above = x > [
        params.absolute_power,
        params.relative_power,
        params.covariance,
        params.correlation,
    ]
    runs = spans.from_mask(above[:, 0] & above[:, 2], SFREQ / STEP)
    certain = spans.from_mask(above.sum(axis=1) == 4, SFREQ / STEP)
    return event_table(spans.lasting(runs[spans.overlaps(runs, certain)], params.duration_s))


DETECTOR = Detector(A7Params, features, detect)
