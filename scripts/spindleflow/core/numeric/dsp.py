"""Filters and windows that several methods share.

They go through the FFT because importing scipy.signal takes a second, which is half of a short job.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import fft

from spindleflow.core.params import Range

BLOCK = 1 << 15
"""A transform of so many samples stays in the processor's cache."""
NEGLIGIBLE_TAP = 1e-14
SEGMENTS_AT_ONCE = 32
PADDED_SEGMENT_S = 16
"""A segment is padded with zeros to at least this length before its peak is sought."""


def _gain(n_fft: int, sfreq: float, band: Range, order: int) -> np.ndarray:
    warped = np.tan(np.pi * fft.rfftfreq(n_fft).clip(1e-9, 0.5 - 1e-9))
    low, high = np.tan(np.pi * np.clip(np.divide(band, sfreq), 0, 0.5))
    distance = np.abs(warped**2 - low * high) / (warped * (high - low))
    return 1 / (1 + np.minimum(distance, 1e6) ** (2 * order))


_small_gain = lru_cache(256)(_gain)
"""A cache for the many short excerpts of one length."""
_medium_gain = lru_cache(8)(_gain)
"""A cache for the channels of a recording that is too short for blocks."""


def _kept_gain(n_fft: int, sfreq: float, band: Range, order: int) -> np.ndarray:
    if n_fft >= 8 * BLOCK:
        return _gain(n_fft, sfreq, band, order)
    kept = _small_gain if n_fft <= BLOCK else _medium_gain
    return kept(n_fft, sfreq, tuple(band), order)


def _blocks_for(n_fft: int, sfreq: float, band: Range, order: int) -> tuple[np.ndarray, int] | None:
    """The gain for blocks and the filter's reach in samples, if blocks are the quicker way."""
    size = BLOCK
    while 8 * size <= n_fft:
        gain = _kept_gain(size, sfreq, band, order)
        taps = np.abs(fft.irfft(gain)[: size // 2])
        reach = int(np.flatnonzero(taps >= NEGLIGIBLE_TAP * taps.max())[-1]) + 1
        if 6 * reach <= size:
            return gain, reach
        size *= 2
    return None


def _filtered_in_blocks(
    ring: np.ndarray, gain: np.ndarray, reach: int, wanted: np.ndarray | None = None
) -> np.ndarray:
    """Overlap-save, of all but `reach` samples at each end of `ring`.

    With `wanted`, which are ranges of samples of the result, blocks without any stay zero.
    """
    size = 2 * (len(gain) - 1)
    out = np.zeros(len(ring) - 2 * reach)
    for start in range(0, len(out), size - 2 * reach):
        room = out[start : start + size - 2 * reach]
        if wanted is None or np.any((wanted[:, 0] < start + len(room)) & (wanted[:, 1] > start)):
            spectrum = fft.rfft(ring[start : start + size], size)
            spectrum *= gain
            room[:] = fft.irfft(spectrum, overwrite_x=True)[reach : reach + len(room)]
    return out


def _ring(data: np.ndarray, pad: int, n_fft: int, reach: int) -> np.ndarray:
    """What one long transform would see, with its ends joined. It is built in a single copy."""
    ring = np.zeros(n_fft + 2 * reach)
    wide = ring[reach : reach + len(data) + 2 * pad]
    wide[:pad] = 2 * data[0] - data[pad:0:-1]
    wide[pad:-pad] = data
    wide[-pad:] = 2 * data[-1] - data[-2 : -pad - 2 : -1]
    wide -= wide.mean()
    ring[:reach] = ring[n_fft : n_fft + reach]
    ring[-reach:] = ring[reach : 2 * reach]
    return ring


def bandpass(
    data: np.ndarray, sfreq: float, band: Range, order: int = 4, within: np.ndarray | None = None
) -> np.ndarray:
    """Apply a zero-phase Butterworth band-pass filter along the last axis.

    Parameters
    ----------
    data : array
        The signal. The result has the same unit.
    sfreq : float
        The sampling rate, in Hz.
    band : (float, float)
        The edges, in Hz, at which the gain is -6 dB. An edge at the Nyquist frequency is dropped.
    order : int
        The order of the filter in one direction.
    within : array of shape (n, 2), optional
        The times at which the result is needed, in seconds. It may be zero at other times.

    Examples
    --------
    >>> theta = np.sin(2 * np.pi * 6 * np.arange(1000) / 100)
    >>> bool(plugin.bandpass(theta, 100, (11, 16)).std() < 0.01)
    True
    """
    count = data.shape[-1]
    pad = min(count - 1, round((order / max(band[0], 0.1) + 2) * sfreq))
    n_fft = fft.next_fast_len(count + 2 * pad, real=True)
    if data.ndim == 1 and (blocks := _blocks_for(n_fft, sfreq, band, order)):
        wanted = None if within is None else pad + within * sfreq + np.array([-sfreq, sfreq])
        ring = _ring(data, pad, n_fft, blocks[1])
        return _filtered_in_blocks(ring, *blocks, wanted)[pad : pad + count]
    wide = np.pad(data, [(0, 0)] * (data.ndim - 1) + [(pad, pad)], "reflect", reflect_type="odd")
    centred = wide - wide.mean(axis=-1, keepdims=True)
    gain = _kept_gain(n_fft, sfreq, band, order)
    return fft.irfft(fft.rfft(centred, n_fft) * gain, n_fft)[..., pad : pad + count]


def low_pass_taps(hz: float, sfreq: float, window: np.ndarray) -> np.ndarray:
    """A windowed sinc with a gain of one half at `hz`."""
    taps = np.sinc(2 * hz * centred_times(len(window), sfreq)) * window
    return taps / taps.sum()


def convolved(data: np.ndarray, taps: np.ndarray) -> np.ndarray:
    """Filter without delay, by an odd number of symmetric taps. The ends are reflected."""
    reach = len(taps) // 2
    size = max(BLOCK, fft.next_fast_len(8 * len(taps), real=True))
    wide = np.pad(data, min(reach, len(data) - 1), "reflect", reflect_type="odd")
    wide = np.pad(wide, reach - (len(wide) - len(data)) // 2)
    gain = fft.rfft(np.roll(np.pad(taps, (0, size - len(taps))), -reach)).real
    return _filtered_in_blocks(wide, gain, reach)


def local_maxima(values: np.ndarray) -> np.ndarray:
    return 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]))


