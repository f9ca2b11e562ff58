"""The Morlet detector of Purcell et al. (2017), at one or several centre frequencies."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import fft
from scipy.ndimage import uniform_filter1d

from spindleflow.core.data import spans
from spindleflow.core.numeric.dsp import bandpass
from spindleflow.core.params import Range, setting
from spindleflow.core.tabular.frames import stack
from spindleflow.detect.base import Channel, Detector, Model, event_table

SFREQ = 100.0
SIGMA_BANDS_HZ = ((10.0, 13.5), (13.5, 16.0))
OTHER_BANDS_HZ = ((0.5, 4.0), (4.0, 8.0), (20.0, 30.0))


@dataclass(frozen=True)
class WaveletParams:
    """The wavelet detector of Purcell et al. (2017), with the defaults of Luna's `SPINDLES`."""

    centres_hz: tuple[float, ...] = setting(
        (13.5,),
        "The centre frequencies, in Hz. Each gives its own events: use `[11, 15]` for slow and"
        " fast spindles.",
        minItems=1,
        uniqueItems=True,
        items={"type": "number", "minimum": 5, "maximum": 25},
    )
    cycles: float = setting(7.0, "The number of cycles of the wavelet.", minimum=2)
    smoothing_s: float = setting(
        0.1, "The length of the moving average of its power, in seconds.", minimum=0.01
    )
    median: bool = setting(
        False, "Whether the thresholds are multiples of the median power instead of the mean."
    )
    core_ratio: float = setting(
        4.5, "The threshold for the core of a spindle, as a multiple of the mean power.", above=0
    )
    flank_ratio: float = setting(
        2.0, "The threshold for the whole spindle, as a multiple of the mean power.", above=0
    )
    core_s: float = setting(0.3, "The minimum duration of the core, in seconds.", minimum=0)
    length_s: Range = setting((0.5, 3.0), "The minimum and the maximum duration, in seconds.")
    gap_s: float = setting(
        0.5,
        "Events with a shorter gap are merged if the result is short enough, in seconds.",
        minimum=0,
    )
    quality: bool = setting(
        True,
        "Whether to drop events in which delta, theta or beta power rises more than sigma power.",
    )


class Features(NamedTuple):
    powers: list[np.ndarray]
    """The power at each centre frequency, over its average."""
    running: np.ndarray
    """(band, sample): running sums of power over its mean. The sigma bands come first."""


def morlet_power(data: np.ndarray, centre_hz: float, cycles: float) -> np.ndarray:
    """The power under the wavelet exp(2πi F_C t - t² / 2s²), where s = cycles / 2πF_C."""
    size = fft.next_fast_len(len(data) + round(cycles * SFREQ / centre_hz), real=True)
    gain = np.exp(-0.5 * (cycles * (fft.rfftfreq(size, 1 / SFREQ) / centre_hz - 1)) ** 2)
    return np.abs(fft.ifft(2 * gain * fft.rfft(data, size), size)[: len(data)]) ** 2


def features(channel: Channel, params: WaveletParams) -> Features:
    data = channel.trace.at(SFREQ)
    baseline = channel.baseline(SFREQ, len(data))
    average = np.median if params.median else np.mean
    channel.searched_hz.extend(params.centres_hz)
    powers = []
    for centre_hz in params.centres_hz:
        power = morlet_power(data - data.mean(), centre_hz, params.cycles)
        power = uniform_filter1d(power, round(params.smoothing_s * SFREQ) | 1)
        powers.append(power / max(average(power[baseline]), 1e-30))
    running = []
    if params.quality:
        for band in (*SIGMA_BANDS_HZ, *OTHER_BANDS_HZ):
            power = bandpass(data, SFREQ, band) ** 2
            running.append(np.r_[0, np.cumsum(power)] / max(power[baseline].mean(), 1e-30))
    return Features(powers, np.array(running))


def _merged(found: spans.Spans, params: WaveletParams) -> spans.Spans:
    events: list[list[float]] = []
    for start, stop in found:
        close = bool(events) and start - events[-1][1] < params.gap_s
        if close and stop - events[-1][0] <= params.length_s[1]:
            events[-1][1] = stop
        else:
            events.append([start, stop])
    return spans.as_spans(events)


def _mostly_sigma(found: spans.Spans, running: np.ndarray) -> np.ndarray:
    start, stop = spans.to_samples(found, SFREQ, running.shape[1] - 1).T
    sigma, others = np.split(running[:, stop] - running[:, start], [len(SIGMA_BANDS_HZ)])
    return sigma.max(axis=0) >= others.max(axis=0)


def detect(x: Features, _: Model, params: WaveletParams) -> pd.DataFrame:
    tables = []
    for centre_hz, power in zip(params.centres_hz, x.powers, strict=True):
        cores = spans.from_mask(power > params.core_ratio, SFREQ)
        cores = spans.lasting(cores, (params.core_s, params.length_s[1]))
        events = spans.lasting(spans.from_mask(power > params.flank_ratio, SFREQ), params.length_s)
        events = _merged(events[spans.overlaps(events, cores)], params)
        if params.quality:
            events = events[_mostly_sigma(events, x.running)]
        tables.append(event_table(events, centre_hz=np.full(len(events), float(centre_hz))))
    return stack(tables)


DETECTOR = Detector(WaveletParams, features, detect)
