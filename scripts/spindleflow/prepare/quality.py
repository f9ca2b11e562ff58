"""Signs that a lead's numbers are probably wrong. The manual's page on warnings lists them."""

import re

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace, resample
from spindleflow.core.data.spans import Spans
from spindleflow.core.messages.errors import Notes

SFREQ = 100
WINDOW_S = 10
PAD_S = 2
FLAT_DB = 2.0
"""From 1-4 Hz to 17-22 Hz, white noise falls by 0 dB, wake EEG by 3 or more, N2 by 10 or more."""
HEARTBEAT_CORRELATION = 0.33
"""EEG without one gives 0.13-0.21."""
INVERTED_Z = 4.0
INVERTED_SIZE = 0.08
LOUD_UV = 15.0
"""A quieter electrode adds little to a reference, whatever its spectrum."""
MARK_IT_BAD = "If it is, mark it bad: the sheet has the column bad_channels."
_INNER = slice(PAD_S * SFREQ, -PAD_S * SFREQ)
MOST_NOISE_WINDOWS = 30
MOST_HEARTBEAT_WINDOWS = 60
MOST_POLARITY_WINDOWS = 360
LEAST_HEARTBEAT_WINDOWS = 5
LEAST_POLARITY_WINDOWS = 12
SPECTRUM_SAMPLES = 200
NOISE_SLOW_HZ = (1, 4)
NOISE_FAST_HZ = (17, 22)
HEARTBEAT_HZ = (17, 45)
BEAT_LAG_SAMPLES = (35, 150)
"""The shortest and the longest time between two heartbeats, at `SFREQ`."""
SLOW_PHASE_HZ = (0.3, 2)
SLOW_SHAPE_HZ = (0.3, 4)
SIGMA_HZ = (12, 16)
BEAT_SAMPLES = 5
AROUND_BEAT_SAMPLES = 31
BEAT_PERCENTILE = 99
"""Power is clipped here, so that one large spike does not hide the beats."""


def _windows(trace: Trace, time: Spans, most: int) -> np.ndarray:
    """(window, sample) at `SFREQ`, padded on both sides and spread evenly over `time`."""
    time = spans.intersect(time, spans.lasting(spans.widen(trace.clean, -PAD_S), (0, np.inf)))
    starts = np.concatenate([[], *(np.arange(a, b - WINDOW_S, WINDOW_S) for a, b in time)])
    if not len(starts):
        return np.empty((0, (WINDOW_S + 2 * PAD_S) * SFREQ))
    starts = starts[np.linspace(0, len(starts) - 1, min(len(starts), most)).astype(int)]
    first = ((starts - PAD_S) * trace.sfreq).astype(int)
    size = int((WINDOW_S + 2 * PAD_S) * trace.sfreq)
    pieces = np.array([trace.data[k : k + size] for k in first])
    pieces = pieces - pieces.mean(axis=1, keepdims=True)
    return np.ascontiguousarray(resample(pieces.T, trace.sfreq, SFREQ).T)


def is_noise(trace: Trace, least_uv: float = 0) -> bool:
    """Whether the spectrum is flat, as that of a lead without contact is."""
    windows = _windows(trace, trace.clean, MOST_NOISE_WINDOWS)[:, _INNER]
    if len(windows) < 2 or np.median(windows.std(axis=1)) <= least_uv:
        return False
    n_samples = windows.shape[1] // SPECTRUM_SAMPLES * SPECTRUM_SAMPLES
    pieces = windows[:, :n_samples].reshape(-1, SPECTRUM_SAMPLES)
    centred = pieces - pieces.mean(axis=1, keepdims=True)
    power = np.median(np.abs(np.fft.rfft(centred * np.hanning(SPECTRUM_SAMPLES))) ** 2, axis=0)
    hz = np.fft.rfftfreq(SPECTRUM_SAMPLES, 1 / SFREQ)
    slow = power[(hz >= NOISE_SLOW_HZ[0]) & (hz <= NOISE_SLOW_HZ[1])].mean()
    fast = power[(hz >= NOISE_FAST_HZ[0]) & (hz <= NOISE_FAST_HZ[1])].mean()
    return bool(slow < fast * 10 ** (FLAT_DB / 10))


