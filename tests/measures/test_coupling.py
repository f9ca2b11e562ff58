"""C3 has blocks of sine waves with spindles at known phases. C4 has skewed waves throughout."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

from tests.measures.values import (
    burst,
    by_kind,
    circular_mean_deg,
    recording_of,
    row_at,
    rows_at,
    scored,
    times,
    values_of,
)

T = times(360)
START_S = 30
END_S = 330
MINUTES = 5
PERIOD_S = 1.25
BLOCKS_S = np.arange(40, 330, 50)
"""Each starts 20 s of large waves. The others are too small to be slow oscillations."""
IN_BLOCK = ((BLOCKS_S[:, None] <= T) & (BLOCKS_S[:, None] + 20 > T)).any(axis=0)
N_WAVES = 16 * len(BLOCKS_S)
N_SHUFFLES = 4000


def planted():
    """Times are from the start of a block. A crest comes 0.94 s after the start of its wave."""
    rows = []
    for k, start in enumerate(BLOCKS_S):
        rows += [(start + 5.65 + 0.08 * k, 14), (start + 9.55 + 0.03 * k, 14)]
        rows += [(start + 13.5 + 0.1 * k, 11), (start + 26, 11)]
        rows += [(start + 31, 14)] * (k % 2) + [(start + 35, 11)] * (k < 2)
    table = pd.DataFrame(rows, columns=["peak_s", "hz"])
    return table.assign(
        onset=table["peak_s"] - 0.4,
        duration=1.0,
        coupled=(table["peak_s"] - BLOCKS_S[0]) % 50 < 20,
        phase_deg=(360 * table["peak_s"] / PERIOD_S + 90 + 180) % 360 - 180,
    )


SPINDLES = planted()
N_COUPLED = SPINDLES["coupled"].sum()


def chances(spindles):
    analysed = (T >= START_S) & (T < END_S)
    return np.array([IN_BLOCK[analysed & (abs(T - at) < 30)].mean() for at in spindles["peak_s"]])


def strength(radians):
    return np.hypot(np.cos(radians).mean(axis=-1), np.sin(radians).mean(axis=-1))


def null_strengths(count):
    """The phase of a sine wave is uniform."""
    return strength(np.random.default_rng(0).uniform(0, 2 * np.pi, (10_000, count)))


def expected_of(spindles):
    degrees = spindles["phase_deg"][spindles["coupled"]].to_numpy()
    radians = np.radians(degrees)
    null = null_strengths(len(radians))
    cosines = [np.cos(a - b) for a, b in combinations(radians, 2)]
    return {
        "coupled_percent": approx(100 * spindles["coupled"].mean()),
        "coupling_phase_deg": approx(circular_mean_deg(degrees), abs=0.5),
        "coupling_strength": approx(strength(radians), abs=0.003),
        "coupling_strength_z": approx((strength(radians) - null.mean()) / null.std(), rel=0.04),
        "coupling_phase_consistency": approx(np.mean(cosines), abs=0.003),
    }


def skewed(t):
    """Its period is 1.5 s."""
    angle = 2 * np.pi * t / 1.5
    return -70 * np.sin(angle) + 14 * np.cos(2 * angle + 0.7)


WAVE_S = times(1.5, 10_000)
WAVE = skewed(WAVE_S)
TROUGH_S = WAVE_S[WAVE.argmin()]
RISE_S = WAVE_S[(WAVE_S > TROUGH_S) & (WAVE > 0)][0]
CREST_S = WAVE_S[WAVE.argmax()]

EXPECTED = {
    **by_kind(expected_of, SPINDLES),
    "slow_oscillations_per_min": approx(N_WAVES / MINUTES),
    "excess_coupled_percent": approx(
        100 * (SPINDLES["coupled"].mean() - chances(SPINDLES).mean()), abs=0.3
    ),
    "coupled_density_per_min": approx(N_COUPLED / MINUTES),
    "uncoupled_density_per_min": approx((len(SPINDLES) - N_COUPLED) / MINUTES),
    "slow_oscillation_duration_s": approx(1.5),
    "slow_oscillation_trough_uv": approx(WAVE.min(), rel=0.005),
    "slow_oscillation_crest_uv": approx(WAVE.max(), rel=0.005),
    "slow_oscillation_ptp_uv": approx(np.ptp(WAVE), rel=0.005),
    # These two times are whole samples.
    "slow_oscillation_slope_uv_per_s": approx(-WAVE.min() / (RISE_S - TROUGH_S), rel=0.04),
    "slow_oscillation_transition_hz": approx(1 / (2 * (CREST_S - TROUGH_S)), rel=0.015),
}


@pytest.fixture(scope="module")
def tables():
    waves = -np.where(IN_BLOCK, 60, 20) * np.sin(2 * np.pi * T / PERIOD_S)
    bursts = sum(burst(T, x.peak_s, x.hz, 40) for x in SPINDLES.itertuples())
    channels = {"C3": waves + bursts, "C4": skewed(T)}
    hypnogram = scored(("W", 0.5), ("N2", MINUTES), ("W", 0.5))
    settings = {"n_shuffles": N_SHUFFLES, "spindles": "as_detected"}
    with recording_of(channels, {"C3": SPINDLES}, hypnogram=hypnogram, coupling=settings) as night:
        return night.tables("coupling")


@pytest.fixture(scope="module")
def values(tables):
    of_events = values_of("coupling", tables, source="rms", channel="C3", stage="N2")
    return of_events | values_of("coupling", tables, source="eeg", channel="C4", stage="N2")


@pytest.mark.parametrize("name", EXPECTED)
def test_a_measure_has_its_known_value(values, name):
    assert values[name] == EXPECTED[name]


@pytest.mark.parametrize(("kind", "hz"), [("slow", 11), ("fast", 14)])
def test_counts_and_chance_levels_are_those_of_the_definition(tables, kind, hz):
    spindles = rows_at(SPINDLES, hz=hz)
    chance = chances(spindles)
    count = spindles["coupled"].sum()
    null = null_strengths(count)
    p = np.mean(null >= strength(np.radians(spindles["phase_deg"][spindles["coupled"]].to_numpy())))
    z = (count - 0.5 - chance.sum()) / np.sqrt(np.sum(chance * (1 - chance)))
    expected = {
        "n_spindles": len(spindles),
        "n_coupled": count,
        "null_strength": approx(null.mean(), rel=0.03),
        "p_value": approx(p, rel=0.3, abs=2 / N_SHUFFLES),
        "chance_coupled_percent": approx(100 * chance.mean(), abs=0.3),
        "coupled_p_value": approx(norm.sf(z), rel=0.05),
    }
    assert row_at(tables["coupling_by_kind"], expected, channel="C3", kind=kind) == expected


def test_each_spindle_has_the_phase_at_its_peak(tables):
    events = rows_at(tables["coupling_events"], channel="C3")
    np.testing.assert_allclose(events["peak_s"], SPINDLES["peak_s"], atol=1e-6)
    np.testing.assert_allclose(events["phase_deg"], SPINDLES["phase_deg"], atol=1)


def test_the_histogram_counts_peaks_around_troughs(tables):
    troughs_s = (BLOCKS_S[:, None] + PERIOD_S * np.arange(16)).ravel() + 0.31
    lags_s = SPINDLES["peak_s"].to_numpy()[:, None] - troughs_s
    counts = np.histogram(lags_s + 0.001, np.linspace(-1.5, 1.5, 31))[0]
    found = rows_at(tables["coupling_histogram"], channel="C3")
    np.testing.assert_allclose(found["time_s"], np.linspace(-1.45, 1.45, 30))
    np.testing.assert_array_equal(found["count"], counts)
    np.testing.assert_allclose(found["waves_percent"], 100 * counts / N_WAVES)


def test_every_skewed_wave_is_counted(tables):
    expected = {"minutes": MINUTES, "count": 200, "density_per_min": 40, "n_too_large": 0}
    assert row_at(tables["slow_oscillations"], expected, channel="C4") == approx(expected)
