"""Spindles that follow the model exactly, and one event that grows instead of waning."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import curve_fit

from spindleflow.analyses.qps.method import FIT_COLUMNS, QpsParams, fit
from tests.measures.values import by_kind, recording_of, times, values_of

SFREQ = 256
EVENTS = pd.DataFrame(
    [
        (5, 3.4, 0.8, -6, 0.5, 11.0, 0.6),
        (10, 3.0, 0.4, -5, -1.0, 11.5, 0.2),
        (15, 2.6, -0.5, -9, 2.0, 13.0, -0.8),
        (20, 2.4, -1.1, -12, 0.0, 13.5, -1.4),
        (25, 2.9, -0.2, -8, -2.5, 14.0, -0.5),
        (30, 2.0, 0.0, 1, 0.0, 13.0, 0.0),
    ],
    columns=["onset", "a", "b", "c", "d", "hz", "hz_per_s"],
).assign(duration=1.0)
SPINDLES = EVENTS[EVENTS["c"] < 0]


def expected_of(spindles):
    return {
        "qps_a": approx(spindles["a"].mean(), abs=0.005),
        "qps_b_per_s": approx(spindles["b"].mean(), abs=0.005),
        "qps_c_per_s2": approx(spindles["c"].mean(), rel=0.005),
        "qps_frequency_hz": approx(spindles["hz"].mean(), abs=0.002),
        "qps_chirp_hz_per_s": approx(spindles["hz_per_s"].mean(), abs=0.005),
    }


EXPECTED = by_kind(expected_of, SPINDLES)


def model(t, a, b, c, d, e, f):
    return np.exp(a + b * t + c * t**2) * np.cos(d + e * t + f * t**2)


def wave(x):
    t = (times(60, SFREQ) - x.onset - 0.5 + 0.5 / SFREQ).clip(-2, 2)
    fading = (3 - 2 * abs(t)).clip(0, 1)
    return fading * model(t, x.a, x.b, x.c, x.d, 2 * np.pi * x.hz, np.pi * x.hz_per_s)


@pytest.fixture(scope="module")
def tables():
    channels = {"C3": sum(map(wave, EVENTS.itertuples()))}
    settings = {"band_hz": [7, 20], "n_non_spindles": 0, "n_delta_segments": 0, "n_repeats": 10}
    with recording_of(channels, {"C3": EVENTS}, SFREQ, qps=settings) as recording:
        return recording.tables("qps")


@pytest.fixture(scope="module")
def values(tables):
    return values_of("qps", tables, source="rms", channel="C3", stage="N2")


@pytest.mark.parametrize("name", EXPECTED)
def test_a_measure_has_its_known_value(values, name):
    assert values[name] == EXPECTED[name]


def test_an_exact_spindle_has_its_phase_and_no_error(tables):
    assert tables["qps"]["flag"].tolist() == ["ok"] * 5 + ["no_waxing_and_waning"]
    fits = tables["qps"][:5]
    np.testing.assert_allclose(fits["d_rad"], SPINDLES["d"], atol=0.005)
    np.testing.assert_allclose(fits["energy_error_percent"], 0, atol=0.1)


def test_intervals_and_goodness_in_noise_are_those_of_scipy():
    t = (np.arange(SFREQ) - 127.5) / SFREQ
    true = np.array([3, 0.5, -8, 1, 80, -3.0])
    y = model(t, *true) + np.random.default_rng(0).normal(0.5, 2, len(t))
    best, covariance = curve_fit(model, t, y, true)
    half = stats.t.ppf(0.975, 250) * np.sqrt(np.diag(covariance))
    sse = np.sum((y - model(t, *best)) ** 2)
    goodness = sse, 1 - sse / (256 * y.var()), 1 - sse / 250 / y.var(ddof=1), np.sqrt(sse / 250)
    found = pd.Series(fit(y, true.copy(), QpsParams()), FIT_COLUMNS)
    np.testing.assert_allclose(found[:18], np.r_[best, best - half, best + half], atol=1e-3)
    np.testing.assert_allclose(found[18:22], goodness, rtol=1e-6)
