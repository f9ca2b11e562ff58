"""Slow oscillations by YASA's rule (after Massimini et al. 2004 and Carrier et al. 2011).

It gives the waves of `yasa.sw_detect`, in a fraction of the time that importing YASA takes.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.core.numeric.dsp import convolved, local_maxima, low_pass_taps
from spindleflow.core.params import Range

SFREQ = 100.0
AMPLITUDES = {"trough_uv": "amp_neg", "crest_uv": "amp_pos", "ptp_uv": "amp_ptp"}
"""Our name of each limit, to YASA's."""
TRANSITION_HZ = 0.2
"""The width of the transitions of YASA's filter."""
DURATIONS_S = {"dur_neg": (0.3, 1.5), "dur_pos": (0.1, 1.0)}
"""YASA's limits on the negative and on the positive half-wave."""
HAMMING_CYCLES = 3.3
"""The length of a Hamming filter, times the width of its transition."""
PLAUSIBLE_SD_UV = (0.1, 1000.0)


def wave_table(slow: np.ndarray, marks: np.ndarray) -> pd.DataFrame:
    """The measures of each wave.

    `marks` has the samples of each wave: start, trough, upward zero crossing, crest and end.
    """
    start_s, trough_s, rise_s, crest_s, end_s = marks.T / SFREQ
    trough_uv = slow[marks[:, 1]]
    crest_uv = slow[marks[:, 3]]
    columns = {
        "onset": start_s,
        "end_s": end_s,
        "duration": (end_s - start_s).round(4),
        "trough_s": trough_s,
        "trough_uv": trough_uv,
        "crest_uv": crest_uv,
        "ptp_uv": crest_uv - trough_uv,
        "slope_uv_per_s": -trough_uv / np.maximum(rise_s - trough_s, 1 / SFREQ),
        "crest_s": crest_s,
        "transition_hz": 0.5 / (crest_s - trough_s),
    }
    return pd.DataFrame(columns)


def unmasked(waves: pd.DataFrame, trace: Trace) -> pd.DataFrame:
    return waves[~spans.overlaps(spans.as_spans(waves[["onset", "end_s"]]), trace.masked)]


def _between(values: np.ndarray, limits: Range) -> np.ndarray:
    return (limits[0] < values) & (values < limits[1])


def _is_single(values: np.ndarray) -> np.ndarray:
    return ~pd.Index(values).duplicated(keep=False)


class WaveSearch:
    """One channel's filtered EEG, in which waves are searched.

    For a band that starts below the transition's width, the transition is made narrower.
    """

    def __init__(
        self, trace: Trace, band: Range, notes: Notes, data: np.ndarray | None = None
    ) -> None:
        """`data` is the trace at `SFREQ`, if that is at hand."""
        widths_hz = [TRANSITION_HZ / k for k in (1, 2, 4) if k * band[0] >= TRANSITION_HZ]
        if not widths_hz:
            fix = f"Start it at {TRANSITION_HZ / 4:g} Hz or above"
            raise InputError("coupling.slow_hz", f"it starts at {band[0]:g} Hz", fix)
        self.trace = trace
        self.band = band
        self.notes = notes
        self.data = trace.at(SFREQ) if data is None else data
        usual = np.sort(self.data[:: len(self.data) // 100_000 + 1])
        if not _between(usual[len(usual) // 20 :][: 9 * len(usual) // 10].std(), PLAUSIBLE_SD_UV):
            cause = "its amplitude is not that of EEG, so YASA's rule does not apply"
            raise InputError(trace.name, cause, "Check its unit, and keep artefacts.enabled on")
        count = round(HAMMING_CYCLES * SFREQ / widths_hz[0]) | 1
        low, high = (
            low_pass_taps(hz, SFREQ, np.hamming(count))
            for hz in (band[0] - widths_hz[0] / 2, band[1] + widths_hz[0] / 2)
        )
        self.slow = convolved(self.data, high - low)
        self.crossings = np.flatnonzero(np.diff(self.slow > 0))

    def _extremes(self, sign: int, limits_uv: Range) -> np.ndarray:
        found = local_maxima(sign * self.slow)
        sizes_uv = sign * self.slow[found]
        return found[(limits_uv[0] <= sizes_uv) & (sizes_uv <= limits_uv[1])]

    def within(self, limits: Mapping[str, Range]) -> pd.DataFrame:
        """The waves that touch no masked time. `limits` has each of `AMPLITUDES`.

        A wave is a trough and the next crest, in adjacent half-waves. One with two troughs is
        dropped.
        """
        troughs = self._extremes(-1, limits["trough_uv"])
        crests = self._extremes(1, limits["crest_uv"])
        following = np.searchsorted(crests, troughs)
        troughs = troughs[following < len(crests)]
        crests = crests[following[following < len(crests)]]
        rise = np.searchsorted(self.crossings, troughs)
        kept = (rise > 0) & (rise + 1 < len(self.crossings))
        kept &= np.searchsorted(self.crossings, crests) == rise + 1
        kept &= _between(self.slow[crests] - self.slow[troughs], limits["ptp_uv"])
        starts = self.crossings[rise[kept] + -1]
        rises = self.crossings[rise[kept] + 0]
        ends = self.crossings[rise[kept] + 1]
        marks = np.column_stack([starts, troughs[kept], rises, crests[kept], ends])
        kept = _between((rises - starts) / SFREQ, DURATIONS_S["dur_neg"])
        kept &= (np.diff(marks) > 0).all(axis=1)
        kept &= _between((ends - rises) / SFREQ, DURATIONS_S["dur_pos"])
        marks = marks[kept]
        return unmasked(wave_table(self.slow, marks[_is_single(marks[:, 0])]), self.trace)


def waves_in(waves: pd.DataFrame, time: spans.Spans) -> pd.DataFrame:
    starting = spans.starting_in(spans.as_spans(waves[["onset", "end_s"]]), time)
    return waves[starting].reset_index(drop=True)
