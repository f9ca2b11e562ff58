"""Add probes and surrogate noise to a channel, detect again, and see what is found.

Slots lie on a regular grid. All of them are taken out of the detector's baseline, whether they hold
a real spindle or not. So the baseline is an unbiased sample of the original one, and has no probe.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from spindleflow.analyses.sensitivity.background import HZ, noise_with
from spindleflow.analyses.sensitivity.probes import Repertoire, waveforms
from spindleflow.core.data import spans
from spindleflow.core.data.spans import Spans
from spindleflow.core.numeric.dsp import bandpass
from spindleflow.core.tabular.frames import labelled, stack
from spindleflow.detect.base import Channel, event_spans

SLOT_S = 4.0
FADE_S = 0.5
CLEAR_S = 0.25
"""A real spindle stays this far from a slot that is changed."""
PEAK_S = 0.15
"""A probe is found if an event comes this close to its peak."""
SURROGATE_SHARE = 0.25
SURROGATE_HZ = (7.0, 20.0)
CORE_S = SLOT_S - 4 * FADE_S
"""A false alarm has its centre in this middle part of a slot."""
GOLDEN_RATIO = 0.618
"""Each pass moves the grid by this share of its period, so that no two passes coincide."""
MOST_CHANGE = 0.1
"""The allowed change in the number of real spindles. More shows that the baseline has moved."""

Detect = Callable[[Channel], pd.DataFrame]
"""Gives the measured events."""


class Layout(NamedTuple):
    period_s: float
    most_passes: int
    spares_baseline: bool


DENSE = Layout(2 * SLOT_S, 8, spares_baseline=True)
SPARSE = Layout(120.0, 24, spares_baseline=False)
"""For a detector that searches only its baseline, or takes its baseline from the whole signal."""


class Stage(NamedTuple):
    time: Spans
    spectrum: np.ndarray
    repertoire: Repertoire


class Recovery(NamedTuple):
    probes: pd.DataFrame
    """With the `sigma_ptp_uv` and `duration` of those that were found."""
    surrogates: pd.DataFrame
    """A row per slot, with the `sigma_ptp_uv` of a false alarm."""
    n_real: int
    n_real_again: int
    """The events outside the changed slots, before and after. Both are sums over the passes."""

    @property
    def is_valid(self) -> bool:
        allowed = MOST_CHANGE * self.n_real + 2 * np.sqrt(self.n_real) + 2
        return abs(self.n_real_again - self.n_real) <= allowed


def _inside(slots: Spans, time: Spans) -> np.ndarray:
    return ~spans.overlaps(slots, spans.subtract(spans.as_spans([-np.inf, np.inf]), time))


def _samples(slots: Spans, sfreq: float) -> np.ndarray:
    return (slots[:, :1] * sfreq).astype(int) + np.arange(int(SLOT_S * sfreq))


def _replace_sigma(
    data: np.ndarray, sfreq: float, slots: Spans, spectrum: np.ndarray, rng: np.random.Generator
) -> None:
    """Put noise in place of the sigma band.

    The old and the new signal fade into each other at a constant power.
    """
    where = _samples(slots, sfreq)
    in_band = spectrum * ((SURROGATE_HZ[0] <= HZ) & (SURROGATE_HZ[1] >= HZ))
    noise = noise_with(in_band, where.size, sfreq, rng).reshape(where.shape)
    since = np.arange(where.shape[1]) / sfreq
    angle = np.pi / 2 * (np.minimum(since, since[::-1]) / FADE_S).clip(max=1)
    sigma = bandpass(data[where].astype(float), sfreq, SURROGATE_HZ)
    data[where] += (np.cos(angle) - 1) * sigma + np.sin(angle) * noise


def _largest_in(places: Spans, found: Spans, events: pd.DataFrame) -> pd.DataFrame:
    """The size and the duration of the largest event in each place, or NaN if it has none."""
    i, j = spans.overlapping_pairs(places, found)
    largest = events[["sigma_ptp_uv", "duration"]].iloc[j].set_axis(i).sort_values("sigma_ptp_uv")
    return largest[~largest.index.duplicated("last")].reindex(range(len(places)))


def _around_centres(times: Spans, length_s: float) -> Spans:
    return spans.from_onsets(times.mean(axis=1) - length_s / 2, length_s)


def _without(channel: Channel, slots: Spans) -> Channel:
    return replace(
        channel,
        analysed=spans.subtract(channel.analysed, slots),
        stages={name: spans.subtract(time, slots) for name, time in channel.stages.items()},
        also_searched=spans.intersect(channel.analysed, slots),
    )


def _one_pass(
    channel: Channel,
    real: Spans,
    stages: Mapping[str, Stage],
    grid: Spans,
    detect: Detect,
    rng: np.random.Generator,
) -> Recovery:
    trace = channel.trace
    data = channel.trace.data.copy()
    free = grid[~spans.overlaps(grid, spans.widen(real, CLEAR_S))]
    probes = []
    surrogates = []
    for name, stage in stages.items():
        slots = rng.permutation(free[_inside(spans.widen(free, FADE_S), stage.time)])
        for_noise, for_probes = np.split(slots, [round(SURROGATE_SHARE * len(slots))])
        drawn = stage.repertoire.drawn(len(for_probes), rng)
        where = _samples(for_probes, trace.sfreq)
        data[where] += waveforms(drawn, where.shape[1], trace.sfreq)
        if len(for_noise):
            _replace_sigma(data, trace.sfreq, for_noise, stage.spectrum, rng)
        probes.append(labelled(drawn, stage=name, onset=for_probes[:, 0]))
        surrogates.append(labelled(pd.DataFrame({"onset": for_noise[:, 0]}), stage=name))
    added = stack(probes)
    replaced = stack(surrogates)
    of_probes = spans.from_onsets(added["onset"], SLOT_S)
    of_noise = spans.from_onsets(replaced["onset"], SLOT_S)
    events = detect(replace(channel, trace=replace(trace, data=data, origin=None)))
    found = event_spans(events)
    recovered = _largest_in(_around_centres(of_probes, 2 * PEAK_S), found, events)
    false = _largest_in(_around_centres(of_noise, CORE_S), _around_centres(found, 1e-6), events)
    n_again = np.sum(
        ~spans.overlaps(_around_centres(found, 1e-6), np.vstack([of_probes, of_noise]))
    )
    return Recovery(added.join(recovered), replaced.join(false), len(real), int(n_again))


def _with_layout(
    channel: Channel,
    real: Spans,
    stages: Mapping[str, Stage],
    layout: Layout,
    n_probes: int,
    detect: Detect,
    rng: np.random.Generator,
) -> Recovery:
    """The sum of several passes.

    Passes go on until there are enough probes, or the detector is seen to have changed.
    """
    passes: list[Recovery] = []
    first_s = rng.uniform(0, layout.period_s)
    for number in range(layout.most_passes):
        shift_s = (first_s + GOLDEN_RATIO * number * layout.period_s) % layout.period_s
        onsets = np.arange(shift_s, channel.trace.duration_s - SLOT_S, layout.period_s)
        grid = spans.from_onsets(onsets, SLOT_S)
        seen = _without(channel, grid) if layout.spares_baseline else channel
        passes.append(_one_pass(seen, real, stages, grid, detect, rng))
        probes, surrogates, before, after = zip(*passes, strict=True)
        total = Recovery(stack(probes), stack(surrogates), sum(before), sum(after))
        if len(total.probes) >= n_probes or not total.is_valid:
            break
    return total


def inject_and_recover(
    channel: Channel,
    events: pd.DataFrame,
    stages: Mapping[str, Stage],
    n_probes: int,
    detect: Detect,
    rng: np.random.Generator,
) -> Recovery:
    """Add probes and noise to a channel, and detect again.

    `events` are those that `detect` gives for the channel as it is.
    """
    real = event_spans(events)
    recovery = _with_layout(channel, real, stages, DENSE, n_probes, detect, rng)
    if recovery.is_valid:
        return recovery
    return _with_layout(channel, real, stages, SPARSE, n_probes // 2, detect, rng)
