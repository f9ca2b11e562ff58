"""Slow oscillations, and the phase at which spindles fall on them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtr

from spindleflow.analyses.coupling.waves import AMPLITUDES, SFREQ, WaveSearch, waves_in
from spindleflow.analyses.coupling.zero_crossings import between_crossings
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.messages.errors import Notes
from spindleflow.core.numeric.dsp import analytic, bandpass
from spindleflow.core.params import Range, setting

CHANCE_REACH_S = 30.0
HISTOGRAM_S = np.linspace(-1.5, 1.5, 31)
ADULT_LARGE_UV = 220.0
"""Nine in ten of an adult's slow oscillations are smaller, from peak to peak."""
LEAST_TO_SCALE = 20
MANY_TOO_LARGE = 0.05
LARGE_QUANTILE = 0.9
"""The quantile of the candidates' amplitudes that stands for a large wave."""


@dataclass(frozen=True)
class CouplingParams:
    """Slow oscillations, and their coupling with spindles."""

    slow_hz: Range = setting((0.3, 1.5), "The band of slow oscillations, in Hz.")
    sigma_hz: Range = setting(
        (11.0, 16.0), "The band whose envelope gives the peak of a spindle, in Hz."
    )
    trough_uv: Range = setting((40.0, 200.0), "The range of the depth of the negative peak, in µV.")
    crest_uv: Range = setting((10.0, 150.0), "The range of the height of the positive peak, in µV.")
    ptp_uv: Range = setting((75.0, 350.0), "The range of the peak-to-peak amplitude, in µV.")
    n_shuffles: int = setting(
        1000, "The number of surrogates in the null distribution.", minimum=20
    )
    min_events: int = setting(
        5, "The minimum number of coupled spindles for a phase and a coupling strength.", minimum=2
    )
    thresholds: Literal["fixed", "relative"] = setting(
        "fixed",
        "`fixed` uses the amplitudes above. `relative` compares each wave with the others of its"
        " channel, which suits older adults and children.",
    )
    times_median: float = setting(
        2.0,
        "With `relative`, the trough and the peak-to-peak amplitude must exceed this multiple of"
        " their medians.",
        above=0,
    )
    baseline_stages: tuple[Literal["N1", "N2", "N3"], ...] = setting(
        (),
        "The stages whose waves give the relative thresholds. The default is the analysed stages.",
    )
    spindles: Literal["sigma_only", "as_detected"] = setting(
        "sigma_only",
        "`sigma_only` detects spindles again, in a signal in which slow waves cannot hide them."
        " `as_detected` uses the usual events, which lack spindles at certain phases.",
    )
    method: Literal["yasa", "staresina", "ngo"] = setting(
        "yasa",
        "The rule for slow oscillations. `staresina` and `ngo` have their own filters and"
        " thresholds, and use only `baseline_stages` of the settings above.",
    )
    like_wonambi: bool = setting(
        False,
        "Whether `staresina` and `ngo` follow [Wonambi's"
        " implementation](../how-to/switching.md#wonambi).",
    )


def _scaled_limits(candidates: pd.DataFrame, params: CouplingParams) -> dict[str, Range]:
    """The limits on amplitude.

    The default upper limits rise with waves that are larger than an adult's.
    """
    large_uv = (
        candidates["ptp_uv"].quantile(LARGE_QUANTILE) if len(candidates) >= LEAST_TO_SCALE else 0
    )
    factor = max(1, large_uv / ADULT_LARGE_UV)
    limits = {}
    for name in AMPLITUDES:
        low, high = getattr(params, name)
        is_default = high == getattr(CouplingParams, name)[1]
        limits[name] = low, high * factor if is_default else high
    return limits


def _by_fixed_limits(
    search: WaveSearch, analysed: spans.Spans, params: CouplingParams
) -> pd.DataFrame:
    unbounded = search.within({x: (getattr(params, x)[0], np.inf) for x in AMPLITUDES})
    candidates = waves_in(unbounded, analysed)
    limits = _scaled_limits(candidates, params)
    if limits["ptp_uv"][1] > params.ptp_uv[1]:
        search.notes.info(
            f"{search.trace.name} has larger slow waves than an adult's scalp EEG, so the upper"
            f" limits are raised, to {limits['ptp_uv'][1]:.0f} µV from peak to peak."
        )
    waves = waves_in(search.within(limits), analysed)
    sizes = candidates[list(AMPLITUDES)].abs()
    too_large = (sizes > [high for _, high in limits.values()]).any(axis=1)
    too_large &= ~candidates["onset"].isin(waves["onset"])
    waves.attrs["too_large_s"] = candidates["onset"][too_large].tolist()
    if too_large.any() and too_large.mean() > MANY_TOO_LARGE:
        search.notes.warn(
            f"{too_large.sum()} of {len(candidates)} slow oscillations on {search.trace.name}"
            " exceed an upper amplitude limit, and are dropped. Raise the limits, or set"
            " coupling.thresholds to relative."
        )
    return waves


