"""Results that no study changes, computed once per machine."""

import hashlib
import tempfile
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from spindleflow.core.system import machine
from spindleflow.core.system.libraries import version_of
from spindleflow.job.step import Step
from spindleflow.store.files import atomic
from spindleflow.store.tables import read_table, write_table

_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "mne", "nilearn", "nibabel", "soxr")


def digest_of(*contents: bytes) -> str:
    """A digest that stands for large inputs in a key."""
    return hashlib.sha256(b"".join(contents)).hexdigest()


def remembered_file(step: Step, path: str | Path, key: object, make: Callable[[], None]) -> None:
    """Copy a file from the machine's cache, or make it and keep it there.

    `make` writes `path`. `key` holds all but the step's code that decides the content.
    """
    key = key, step.code, [version_of(name) for name in _LIBRARIES]
    if content := machine.recall(step.name, key):
        with atomic(path) as temporary:
            temporary.write_bytes(content)
    else:
        make()
        machine.keep(step.name, key, Path(path).read_bytes())


def remembered_table(step: Step, key: object, make: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.parquet")
        remembered_file(step, path, key, lambda: write_table(path, make()))
        return read_table(path)
