"""The quadratic parameter sinusoid, exp(a + bt + ct²) cos(d + et + ft²) (Palliyali et al.)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from spindleflow.analyses.qps.kernel import least_squares, quadratics_through
from spindleflow.analyses.qps.tables import OF_BOUNDS, OF_GOODNESS, OF_MODEL
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.numeric.dsp import (
    analytic,
    bandpass,
    centred_times,
    excerpt,
    peak_frequencies,
)
from spindleflow.core.params import Range, setting
from spindleflow.core.tabular.frames import labelled, stack

PARAMETERS = list(OF_MODEL)
BOUNDS = list(OF_BOUNDS)
GOODNESS = list(OF_GOODNESS)
FIT_COLUMNS = [*PARAMETERS, *BOUNDS, *GOODNESS, "converged"]
TABLE_2_SPINDLE = np.array([5.0, 4, -30, 1, 70, 5])
MIN_SAMPLES = 12
MOST_LOG_AMPLITUDE = 50
"""It keeps the model finite where a fit has run away."""
START_BAND_HZ = (8.0, 17.0)
"""The band from which the fit of an unfiltered segment starts."""


@dataclass(frozen=True)
class QpsParams:
    """The quadratic parameter sinusoid (QPS) model, and the experiments of its paper."""

    sfreq: float = setting(256.0, "The sampling rate of the fit, in Hz.", minimum=50)
    band_hz: Range = setting((10.0, 16.5), "The pass band of the filter before the fit, in Hz.")
    start: Literal["analytic", "fixed"] = setting(
        "analytic", "The starting values of the reported fits."
    )
    fixed_start: tuple[float, ...] = setting(
        (2.7, 0.5, -8.0, 0.0, 90.0, 0.0),
        "The fixed starting values of the parameters a to f.",
        minItems=6,
        maxItems=6,
    )
    max_iterations: int = setting(
        300, "The maximum number of Levenberg-Marquardt iterations.", minimum=1
    )
    confidence: float = setting(
        0.95, "The level of the confidence intervals.", above=0, maximum=0.9999
    )
    n_non_spindles: int = setting(
        100,
        "The number of one-second segments without spindles, for each recording and comparison.",
        minimum=0,
    )
    n_delta_segments: int = setting(
        190, "The number of segments in the paper's experiment with delta activity.", minimum=0
    )
    delta_gain: float = setting(2.0, "The amplification of those segments.", minimum=0)
    n_repeats: int = setting(
        500, "The number of repeats of the simulation in the paper's Table 1.", minimum=10
    )


def _log_envelope(p: Sequence[float] | np.ndarray, t: np.ndarray) -> np.ndarray:
    return np.minimum(p[0] + p[1] * t + p[2] * t**2, MOST_LOG_AMPLITUDE)


def complex_model(p: Sequence[float] | np.ndarray, t: np.ndarray) -> np.ndarray:
    """Equation 5. Its real part is the model and its modulus the envelope."""
    return np.exp(_log_envelope(p, t) + 1j * (p[3] + p[4] * t + p[5] * t**2))


def analytic_start(signal: np.ndarray, sfreq: float) -> np.ndarray:
    """Quadratics through an analytic signal's log amplitude and phase, weighted by its power."""
    return quadratics_through(np.ascontiguousarray(signal, complex), float(sfreq))


def fit(y: np.ndarray, start: np.ndarray, params: QpsParams) -> np.ndarray:
    """The fit of a segment as `FIT_COLUMNS`, with time centred on it and d wrapped to (-π, π]."""
    p, variances, sse, converged = least_squares(y, params.sfreq, start, params.max_iterations)
    if p[4] < 0:  # the cosine is even
        p[3:] *= -1
    p[3] = np.pi - (np.pi - p[3]) % (2 * np.pi)
    n = len(y)
    freedom = n - len(PARAMETERS)
    total = max(y @ y - y.sum() ** 2 / len(y), 1e-30)
    spread = np.sqrt(np.where(variances > 0, variances, np.nan) * sse / freedom)
    half = stdtrit(freedom, (1 + params.confidence) / 2) * spread
    goodness = sse, 1 - sse / total, 1 - sse * (n - 1) / (total * freedom), np.sqrt(sse / freedom)
    return np.concatenate([p, p - half, p + half, goodness, [converged]])