def analytic(data: np.ndarray) -> np.ndarray:
    """Return the analytic signal. Its modulus is the envelope, and its angle is the phase.

    Parameters
    ----------
    data : array
        A band-limited signal, with time on the last axis. The result has the same unit.

    Examples
    --------
    >>> wave = 20 * np.cos(2 * np.pi * 13 * np.arange(1000) / 100)
    >>> round(np.abs(plugin.analytic(wave)).mean())
    20
    """
    count = data.shape[-1]
    n_fft = fft.next_fast_len(count, real=True)
    return data + 1j * fft.irfft(-1j * fft.rfft(data, n_fft), n_fft)[..., :count]


def excerpt(data: np.ndarray, start: int, stop: int) -> np.ndarray:
    """`data[..., start:stop]`, with zeros where that lies outside the data."""
    out = np.zeros((*data.shape[:-1], stop - start), dtype=data.dtype)
    first = max(start, 0)
    last = min(stop, data.shape[-1])
    if last > first:
        out[..., first - start : last - start] = data[..., first:last]
    return out


def vertex(left: np.ndarray, centre: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The offset, in samples, of the top of the parabola through a maximum and its neighbours."""
    curvature = left - 2 * centre + right
    return np.where(curvature < 0, 0.5 * (left - right) / np.minimum(curvature, -1e-30), 0.0)


def _highest_peaks(padded: np.ndarray, sfreq: float, band: Range) -> np.ndarray:
    n_fft = padded.shape[1]
    low = max(int(np.ceil(band[0] * n_fft / sfreq)), 1)
    high = min(int(band[1] * n_fft / sfreq), n_fft // 2 - 1)
    power = np.abs(fft.rfft(padded)[:, low - 1 : high + 2])
    k = power[:, 1:-1].argmax(axis=1)
    around = np.take_along_axis(power, k[:, None] + np.arange(3), axis=1)
    return (low + k + vertex(*around.T).clip(-0.5, 0.5)) * sfreq / n_fft


def peak_frequencies(segments: Sequence[np.ndarray], sfreq: float, band: Range) -> np.ndarray:
    """For each segment, the frequency of the highest peak of its zero-padded spectrum in `band`."""
    least_size = round(PADDED_SEGMENT_S * sfreq)
    sizes = np.array([fft.next_fast_len(max(least_size, len(x)), real=True) for x in segments])
    peaks_hz = np.empty(len(segments))
    for n_fft in np.unique(sizes):
        alike = np.flatnonzero(sizes == n_fft)
        for rows in np.array_split(alike, -(-len(alike) // SEGMENTS_AT_ONCE)):
            padded = np.zeros((len(rows), n_fft))
            for room, k in zip(padded, rows.tolist(), strict=True):
                room[: len(segments[k])] = segments[k]
            peaks_hz[rows] = _highest_peaks(padded, sfreq, band)
    return peaks_hz


def peak_frequency(segment: np.ndarray, sfreq: float, band: Range) -> float:
    """`peak_frequencies` for one segment."""
    return float(peak_frequencies([segment], sfreq, band)[0])


def running_extreme(values: np.ndarray, size: int, extreme: np.ufunc = np.maximum) -> np.ndarray:
    """SciPy's `maximum_filter1d` for an odd `size`, several times as fast on long rows."""
    extremes = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(size // 2, size // 2)], "edge")
    covered = 1
    while covered < size:
        step = min(covered, size - covered)
        extremes = extreme(extremes[..., :-step], extremes[..., step:])
        covered += step
    return extremes


def median_along(values: np.ndarray, axis: int) -> np.ndarray:
    """`np.median` with `keepdims`. For many short rows, a sort is quicker than its partition."""
    ordered = np.moveaxis(values, axis, -1).copy()
    ordered.sort()
    count = ordered.shape[-1]
    middle = ordered[..., (count - 1) // 2 : count // 2 + 1].mean(axis=-1, keepdims=True)
    middle[np.isnan(ordered[..., -1:])] = np.nan
    return np.moveaxis(middle, -1, axis)


def centred_times(count: int, sfreq: float) -> np.ndarray:
    return (np.arange(count) - (count - 1) / 2) / sfreq
