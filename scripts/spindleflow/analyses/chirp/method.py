"""Instantaneous frequency from the ridge of the TFR (Shimizu and Wu, section 3.3)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from spindleflow.analyses.chirp.matched_bursts import BurstMatcher
from spindleflow.analyses.chirp.tables import OF_FIT
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.data.tfr import LOG_STEP, Tfr
from spindleflow.core.numeric.dsp import centred_times, excerpt
from spindleflow.core.numeric.kernels import kernel
from spindleflow.core.params import setting
from spindleflow.core.tabular.frames import from_rows, labelled, stack
from spindleflow.transform.conceft import Conceft, ConceftParams
from spindleflow.transform.partial_tfr import BandOnDemand, partial_tfr, stretches_of
from spindleflow.transform.tfr_summary import encode_band, ridge_frequencies

FIT_COLUMNS = list(OF_FIT)
MIN_FRAMES = 4
PAPER_SFREQ = 50
"""The rate of frames for which the penalty is given."""


@dataclass(frozen=True)
class ChirpParams:
    """The instantaneous frequency of spindles, and its simulated control."""

    penalty: float = setting(
        0.4, "The smoothness penalty λ of equation 10, per Hz², between frames at 50 Hz.", above=0
    )
    control_hz: float | None = setting(
        None,
        "One frequency for all control bursts, in Hz. If it is unset, each has the frequency of a"
        " real spindle.",
        above=0,
    )
    control_hz_per_s: float = setting(-0.6, "The chirp rate of the linear control bursts, in Hz/s.")
    n_controls: int = setting(
        200,
        "The number of control bursts of each kind, on each channel of a recording.",
        minimum=0,
    )


@kernel(nogil=True)
def best_path(gain: np.ndarray, penalty: float) -> np.ndarray:
    """Equation 10 solved exactly: the bins that maximise Σ gain - penalty Σ (Δ bin)².

    Each step takes the upper envelope of parabolas, so it is linear in the number of bins.
    """
    n_frames, n_bins = gain.shape
    came_from = np.empty((n_frames, n_bins), np.int64)
    tops = np.empty(n_bins, np.int64)
    borders = np.empty(n_bins + 1)
    total = gain[0].astype(np.float64)
    for frame in range(1, n_frames):
        last = 0
        tops[0] = 0
        borders[0] = -np.inf
        for q in range(1, n_bins):
            while True:
                p = tops[last]
                border = 0.5 * (p + q + (total[p] - total[q]) / (penalty * (q - p)))
                if border > borders[last]:
                    break
                last -= 1
            last += 1
            tops[last] = q
            borders[last] = border
        borders[last + 1] = np.inf
        k = 0
        previous = total.copy()
        for q in range(n_bins):
            while borders[k + 1] < q:
                k += 1
            came_from[frame, q] = tops[k]
            total[q] = gain[frame, q] + previous[tops[k]] - penalty * (q - tops[k]) ** 2
    path = np.empty(n_frames, np.int64)
    path[-1] = total.argmax()
    for frame in range(n_frames - 1, 0, -1):
        path[frame - 1] = came_from[frame, path[frame]]
    return path


def ridge(log_band: np.ndarray, hz: np.ndarray, sfreq: float, params: ChirpParams) -> np.ndarray:
    """The IF curve, Hz. The penalty is scaled to mean the same at any M and any rate."""
    return hz[best_path(log_band, params.penalty * ((hz[1] - hz[0]) * sfreq / PAPER_SFREQ) ** 2)]


def fit_polynomials(curve: np.ndarray, sfreq: float) -> dict[str, float]:
    """The quadratic and the linear fit of a curve. One that is too short has neither.

    On a centred time axis, the terms 1, t and t² - mean t² are orthogonal.
    """
    if len(curve) < MIN_FRAMES:
        return dict.fromkeys(OF_FIT, np.nan)
    t = centred_times(len(curve), sfreq)
    bend = t**2 - np.mean(t**2)
    mean = curve.mean()
    slope = curve @ t / (t @ t)
    curvature = curve @ bend / (bend @ bend)
    off_line = curve - mean - slope * t
    off_quadratic = off_line - curvature * bend
    return {
        "beta0_hz": mean - curvature * np.mean(t**2),
        "beta1_hz_per_s": slope,
        "beta2_hz_per_s2": 2 * curvature,
        "gamma0_hz": mean,
        "gamma1_hz_per_s": slope,
        "rrmse_quadratic": np.sqrt(off_quadratic @ off_quadratic / (curve @ curve)),
        "rrmse_linear": np.sqrt(off_line @ off_line / (curve @ curve)),
    }


def _table(curves: list[np.ndarray], sfreq: float) -> pd.DataFrame:
    table = from_rows((fit_polynomials(curve, sfreq) for curve in curves), OF_FIT).astype(float)
    return table.assign(if_hz=pd.Series([c.astype(np.float32) for c in curves], dtype=object))


def fit_chirps(tfr: Tfr, events: spans.Spans, params: ChirpParams) -> pd.DataFrame:
    """The fits and the curve `if_hz` of each event."""
    edges = spans.to_samples(events, tfr.sfreq, len(tfr.band_code))
    curves = [np.empty(0)] * len(edges)
    for k in np.argsort(edges[:, 0], kind="stable"):  # so that those that overlap share frames
        start, stop = edges[k]
        if stop > start:
            curves[k] = ridge(tfr.log_band(start, stop), tfr.band_hz, tfr.sfreq, params)
    return _table(curves, tfr.sfreq)


def fit_in_trace(
    trace: Trace, events: spans.Spans, conceft: ConceftParams, params: ChirpParams
) -> pd.DataFrame:
    """The result of `fit_chirps`, from a transform of only the events' own time."""
    data = trace.at(conceft.sfreq)
    band = BandOnDemand(data, conceft, stretches_of(events, conceft.sfreq, len(data)))
    tfr = replace(partial_tfr(data, conceft, spans.as_spans()), band_code=band)
    return fit_chirps(tfr, events, params)


