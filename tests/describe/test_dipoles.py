import mne
import numpy as np
import pandas as pd
import pytest

from spindleflow.analyses.dipoles.accuracy import mvar_background
from spindleflow.analyses.dipoles.method import (
    POSITION,
    DipoleFitter,
    DipoleParams,
    dipole_atoms,
    spindle_like,
)
from spindleflow.core.data.electrodes import TEN_TWENTY
from spindleflow.prepare.head import build_head
from spindleflow.prepare.head_surfaces import HeadParams
from spindleflow.transform.gabor import amplitude_columns
from tests.references import empi_topographies, mne_dipole_fitter

CHANNELS = list(TEN_TWENTY)


@pytest.mark.slow
def test_a_known_dipole_is_recovered_against_any_reference(head):
    position, moment = np.array([-30.0, -20, 40]), np.array([0.0, 60, 80])
    topography = head.lead_field(CHANNELS, position) @ moment + 17
    fit = DipoleFitter(head, CHANNELS, DipoleParams()).fit(topography[None]).iloc[0]
    np.testing.assert_allclose(fit.iloc[:8], [*position, 0, 0.6, 0.8, 100, 100], atol=0.1)
    assert fit["cortex_mm"] == pytest.approx(
        np.linalg.norm(head.cortex - position, axis=1).min(), abs=0.1
    )


def fits_of_mne(data, positions):
    topographies = empi_topographies(data)[::2]
    fits, to_mri = mne_dipole_fitter(positions)(topographies)
    return {
        "topographies": topographies,
        "positions_mm": 1000 * mne.transforms.apply_trans(to_mri, fits.pos),
        "gof_percent": fits.gof,
        "moment_nam": fits.amplitude * 1e9,
    }


@pytest.mark.slow
def test_real_atoms_agree_with_mne(data, head, positions, peer):
    theirs = peer("mne", lambda: fits_of_mne(data, positions))
    ours = DipoleFitter(head, CHANNELS, DipoleParams()).fit(np.array(theirs["topographies"]))
    assert np.median(np.linalg.norm(theirs["positions_mm"] - ours[POSITION].to_numpy(), axis=1)) < 2
    assert np.median(np.abs(theirs["gof_percent"] - ours["gof_percent"])) < 1
    assert np.median(theirs["moment_nam"] / ours["moment_nam"]) == pytest.approx(1, abs=0.01)


@pytest.mark.slow
def test_another_mri_gives_nearby_mni_positions(data, head, positions):
    files = ("sample-1280-1280-1280-bem.fif", "sample-fiducials.fif", "talairach.xfm")
    other = build_head(HeadParams(*(str(data / "head" / name) for name in files)), positions)
    position = np.array([20.0, -30, 35])
    fit = DipoleFitter(other, CHANNELS, DipoleParams()).fit(
        (head.lead_field(CHANNELS, position) @ [0, 0, 100])[None]
    )
    assert 1 < np.linalg.norm(fit[POSITION].iloc[0] - position) < 30


def test_table_1_selects_and_the_snr_filter_is_optional(head):
    dipolar = head.lead_field(CHANNELS, np.array([25.0, -20, 50])) @ [0, 0, 1]
    dipolar *= 30 / np.abs(dipolar).max()
    atoms = pd.DataFrame(
        [
            dipolar,
            dipolar,
            30 * (-1.0) ** np.arange(19) * np.sign(np.sin(np.arange(19) ** 2 + 1)),
            dipolar / 3,
            dipolar,
            dipolar,
        ],
        columns=amplitude_columns(CHANNELS),
    )
    atoms = atoms.assign(
        frequency_hz=[13, 13, 13, 13, 10, 13],
        width_s=[1, 1, 1, 1, 1, 0.4],
        snr_db=[0, -10, 0, 0, 0, 0],
    )
    for params, expected in (
        (DipoleParams(), [True, True, False]),
        (DipoleParams(min_snr_db=-7), [True, False, False]),
    ):
        assert (
            dipole_atoms(spindle_like(atoms, CHANNELS, params), CHANNELS, head, params)[
                "spindle"
            ].tolist()
            == expected
        )


def test_the_mvar_background_keeps_the_samples_lagged_covariance():
    rng = np.random.default_rng(0)
    source = np.convolve(rng.standard_normal(20000), [1, 0.8, 0.3], "same")
    sample = np.array([source, np.roll(source, 2) + rng.standard_normal(20000)])
    made = mvar_background(sample, 14, 20000, rng)
    for lag in (0, 2):
        np.testing.assert_allclose(
            *(x @ np.roll(x, lag, axis=1).T / 20000 for x in (made, sample)), atol=0.1
        )
