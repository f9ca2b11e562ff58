"""The traces that the fusion detector weighs, ten times a second."""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from spindleflow.core.numeric.dsp import analytic, bandpass
from spindleflow.detect import a7
from spindleflow.detect.base import Channel
from spindleflow.detect.conceft_s import ConceftSParams, indices

RATE = 10.0
ENVELOPE_SFREQ = 50.0
BANDS_HZ = {
    "delta": (0.5, 4.0),
    "theta": (4.0, 8.0),
    "alpha": (8.0, 11.0),
    "sigma": (11.0, 16.0),
    "beta": (16.0, 22.0),
    "slow_sigma": (11.0, 13.0),
    "fast_sigma": (13.0, 15.5),
}
TRACES = (
    *("conceft_amplitude", "conceft_z_score", "conceft_relative_power"),
    *("a7_absolute_power", "a7_relative_power", "a7_covariance", "a7_correlation"),
    *(f"{band}_envelope" for band in BANDS_HZ),
)
VIEWS = ("mean_0.3_s", "mean_1_s", "mean_5_s", "max_1_s")
SHORT_FRAMES = 3
"""The window of `mean_0.3_s`."""
MIDDLE_FRAMES = 11
"""The window of `mean_1_s` and `max_1_s`."""
LONG_FRAMES = 51
"""The window of `mean_5_s`."""


def _slowed(values: np.ndarray, sfreq: float, count: int) -> np.ndarray:
    """The mean over each tenth of a second."""
    edges = np.arange(count + 1) * sfreq / RATE
    running = np.r_[0, np.cumsum(values, dtype=float)]
    return np.diff(np.interp(edges, np.arange(len(running)), running)) * RATE / sfreq


def traces(channel: Channel) -> np.ndarray:
    """(time, trace), in the order of `TRACES`. Envelopes are logs, less their analysed median."""
    of_a7 = a7.features(channel, a7.A7Params())
    of_conceft = indices(channel, ConceftSParams())
    count = len(of_a7)
    baseline = channel.baseline(RATE, count)

    def relative(values: np.ndarray) -> np.ndarray:
        log = np.log(np.maximum(values, 1e-3))
        return np.clip(log - np.median(log[baseline]), -5, 5)

    amplitude = _slowed(of_conceft.amplitude, of_conceft.sfreq, count)
    z = (amplitude - amplitude[baseline].mean()) / max(amplitude[baseline].std(), 1e-9)
    data = channel.trace.at(ENVELOPE_SFREQ)
    envelopes = (
        np.abs(analytic(bandpass(data, ENVELOPE_SFREQ, band_hz))) for band_hz in BANDS_HZ.values()
    )
    columns = [
        relative(amplitude),
        np.arcsinh(z),
        _slowed(of_conceft.relative_power, of_conceft.sfreq, count),
    ]
    columns += [
        *of_a7.T,
        *(relative(_slowed(envelope, ENVELOPE_SFREQ, count)) for envelope in envelopes),
    ]
    return np.column_stack(columns).astype(np.float32)


def views(values: np.ndarray) -> np.ndarray:
    """(time, trace, view), in the order of `VIEWS`."""
    short = uniform_filter1d(values, SHORT_FRAMES, axis=0)
    middle = uniform_filter1d(values, MIDDLE_FRAMES, axis=0)
    long = uniform_filter1d(values, LONG_FRAMES, axis=0)
    return np.stack([short, middle, long, maximum_filter1d(short, MIDDLE_FRAMES, axis=0)], axis=2)
