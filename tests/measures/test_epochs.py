"""A tone in each band, whose amplitude changes from epoch to epoch. Its power is A²/2."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.measures.values import SFREQ, recording_of, rows_at, scored, times, values_of

STAGES = np.array(scored(("W", 1), ("N2", 7), ("REM", 1), ("N2", 6)))
PARTS = {
    "half_1": range(2, 16),
    "half_2": range(18, 30),
    "cycle_1": range(2, 16),
    "cycle_2": range(18, 30),
}
"""The indices of their epochs of N2."""
HZ = {"slow_wave_activity": 2.125, "theta": 6.125, "sigma": 14.125, "beta": 22.125}
"""Each lies between two bins, where Simpson's rule has no bias."""
STEPS = np.arange(len(STAGES))
AMPLITUDES_UV = {
    "slow_wave_activity": 30 * 0.97**STEPS,
    "theta": 12 + 6 * (STEPS % 3) + STEPS / 2,
    "sigma": 10 + STEPS / 3,
    "beta": 14 - STEPS / 5,
}
EVENTS = pd.DataFrame({"onset": [65, 75, 89.5, 120, 600], "duration": 1.0})


def levels(band):
    db = 10 * np.log10(AMPLITUDES_UV[band] ** 2 / 2)
    return approx({part: db[epochs].mean() for part, epochs in PARTS.items()}, abs=0.05)


EXPECTED = {f"*_{band}_db": levels(band) for band in HZ}


@pytest.fixture(scope="module")
def tables():
    t = times(30 * len(STAGES))
    data = sum(AMPLITUDES_UV[x].repeat(30 * SFREQ) * np.sin(2 * np.pi * HZ[x] * t) for x in HZ)
    channels = {"C3": data[::-1], "C4": data}
    events = {"C3": EVENTS[:1], "C4": EVENTS}
    brief = {"shortest_min": 0, "min_nrem_min": 5}
    with recording_of(channels, events, hypnogram=list(STAGES), sleep=brief) as recording:
        return recording.tables("epochs")


@pytest.fixture(scope="module")
def values(tables):
    return values_of("epochs", tables, source="eeg", channel="C4", stage="N2")


@pytest.mark.parametrize("name", EXPECTED)
def test_a_measure_has_its_known_value(values, name):
    assert values[name] == EXPECTED[name]


def test_each_epoch_has_its_own_power_and_spindles(tables):
    found = rows_at(tables["epochs"], channel="C4").set_index("epoch")
    np.testing.assert_allclose(found["sigma_uv2"], AMPLITUDES_UV["sigma"] ** 2 / 2, rtol=0.005)
    np.testing.assert_allclose(found["onset"], 30 * STEPS)
    np.testing.assert_allclose(found["masked_percent"], 0)
    counts = found["spindle_count"].dropna()
    assert counts[counts > 0].to_dict() == {3: 3, 5: 1, 21: 1}
    assert len(counts) == np.sum(STAGES == "N2")
