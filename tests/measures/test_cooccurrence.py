"""Known events on four channels, each of which has a steady sigma tone of its own size."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from tests.measures.values import burst, recording_of, row_at, rows_at, times, values_of

T = times(270)
OTHERS = ("F3", "P3", "O1")
TONES_UV = {"C3": 2, "F3": 8, "P3": 5, "O1": 3}
SPINDLES = pd.DataFrame(
    [
        (65.0, 1.4, 13.0, 120, "F3 P3 O1"),
        (79.5, 0.8, 11.5, 70, ""),
        (85.5, 1.2, 13.5, 100, "F3 P3"),
        (101.0, 1.0, 12.0, 80, "F3"),
        (115.0, 1.6, 14.0, 140, "F3 P3 O1"),
        (127.5, 0.8, 11.5, 60, "P3"),
        (135.5, 1.0, 12.5, 90, ""),
        (151.0, 1.2, 13.0, 110, "F3 O1"),
        (165.0, 0.8, 12.0, 80, "F3"),
    ],
    columns=["onset", "duration", "hz", "ptp_uv", "shared_with"],
)
"""Those of C3. No shift takes one out of the recording."""
GAINS = {"C3": 1, "F3": 0.8, "P3": 0.6, "O1": 0.4}
LATER = pd.DataFrame({"onset": np.arange(172, 225, 3.0), "duration": 1.3, "hz": 13, "ptp_uv": 30})
"""The other channels have these too. They meet those of C3 only when they are shifted."""
EVENTS = {"C3": SPINDLES} | {
    x: pd.concat([SPINDLES[SPINDLES["shared_with"].str.contains(x)], LATER]) for x in OTHERS
}
SHIFTS_S = np.r_[-np.linspace(10, 60, 12), np.linspace(10, 60, 12)]


def signal(name):
    """The tone of C3 pauses at its spindles, so that it does not add to their amplitude."""
    events = EVENTS[name].itertuples()
    bursts = sum(burst(T, x.onset + x.duration / 2, x.hz, x.ptp_uv) for x in events)
    away_s = np.abs(T[:, None] - SPINDLES["onset"].to_numpy() - 0.5).min(axis=1)
    gate = (away_s - 1.5).clip(0, 1) if name == "C3" else 1
    return GAINS[name] * bursts + TONES_UV[name] * gate * np.sin(2 * np.pi * 12.3 * T)


CHANNELS = {name: signal(name) for name in GAINS}


def rises(name):
    power = CHANNELS[name] ** 2
    during = [(x.onset <= T) & (x.onset + x.duration > T) for x in SPINDLES.itertuples()]
    return np.array([power[x].mean() for x in during]) - power.mean()


def shares(name, shift_s):
    starts = EVENTS[name]["onset"].to_numpy() - shift_s
    ends = starts + EVENTS[name]["duration"].to_numpy()
    events = SPINDLES.itertuples()
    return [any((starts < x.onset + x.duration - 1e-6) & (ends > x.onset + 1e-6)) for x in events]


SHARED = np.array([shares(name, 0) for name in OTHERS])
SHIFTED = np.array([[shares(x, s) for s in np.roll(SHIFTS_S, k)] for k, x in enumerate(OTHERS)])
"""(channel, shift, spindle). The channels take the shifts in different orders."""
COUNTS = 1 + SHARED.sum(axis=0)
COUNTS_BY_CHANCE = 1 + SHIFTED.sum(axis=0)
GLOBAL_BY_CHANCE = 100 * np.mean(COUNTS_BY_CHANCE > 2)
LOCAL = SPINDLES[COUNTS <= 2]
GLOBAL = SPINDLES[COUNTS > 2]

EXPECTED = {
    "mean_channels": approx(22 / 9),
    "global_percent": approx(100 * 4 / 9),
    "excess_global_percent": approx(100 * 4 / 9 - GLOBAL_BY_CHANCE),
    "local_duration_s": approx(LOCAL["duration"].mean()),
    "local_frequency_hz": approx(LOCAL["hz"].mean(), abs=0.02),
    "local_sigma_ptp_uv": approx(LOCAL["ptp_uv"].mean(), rel=0.02),
    "global_duration_s": approx(GLOBAL["duration"].mean()),
    "global_frequency_hz": approx(GLOBAL["hz"].mean(), abs=0.02),
    "global_sigma_ptp_uv": approx(GLOBAL["ptp_uv"].mean(), rel=0.02),
    "sigma_spread_percent": approx(100 * np.mean([rises(x) / rises("C3") for x in OTHERS]), 0.005),
}


@pytest.fixture(scope="module")
def tables():
    with recording_of(CHANNELS, EVENTS, measures={"sigma_hz": [8, 18]}) as recording:
        return recording.tables("cooccurrence")


@pytest.fixture(scope="module")
def values(tables):
    return values_of("cooccurrence", tables, source="rms", channel="C3", stage="N2")


@pytest.mark.parametrize("name", EXPECTED)
def test_a_measure_has_its_known_value(values, name):
    assert values[name] == EXPECTED[name]


def p_of_excess(observed, chance):
    return approx(stats.ttest_1samp(observed - chance, 0, alternative="greater").pvalue)


def test_chance_comes_from_shifted_channels(tables):
    assert GLOBAL_BY_CHANCE > 0
    expected = {
        "n_spindles": 9,
        "local_percent": approx(100 * 5 / 9),
        "chance_mean_channels": approx(COUNTS_BY_CHANCE.mean()),
        "chance_global_percent": approx(GLOBAL_BY_CHANCE),
        "p_value": p_of_excess(COUNTS, COUNTS_BY_CHANCE.mean(axis=0)),
    }
    assert row_at(tables["cooccurrence"], expected, channel="C3") == expected


@pytest.mark.parametrize("k", range(len(OTHERS)), ids=OTHERS)
def test_a_pair_has_its_own_share_and_chance(tables, k):
    expected = {
        "n_spindles": 9,
        "shared_percent": approx(100 * SHARED[k].mean()),
        "chance_percent": approx(100 * SHIFTED[k].mean()),
        "p_value": p_of_excess(SHARED[k], SHIFTED[k].mean(axis=0)),
    }
    found = row_at(tables["cooccurrence_pairs"], expected, channel="C3", other=OTHERS[k])
    assert found == expected


def test_each_event_counts_its_channels(tables):
    events = rows_at(tables["cooccurrence_events"], channel="C3")
    assert events["n_channels"].tolist() == [4, 1, 3, 2, 4, 2, 1, 3, 2]
