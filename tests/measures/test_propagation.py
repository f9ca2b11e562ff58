"""Plane waves of known speeds and directions, on a spherical scalp."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from spindleflow.analyses.propagation.measures import travel_tables, with_origin_places
from spindleflow.analyses.propagation.travel import travel_of_spindles
from spindleflow.analyses.propagation.waves import WaveParams
from spindleflow.core.messages.errors import Notes
from spindleflow.prepare.montage import CENTRE_MM
from tests.measures.values import (
    NAMES,
    SFREQ,
    burst,
    circular_mean_deg,
    row_at,
    times,
    values_of,
)

ROWS = {55: "F7 F3 Fz F4 F8", 0: "T7 C3 Cz C4 T8", -50: "P7 P3 Pz P4 P8"}
ALONG_MM = {
    name: np.array([x, y])
    for y, names in ROWS.items()
    for x, name in zip((-90, -45, 0, 45, 90), names.split(), strict=True)
}
"""To the right and forwards from the top of the head, along the scalp."""
RADIUS_MM = 90
SPINDLES = pd.DataFrame(
    [
        ("slow", 11, 4.0, 150, "F7"),
        ("slow", 11, 4.5, 160, "F3"),
        ("slow", 11, 6.0, 140, "F7"),
        ("fast", 14, 7.0, 290, "P8"),
        ("fast", 14, 8.0, 310, "P4"),
        ("fast", 14, 5.0, 250, "F8"),
        ("fast", 14, 9.0, 280, "T8"),
    ],
    columns=["kind", "hz", "speed", "direction_deg", "origin"],
).assign(onset=5.0 + 4 * np.arange(7), duration=1.0)


def position(name):
    polar = np.linalg.norm(ALONG_MM[name]) / RADIUS_MM
    sideways = ALONG_MM[name] * np.sinc(polar / np.pi)
    return CENTRE_MM + np.r_[sideways, RADIUS_MM * np.cos(polar)]


def arrival_ms(spindles, name):
    radians = np.radians(spindles["direction_deg"])
    right, forwards = ALONG_MM[name]
    return (right * np.sin(radians) + forwards * np.cos(radians)) / spindles["speed"]


def delay(spindles, *route):
    """The mean phase lag of each step, over the mean frequency. All spindles have one size."""
    total_ms = 0
    for first, second in pairwise(route):
        lags_ms = arrival_ms(spindles, second) - arrival_ms(spindles, first)
        total_ms += (
            circular_mean_deg(0.36 * spindles["hz"] * lags_ms) / 0.36 / spindles["hz"].mean()
        )
    return approx(total_ms, abs=0.1)


def expected_of(spindles):
    x_mm, y_mm, _ = np.mean([position(name) for name in spindles["origin"]], axis=0)
    return {
        "front_to_back_delay_ms": delay(spindles, "Fz", "Cz", "Pz"),
        "left_to_right_delay_ms": delay(spindles, "C3", "Cz", "C4"),
        "delay_ms": delay(spindles, "F3", "C3"),
        "speed_m_per_s": approx(spindles["speed"].median(), rel=0.015),
        "direction_deg": approx(circular_mean_deg(spindles["direction_deg"]) % 360, abs=1),
        "origin_x_mm": approx(x_mm),
        "origin_y_mm": approx(y_mm),
    }


SETS = {"": SPINDLES} | {f"{kind}_": some for kind, some in SPINDLES.groupby("kind")}
EXPECTED = {
    f"propagation_{prefix}{name}": value
    for prefix, some in SETS.items()
    for name, value in expected_of(some).items()
}


def signal(name, t):
    peaks_s = SPINDLES["onset"] + 0.5 + arrival_ms(SPINDLES, name) / 1000
    return sum(burst(t, at, hz, 60) for at, hz in zip(peaks_s, SPINDLES["hz"], strict=True))


@pytest.fixture(scope="module")
def tables():
    """The origins are given. Finding them takes the comparisons of many more spindles."""
    rng = np.random.default_rng(0)
    data = np.array([signal(name, times(60)) for name in ALONG_MM])
    data += rng.normal(0, 0.1, data.shape)
    positions = {name: position(name) for name in ALONG_MM}
    params = WaveParams(n_surrogates=19, alpha=0.05, min_spindles=3, pairs=("F3-C3",))
    events = SPINDLES.assign(channel="Cz", stage="N2", rms_uv=10)
    clean_and_quiet = np.array([[0.0, 60]]), np.array([[35.0, 55]])

    def read(start, stop):
        return data[:, start:stop]

    waves = travel_of_spindles(
        read, SFREQ, positions, events, clean_and_quiet, (8, 18), params, rng, Notes()
    )
    waves = with_origin_places(waves.assign(**NAMES), SPINDLES, positions)
    travel, delays = travel_tables(waves, "rms_scalp", params)
    return {"waves": waves, "propagation_travel": travel, "propagation_delays": delays}


@pytest.fixture(scope="module")
def values(tables):
    of_scalp = values_of("propagation", tables, channel="scalp", stage="N2")
    return of_scalp | values_of("propagation", tables, channel="F3-C3", stage="N2")


@pytest.mark.parametrize("name", EXPECTED)
def test_a_measure_has_its_known_value(values, name):
    assert values[name] == EXPECTED[name]


def test_each_spindle_is_a_wave_that_no_surrogate_reaches(tables):
    waves = tables["waves"]
    np.testing.assert_allclose(waves["frequency_hz"], SPINDLES["hz"], atol=0.01)
    np.testing.assert_allclose(waves["speed_m_per_s"], SPINDLES["speed"], rtol=0.02)
    np.testing.assert_allclose(waves["direction_deg"], SPINDLES["direction_deg"], atol=1)
    np.testing.assert_allclose(
        waves[["fit", "p_spatial", "p_standing"]], [[1, 0.05, 0.05]] * 7, 1e-3
    )
    expected = {"n_spindles": 7, "n_waves": 7}
    assert row_at(tables["propagation_travel"], expected) == expected
