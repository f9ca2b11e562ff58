"""Fit the interpreter to Snakemake."""

import gc
import importlib
import inspect
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any


def quote_interpreter() -> None:
    """Quote the interpreter's path.

    Snakemake puts `sys.executable` into shell commands as it is, locally and on clusters.
    """
    if Path(sys.executable).exists():  # otherwise it is quoted already
        sys.executable = shlex.quote(sys.executable)


def collect_rarely() -> None:
    """Make garbage collection rare.

    A large plan is millions of objects, which the collector would search in vain.
    """
    gc.set_threshold(100_000, 50, 100)


class _Deferred(ModuleType):
    """Stands for a module, and imports it when one of its names is first used."""

    def __getattr__(self, name: str) -> Any:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)


@contextmanager
def deferring(name: str) -> Iterator[None]:
    """Put off the import of a module.

    Code that is imported in this block does not load the module until it uses it.
    """
    stand_in = sys.modules.setdefault(name, _Deferred(name))
    try:
        yield
    finally:
        if isinstance(stand_in, _Deferred) and sys.modules.get(name) is stand_in:
            del sys.modules[name]


def signed(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function with its signature stored, which Snakemake asks for twice at every call."""
    function.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
    return function
