"""Short-time power, the aperiodic background, and the removal of steady lines."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

SFREQ = 50.0
"""Nothing above 22 Hz is used, so any rate from 50 Hz up gives the same answer."""
FIT_HZ = (4.0, 19.0)
LINE_HZ = np.arange(6, 20, 0.125)
LINE_WINDOW_S = 8.0
MOST_LINE_WINDOWS = 200
LEAST_LINE_RATIO = 4
"""A line has more than so many times the power of its surroundings."""
NOTCH_REACH_HZ = 0.25
"""A notch has faded out this far from its line."""
N_APERIODIC_FITS = 8
WEIGHT_ABOVE_FIT = 0.25
"""The weight of a point that lay above the previous fit of the aperiodic background."""
FRAMES_AT_ONCE = 1024
"""So many frames stay in the processor's cache."""
LINE_REACH_BINS = 3
MOST_BRIEF_WINDOWS = 2000
STEADY_QUANTILE = 0.2
STEADY_SHARE = 0.25
"""A line is steady if that quantile of its power in brief windows has this share of the median."""


def power(signal: np.ndarray, centres: np.ndarray, window_s: float, hz: np.ndarray) -> np.ndarray:
    """The power as (centre, frequency), in Hann windows around those samples.

    A sinusoid gives amplitude².
    """
    reach = int(window_s * SFREQ / 2)
    taper = np.hanning(2 * reach + 3)[1:-1, None]
    taper /= taper.sum()
    waves = 2 * taper * np.exp(2j * np.pi * np.arange(len(taper))[:, None] / SFREQ * hz)
    waves -= taper * waves.sum(axis=0)  # blind to an offset
    cosines = waves.real.astype(np.float32)
    sines = waves.imag.astype(np.float32)
    windows = sliding_window_view(np.pad(signal, reach, "reflect"), len(taper))
    spectra = np.empty((len(centres), len(hz)), np.result_type(signal, np.float32))
    for first in range(0, len(centres), FRAMES_AT_ONCE):
        batch = slice(first, first + FRAMES_AT_ONCE)
        frames = windows[centres[batch]]
        spectra[batch] = np.square(frames @ cosines) + np.square(frames @ sines) + np.float32(1e-20)
    return spectra


def noise_power(window_s: float) -> float:
    """What `power` gives on average for white noise of unit variance."""
    return 6 / (2 * int(window_s * SFREQ / 2) + 2)


def spread_out(values: np.ndarray, most: int) -> np.ndarray:
    """At most so many rows, evenly spaced: enough for a median."""
    return values[:: len(values) // most + 1]


def aperiodic(hz: np.ndarray, spectrum: np.ndarray) -> np.ndarray:
    """The power law under a spectrum. Points above the line weigh little, so peaks are ignored."""
    design = np.column_stack([np.ones(len(hz)), np.log(hz)])
    level = np.log(spectrum)
    inside = (hz >= FIT_HZ[0]) & (hz <= FIT_HZ[1])
    weights = inside.astype(float)
    for _ in range(N_APERIODIC_FITS):
        line = design @ np.linalg.lstsq(design * weights[:, None], level * weights)[0]
        weights = inside * np.where(level > line, WEIGHT_ABOVE_FIT, 1)
    return np.exp(line).astype(np.float32)


def steady_lines(signal: np.ndarray, centres: np.ndarray) -> dict[float, float]:
    """The narrow, lasting lines: the power of each over its surroundings, by frequency."""
    apart = round(LINE_WINDOW_S * SFREQ / 2)
    slots = centres[np.unique(centres // apart, return_index=True)[1]]
    fine = power(signal, spread_out(slots, MOST_LINE_WINDOWS), LINE_WINDOW_S, LINE_HZ)
    typical = np.median(fine, axis=0)
    around = sliding_window_view(np.pad(typical, LINE_REACH_BINS, "edge"), 2 * LINE_REACH_BINS + 1)
    ratio = typical / around[:, [0, -1]].max(axis=1)
    (narrow,) = np.nonzero((ratio > LEAST_LINE_RATIO) & (typical == around.max(axis=1)))
    brief = power(signal, spread_out(centres, MOST_BRIEF_WINDOWS), 1.0, LINE_HZ[narrow])
    steady = np.quantile(brief, STEADY_QUANTILE, axis=0) > STEADY_SHARE * typical[narrow]
    return {float(LINE_HZ[k]): float(ratio[k]) for k in narrow[steady]}


def without_lines(signal: np.ndarray, lines: dict[float, float]) -> np.ndarray:
    """The signal without those lines.

    Each line is brought down to its surroundings, by a notch a quarter of a hertz wide.
    """
    if not lines:
        return signal
    size = fft.next_fast_len(len(signal), real=True)
    spectrum = fft.rfft(signal, size)
    hz = fft.rfftfreq(size, 1 / SFREQ)
    for centre, ratio in lines.items():
        near = slice(*np.searchsorted(hz, [centre - NOTCH_REACH_HZ, centre + NOTCH_REACH_HZ]))
        depth = np.clip(2 - np.abs(hz[near] - centre) / (NOTCH_REACH_HZ / 2), 0, 1)
        spectrum[near] *= ratio ** (-depth / 2)
    return fft.irfft(spectrum, size)[: len(signal)]
