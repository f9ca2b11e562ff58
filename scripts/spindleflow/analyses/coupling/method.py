"""Slow oscillations, and the phase at which spindles fall on them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from spindleflow.core import spans
from spindleflow.core.dsp import analytic, bandpass
from spindleflow.core.errors import Notes
from spindleflow.core.foreign import heeding_yasa
from spindleflow.core.params import Range, setting
from spindleflow.core.recording import Trace

SFREQ = 100.0
SUMMARY = (
    "n_slow_oscillations slow_oscillations_per_min n_spindles n_coupled coupled_percent phase_deg"
    " strength null_strength strength_z p_value"
)


@dataclass(frozen=True)
class CouplingParams:
    """Slow oscillations, found by YASA, and their coupling with spindles."""

    slow_hz: Range = setting((0.3, 1.5), "Band of slow oscillations, Hz.")
    sigma_hz: Range = setting((11.0, 16.0), "Band whose envelope gives a spindle's peak, Hz.")
    trough_uv: Range = setting((40.0, 200.0), "Depth of the negative peak, µV.")
    crest_uv: Range = setting((10.0, 150.0), "Height of the positive peak, µV.")
    ptp_uv: Range = setting((75.0, 350.0), "Peak-to-peak amplitude, µV.")
    n_shuffles: int = setting(1000, "Size of the null distribution.", minimum=20)
    min_events: int = setting(5, "Fewer coupled spindles give no phase or strength.", minimum=2)


def slow_oscillations(
    trace: Trace, analysed: spans.Spans, params: CouplingParams, notes: Notes | None = None
) -> spans.Spans:
    import yasa

    with heeding_yasa(trace.name, Notes() if notes is None else notes):
        found = yasa.sw_detect(
            trace.at(SFREQ),
            SFREQ,
            freq_sw=params.slow_hz,
            amp_neg=params.trough_uv,
            amp_pos=params.crest_uv,
            amp_ptp=params.ptp_uv,
            verbose="warning",
        )
    waves = spans.as_spans(() if found is None else found.summary()[["Start", "End"]])
    return waves[spans.starting_in(waves, analysed) & ~spans.overlaps(waves, trace.masked)]


class Coupling:
    """Phase is 0° at the slow oscillation's crest, ±180° at its trough and negative on the rise."""

    def __init__(self, trace: Trace, analysed: spans.Spans, params: CouplingParams) -> None:
        data = trace.at(SFREQ)
        self.params, self.notes = params, Notes()
        self.waves = slow_oscillations(trace, analysed, params, self.notes)
        self.inside = spans.to_mask(self.waves, SFREQ, len(data))
        self.phase = np.angle(analytic(bandpass(data, SFREQ, params.slow_hz, order=2)))
        self.envelope = np.abs(analytic(bandpass(data, SFREQ, params.sigma_hz)))

    def phases(self, events: spans.Spans) -> pd.DataFrame:
        """Each event's peak time, the phase there, and whether that is in a slow oscillation."""
        edges = spans.to_samples(events, SFREQ, len(self.phase) - 1)
        peaks = np.array([a + self.envelope[a : b + 1].argmax() for a, b in edges], dtype=int)
        degrees = np.degrees(self.phase[peaks])
        return pd.DataFrame(
            {"peak_s": peaks / SFREQ, "phase_deg": degrees, "coupled": self.inside[peaks]}
        )

    def summary(
        self, phases: pd.DataFrame, time: spans.Spans, rng: np.random.Generator
    ) -> dict[str, float]:
        """`SUMMARY` for `time`. The null moves coupled spindles to random moments of the waves."""
        angles = np.radians(phases["phase_deg"][phases["coupled"]].to_numpy())
        waves = self.waves[spans.starting_in(self.waves, time)]
        row = {
            "n_slow_oscillations": len(waves),
            "slow_oscillations_per_min": 60 * len(waves) / (spans.total(time) or np.nan),
            "n_spindles": len(phases),
            "n_coupled": len(angles),
            "coupled_percent": 100 * len(angles) / len(phases) if len(phases) else np.nan,
        }
        if len(angles) < self.params.min_events or not len(waves):
            return row
        mean = np.exp(1j * angles).mean()
        pool = np.exp(1j * self.phase[spans.to_mask(waves, SFREQ, len(self.phase))])
        null = np.abs([rng.choice(pool, len(angles)).mean() for _ in range(self.params.n_shuffles)])
        return row | {
            "phase_deg": np.degrees(np.angle(mean)),
            "strength": abs(mean),
            "null_strength": null.mean(),
            "strength_z": (abs(mean) - null.mean()) / null.std(),
            "p_value": (1 + np.sum(null >= abs(mean))) / (1 + len(null)),
        }
