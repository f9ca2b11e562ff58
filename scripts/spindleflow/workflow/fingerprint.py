"""A digest of the library code that a step uses. Snakemake itself sees only the script."""

import hashlib
import re
from functools import cache
from pathlib import Path

from spindleflow.core.paths import PACKAGE

_IMPORT = re.compile(r"^\s*from (spindleflow[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def module_path(module: str) -> Path:
    path = PACKAGE.parent.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


@cache
def imports_of(path: Path) -> frozenset[Path]:
    """The library's modules that a file imports, at its top or inside functions."""
    found = set()
    for module, names in _IMPORT.findall(path.read_text(encoding="utf-8")):
        found |= {
            module_path(module),
            *(module_path(f"{module}.{n}") for n in re.findall(r"\w+", names)),
        }
    return frozenset(filter(Path.is_file, found))


def closure(*paths: Path) -> set[Path]:
    seen, waiting = set(), list(paths)
    while waiting:
        if (path := waiting.pop()) not in seen:
            seen.add(path)
            waiting += imports_of(path) if path.suffix == ".py" else []
    return seen


@cache
def fingerprint(*paths: Path) -> str:
    """Of the files and all that they import. It does not depend on where they are installed."""
    digests = sorted(hashlib.sha256(path.read_bytes()).digest() for path in closure(*paths))
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]
