"""The import hook that keeps released import paths and names working."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from spindleflow.legacy.column_lists import COLUMN_LISTS
from spindleflow.legacy.moved import FOLDED, MOVED, MOVED_NAMES

_PREFIX = "spindleflow."


def former_names(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that single names have left."""

    def find(name: str) -> Any:
        within = module.removeprefix(_PREFIX)
        if name in COLUMN_LISTS.get(within, ()):
            return COLUMN_LISTS[within][name]
        home = MOVED_NAMES.get(within, {}).get(name)
        if home is None:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(_PREFIX + home), name)

    return find


class _WithFormerNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = former_names(module.__name__)


class Finder:
    """A finder that gives a module under its former path, and with the names that have left it.

    The former path gives the same object, so a patch of either reaches both.
    """

    def find_spec(self, name: str, path: Any = None, *_: Any) -> ModuleSpec | None:
        if not name.startswith(_PREFIX):
            return None
        within = name.removeprefix(_PREFIX)
        if within in MOVED or within in FOLDED:
            return ModuleSpec(name, self, is_package=within in FOLDED)  # type: ignore[arg-type]
        has_lost_names = within in MOVED_NAMES or within in COLUMN_LISTS
        spec = PathFinder.find_spec(name, path) if has_lost_names else None
        if spec and spec.origin:
            spec.loader = _WithFormerNames(name, spec.origin)
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        within = module.__name__.removeprefix(_PREFIX)
        if within not in FOLDED:
            sys.modules[module.__name__] = import_module(_PREFIX + MOVED[within])
