"""Change a person's own spindles, or what surrounds them, in one respect.

Each change takes the samples and a random generator.
"""

from functools import cache

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.signal.windows import tukey

from spindleflow.core.data import spans
from spindleflow.detect.base import event_spans
from tests.confounds import signals, visibility
from tests.confounds.signals import SFREQ, sigma_of
from tests.helpers import DATA, prepared

MASTOIDS = ["TP9", "TP10"]


def _background_noise(data, rng):
    """Gaussian noise with the spectrum of the recording, less its sigma peak."""
    spectrum = fft.rfft(signals.without_spindles(data, rng))
    return fft.irfft(spectrum * np.exp(2j * np.pi * rng.random(len(spectrum))), len(data))


def _with_sigma_gain(data, gain, rng):
    """Noise replaces the background that the gain takes away."""
    refill = np.sqrt(np.clip(1 - gain**2, 0, 1)) * sigma_of(_background_noise(data, rng))
    return data + (gain - 1) * sigma_of(data) + refill


def _faded(inside):
    return uniform_filter1d(inside.astype(float), SFREQ // 5)


def unchanged(data, _):
    return data


def louder(data, rng):
    """The background is 3 dB stronger."""
    return data + _background_noise(data, rng)


def band_smaller(data, rng, gain=0.75):
    """All sigma activity is smaller, whether or not a detector sees it."""
    return _with_sigma_gain(data, gain, rng)


def events_smaller(data, rng, gain=0.75):
    """Only the detected spindles are smaller. Matching does not work in this way."""
    found = event_spans(visibility.shipped("adaptive")(visibility.channel_of(data)))
    inside = spans.to_mask(spans.merge(spans.widen(found, 0.25)), SFREQ, len(data))
    return _with_sigma_gain(data, 1 - (1 - gain) * _faded(inside), rng)


def fewer(data, rng, share=0.3):
    """That share of the time loses its spindles, in random blocks of 6 s."""
    n_blocks = len(data) // (6 * SFREQ) + 1
    is_lost = np.repeat(rng.permutation(n_blocks) < share * n_blocks, 6 * SFREQ)[: len(data)]
    return _with_sigma_gain(data, np.sqrt(1 - _faded(is_lost).clip(0, 1)), rng)


def fewer_and_louder(data, rng):
    return fewer(data, rng) + _background_noise(data, rng)


def slower(data, _, by_hz=0.8):
    """The sigma band moves down, and leaves the rest of the EEG as it is."""
    spectrum = fft.rfft(data)
    first, last, shift = (round(hz * len(data) / SFREQ) for hz in (10.0, 17.0, by_hz))
    spectrum[first:last] = spectrum[first + shift : last + shift].copy()
    return fft.irfft(spectrum, len(data))


@cache
def _waking_alpha():
    traces = prepared(DATA / "nrem" / "S07_W.edf", ["C3", "C4", "Cz"], MASTOIDS)
    return [trace.at(SFREQ) for trace in traces]


def _theta_uv(data):
    return signals.filtered(data, lambda hz: (hz >= 4) & (hz <= 8)).std()


def with_arousals(data, rng, per_hour=30):
    """Real waking EEG of 3-10 s replaces the sleep. Its size follows the sleeper's theta."""
    gain = _theta_uv(data) / _theta_uv(signals.people()[5].data)
    starts = np.arange(10 * SFREQ, len(data) - 20 * SFREQ, 20 * SFREQ)
    data = data.copy()
    for start in rng.choice(starts, round(per_hour * len(data) / SFREQ / 3600), replace=False):
        wake = _waking_alpha()[rng.integers(3)]
        length = round(rng.uniform(3, 10) * SFREQ)
        piece = gain * wake[rng.integers(len(wake) - length) :][:length]
        share = tukey(length, SFREQ / length)
        replaced = data[start : start + length]
        replaced[:] = np.sqrt(1 - share) * replaced + np.sqrt(share) * piece
    return data


@cache
def other_people():
    """Seven people on whom nothing was designed. Six channels of a few minutes lie end to end."""
    channels = ["C3", "Cz", "C4", "P3", "Pz", "P4"]
    files = sorted((DATA / "nrem").glob("*_N2.edf"))
    return [
        np.concatenate([trace.at(SFREQ) for trace in prepared(file, channels, MASTOIDS)])
        for file in files
    ]


def an_hour_of(data):
    return np.resize(data, 3600 * SFREQ)