def segment_ridge(conceft: ConceftParams, params: ChirpParams) -> Callable[..., np.ndarray]:
    """A function from (signal, start, stop) to the IF curve, as `fit_chirps` would give it."""
    transform = Conceft(conceft)
    hz = ridge_frequencies(conceft)

    def curve(data: np.ndarray, start: int, stop: int) -> np.ndarray:
        band = transform.frames(data, start, stop)[:, conceft.bins(conceft.ridge_hz)]
        return ridge(-LOG_STEP * encode_band(band), hz, conceft.sfreq, params)

    return curve


def control_chirps(
    trace: Trace,
    events: spans.Spans,
    free: spans.Spans,
    conceft: ConceftParams,
    params: ChirpParams,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """The fits of simulated bursts that are matched to `events`, added to `free` time."""
    sfreq = conceft.sfreq
    curve_of = segment_ridge(conceft, params)
    data = trace.at(sfreq)
    margin = round(conceft.half_window_s * sfreq)
    models = spans.to_samples(events, sfreq, len(data))
    matcher = BurstMatcher(data, sfreq, free, conceft.ridge_hz, margin)
    matched = cache(matcher.burst)
    tables = []
    for kind, rate in (("constant", 0.0), ("linear", params.control_hz_per_s)):
        places = spans.draw_inside(free, spans.lengths(events), rng)
        usable = np.isfinite(places[:, 0]) & (spans.lengths(models) >= MIN_FRAMES)
        curves = []
        frequencies = []
        for onset, (start, stop) in zip(places[usable, 0], models[usable], strict=True):
            own_hz, size = matched(start, stop)
            frequencies.append(params.control_hz or own_hz)
            t = centred_times(len(size), sfreq)
            first = round(onset * sfreq) - margin
            phase = 2 * np.pi * (frequencies[-1] * t + rate * t**2 / 2 + rng.uniform())
            piece = excerpt(data, first, first + len(t)) + size * np.cos(phase)
            curves.append(curve_of(piece, margin, len(t) - margin))
        where = {"onset": places[usable, 0], "duration": spans.lengths(places[usable])}
        table = _table(curves, sfreq).assign(planted_hz=np.array(frequencies, float))
        tables.append(labelled(table, control=kind, **where))
    return stack(tables)
