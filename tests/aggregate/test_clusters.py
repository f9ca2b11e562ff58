from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

from spindleflow.aggregate.clusters import _interpolated, cluster_tests, statements
from spindleflow.aggregate.statistics import StatisticsParams
from spindleflow.aggregate.subject_level import contrast
from spindleflow.core.data.electrodes import TEN_TWENTY
from spindleflow.prepare.montage import neighbours

CHANNELS = list(TEN_TWENTY)


def greatest_mass(first, second, adjacent):
    """Maris and Oostenveld's statistic, literally: of either sign."""
    t, masses = stats.ttest_ind(first, second).statistic, [0]
    for signed in (t, -t):
        above = signed > stats.t.isf(0.025, len(first) + len(second) - 2)
        labels = sparse.csgraph.connected_components(adjacent[above][:, above])[1]
        masses += list(np.bincount(labels, signed[above]))
    return max(masses)


@pytest.mark.slow
def test_p_is_that_of_every_division_into_two_groups(positions):
    rng, patient = np.random.default_rng(1), np.arange(10) < 5
    values = rng.normal(size=(10, 19)) - 0.7 * np.outer(patient, np.arange(19) < 7)
    placed = {name: positions[name] for name in CHANNELS}
    pairs = neighbours(placed)
    adjacent = np.array([[(a, b) in pairs for b in CHANNELS] for a in CHANNELS])
    masses = np.array(
        [
            greatest_mass(values[list(own)], np.delete(values, own, axis=0), adjacent)
            for own in combinations(range(10), 5)
        ]
    )
    exact = np.mean(masses >= masses[0] - 1e-9)
    assert 0.1 < exact < 0.5

    wide = pd.DataFrame(values, columns=CHANNELS).assign(recording=range(10), subject=range(10))
    measures = wide.melt(["recording", "subject"], var_name="channel")
    measures = measures.assign(source="a7", stage="N2", measure="m")
    design = pd.DataFrame({"Intercept": 1.0, "patient": patient.astype(float)})
    table = cluster_tests(measures, design, placed, StatisticsParams(n_permutations=1500), 0)
    best = table.loc[table["mass"].abs().idxmax()]
    assert abs(best["mass"]) == pytest.approx(masses[0])
    assert best["p_value"] == pytest.approx(exact, rel=0.1)


def test_a_permutations_t_is_that_of_the_whole_model():
    rng = np.random.default_rng(0)
    design = np.column_stack([np.ones(12), rng.normal(size=(12, 2))])
    tested = contrast(rng.normal(size=(12, 1)), design, 1, np.arange(12))
    permuted = rng.permutation(tested.y)
    slopes, squares, *_ = np.linalg.lstsq(design, permuted)
    error = np.sqrt(squares / 9 * np.linalg.inv(design.T @ design)[1, 1])
    assert tested.t_values(permuted) == pytest.approx(slopes[1] / error)


def test_a_gap_is_its_channels_mean_plus_the_deviation_of_its_neighbours():
    values = np.array([[1.0, 10, 100], [3, 20, 200], [8, np.nan, 900]])
    only_the_first = np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]])
    assert _interpolated(values, only_the_first)[2] == pytest.approx([8, 15 + 4, 900], abs=0.01)


def test_a_subjects_nights_count_as_their_mean():
    subjects = np.array([0, 0, 0, 1, 2, 2, 3, 4, 5])
    values = np.array([1.0, 2, 6, 4, 7, 9, 1, 2, 0])
    design = np.column_stack([np.ones(9), subjects < 3])
    tested = contrast(values[:, None], design, 1, subjects)
    assert tested.t_values(tested.y) == pytest.approx(stats.ttest_ind([3, 4, 8], [1, 2, 0])[0])


@pytest.mark.parametrize(("n_subjects", "is_tested"), [(3, False), (4, True)])
def test_a_contrast_needs_two_degrees_of_freedom(n_subjects, is_tested):
    design = np.column_stack([np.ones(n_subjects), np.arange(n_subjects) % 2])
    tested = contrast(np.arange(n_subjects)[:, None] ** 2.0, design, 1, np.arange(n_subjects))
    assert (tested is not None) == is_tested


def test_each_term_is_stated_with_its_own_clusters():
    table = pd.DataFrame({"term": ["age", "sex"], "p_fdr": [0.01, 0.5]})
    table = table.assign(source="a7", stage="N2", measure="density_per_min")
    table.attrs["n_maps"] = {"age": 3, "sex": 3}
    of_age, of_sex = statements(table, 0.05, {"age": "age", "sex": "sex"})
    assert of_age.startswith("For age, 1 of 3 ")
    assert of_sex.startswith("For sex, 0 of 3 ")


def test_a_recording_with_too_few_channels_is_named(positions):
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(10, 19)), columns=CHANNELS)
    wide.iloc[0, 3:] = np.nan
    wide.iloc[1, 0] = np.nan
    names = list("abcdefghij")
    measures = wide.assign(recording=names, subject=names)
    measures = measures.melt(["recording", "subject"], var_name="channel")
    measures = measures.assign(source="a7", stage="N2", measure="m")
    design = pd.DataFrame({"Intercept": 1.0, "patient": np.arange(10.0) % 2}, names)
    table = cluster_tests(measures, design, positions, StatisticsParams(n_permutations=100), 0)
    assert table.attrs["missing"] == {"recordings": ["a"], "channels": [], "interpolated": ["b"]}