def fit_table(fits: Sequence[np.ndarray], params: QpsParams) -> pd.DataFrame:
    """Fits with their frequency, chirp rate and `flag`: ok, or why the fit is doubtful."""
    table = pd.DataFrame(np.reshape(fits, (-1, len(FIT_COLUMNS))), columns=FIT_COLUMNS)
    converged = table["converged"] == 1
    frequency = table["e_rad_per_s"] / (2 * np.pi)
    faults = {
        "not_converged": ~converged,
        "frequency_out_of_band": ~frequency.between(*params.band_hz),
        "no_waxing_and_waning": table["c_per_s2"] >= 0,
    }
    return table.assign(
        converged=converged,
        frequency_hz=frequency,
        chirp_hz_per_s=table["f_rad_per_s2"] / np.pi,
        flag=np.select(list(faults.values()), list(faults), "ok"),
    )


def band_passed(trace: Trace, params: QpsParams) -> np.ndarray:
    return bandpass(trace.at(params.sfreq), params.sfreq, params.band_hz)


def fit_events(
    sigma: np.ndarray, events: spans.Spans, starts: Sequence[str], params: QpsParams
) -> pd.DataFrame:
    """A row per event and start (analytic, fixed or zero). `sigma` is `band_passed`.

    The errors compare the envelope's area, and e/2π, with the Hilbert envelope and spectral peak.
    """
    margin = round(params.sfreq / 2)
    given = {"fixed": np.array(params.fixed_start, float), "zero": np.zeros(6)}
    fits = np.full((len(starts), len(events), len(FIT_COLUMNS)), np.nan)
    errors = np.full((len(starts), len(events), 2), np.nan)
    edges = spans.to_samples(events, params.sfreq, len(sigma))
    (fitted,) = np.nonzero(spans.lengths(edges) >= MIN_SAMPLES)
    segments = [sigma[first:last] for first, last in edges[fitted]]
    peaks_hz = peak_frequencies(segments, params.sfreq, params.band_hz)
    for k, (first, last), peak_hz in zip(fitted, edges[fitted].tolist(), peaks_hz, strict=True):
        y = np.ascontiguousarray(sigma[first:last])
        t = centred_times(last - first, params.sfreq)
        signal = analytic(excerpt(sigma, first - margin, last + margin))[margin:-margin]
        area = max(np.abs(signal).sum(), 1e-12)
        for s, name in enumerate(starts):
            start = given[name] if name in given else analytic_start(signal, params.sfreq)
            p = fits[s, k] = fit(y, start, params)
            errors[s, k] = np.exp(_log_envelope(p, t)).sum() / area, p[4] / (2 * np.pi) / peak_hz
    errors = 100 * np.abs(errors - 1)
    return stack(
        labelled(
            fit_table(list(found), params),
            onset=events[:, 0],
            duration=spans.lengths(events),
            start=name,
        ).assign(energy_error_percent=error[:, 0], frequency_error_percent=error[:, 1])
        for name, found, error in zip(starts, fits, errors, strict=True)
    )


def draw_seconds(time: spans.Spans, count: int, rng: np.random.Generator) -> spans.Spans:
    """Random one-second spans; none if there is no room."""
    drawn = spans.draw_inside(time, np.ones(count), rng)
    return drawn[np.isfinite(drawn[:, 0])]


def fit_in_background(y: np.ndarray, params: QpsParams) -> np.ndarray:
    """Fit an unfiltered segment, starting from its sigma band."""
    signal = analytic(bandpass(y, params.sfreq, START_BAND_HZ, order=2))
    return fit(y, analytic_start(signal, params.sfreq), params)


def delta_experiment(
    trace: Trace, free: spans.Spans, params: QpsParams, rng: np.random.Generator
) -> pd.DataFrame:
    """Table 2: a simulated spindle in amplified, unfiltered, spindle-free EEG."""
    data = trace.at(params.sfreq)
    size = round(params.sfreq)
    spindle = complex_model(TABLE_2_SPINDLE, centred_times(size, params.sfreq)).real
    onsets = draw_seconds(free, params.n_delta_segments, rng)[:, 0]
    firsts = np.rint(onsets * params.sfreq).astype(int)
    noisy = (spindle + params.delta_gain * excerpt(data, k, k + size) for k in firsts)
    return labelled(fit_table([fit_in_background(y, params) for y in noisy], params), onset=onsets)
