"""The installed libraries that some code runs on, with their versions."""

import re
import sys
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path

from spindleflow.core.system.paths import PACKAGE

_IMPORT = re.compile(r"^\s*(?:from (\w+)[\w.]* import|import (\w+))", re.MULTILINE)
_DISTRIBUTIONS = {"sklearn": "scikit-learn", "PIL": "pillow", "yaml": "pyyaml"}
_RESTS_ON = {
    "yasa": ("mne", "scipy", "numba", "pandas", "scikit-learn", "lightgbm", "antropy"),
    "mne": ("scipy", "pymatreader"),
    "seaborn": ("matplotlib",),
    "statsmodels": ("scipy", "patsy"),
    "scikit-learn": ("scipy",),
}
"""What a library's own results depend on."""
_COMPUTE_NOTHING = {PACKAGE.name, "threadpoolctl", "jsonschema", "pooch", "libarchive", "snakemake"}


@cache
def version_of(distribution: str) -> str:
    """The installed version, or an empty string if there is none."""
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return ""


@cache
def _installed_packages() -> dict[str, list[str]]:
    return dict(metadata.packages_distributions())


@cache
def _imported_by(path: Path) -> frozenset[str]:
    """The distributions that a file imports. Only a plug-in's need the slow search of them all."""
    text = path.read_text(encoding="utf-8", errors="replace") if path.suffix == ".py" else ""
    names = {a or b for a, b in _IMPORT.findall(text)}
    names -= {*sys.stdlib_module_names, *_COMPUTE_NOTHING}
    if path.is_relative_to(PACKAGE):
        return frozenset(_DISTRIBUTIONS.get(name, name) for name in names)
    return frozenset(
        distribution for name in names for distribution in _installed_packages().get(name, ())
    )


def libraries_of(files: Iterable[Path], unused: Iterable[str] = ()) -> dict[str, str]:
    names = {name for path in files for name in _imported_by(path)} - set(unused)
    names |= {below for name in names for below in _RESTS_ON.get(name, ())}
    return {name: version_of(name) for name in sorted(names) if version_of(name)}
