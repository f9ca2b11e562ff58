"""Give a channel the standard background, then make its spindles smaller in steps, and detect.

A filter gives every recording the same background, so a louder background becomes smaller
spindles. Unlike added noise, that hides no spindle which the recording shows.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from spindleflow.analyses.sensitivity.injection import Detect
from spindleflow.core.data import spans
from spindleflow.core.data.spans import Spans
from spindleflow.core.numeric.short_time import from_frames, to_frames
from spindleflow.core.tabular.common_columns import KINDS
from spindleflow.detect.base import Channel, event_spans
from spindleflow.detect.sources import at_most

SFREQ = 100
HZ = np.arange(SFREQ + 1) / 2
"""The bins of frames of two seconds, of which there is one for each second."""
_SIGMA_RISE = 1 + 0.6 * np.exp(-(((HZ - 12.7) / 2.6) ** 4))
STANDARD = (300 / (6 + HZ**2.3) * _SIGMA_RISE).astype(np.float32)
"""The common background in µV²/Hz. It resembles the quiet moments of an adult's N2, in which
the sigma band is raised by 2 dB."""
IN_SIGMA = (HZ >= 11) & (HZ <= 16)
SHRUNK = (HZ >= 8) & (HZ <= 17)
RUN_FRAMES = 4
RUN_BINS = 3
MOST_RUNS = 4000
QUIET_QUANTILE = 0.15
"""The background is this quantile of the power in runs of frames and bins. Spindles raise a
median, even where none is detected."""
QUIET_OF_NOISE = 0.645
"""For Gaussian noise, that quantile is this share of the mean."""
MOST_GAIN_DB = 20
"""No frequency is amplified by more, relative to sigma. It may have been filtered out."""
LEAST_TIME_S = 120.0
SCALES = 0.8 ** np.arange(7)
LEAST_EVENTS = 8
LEAST_LEFT = 0.15
"""The steps end when a smaller share of the events is left, or fewer than `LEAST_EVENTS`."""
LARGEST_QUANTILE = 0.98
"""Larger energies count as this one, so that a single artefact does not set the size."""
ALL = "all"
Place = tuple[str, str]
"""A stage, and a part of the night or nothing."""


def _run_starts(time: Spans, n_frames: int) -> np.ndarray:
    """The first frames of the runs that lie wholly in that time."""
    starts_s = np.arange(n_frames - RUN_FRAMES) - 1.0
    runs = spans.from_onsets(starts_s, RUN_FRAMES + 1)
    outside = spans.subtract(spans.as_spans([-np.inf, np.inf]), time)
    starts = np.flatnonzero(~spans.overlaps(runs, outside))
    return starts[at_most(len(starts), MOST_RUNS)]


def quiet_background(frames: np.ndarray, run_starts: np.ndarray) -> np.ndarray:
    """The spectrum of the quiet moments in µV²/Hz, from `to_frames` of a signal at `SFREQ`."""
    runs = frames[run_starts[:, None] + np.arange(RUN_FRAMES)]
    power = (runs.real**2 + runs.imag**2).mean(axis=1) * (2 / SFREQ**2)
    power = uniform_filter1d(power, RUN_BINS, axis=1)
    return np.quantile(power, QUIET_QUANTILE, axis=0).clip(1e-12) / QUIET_OF_NOISE


def level_db(spectrum: np.ndarray) -> float:
    """The power in 11-16 Hz, relative to 1 µV²."""
    return float(10 * np.log10(spectrum[IN_SIGMA].mean() * np.ptp(HZ[IN_SIGMA])))


def size_db(events: pd.DataFrame) -> float:
    """The energy-weighted mean energy of the events, over that of a second of the background.

    It does not change if spindles are removed at random. The large spindles decide it, so it
    follows their true size. The mean amplitude of detections mostly follows the threshold.
    """
    energies = (events["rms_uv"] ** 2 * events["duration"]).to_numpy(float)
    energies = np.minimum(energies, np.quantile(energies, LARGEST_QUANTILE))
    return float(10 * np.log10(energies @ energies / energies.sum())) - level_db(STANDARD)


class Standardised:
    """A channel in which each of the `segments` of time has the standard background."""

    def __init__(
        self, channel: Channel, segments: Mapping[Place, Spans], rng: np.random.Generator
    ) -> None:
        self.channel = channel
        data = channel.trace.at(SFREQ).astype(np.float32)
        self.n_samples = len(data)
        frames = to_frames(data, SFREQ)
        starts = {name: _run_starts(time, len(frames)) for name, time in segments.items()}
        self.starts = {name: x for name, x in starts.items() if len(x) >= LEAST_TIME_S / 2}
        self.segments = {name: segments[name] for name in self.starts}
        self.segment_of_frame = self._labels(len(frames))
        self.backgrounds = {name: quiet_background(frames, x) for name, x in self.starts.items()}
        self.frames = frames * self._gains(frames)[self.segment_of_frame]
        white = to_frames(rng.standard_normal(len(data), np.float32), SFREQ)
        self.noise = (white * np.sqrt(STANDARD * SFREQ / 2))[:, SHRUNK]

    def _labels(self, n_frames: int) -> np.ndarray:
        """The segment of each frame. Other time is filtered like the segment before it."""
        labels = np.full(n_frames, -1)
        for label, time in enumerate(self.segments.values()):
            labels[spans.to_mask(time, 1, n_frames)] = label
        last_known = np.maximum.accumulate(np.where(labels >= 0, np.arange(n_frames), 0))
        return labels[last_known].clip(0)

    def _gains(self, frames: np.ndarray) -> np.ndarray:
        """The gains as (segment, `HZ`) that take the background of these frames to the standard."""
        backgrounds = [quiet_background(frames, x) for x in self.starts.values()] or [STANDARD]
        gains = np.sqrt(STANDARD / np.array(backgrounds, np.float32))
        most = np.median(gains[:, IN_SIGMA], axis=1, keepdims=True) * 10 ** (MOST_GAIN_DB / 20)
        return np.minimum(gains, most)

    def scaled(self, scale: float) -> Channel:
        """The channel with spindles of `scale` times their amplitude.

        Noise keeps the background as it is.
        """
        frames = self.frames.copy()
        if scale < 1:
            frames[:, SHRUNK] = scale * frames[:, SHRUNK] + np.sqrt(1 - scale**2) * self.noise
            frames[:, SHRUNK] *= self._gains(frames)[:, SHRUNK][self.segment_of_frame]
        data = from_frames(frames, self.n_samples)
        trace = replace(self.channel.trace, data=data, sfreq=float(SFREQ), origin=None)
        return replace(self.channel, trace=trace)

    def background_db(self, time: Spans) -> float:
        """The level that this time had before it was filtered."""
        levels = [level_db(spectrum) for spectrum in self.backgrounds.values()]
        seconds = [spans.total(spans.intersect(time, x)) for x in self.segments.values()]
        return float(np.average(levels, weights=seconds))


def _measured(events: pd.DataFrame, minutes: float) -> Iterator[dict]:
    for kind in (ALL, *KINDS):
        chosen = events if kind == ALL else events[events["kind"] == kind]
        if len(chosen) >= LEAST_EVENTS:
            yield {
                "kind": kind,
                "count": len(chosen),
                "size_db": size_db(chosen),
                "density_per_min": len(chosen) / minutes,
                "duration_s": chosen["duration"].mean(),
            }


def size_curves(
    signal: Standardised, times: Mapping[Place, Spans], detect: Detect
) -> Iterator[dict]:
    """A row for each stage and part in `times`, scale, and kind that has enough events."""
    known = spans.union(*signal.segments.values())
    times = {name: spans.intersect(time, known) for name, time in times.items()}
    times = {name: time for name, time in times.items() if len(time)}
    first_counts: dict[Place, int] = {}
    for scale in SCALES:
        if not times:
            return
        events = detect(signal.scaled(scale))
        for (stage, part), time in list(times.items()):
            inside = events[spans.starting_in(event_spans(events), time)]
            about = {"stage": stage, "part": part, "scale": scale}
            about["background_db"] = signal.background_db(time)
            yield from (about | row for row in _measured(inside, spans.total(time) / 60))
            first_count = first_counts.setdefault((stage, part), len(inside))
            if len(inside) < max(LEAST_EVENTS, LEAST_LEFT * first_count):
                del times[stage, part]
