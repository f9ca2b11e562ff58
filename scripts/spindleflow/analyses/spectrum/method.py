"""Welch's spectrum of clean time, and what is read from it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.integrate import simpson
from scipy.signal import find_peaks

from spindleflow.analyses.spectrum.tables import BANDS
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.numeric.dsp import vertex
from spindleflow.core.params import Range, setting

TOP_HZ = 45.0
LEAST_WINDOWS = 10
WINDOWS_AT_ONCE = 256
PEAKS_HZ = (8.0, 17.0)
"""Left out of the aperiodic fit."""
PEAK_Z = 4.5
"""A peak's least prominence in standard errors. That is against two troughs, so it is large."""
WINDOW_SD_DB = 4.34
"""The standard error of a level, times the square root of the number of windows."""
FLANK_HZ = 3
"""The troughs beside a peak are searched this far beyond its range."""
SMOOTHING = (0.25, 0.5, 0.25)
MAIN_LOBE_BINS = 2.2
"""A steady line reaches this far through the Hamming window."""
USABLE_SHARE = 0.85
"""The fit ends at this share of the highest frequency, where an anti-aliasing filter may start."""
LEAST_FITTED_BINS = 5


@dataclass(frozen=True)
class SpectrumParams:
    """The power spectrum of each stage. The default bands are those of YASA."""

    window_s: float = setting(
        4.0, "The length of Welch's windows, in seconds. They overlap by half.", minimum=2
    )
    average: Literal["median", "mean"] = setting(
        "median",
        "The average over windows for band power. YASA takes the median, and Luna the mean.",
    )
    delta_hz: Range = setting((0.5, 4.0), "The delta band, in Hz.")
    theta_hz: Range = setting((4.0, 8.0), "The theta band, in Hz.")
    alpha_hz: Range = setting((8.0, 12.0), "The alpha band, in Hz.")
    sigma_hz: Range = setting((12.0, 16.0), "The sigma band, in Hz.")
    beta_hz: Range = setting((16.0, 30.0), "The beta band, in Hz.")
    gamma_hz: Range = setting(
        (30.0, 40.0), "The gamma band, in Hz. The total power spans all six bands."
    )
    slow_wave_hz: Range = setting((0.75, 4.5), "The band of slow-wave activity, in Hz.")
    fit_hz: Range = setting(
        (2.0, 25.0), "The range of the aperiodic fit, in Hz. The fit leaves out 8-17 Hz."
    )
    slow_peak_hz: Range = setting((9.0, 12.5), "The range of the slow sigma peak, in Hz.")
    fast_peak_hz: Range = setting((12.5, 16.0), "The range of the fast sigma peak, in Hz.")
    min_peak_db: float = setting(
        1.0, "The minimum height and prominence of a peak, in dB.", minimum=0
    )

    @property
    def bands(self) -> dict[str, Range]:
        return {band: getattr(self, f"{band}_hz") for band in BANDS}


class Spectrum(NamedTuple):
    """Power densities, µV²/Hz."""

    hz: np.ndarray
    mean: np.ndarray
    median: np.ndarray
    n_windows: int


class _Windows(NamedTuple):
    onsets_s: np.ndarray
    hz: np.ndarray
    """Where densities are given. It differs from `own_hz` if a window has no whole length."""
    own_hz: np.ndarray
    power: np.ndarray
    """(`own_hz`, window). Times `scale`, it is a density."""
    scale: float


