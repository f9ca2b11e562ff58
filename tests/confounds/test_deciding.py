"""The verdict that follows from a given pattern of group tests."""

import pandas as pd
import pytest
from scipy.stats import norm

from spindleflow.aggregate.statistics import StatisticsParams
from spindleflow.analyses.sensitivity.tables import SIZE_MATCHED
from spindleflow.analyses.sensitivity.verdicts import review

NAMES = {"density": "density_per_min", "duration": "duration_s", "amplitude": "sigma_ptp_uv"}
NAMES |= {"slow": "slow_density_per_min", "fast": "fast_density_per_min", "hz": "frequency_hz"}
NAMES |= {f"matched_{name}": SIZE_MATCHED[x] for name, x in NAMES.items() if x in SIZE_MATCHED}
NAMES |= {"size": "relative_size_db", "background": "background_db"}
NAMES |= {"noise_matched": "matched_density_per_min", "corrected": "corrected_density_per_min"}
NAMES |= {"noise_matched_amplitude": "matched_sigma_ptp_uv", "fast_duration": "fast_duration_s"}


def verdict(name, source="adaptive", lacking=(), **estimates):
    """Each test has a standard error of one, and an estimate of zero unless it is given."""
    tests = pd.DataFrame({"measure": NAMES.values()}, list(NAMES))
    tests["estimate"] = pd.Series(estimates, tests.index, float).fillna(0)
    p = 2 * norm.sf(tests["estimate"].abs())
    tests = tests.assign(low=tests["estimate"] - 2, high=tests["estimate"] + 2, p_value=p, p_fdr=p)
    tests = tests.assign(source=source, channel="C3", stage="N2", term="x", meaning="x")
    tests["mean"] = 10.0
    tests["n_recordings"] = [14 if x in lacking else 20 for x in tests.index]
    return review(tests, StatisticsParams("x")).verdicts[name]


@pytest.mark.parametrize(
    ("expected", "estimates"),
    [
        ("holds", {"matched_density": -5}),
        ("holds", {"matched_density": -3, "size": -5, "background": 8}),
        ("size", {"size": -5, "corrected": -6, "noise_matched": -6}),
        ("size", {"size": -5, "background": 8, "noise_matched": -3}),
        ("visibility", {"size": -5, "background": 8}),
        ("visibility", {}),
        ("size or gain", {"background": -8}),
        ("uncertain", {"matched_density": -1.5}),
        ("size", {"size": -5, "matched_density": 3}),
    ],
)
def test_a_deficit_holds_only_at_an_equal_size(expected, estimates):
    assert verdict("density", density=-6, **estimates) == expected


def test_a_large_study_does_not_confirm_what_matching_leaves_over():
    assert verdict("density", density=-50, matched_density=-6, size=-30) == "size"
    assert verdict("density", density=-50, matched_density=-15, size=-30) == "holds"
    assert verdict("duration", duration=-10, matched_duration=-4, size=-30) == "size"
    assert verdict("duration", duration=-10, matched_duration=-7, size=-30) == "holds"


def test_a_check_on_too_few_recordings_confirms_nothing():
    found = verdict("density", lacking=["matched_density"], density=-6, matched_density=-6)
    assert found == "not checked"


def test_a_shift_explains_what_one_kind_gains_and_the_other_loses():
    shift = {"slow": 6, "matched_slow": 6, "fast": -6, "matched_fast": -6, "hz": -5}
    for name in ("slow", "fast", "fast_duration"):
        assert verdict(name, fast_duration=-4, **shift) == "frequency"
    also_smaller = shift | {"slow": 1, "fast": -9, "density": -8, "size": -5}
    assert verdict("fast", **also_smaller) == "frequency"


def test_a_shift_can_explain_a_small_change_of_the_total():
    assert verdict("density", density=-5, matched_density=-5, hz=-3) == "frequency"
    assert verdict("density", density=-9, matched_density=-9, hz=-3) == "holds"


def test_a_loss_of_fast_spindles_holds_but_a_small_gain_of_slow_ones_does_not():
    loss = {"fast": -20, "slow": 3, "density": -17}
    loss |= {f"matched_{name}": value for name, value in loss.items()} | {"hz": -5}
    assert [verdict(x, **loss) for x in ("fast", "density", "slow")] == [
        *("holds", "holds", "frequency")
    ]
    assert verdict("density", "moelle", **loss) == "frequency"


@pytest.mark.parametrize(
    ("expected", "estimates"),
    [
        ("holds", {"size": 5, "noise_matched_amplitude": 1}),
        ("visibility", {"size": -5, "background": 8}),
        ("size or gain", {"background": 8, "noise_matched_amplitude": 5}),
        ("uncertain", {}),
    ],
)
def test_a_larger_amplitude_holds_only_relative_to_the_background(expected, estimates):
    assert verdict("amplitude", amplitude=6, **estimates) == expected


def test_a_gain_of_the_other_kind_shows_a_shift_without_a_change_of_the_mean_frequency():
    loss = {"fast": -6, "matched_fast": -6}
    assert verdict("fast", **loss, slow=6, matched_slow=6) == "frequency"
    assert verdict("fast", **loss, slow=1.5, matched_slow=1.5) == "uncertain"


def test_no_shift_is_claimed_if_both_kinds_change_alike():
    assert verdict("fast_duration", fast_duration=-4, slow=-0.5, fast=-0.5, hz=-5) == "not checked"
