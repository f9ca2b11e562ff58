"""Other programs' ways to the same results, for tests and benchmarks."""

import pickle
from functools import cache
from pathlib import Path
from unittest import mock

import mne
import numpy as np

from spindleflow.core.data.electrodes import TEN_TWENTY
from spindleflow.core.system import machine
from spindleflow.core.system.fingerprint import fingerprint
from spindleflow.prepare import head_surfaces
from spindleflow.prepare.head import build_head
from spindleflow.prepare.head_surfaces import HeadParams, head_to_mri, solve_bem
from spindleflow.transform.pursuit import Pursuit, PursuitParams


def empi_topographies(data):
    """Of the spindle-like atoms of the real epochs."""
    pursuit, found = Pursuit(19, 2560, 128, PursuitParams()), []
    for path in sorted((data / "empi").glob("*_epochs.npy")):
        for result in map(pursuit.decompose, np.load(path)):
            atoms, large = result.atoms, np.abs(result.amplitudes).max(axis=1) > 12.5
            found += list(
                result.amplitudes[
                    large & atoms["frequency_hz"].between(11, 16) & (atoms["width_s"] > 0.5)
                ]
            )
    return np.array(found)


@cache
def default_bem():
    """MNE's solution for the default head, kept in the machine's cache."""
    key = fingerprint(Path(head_surfaces.__file__)), mne.__version__, np.__version__
    if not (stored := machine.recall("tests", key)):
        machine.keep("tests", key, stored := pickle.dumps(solve_bem(HeadParams())))
    return pickle.loads(stored)


def shared_bem(params):
    """In place of `solve_bem`, so that all tests together solve the default head once."""
    return default_bem() if params == HeadParams() else solve_bem(params)


def default_head(positions):
    with mock.patch("spindleflow.prepare.head.solve_bem", shared_bem):
        return build_head(HeadParams(), positions)


def mne_dipole_fitter(positions):
    """A function from topographies to `mne.fit_dipole`'s result on our head model."""
    with mne.use_log_level("error"):
        info = mne.create_info(list(TEN_TWENTY), 128, "eeg")
        info.set_montage(
            mne.channels.make_dig_montage(
                {k: positions[k] / 1000 for k in TEN_TWENTY}, coord_frame="head"
            )
        )
    bem, to_mri = default_bem(), mne.Transform("head", "mri", head_to_mri(HeadParams()))

    def fit(topographies):
        with mne.use_log_level("error"):
            evoked = mne.EvokedArray(topographies.T * 1e-6, info).set_eeg_reference(projection=True)
            return mne.fit_dipole(evoked, mne.make_ad_hoc_cov(info), bem, to_mri)[0], to_mri

    return fit