def _windows(trace: Trace, time: spans.Spans, params: SpectrumParams) -> _Windows:
    """The power of each of Welch's windows. No window spans two stretches of `time`."""
    size = round(params.window_s * trace.sfreq)
    edges = spans.to_samples(time, trace.sfreq, len(trace.data))
    starts = np.concatenate([[], *(np.arange(a, b - size + 1, size - size // 2) for a, b in edges)])
    top_hz = min(max(TOP_HZ, params.gamma_hz[1]), trace.sfreq / 2)
    hz = np.arange(0, top_hz + 1e-9, 1 / params.window_s)
    own_hz = fft.rfftfreq(size, 1 / trace.sfreq)
    taper = np.hamming(size + 1)[:-1].astype(np.float32)
    windows = sliding_window_view(
        trace.data.astype(np.float32, copy=False), min(size, len(trace.data))
    )
    power = np.empty((min(len(hz) + 1, len(own_hz)), len(starts)), np.float32)
    for first in range(0, len(starts), WINDOWS_AT_ONCE):
        some = windows[starts[first : first + WINDOWS_AT_ONCE].astype(int)]
        transformed = fft.rfft((some - some.mean(axis=1, keepdims=True)) * taper)[:, : len(power)]
        power[:, first : first + len(some)] = np.abs(transformed.T) ** 2
    scale = 2 / (trace.sfreq * float(taper @ taper))
    return _Windows(starts / trace.sfreq, hz, own_hz[: len(power)], power, scale)


def welch(trace: Trace, time: spans.Spans, params: SpectrumParams) -> Spectrum | None:
    """Welch's spectrum, or None if `time` has too few windows."""
    starts, hz, own_hz, power, scale = _windows(trace, time, params)
    if len(starts) < LEAST_WINDOWS:
        return None
    pairs = 2.0 * np.arange(1, (len(starts) - 1) // 2 + 1)
    median_bias = 1 + np.sum(1 / (pairs + 1) - 1 / pairs)  # ln 2, for many windows
    averages = power.mean(axis=1, dtype=float), np.median(power, axis=1) / median_bias
    mean, median = (scale * np.interp(hz, own_hz, x) for x in averages)
    return Spectrum(hz, mean, median, len(starts))


def _powers(hz: np.ndarray, density: np.ndarray, params: SpectrumParams) -> dict[str, Any]:
    """The band powers of one spectrum, or of (frequency, window)."""

    def power(band: Range) -> Any:
        inside = (hz >= band[0] - 1e-9) & (hz <= band[1] + 1e-9)
        return (
            simpson(density[inside], x=hz[inside], axis=0)
            if band[1] <= hz[-1] and inside.sum() > 1
            else np.nan
        )

    edges = np.array(list(params.bands.values()))
    total = power((edges.min(), min(edges.max(), hz[-1])))
    row = {f"{name}_uv2": power(band) for name, band in params.bands.items()}
    return row | {"total_uv2": total, "slow_wave_activity_uv2": power(params.slow_wave_hz)}


def band_powers(spectrum: Spectrum, params: SpectrumParams) -> dict[str, float]:
    """The absolute and relative powers.

    A band that passes the spectrum's top is empty. The total then ends there.
    """
    row = _powers(spectrum.hz, getattr(spectrum, params.average), params)
    total = row["total_uv2"] or np.nan
    return row | {f"{name}_percent": 100 * row[f"{name}_uv2"] / total for name in BANDS}


def band_powers_of_windows(trace: Trace, time: spans.Spans, params: SpectrumParams) -> pd.DataFrame:
    """A row for each of Welch's windows, with its `onset`."""
    found = _windows(trace, time, params)
    nearest = np.abs(found.hz[:, None] - found.own_hz).argmin(axis=1)
    powers = _powers(found.hz, found.scale * found.power[nearest], params)
    return pd.DataFrame({"onset": found.onsets_s, **powers})


def aperiodic(spectrum: Spectrum, params: SpectrumParams) -> tuple[float, float, np.ndarray]:
    """A line in log power against log frequency: its slope, its dB at 1 Hz, and its densities."""
    hz = spectrum.hz
    used = (hz >= max(params.fit_hz[0], hz[1])) & (
        hz <= min(params.fit_hz[1], USABLE_SHARE * hz[-1])
    )
    used &= ((hz < PEAKS_HZ[0]) | (hz > PEAKS_HZ[1])) & (spectrum.mean > 0)
    if used.sum() < LEAST_FITTED_BINS:
        return np.nan, np.nan, np.full(len(hz), np.nan)
    # Weighted so that each octave counts alike.
    slope, offset = np.polyfit(
        np.log10(hz[used]), np.log10(spectrum.mean[used]), 1, w=hz[used] ** -0.5
    )
    return slope, 10 * offset, np.r_[np.nan, 10**offset * hz[1:] ** slope]


def without_lines(
    spectrum: Spectrum, lines_hz: Iterable[float], params: SpectrumParams
) -> Spectrum:
    """The bins that a steady line reaches are interpolated from their neighbours."""
    reach_hz = MAIN_LOBE_BINS / params.window_s
    free = np.abs(spectrum.hz[:, None] - list(lines_hz)).min(axis=1, initial=np.inf) > reach_hz
    return spectrum._replace(mean=np.interp(spectrum.hz, spectrum.hz[free], spectrum.mean[free]))


def sigma_peaks(spectrum: Spectrum, line: np.ndarray, params: SpectrumParams) -> dict[str, float]:
    """The most prominent in each range, if it stands above the line and beyond chance."""
    near = spectrum.hz >= params.slow_peak_hz[0] - FLANK_HZ
    near &= spectrum.hz <= params.fast_peak_hz[1] + FLANK_HZ
    smooth = np.convolve(spectrum.mean / line, SMOOTHING, "same")[near]
    hz = spectrum.hz[near]
    excess_db = 10 * np.log10(np.maximum(smooth, 1e-30))
    least_db = max(params.min_peak_db, PEAK_Z * WINDOW_SD_DB / np.sqrt(spectrum.n_windows))
    tops, about = find_peaks(excess_db, height=params.min_peak_db, prominence=least_db)
    row: dict[str, float] = {}
    for k in tops[np.argsort(about["prominences"])]:
        top_hz = hz[k] + float(vertex(*excess_db[k - 1 : k + 2])) / params.window_s
        for kind, (low, high) in (("slow", params.slow_peak_hz), ("fast", params.fast_peak_hz)):
            if low <= top_hz < high:
                row |= {f"{kind}_peak_hz": top_hz, f"{kind}_peak_db": excess_db[k]}
    return row


def measure(
    spectrum: Spectrum, lines_hz: list[float], has_spindles: bool, params: SpectrumParams
) -> tuple[dict[str, float], np.ndarray]:
    """The measures of one row of spectrum.tsv, and the aperiodic fit at each frequency."""
    of_sleep = without_lines(spectrum, lines_hz, params)
    slope, offset_db, line = aperiodic(of_sleep, params)
    measures = band_powers(spectrum, params)
    measures |= {"aperiodic_slope": slope, "aperiodic_offset_db": offset_db}
    if has_spindles:
        measures |= sigma_peaks(of_sleep, line, params)
    return measures, line
