"""YASA's search for slow oscillations, in any band and within any amplitude limits."""

from collections.abc import Mapping

import pandas as pd

from spindleflow.core import spans
from spindleflow.core.errors import InputError, Notes
from spindleflow.core.foreign import heeding_yasa
from spindleflow.core.params import Range
from spindleflow.core.recording import Trace

SFREQ = 100.0
AMPLITUDES = {"trough_uv": "amp_neg", "crest_uv": "amp_pos", "ptp_uv": "amp_ptp"}
"""Our name of each limit, to YASA's."""
TRANSITION_HZ, DURATIONS_S = 0.2, {"dur_neg": (0.3, 1.5), "dur_pos": (0.1, 1.0)}
"""YASA's filter and limits."""
_OF_YASA = {
    "Start": "onset",
    "End": "end_s",
    "Duration": "duration",
    "NegPeak": "trough_s",
    "ValNegPeak": "trough_uv",
    "ValPosPeak": "crest_uv",
    "PTP": "ptp_uv",
    "Slope": "slope_uv_per_s",
}


class WaveSearch:
    """YASA's filter cannot start below its transition. For such a band it is told a faster rate."""

    def __init__(self, trace: Trace, band: Range, notes: Notes) -> None:
        speeds = [speed for speed in (1, 2, 4) if speed * band[0] >= TRANSITION_HZ]
        if not speeds:
            fix = f"Start it at {TRANSITION_HZ / 4:g} Hz or above"
            raise InputError("coupling.slow_hz", f"it starts at {band[0]:g} Hz", fix)
        self.trace, self.band, self.notes, self.speed = trace, band, notes, speeds[0]
        self.data = trace.at(SFREQ)

    def within(self, limits: Mapping[str, Range]) -> pd.DataFrame:
        """The waves that touch no masked time. `limits` has each of `AMPLITUDES`."""
        import yasa

        options = {AMPLITUDES[name]: own for name, own in limits.items()}
        options |= {k: (a / self.speed, b / self.speed) for k, (a, b) in DURATIONS_S.items()}
        options["freq_sw"] = self.band[0] * self.speed, self.band[1] * self.speed
        with heeding_yasa(self.trace.name, self.notes):
            found = yasa.sw_detect(self.data, SFREQ * self.speed, verbose="warning", **options)
        table = pd.DataFrame(columns=list(_OF_YASA)) if found is None else found.summary()
        waves = table[list(_OF_YASA)].astype(float).rename(columns=_OF_YASA)
        waves[["onset", "end_s", "duration", "trough_s"]] *= self.speed
        waves["slope_uv_per_s"] /= self.speed
        return waves[~spans.overlaps(spans.as_spans(waves[["onset", "end_s"]]), self.trace.masked)]


def waves_in(waves: pd.DataFrame, time: spans.Spans) -> pd.DataFrame:
    starting = spans.starting_in(spans.as_spans(waves[["onset", "end_s"]]), time)
    return waves[starting].reset_index(drop=True)
