"""Simulated spindles on real EEG: groups differ in their travel only if they were made to."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from tests.confounds import travel_groups

pytestmark = pytest.mark.slow
QUICK_PURSUIT = {"n_atoms": 60, "energy_error": 0.1}


def share_found(sleeper, change):
    """By measure, over random ways to split the seven people."""
    rng = np.random.default_rng(0)
    tests = pd.concat(travel_groups.study(sleeper, change, rng) for _ in range(60))
    assert (tests["p_value"].groupby(level=0).count() > 40).all()
    return (tests["p_value"] < 0.05).groupby(level=0).mean()


@pytest.mark.parametrize(
    "sleeper",
    [travel_groups.travel, travel_groups.origins, partial(travel_groups.dipoles, **QUICK_PURSUIT)],
    ids=["travel", "origins", "dipoles"],
)
def test_only_a_true_difference_is_found(data, sleeper):
    assert share_found(sleeper, "none").max() <= 0.12
    assert share_found(sleeper, "moved").min() >= 0.5
