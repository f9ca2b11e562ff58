"""Quick versions of the runs behind docs/explanation/verdicts.md."""

import numpy as np
import pytest

from tests.verdicts import chirps, cohorts, delays, nights, shapes
from tests.verdicts.trial import rates


@pytest.mark.parametrize(
    ("simulate", "count", "most"),
    [
        (cohorts.group_with_age, 100, 0.1),
        (cohorts.group_with_repeated_nights, 60, 0.12),
        (cohorts.frequency_cluster, 40, 0.13),
        (cohorts.gradient, 60, 0.12),
        (cohorts.coupling, 20, 0.15),
        (cohorts.coupled_share, 10, 0.15),
        (nights.trains, 30, 0.14),
        (nights.infraslow, 100, 0.08),
        (nights.sigma_peak, 30, 0.1),
        (nights.sharing, 20, 0.15),
        (nights.cluster, 20, 0.15),
        (nights.cluster_within_subjects, 20, 0.15),
        (nights.phase_differs, 40, 0.13),
        (nights.phase_is_shared, 40, 0.13),
        (cohorts.detectors_differ, 200, 0.08),
        (delays.accepted, 3, 0.1),
        (delays.signed_delay, 15, 0.12),
        (delays.phase_delay, 15, 0.12),
        (delays.pooled_signed_delay, 5, 0.15),
        (delays.pooled_phase_delay, 5, 0.15),
        (shapes.differs, 6, 0),
        (shapes.differs_in_subjects, 6, 0),
        (delays.origin, 4, 0.02),
    ],
)
def test_with_nothing_planted_a_verdict_is_rare(simulate, count, most):
    assert rates(simulate, 0, count)[0] <= most


@pytest.mark.parametrize(
    ("simulate", "planted", "count", "least", "expected", "within"),
    [
        (cohorts.group_with_age, 2.5, 10, 0.9, 2.5, 0.4),
        (cohorts.group_with_repeated_nights, -2.5, 10, 0.9, -2.5, 0.4),
        (cohorts.frequency_cluster, 0.7, 3, 1, 13, 0.3),
        (cohorts.gradient, -0.02, 10, 0.9, -0.02, 0.003),
        (cohorts.coupling, 0.8, 3, 1, -30, 20),
        (cohorts.coupled_share, 0.8, 2, 1, 50, 20),
        (nights.trains, 0.3, 3, 1, 25, 10),
        (nights.infraslow, 1, 10, 0.9, 0.02, 0.002),
        (nights.sigma_peak, 3, 3, 1, 11, 0.2),
        (nights.sharing, 0.3, 2, 1, 30, 4),
        (nights.cluster, 3, 3, 1, 1, 0.2),
        (nights.cluster_within_subjects, -1.5, 3, 1, 1, 0.2),
        (nights.phase_is_shared, 4, 5, 1, 170, 10),
        (cohorts.detectors_differ, 0.15, 20, 0.9, 0.15, 0.02),
        (delays.accepted, 1, 2, 0.9, 10, 4),
        (delays.signed_delay, 10, 20, 0.3, 8, 4),  # shared background shrinks it
        (delays.phase_delay, -3, 2, 0.9, -3, 0.5),
        (delays.pooled_signed_delay, 15, 2, 0.5, 15, 5),
        (delays.pooled_phase_delay, -6, 2, 0.75, -6, 1.5),
        (shapes.differs, 0.4, 2, 1, 0.4, 0.15),
        (shapes.differs_in_subjects, -0.4, 2, 1, -0.4, 0.15),
        (delays.origin, 5, 2, 0.5, 1, 0.1),
        (chirps.slowing, -1.2, 1, 1, -1.2, 0.4),
        (chirps.curvature, -10, 1, 1, -6, 2),  # the paper's ridge shrinks a curvature
    ],
)
def test_a_planted_effect_is_stated_at_its_size(simulate, planted, count, least, expected, within):
    stated, estimate = rates(simulate, planted, count)
    assert stated >= least
    assert estimate == pytest.approx(expected, abs=within)


def test_a_planted_curve_is_fitted_better_by_the_quadratic():
    assert rates(chirps.better_fit, -12, 1)[0] == 1


@pytest.mark.parametrize("hz", [11, 12, 13, 14, 14.5, 15])
def test_constant_bursts_leave_no_effect(hz):
    effects = chirps.effects(np.random.default_rng(0), hz, count=12)
    assert set(effects["verdict"]) == {"does not survive"}
    if hz == 15:  # at the band's edge there is a curvature to explain
        assert effects.loc["beta2_hz_per_s2", "control_mean"] < -1


def test_a_planted_difference_in_phase_is_stated():
    assert rates(nights.phase_differs, 70, 5)[0] == 1
