"""A steady slow wave and a steady sigma tone, which swells only after some of the cues.

So any control has no spindle, and has the power of the tone.
"""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from tests.measures.values import (
    circular_mean_deg,
    recording_of,
    row_at,
    rows_at,
    times,
    values_of,
)

T = times(620)
TONE_UV = 6
LATENCY_S = 1.4
WINDOW_S = np.linspace(0.5, 1.7, 13)
"""It ends before that of a control can reach the next cue, whose time would be left out."""


def planted():
    """The slow wave has a crest at each whole second."""
    k = np.arange(20)
    tone = {"onset": 10 + 30 * k + np.resize([0.8, 0.9, 0.9, 0.0], 20), "responds": k % 5 > 0}
    sham = {"onset": 25 + 30 * k + np.resize([0.2, 0.4], 20), "responds": k % 7 == 0}
    tables = {"tone": pd.DataFrame(tone), "sham": pd.DataFrame(sham)}
    return {name: table.assign(condition=name) for name, table in tables.items()}


CUES = planted()
EVERY_CUE = pd.concat(CUES.values()).sort_values("onset")
PEAKS_S = EVERY_CUE["onset"][EVERY_CUE["responds"]].to_numpy() + LATENCY_S


def swelling(since_cue_s):
    return 2 * np.exp(-0.5 * ((since_cue_s - LATENCY_S) / 0.25) ** 2)


def power(share, lags_s=WINDOW_S):
    """Relative to that of the tone, if a spindle follows that share of the cues."""
    return share * (1 + swelling(lags_s)) ** 2 + 1 - share


TONE_POWER = power(16 / 20).mean()
SHAM_POWER = power(3 / 20).mean()
EXPECTED = {
    "*_probability_percent": approx({"tone": 80, "sham": 15}),
    "*_excess_percent": approx({"tone": 80, "sham": 15, "tone_against_sham": 65}),
    "*_sigma_change_percent": approx(
        {
            "tone": 100 * (TONE_POWER - 1),
            "sham": 100 * (SHAM_POWER - 1),
            "tone_against_sham": 100 * (TONE_POWER / SHAM_POWER - 1),
        },
        abs=1.5,
    ),
    "*_cue_phase_deg": approx(
        {name: circular_mean_deg(360 * cues["onset"]) for name, cues in CUES.items()}, abs=0.5
    ),
}


@pytest.fixture(scope="module")
def tables():
    amplitude = TONE_UV * (1 + sum(swelling((T - at + LATENCY_S).clip(-2, 5)) for at in PEAKS_S))
    data = 20 * np.cos(2 * np.pi * T) + amplitude * np.sin(2 * np.pi * 13 * T)
    data += np.random.default_rng(0).normal(0, 0.2, len(T))  # matching needs some spread
    events = {"C3": pd.DataFrame({"onset": PEAKS_S - 0.4, "duration": 0.8})}
    cues = EVERY_CUE[["onset", "condition"]]
    window = {"response_s": [0.5, 1.7]}
    with recording_of({"C3": data}, events, cue_times=cues, cues=window) as recording:
        return recording.tables("cues")


@pytest.fixture(scope="module")
def values(tables):
    return values_of("cues", tables, source="rms", channel="C3", stage="N2")


@pytest.mark.parametrize("name", EXPECTED)
def test_a_measure_has_its_known_value(values, name):
    assert values[name] == EXPECTED[name]


def test_a_response_has_its_latency(tables):
    expected = {
        "n_cues": 20,
        "n_used": 20,
        "control_percent": 0,
        "artefact_percent": 0,
        "latency_s": approx(LATENCY_S),
        "onset_latency_s": approx(LATENCY_S - 0.4),
        "phase_strength": approx(abs(np.exp(2j * np.pi * CUES["tone"]["onset"]).mean()), abs=0.002),
    }
    assert row_at(tables["cues"], expected, condition="tone") == expected


def test_the_interval_of_a_contrast_is_that_of_its_minutes(tables):
    """Each minute has two cues of each condition."""
    tone, sham = (x["responds"].to_numpy().reshape(10, 2).mean(axis=1) for x in CUES.values())
    low, high = stats.ttest_rel(100 * tone, 100 * sham).confidence_interval()
    expected = {
        "n_used": 20,
        "n_control": 20,
        "probability_percent": approx(80),
        "control_percent": approx(15),
        "excess_percent_low": approx(low),
        "excess_percent_high": approx(high),
        "rise_percent": approx(100 * (80 / 15 - 1)),
        "latency_s": approx(LATENCY_S),
        # Only the signs as they are give so large a sum.
        "p_value": approx(0.5 ** np.count_nonzero(tone - sham), abs=0.003),
    }
    assert row_at(tables["cue_contrasts"], expected) == expected


def test_the_curves_show_the_response(tables):
    curves = rows_at(tables["cue_curves"], condition="tone")
    curves = curves[curves["time_s"].between(0.55, 2.5)]
    lags_s = curves["time_s"].to_numpy()
    np.testing.assert_allclose(curves["sigma_uv2"], TONE_UV**2 / 2 * power(0.8, lags_s), rtol=0.03)
    np.testing.assert_allclose(curves["control_sigma_uv2"], TONE_UV**2 / 2, rtol=0.03)
    assert curves["spindle_percent"][abs(lags_s - LATENCY_S) < 0.35].tolist() == [80] * 7
    assert not curves["spindle_percent"][abs(lags_s - LATENCY_S) > 0.45].any()


def test_each_cue_has_the_latency_of_its_spindle(tables):
    expected = np.where(EVERY_CUE["responds"], LATENCY_S, np.nan)
    np.testing.assert_allclose(tables["cue_events"]["spindle_latency_s"], expected)
