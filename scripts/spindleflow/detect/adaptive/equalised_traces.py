"""The evidence of versions 2 and 3 for a slow or a fast spindle, ten times a second.

It is taken from the equalised signal, and only from the second around each moment. So it depends
neither on the analysed stages nor on how many other spindles there are.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.spans import Spans
from spindleflow.core.params import Range
from spindleflow.detect.adaptive.arousals import in_alpha_run, rule_for
from spindleflow.detect.adaptive.drift import Drift, find_drift, without_drift
from spindleflow.detect.adaptive.equalising import (
    Backgrounds,
    equalised,
    find_backgrounds,
)
from spindleflow.detect.adaptive.modes import Modes, Search, find_modes
from spindleflow.detect.adaptive.rhythms import Bursts, count_bursts, frame_centres
from spindleflow.detect.adaptive.spectra import (
    SFREQ,
    noise_power,
    power,
    steady_lines,
    without_lines,
)
from spindleflow.detect.adaptive.traces import (
    BANDS_HZ,
    FAST_HZ,
    FINE_S,
    HOP,
    HZ,
    LONG_S,
    RATE,
    SHORT_S,
    TYPICAL_HZ,
    Evidence,
    Features,
    band_weights,
    highest,
)

SIGMA_HZ = (12.0, 14.5)
BANDS = BANDS_HZ | {"beta": (16.5, 21.0)}
LEAST_NREM_S = 30.0
FLOOR = 0.3
"""What is added to a power before the logarithm, since all below the background is noise."""
TRACES = (
    *("sigma", *BANDS, "amplitude", "over_aperiodic"),
    *("share", "equalised_share", "share_with_delta", "purity"),
)
"""The names of the traces. The manual's page on detectors describes them."""
MOST_LOG_LEVEL = 6
AMPLITUDE_SCALE = 0.3
MOST_AMPLITUDE = 3


@dataclass(frozen=True, kw_only=True)
class EqualisedFeatures(Features):
    equalised: np.ndarray
    backgrounds: Backgrounds
    modes: Modes
    drift: Drift | None = None
    """The drift of the background, which only version 3 has."""

    @property
    def version(self) -> int:
        return 2 if self.drift is None else 3


def _time_with_spindles(stages: Mapping[str, Spans]) -> Spans:
    """N2 and N3, whether or not they are analysed. With too little of them, every stage."""
    nrem = spans.union(*(stages[name] for name in ("N2", "N3") if name in stages))
    everything = spans.union(*stages.values())
    return nrem if spans.total(nrem) >= LEAST_NREM_S else everything


def bursts_in(signal: np.ndarray, stages: Mapping[str, Spans]) -> Bursts:
    """The bursts from which version 3 takes the peak frequencies of that signal."""
    with_spindles = spans.to_mask(_time_with_spindles(stages), SFREQ, len(signal))
    centres = frame_centres(with_spindles)
    signal = without_lines(signal, steady_lines(signal, centres))
    return count_bursts(signal, centres, without_arousals=True)


def prepare(
    signal: np.ndarray, baseline: np.ndarray, stages: Mapping[str, Spans], band: Range, version: int
) -> EqualisedFeatures:
    """The features of version 2 or 3.

    `baseline` says which samples are analysed. Without `stages`, those are one stage.
    """
    signal = signal.astype(np.float32)
    stages = stages or {"": spans.from_mask(baseline, SFREQ)}
    with_spindles = spans.to_mask(_time_with_spindles(stages), SFREQ, len(signal))
    centres = frame_centres(with_spindles if with_spindles.any() else baseline)
    lines = steady_lines(signal, centres)
    signal = without_lines(signal, lines)
    bursts = count_bursts(signal, centres, without_arousals=version > 2)
    modes = find_modes(bursts, band, version)
    backgrounds = find_backgrounds(signal, stages, modes.peaks_hz)
    flat = equalised(signal, backgrounds)
    drift = find_drift(flat, backgrounds, stages, modes.peaks_hz) if version > 2 else None
    return EqualisedFeatures(
        signal,
        baseline[::HOP] | ~baseline[::HOP].any(),
        bursts.rhythms(modes.peaks_hz),
        tuple(lines),
        equalised=flat if drift is None else without_drift(flat, drift),
        backgrounds=backgrounds,
        modes=modes,
        drift=drift,
    )


def _over_background(features: EqualisedFeatures, window_s: float, hz: np.ndarray) -> np.ndarray:
    centres = np.arange(0, len(features.equalised), HOP)
    scaled = features.equalised / np.float32(np.sqrt(noise_power(window_s)))
    return power(scaled, centres, window_s, hz)


def _level(values: np.ndarray) -> np.ndarray:
    return np.log(values + np.float32(FLOOR)).clip(max=MOST_LOG_LEVEL)


def _mean_in(spectra: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return spectra @ (weights / max(weights.sum(), np.float32(1e-6)))


def _around(
    search: Search, features: EqualisedFeatures, long: np.ndarray, short: np.ndarray
) -> Evidence:
    scale = search.hz / TYPICAL_HZ
    in_sigma = band_weights(SIGMA_HZ, scale)
    if features.version == 2:  # each search keeps to its own side
        limit_hz = features.modes.fast_from_hz
        in_sigma *= band_weights((0, limit_hz) if search.kind == "slow" else (limit_hz, np.inf), 1)
    above_delta = band_weights(FAST_HZ, scale)
    # Scorers see an EEG whose power falls with the square of the frequency.
    as_seen = ((search.hz / HZ) ** 2).astype(np.float32)
    sigma = _mean_in(short, in_sigma)
    sigma_as_seen = short @ (in_sigma * as_seen)
    fine = highest(_over_background(features, FINE_S, HZ[in_sigma > 0]), in_sigma[in_sigma > 0])
    rows = {name: _level(_mean_in(long, band_weights(band, scale))) for name, band in BANDS.items()}
    rows |= {
        "sigma": _level(sigma),
        "amplitude": np.arcsinh(AMPLITUDE_SCALE * np.sqrt(sigma)).clip(max=MOST_AMPLITUDE),
        "over_aperiodic": _level(highest(long, in_sigma)),
        "share": sigma_as_seen / (short @ (above_delta * as_seen)),
        "equalised_share": (short @ in_sigma) / (short @ above_delta),
        "share_with_delta": np.sqrt(sigma_as_seen / (short @ as_seen)),
        "purity": np.log(fine / highest(short, in_sigma)).clip(-3, 2),
    }
    envelope_uv = np.sqrt(sigma) * features.backgrounds.amplitude_uv(search.hz)
    if features.drift is not None:
        envelope_uv *= features.drift.gain(search.hz)
    traces = np.array([rows[name] for name in TRACES], np.float32)
    return Evidence(search.hz, traces, envelope_uv, search.support)


def evidence(x: EqualisedFeatures) -> list[Evidence]:
    """The evidence of each of the searches."""
    long = _over_background(x, LONG_S, HZ)
    short = _over_background(x, SHORT_S, HZ)
    seen = [_around(search, x, long, short) for search in x.modes.searches]
    if x.version == 2:
        return seen
    in_arousal = in_alpha_run(long, HZ, RATE, rule_for(x.modes.peaks_hz))
    return [replace(of_search, in_arousal=in_arousal) for of_search in seen]