def find_waves(
    trace: Trace,
    analysed: spans.Spans,
    params: CouplingParams,
    notes: Notes,
    baseline: spans.Spans | None = None,
    data: np.ndarray | None = None,
) -> pd.DataFrame:
    """The slow oscillations, a row each. Relative thresholds come from the `baseline` time.

    `attrs["too_large_s"]` has the onsets of those that an upper limit has removed. `data` is
    the trace at `SFREQ`, if that is at hand.
    """
    data = trace.at(SFREQ) if data is None else data
    baseline = analysed if baseline is None or not len(baseline) else baseline
    if params.method != "yasa":
        return between_crossings(
            trace, data, analysed, baseline, params.method, params.like_wonambi
        )
    search = WaveSearch(trace, params.slow_hz, notes, data)
    if params.thresholds == "fixed":
        return _by_fixed_limits(search, analysed, params)
    every = search.within(dict.fromkeys(AMPLITUDES, (0, np.inf)))
    waves = waves_in(every, analysed)
    sizes = ["trough_uv", "ptp_uv"]
    usual = waves_in(every, baseline)
    large = waves[sizes].abs() >= params.times_median * usual[sizes].abs().median()
    return waves[large.all(axis=1)].reset_index(drop=True)


def slow_oscillations(
    trace: Trace, analysed: spans.Spans, params: CouplingParams, notes: Notes | None = None
) -> spans.Spans:
    waves = find_waves(trace, analysed, params, Notes() if notes is None else notes)
    return spans.as_spans(waves[["onset", "end_s"]])


def phase_consistency(angles: np.ndarray) -> float:
    """The mean cosine of the angle between two events (Vinck et al., 2010).

    Unlike the mean vector length, its expected value does not depend on their number.
    """
    count = len(angles)
    return float((abs(np.exp(1j * angles).sum()) ** 2 - count) / (count * (count - 1)))


class Coupling:
    """One channel's slow oscillations, and the phase of spindles on them.

    Phase is 0° at the slow oscillation's crest, ±180° at its trough and negative on the rise.
    """

    def __init__(
        self,
        trace: Trace,
        analysed: spans.Spans,
        params: CouplingParams,
        baseline: spans.Spans | None = None,
    ) -> None:
        self.data = data = trace.at(SFREQ)
        self.params = params
        self.notes = Notes()
        self.wave_table = find_waves(trace, analysed, params, self.notes, baseline, data)
        self.too_large_s = np.array(self.wave_table.attrs.pop("too_large_s", ()))
        self.waves = spans.as_spans(self.wave_table[["onset", "end_s"]])
        self.inside = spans.to_mask(self.waves, SFREQ, len(data))
        self.phase = np.angle(analytic(bandpass(data, SFREQ, params.slow_hz, order=2)))
        self.envelope = np.abs(analytic(bandpass(data, SFREQ, params.sigma_hz)))

    def against_chance(self, phases: pd.DataFrame, time: spans.Spans) -> dict[str, float]:
        """The share of coupled spindles that chance gives, and its test.

        A spindle's chance to be coupled is the share of the time around it that waves fill.
        """
        if phases.empty:
            return {}
        around = phases["peak_s"].to_numpy()[:, None] + [-CHANCE_REACH_S, CHANCE_REACH_S]

        def seconds(stretches: spans.Spans) -> np.ndarray:
            so_far = np.repeat(np.r_[0, np.cumsum(spans.lengths(stretches))], 2)[1:-1]
            return spans.lengths(np.interp(around, np.r_[-1, stretches.ravel()], np.r_[0, so_far]))

        filled = seconds(spans.intersect(self.waves, time))
        chances = np.minimum(filled / np.maximum(seconds(spans.merge(time)), 1e-9), 1)
        row = {"chance_coupled_percent": 100 * chances.mean()}
        variance = chances @ (1 - chances)
        if variance >= 1:
            z = (phases["coupled"].sum() - 0.5 - chances.sum()) / np.sqrt(variance)
            row["coupled_p_value"] = float(ndtr(-z))
        return row

    def histogram(self, peaks_s: np.ndarray, time: spans.Spans) -> pd.DataFrame:
        """The spindles' peaks around the troughs of the waves that start in `time`."""
        troughs_s = self.wave_table["trough_s"].to_numpy()[spans.starting_in(self.waves, time)]
        before = np.searchsorted(np.sort(peaks_s), troughs_s[:, None] + HISTOGRAM_S - 1e-6)
        counts = np.diff(before).sum(axis=0)
        centres_s = (HISTOGRAM_S[1:] + HISTOGRAM_S[:-1]) / 2
        columns = {"time_s": centres_s.round(3), "n_waves": len(troughs_s), "count": counts}
        return pd.DataFrame(columns | {"waves_percent": 100 * counts / (len(troughs_s) or np.nan)})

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
        """The measures in `time`. A surrogate moves each coupled spindle within the waves."""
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
        null = np.abs(rng.choice(pool, (self.params.n_shuffles, len(angles))).mean(axis=1))
        return row | {
            "phase_deg": np.degrees(np.angle(mean)),
            "strength": abs(mean),
            "phase_consistency": phase_consistency(angles),
            "null_strength": null.mean(),
            "strength_z": (abs(mean) - null.mean()) / null.std(),
            "p_value": (1 + np.sum(null >= abs(mean))) / (1 + len(null)),
        }
