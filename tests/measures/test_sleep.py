"""A night whose statistics can be added up by hand."""

import numpy as np
import pytest
from pytest import approx

import spindleflow as sf
from tests.measures.values import row_at, scored, values_of

BOUTS = (
    *[("W", 12), ("N1", 3), ("W", 2)],  # until minute 17
    *[("N1", 4), ("N2", 25), ("N3", 30), ("REM", 9)],  # until minute 85
    *[("W", 5), ("N2", 41), ("N3", 11), ("REM", 22)],  # until minute 164
    *[("N2", 19), ("W", 8)],  # until minute 191
)
EXPECTED = {
    "total_sleep_min": approx(7 + 85 + 41 + 31),
    "sleep_latency_min": approx(12),
    "persistent_sleep_latency_min": approx(17),
    "time_in_bed_min": approx(191),
    "sleep_period_min": approx(191 - 12 - 8),
    "efficiency_percent": approx(100 * 164 / 191),
    "wake_after_onset_min": approx(2 + 5),
    "rem_latency_min": approx(85 - 9 - 12),
    "N1_min": approx(3 + 4),
    "N2_min": approx(25 + 41 + 19),
    "N3_min": approx(30 + 11),
    "REM_min": approx(9 + 22),
    "N1_percent": approx(100 * 7 / 164),
    "N2_percent": approx(100 * 85 / 164),
    "N3_percent": approx(100 * 41 / 164),
    "REM_percent": approx(100 * 31 / 164),
    "n_transitions": len(BOUTS) - 1,
    "n_awakenings": 3,
    "n_cycles": 2,
    "cycle_min": approx((164 - 21) / 2),
}


@pytest.fixture(scope="module")
def tables():
    return sf.Recording(hypnogram=scored(*BOUTS)).tables("sleep")


@pytest.fixture(scope="module")
def values(tables):
    return values_of("sleep", tables, source="hypnogram", channel="none", stage="night")


@pytest.mark.parametrize("name", EXPECTED)
def test_a_measure_has_its_known_value(values, name):
    assert values[name] == EXPECTED[name]


def test_the_time_in_bed_is_the_scored_time(tables):
    expected = {"W_min": 27, "unscored_min": 0, "start_s": 0, "end_s": 191 * 60, "n_periods": 1}
    assert row_at(tables["sleep"], expected) == approx(expected)


def test_a_cycle_ends_with_its_rem_sleep(tables):
    cycles = tables["sleep_cycles"]
    edges_min = cycles[["start_s", "rem_start_s", "end_s"]].to_numpy(float) / 60
    np.testing.assert_allclose(edges_min, [[21, 76, 85], [85, 142, 164], [164, np.nan, 183]])
    minutes = cycles[["duration_min", "nrem_min", "N3_min", "REM_min", "W_min"]].to_numpy(float)
    np.testing.assert_allclose(
        minutes, [[64, 55, 30, 9, 0], [79, 52, 11, 22, 5], [19, 19, 0, 0, 0]]
    )
    assert cycles["complete"].tolist() == [True, True, False]


def test_transitions_have_a_direction(tables):
    counts = tables["sleep_transitions"].set_index(["from_stage", "to_stage"])["count"]
    assert counts[counts > 1].to_dict() == {("W", "N1"): 2, ("N2", "N3"): 2, ("N3", "REM"): 2}


def test_latencies_count_from_lights_off():
    night = sf.Recording(hypnogram=scored(*BOUTS), lights_off="300", lights_on="11280")
    expected = {
        "sleep_latency_min": 12 - 5,
        "persistent_sleep_latency_min": 17 - 5,
        "time_in_bed_min": 188 - 5,
        "efficiency_percent": 100 * 164 / 183,
    }
    assert row_at(night.tables("sleep")["sleep"], expected) == approx(expected)
