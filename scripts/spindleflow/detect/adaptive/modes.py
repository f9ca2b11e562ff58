"""Where slow and fast spindles are searched for, and the frequency between the two searches."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spindleflow.core.params import Range
from spindleflow.detect.adaptive.rhythms import APART_HZ, HZ, Bursts
from spindleflow.detect.adaptive.traces import TYPICAL_HZ

SINGLE_FAST_FROM_HZ = 12.3
"""A person's only peak is fast from this frequency up."""
SLOW_BELOW_HZ = 13.0
"""The lower of two peaks is slow only below this frequency."""
USUAL_GAP_HZ = 2.7
"""The kind that has no peak is searched for this far from the other kind's peak."""
CLOSE_GAP_HZ = 2.0
"""That gap in version 3. Its searches overlap, so that a mode without a peak lies in one."""
MODE_REACH_HZ = 1.5
"""A single mode keeps the spindles that lie this close to its peak."""
DEEPEST_SHOULDER = 0.7
"""Two peaks are two modes if the bursts between them fall below this share of the lower one."""


class Search(NamedTuple):
    kind: str
    hz: float
    at_peak: bool
    """Whether the person has a peak there."""
    support: float = 0.0
    """How clearly that peak exceeds chance, from zero to one."""


@dataclass(frozen=True)
class Modes:
    searches: tuple[Search, ...]
    """The searches, of which the one with more bursts is first."""
    fast_from_hz: float

    @property
    def peaks_hz(self) -> tuple[float, ...]:
        return tuple(search.hz for search in self.searches if search.at_peak)


def _valley(bursts: Bursts, low_hz: float, high_hz: float) -> int:
    between = np.flatnonzero((low_hz < HZ) & (high_hz > HZ))
    return int(between[bursts.profile[between].argmin()])


def _are_two_modes(bursts: Bursts, first_hz: float, second_hz: float) -> bool:
    low_hz, high_hz = sorted((first_hz, second_hz))
    if high_hz - low_hz < APART_HZ or low_hz >= SLOW_BELOW_HZ or high_hz < SINGLE_FAST_FROM_HZ:
        return False
    lower_peak = np.interp([low_hz, high_hz], HZ, bursts.profile).min()
    return bool(bursts.profile[_valley(bursts, low_hz, high_hz)] < DEEPEST_SHOULDER * lower_peak)


def _of_two_peaks(bursts: Bursts, first_hz: float, second_hz: float) -> Modes:
    """The modes of a person with two peaks.

    Close modes meet in their valley. Between distant ones the valley is only noise.
    """
    low_hz, high_hz = sorted((first_hz, second_hz))
    limit_hz = (low_hz + high_hz) / 2
    if high_hz - low_hz < USUAL_GAP_HZ:
        limit_hz = float(HZ[_valley(bursts, low_hz, high_hz)])
    kinds = {low_hz: "slow", high_hz: "fast"}
    searches = (Search(kinds[hz], hz, True, bursts.support(hz)) for hz in (first_hz, second_hz))
    return Modes(tuple(searches), limit_hz)


def _of_one_mode(hz: float, at_peak: bool, support: float, band: Range) -> Modes:
    if hz >= SINGLE_FAST_FROM_HZ:
        main = Search("fast", hz, at_peak, support)
        limit_hz = hz - MODE_REACH_HZ
        other = Search("slow", hz - USUAL_GAP_HZ, False)
    else:
        main = Search("slow", hz, at_peak, support)
        limit_hz = hz + MODE_REACH_HZ
        other = Search("fast", max(hz + USUAL_GAP_HZ, TYPICAL_HZ), False)
    return Modes((main, other) if band[0] <= other.hz <= band[1] else (main,), limit_hz)


def _of_peaks(bursts: Bursts, band: Range) -> Modes:
    """The modes that the peaks of the bursts give. Nothing is searched for outside `band`."""
    peaks_hz = [bursts.top_hz(k) for k in bursts.peaks(band)]
    if not peaks_hz:
        return _of_one_mode(float(np.clip(TYPICAL_HZ, *band)), False, 0.0, band)
    for hz in peaks_hz[1:]:
        if _are_two_modes(bursts, peaks_hz[0], hz):
            return _of_two_peaks(bursts, peaks_hz[0], hz)
    return _of_one_mode(peaks_hz[0], True, bursts.support(peaks_hz[0]), band)


def _closer(modes: Modes, bursts: Bursts, band: Range) -> Modes:
    """The modes of version 3, whose second search lies closer to a single peak.

    A smaller mode can be a shoulder of the larger one. Its bursts support the second search.
    """
    first = modes.searches[0]
    if len(modes.peaks_hz) > 1:
        return modes
    kind = "slow"
    hz = first.hz - CLOSE_GAP_HZ
    if first.kind == "slow":
        kind = "fast"
        hz = max(first.hz + CLOSE_GAP_HZ, TYPICAL_HZ)
    if not band[0] <= hz <= band[1]:
        return Modes((first,), modes.fast_from_hz)
    support = bursts.support(hz) if first.at_peak else 0.0
    return Modes((first, Search(kind, hz, False, support)), modes.fast_from_hz)


def find_modes(bursts: Bursts, band: Range, version: int) -> Modes:
    modes = _of_peaks(bursts, band)
    return modes if version == 2 else _closer(modes, bursts, band)


def limit_between_peaks(channels: Sequence[Bursts], band: Range) -> float | None:
    """The limit between slow and fast spindles, from the mean over a person's nights and channels.

    It is None unless that mean has two peaks.
    """
    if not channels:
        return None
    minutes = [bursts.minutes for bursts in channels]
    profile = np.average([bursts.profile for bursts in channels], axis=0, weights=minutes)
    excess = np.average([bursts.excess for bursts in channels], axis=0, weights=minutes)
    modes = _of_peaks(Bursts(profile, excess, max(minutes)), band)
    return round(modes.fast_from_hz, 3) if len(modes.peaks_hz) > 1 else None
