"""A digest of the code that a step or a kernel uses."""

import ast
import hashlib
import re
import sys
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from spindleflow.core.system import machine
from spindleflow.core.system.paths import PACKAGE

_IMPORT = re.compile(r"^\s*from (spindleflow[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_WHOLE = re.compile(r"^\s*import (spindleflow[\w.]+)", re.MULTILINE)


@cache
def module_path(module: str) -> Path:
    name = module.removeprefix("spindleflow.")
    path = PACKAGE.joinpath(*name.split(".")) if name != PACKAGE.name else PACKAGE
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


@cache
def sources_of(module: str) -> tuple[Path, ...]:
    """The file of one of our modules, also by a former path, or all files of a plug-in."""
    package = module.partition(".")[0]
    if package == PACKAGE.name:
        path = module_path(module)
        return (path if path.is_file() else Path(str(import_module(module).__file__)),)
    spec = find_spec(package)
    if spec is None:
        raise ModuleNotFoundError(package)
    files = [path for at in spec.submodule_search_locations or () for path in Path(at).rglob("*")]
    files = [path for path in files if path.is_file() and "__pycache__" not in path.parts]
    return tuple(sorted(files) or [Path(str(spec.origin))])


@cache
def imports_of(path: Path) -> frozenset[Path]:
    """The library's modules that a file imports, at its top or inside functions."""
    text = path.read_text(encoding="utf-8")
    imported = set(map(module_path, _WHOLE.findall(text)))
    for module, names in _IMPORT.findall(text):
        imported.add(module_path(module))
        if module_path(module).name == "__init__.py":
            imported |= {module_path(f"{module}.{name}") for name in re.findall(r"\w+", names)}
    return frozenset(filter(Path.is_file, imported))


def closure(*paths: Path) -> set[Path]:
    seen = set()
    waiting = list(paths)
    while waiting:
        if (path := waiting.pop()) not in seen:
            seen.add(path)
            waiting += imports_of(path) if path.suffix == ".py" else []
    return seen


class _WithoutDocstrings(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> ast.Expr | None:
        is_text = isinstance(node.value, ast.Constant) and isinstance(node.value.value, str)
        return None if is_text else node


@cache
def _digest(path: Path) -> bytes:
    """A digest of what a file does. Python's comments, docstrings and layout do not count."""
    content = path.read_bytes()
    whole = hashlib.sha256(content).digest()
    if path.suffix != ".py":
        return whole
    key = whole, sys.version_info[:2]
    if known := machine.recall("code", key):  # parsing all modules would take a second in each run
        return known
    try:
        code = ast.dump(_WithoutDocstrings().visit(ast.parse(content)))
    except SyntaxError:
        return whole
    digest = hashlib.sha256(code.encode()).digest()
    machine.keep("code", key, digest)
    return digest


@cache
def digests_by_file(*paths: Path) -> dict[str, str]:
    """The parts of the fingerprint, by the last folder and the name of each file."""
    digests: dict[str, str] = {}
    for path in sorted(closure(*paths)):
        name = f"{path.parent.name}/{path.name}"
        digests[name] = digests.get(name, "") + _digest(path).hex()[:8]
    return digests


@cache
def fingerprint(*paths: Path) -> str:
    """A digest of the files and all that they import, wherever they are installed."""
    return hashlib.sha256(b"".join(sorted(map(_digest, closure(*paths))))).hexdigest()[:16]
