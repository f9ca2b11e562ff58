"""Long tones whose frequency is a known quadratic. The events are their middle parts."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from spindleflow.analyses.chirp.method import fit_polynomials
from tests.measures.values import by_kind, recording_of, times, values_of

SPINDLES = pd.DataFrame(
    [
        (5, 11.0, 0.4, 0.6),
        (12, 11.4, 0.6, 0.4),
        (19, 13.2, -0.5, -0.4),
        (26, 13.6, -0.9, -0.6),
        (33, 14.0, -0.7, -0.8),
    ],
    columns=["centre_s", "hz", "beta1", "beta2"],
).assign(onset=lambda x: x["centre_s"] - 1, duration=2.0)
"""The frequency is hz + β1 t + β2 t² / 2."""


def expected_of(spindles):
    return {
        "chirp_beta0_hz": approx(spindles["hz"].mean(), abs=0.03),
        "chirp_beta1_hz_per_s": approx(spindles["beta1"].mean(), abs=0.02),
        "chirp_beta2_hz_per_s2": approx(spindles["beta2"].mean(), abs=0.05),
    }


EXPECTED = by_kind(expected_of, SPINDLES)


def tone(t, spindle):
    cycles = spindle.hz * t + spindle.beta1 * t**2 / 2 + spindle.beta2 * t**3 / 6
    return 20 * (3 - abs(t)).clip(0, 1) * np.cos(2 * np.pi * cycles)


@pytest.fixture(scope="module")
def values():
    data = sum(tone(times(60) - x.centre_s, x) for x in SPINDLES.itertuples())
    settings = {
        "chirp": {"n_controls": 0, "penalty": 0.01},  # the usual penalty flattens the ends
        "qps": {"n_repeats": 10},
    }
    with recording_of({"C3": data}, {"C3": SPINDLES}, **settings) as recording:
        tables = recording.tables("chirp")
    return values_of("chirp", tables, source="rms", channel="C3", stage="N2")


@pytest.mark.parametrize("name", EXPECTED)
def test_a_measure_has_its_known_value(values, name):
    assert values[name] == EXPECTED[name]


def test_the_fits_of_a_curve_are_least_squares():
    t = (np.arange(40) - 19.5) / 50
    curve = 13 - t + 2 * t**2 + np.random.default_rng(0).normal(0, 0.1, len(t))
    line = np.polyfit(t, curve, 1)
    parabola = np.polyfit(t, curve, 2)
    size = np.linalg.norm(curve)
    expected = {
        "beta0_hz": parabola[2],
        "beta1_hz_per_s": parabola[1],
        "beta2_hz_per_s2": 2 * parabola[0],
        "gamma0_hz": line[1],
        "gamma1_hz_per_s": line[0],
        "rrmse_quadratic": np.linalg.norm(curve - np.polyval(parabola, t)) / size,
        "rrmse_linear": np.linalg.norm(curve - np.polyval(line, t)) / size,
    }
    assert fit_polynomials(curve, 50) == approx(expected)
