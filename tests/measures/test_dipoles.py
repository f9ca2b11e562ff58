"""Dipoles in an unbounded medium, whose frequency is a known linear function of their place."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from spindleflow.analyses.dipoles.gradients import GradientParams, gradient_of_recording
from spindleflow.analyses.dipoles.method import DipoleParams, dipole_atoms
from spindleflow.core.data.head import Head
from spindleflow.transform.gabor import amplitude_columns
from tests.measures.values import NAMES, SETTINGS, by_kind, row_at, values_of

GRADIENT = {"x": 0.01, "y": -0.04, "z": 0.02}
TO_MNI_MM = np.array([2.0, -15, 10])
MOMENT_NAM = np.array([20.0, -40, 40])
PLACES_MM = np.random.default_rng(0).uniform([-20, -35, 0], [35, 35, 40], (14, 3))
SPINDLES = pd.DataFrame(PLACES_MM + TO_MNI_MM, columns=list(GRADIENT))
SPINDLES["hz"] = 11.2 + SPINDLES @ pd.Series(GRADIENT)


def expected_of(spindles):
    return {f"dipole_{axis}_mm": approx(spindles[axis].mean(), abs=0.05) for axis in GRADIENT}


EXPECTED = {
    **{f"gradient_{x}_hz_per_mm": approx(slope, rel=0.005) for x, slope in GRADIENT.items()},
    **by_kind(expected_of, SPINDLES),
}


def on_sphere(count):
    z = np.linspace(-0.99, 0.99, count)
    angle = 2.4 * np.arange(count)
    return np.column_stack(
        [np.sqrt(1 - z**2) * np.cos(angle), np.sqrt(1 - z**2) * np.sin(angle), z]
    )


@pytest.fixture(scope="module")
def dipoles():
    """The last atom is noise, which no dipole explains."""
    electrodes = 90 * on_sphere(32)
    names = [f"E{k}" for k in range(32)]
    to_mni = np.eye(4)
    to_mni[:3, 3] = TO_MNI_MM
    skull = np.hstack([80 * on_sphere(200), on_sphere(200)])
    head = Head(names, electrodes, 1000 * np.eye(32), skull, to_mni, PLACES_MM + TO_MNI_MM)
    offsets = electrodes - PLACES_MM[:, None]
    potentials = 1000 * offsets @ MOMENT_NAM / np.linalg.norm(offsets, axis=2) ** 3
    noise = np.random.default_rng(0).normal(0, 10, 32)
    atoms = pd.DataFrame([*potentials, noise], columns=amplitude_columns(names))
    atoms = atoms.assign(**NAMES, stage="N2", snr_db=0, frequency_hz=[*SPINDLES["hz"], 15])
    return dipole_atoms(atoms, names, head, DipoleParams(grid_mm=20))


@pytest.fixture(scope="module")
def values(dipoles):
    settings = SETTINGS | {"gradients": {"min_spindles": 10}}
    place = {"source": "mp_dip", "channel": "scalp", "stage": "N2"}
    return values_of("dipoles", {"dipoles": dipoles}, settings, **place)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_measure_has_its_known_value(values, name):
    assert values[name] == EXPECTED[name]


def test_each_dipole_has_its_moment(dipoles):
    assert dipoles["spindle"].tolist() == [True] * 14 + [False]
    found = dipoles[:14][["direction_x", "direction_y", "direction_z", "moment_nam", "gof_percent"]]
    np.testing.assert_allclose(found, [[*MOMENT_NAM / 60, 60, 100]] * 14, rtol=0.005)


def test_no_permutation_reaches_an_exact_gradient(dipoles):
    table = gradient_of_recording(dipoles[:14], GradientParams(n_permutations=19), seed=0)
    expected = {
        "n_spindles": 14,
        "size_hz_per_mm": np.linalg.norm(list(GRADIENT.values())),
        "intercept_hz": 11.2,
        "spearman_gradient": 1,
        "spearman_y": stats.spearmanr(SPINDLES["y"], SPINDLES["hz"]).statistic,
        "p_permutation": 1 / 20,
    }
    assert row_at(table, expected) == approx(expected, rel=0.005)