def heart_rate(trace: Trace, time: Spans) -> float | None:
    """Beats a minute, if power above the spindle band comes in spikes that repeat like a pulse."""
    from scipy.ndimage import uniform_filter1d

    from spindleflow.core.numeric.dsp import analytic, bandpass

    windows = _windows(trace, time, MOST_HEARTBEAT_WINDOWS)
    if len(windows) < LEAST_HEARTBEAT_WINDOWS:
        return None
    power = np.abs(analytic(bandpass(windows, SFREQ, HEARTBEAT_HZ)))[:, _INNER] ** 2
    most = np.percentile(power, BEAT_PERCENTILE, axis=1, keepdims=True)
    power = uniform_filter1d(np.minimum(power, most), BEAT_SAMPLES)
    spikes = power - uniform_filter1d(power, AROUND_BEAT_SAMPLES)
    lagged = np.fft.irfft(np.abs(np.fft.rfft(spikes, 2048)) ** 2)
    lags = np.arange(BEAT_LAG_SAMPLES[0], BEAT_LAG_SAMPLES[1] + 1)
    correlation = lagged[:, lags] / np.maximum(lagged[:, :1], 1e-30)
    if np.median(correlation.max(axis=1)) < HEARTBEAT_CORRELATION:
        return None
    lag = np.median(lags[correlation.argmax(axis=1)])
    # A maximum at the shortest lag is no peak. A signal without fast activity gives one.
    return float(60 * SFREQ / lag) if lag > lags[0] else None


def looks_inverted(trace: Trace, time: Spans, is_nrem: bool) -> bool:
    """Whether the polarity seems to be inverted.

    Upright, sigma is strongest on the crests of slow waves, and their troughs are the larger.
    The second holds only in NREM sleep: in wake, blinks point the other way.
    """
    from spindleflow.core.numeric.dsp import analytic, bandpass

    windows = _windows(trace, time, MOST_POLARITY_WINDOWS)
    if len(windows) < LEAST_POLARITY_WINDOWS:
        return False
    slow = bandpass(windows, SFREQ, SLOW_PHASE_HZ, order=2)[:, _INNER]
    sigma = np.abs(analytic(bandpass(windows, SFREQ, SIGMA_HZ)))[:, _INNER]
    sigma -= sigma.mean(axis=1, keepdims=True)
    signs = [-(slow * sigma).mean(axis=1) / max(slow.std() * sigma.std(), 1e-30)]
    if is_nrem:
        waves = bandpass(windows, SFREQ, SLOW_SHAPE_HZ, order=2)[:, _INNER]
        size = np.maximum(np.ptp(waves, axis=1), 1e-30)
        signs.append(((waves.max(axis=1) + waves.min(axis=1)) / size)[size >= np.median(size)])
    z = sum(x.mean() / max(x.std(ddof=1), 1e-30) * np.sqrt(len(x)) for x in signs)
    return bool(z / np.sqrt(len(signs)) > INVERTED_Z and sum(map(np.mean, signs)) > INVERTED_SIZE)


def warn_of_faults(trace: Trace, nrem: Spans | None, no_sign: bool, notes: Notes) -> None:
    """Warn of an ECG artefact and of inverted polarity.

    `no_sign` is for a lead between scalp electrodes, or at an unknown site of a net.
    """
    time = trace.clean if nrem is None else spans.intersect(nrem, trace.clean)
    if rate := heart_rate(trace, time):
        notes.warn(
            f"{trace.name} seems to have an ECG artefact: a heartbeat of about {rate:.0f} a"
            " minute, which hides spindles from most detectors. Try another reference, such as"
            " both mastoids."
        )
    # Further back, the sign of slow waves depends on the reference.
    posterior = re.fullmatch(r"(CP|TP|PO|[TPOIM])(z|\d+)", trace.name)
    if not (no_sign or posterior) and looks_inverted(trace, time, nrem is not None):
        notes.warn(
            f"{trace.name} seems to have inverted polarity, which shifts the phase of slow waves"
            " by 180°. If so, set invert, which is a column of the sheet and an argument of the"
            " library."
        )
