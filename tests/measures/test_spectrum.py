"""Noise with a known slope and two known peaks, against SciPy's spectrum."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import simpson
from scipy.signal import welch

from tests.measures.values import (
    SFREQ,
    noise_with,
    recording_of,
    row_at,
    rows_at,
    scored,
    values_of,
)

SLOPE = -1.5
OFFSET_DB = 20
PEAKS = {"slow": (10.6, 6), "fast": (13.9, 9)}
"""The frequency and the height in dB."""
BANDS = {
    "delta": (0.5, 4),
    "theta": (4, 8),
    "alpha": (8, 12),
    "sigma": (12, 16),
    "beta": (16, 30),
    "gamma": (30, 40),
}


def density(hz):
    """It has no drift, which would be removed."""
    peaks_db = sum(db * np.exp(-0.5 * ((hz - at) / 0.6) ** 2) for at, db in PEAKS.values())
    return (hz > 0.3) * hz**SLOPE * 10 ** ((OFFSET_DB + peaks_db) / 10)


N2 = noise_with(density, 600)
HZ, MEDIAN = welch(N2, SFREQ, "hamming", 4 * SFREQ, average="median")
MEAN = welch(N2, SFREQ, "hamming", 4 * SFREQ)[1]


def power(low, high):
    inside = (low <= HZ) & (high >= HZ)
    return simpson(MEDIAN[inside], x=HZ[inside])


def level(low, high):
    return approx(10 * np.log10(power(low, high)), abs=0.002)


EXPECTED = {
    **{f"{name}_db": level(*band) for name, band in BANDS.items()},
    "total_db": level(0.5, 40),
    "slow_wave_activity_db": level(0.75, 4.5),
    **{f"{x}_percent": approx(100 * power(*BANDS[x]) / power(0.5, 40), rel=5e-4) for x in BANDS},
    "aperiodic_slope": approx(SLOPE, abs=0.02),
    **{f"{kind}_peak_hz": approx(hz, abs=0.06) for kind, (hz, _) in PEAKS.items()},
    # The window and the smoothing lower a peak by some 7%.
    **{f"{kind}_peak_db": approx(0.93 * db, abs=0.25) for kind, (_, db) in PEAKS.items()},
}


@pytest.fixture(scope="module")
def tables():
    awake = 3 * N2[: 60 * SFREQ]
    channels = {"C3": np.r_[awake, N2 / 2], "C4": np.r_[awake, N2]}
    with recording_of(channels, hypnogram=scored(("W", 1), ("N2", 10))) as recording:
        return recording.tables("spectrum")


@pytest.fixture(scope="module")
def values(tables):
    return values_of("spectrum", tables, source="eeg", channel="C4", stage="N2")


@pytest.mark.parametrize("name", EXPECTED)
def test_a_measure_has_its_known_value(values, name):
    assert values[name] == EXPECTED[name]


def test_half_the_amplitude_lowers_the_offset_by_6_db(tables):
    for channel, offset_db in {"C4": OFFSET_DB, "C3": OFFSET_DB - 6.02}.items():
        expected = {"minutes": approx(10), "aperiodic_offset_db": approx(offset_db, abs=0.2)}
        assert row_at(tables["spectrum"], expected, channel=channel, stage="N2") == expected


def test_the_densities_are_welchs(tables):
    (table,) = (x for x in tables.values() if "mean_uv2_per_hz" in x)
    found = rows_at(table, channel="C4", stage="N2")[1:]
    shown = slice(1, len(found) + 1)
    np.testing.assert_allclose(found["frequency_hz"], HZ[shown])
    np.testing.assert_allclose(found["mean_uv2_per_hz"], MEAN[shown], rtol=0.002)
    np.testing.assert_allclose(found["median_uv2_per_hz"], MEDIAN[shown], rtol=0.005)
    line = 10 ** (OFFSET_DB / 10) * HZ[shown] ** SLOPE
    np.testing.assert_allclose(found["aperiodic_uv2_per_hz"], line, rtol=0.05)
