"""The size that an EEGLAB file claims, checked before MNE allocates it."""

from pathlib import Path
from typing import Any

import numpy as np

from spindleflow.core.messages.errors import InputError
from spindleflow.read.common.source import Limits

_FIELDS = ("nbchan", "pnts", "srate")


def _claims(path: Path) -> list[float]:
    """The values of `_FIELDS`, which stand at the top of the file or in a struct called EEG."""
    import h5py
    from scipy.io import loadmat

    if h5py.is_hdf5(path):  # MATLAB's v7.3
        with h5py.File(path, "r", locking=False) as file:
            return _values(file.get("EEG", file))
    variables = loadmat(path, variable_names=[*_FIELDS, "EEG"], simplify_cells=True)
    return _values(variables.get("EEG", variables))


def _values(struct: Any) -> list[float]:
    return [float(np.ravel(struct[name])[0]) for name in _FIELDS]


def _data_name(path: Path) -> str:
    """The name of the file of samples, or an empty string if `data` holds them itself."""
    import h5py
    from scipy.io import loadmat

    if h5py.is_hdf5(path):
        with h5py.File(path, "r", locking=False) as file:
            data = file.get("EEG", file)["data"]
            is_text = data.attrs.get("MATLAB_class") == b"char"
            return "".join(map(chr, np.ravel(data))) if is_text else ""
    variables = loadmat(path, variable_names=["data", "EEG"], simplify_cells=True)
    data = variables.get("EEG", variables)["data"]
    return data if isinstance(data, str) else ""


def companions(path: Path) -> list[Path]:
    """The file of samples that it names. If that is absent, MNE takes the one of its name."""
    try:
        name = _data_name(path)
    except Exception:  # `screen` reports it
        return []
    return [path.parent / name, path.with_suffix(".fdt")] if name else []


def screen(path: Path, limits: Limits) -> None:
    try:
        n_channels, n_samples, sfreq = _claims(path)
        duration_s = n_samples / sfreq
        n_channels = int(n_channels)
    except Exception:  # SciPy and h5py fail in many ways
        cause = f"it is not a whole EEGLAB dataset with {', '.join(_FIELDS)}"
        raise InputError(path, cause, "Save it again from EEGLAB, as v7 or v7.3") from None
    limits.enforce(path, duration_s, n_channels, sfreq)
