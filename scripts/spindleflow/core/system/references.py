"""Names of functions and classes, so that planning can refer to them without importing them."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

Reference = str | Callable[..., Any]
"""A function or class at the top of a module, or its name as `module:attribute`."""


def name_of(reference: Reference, package: str = "") -> str:
    """The name as `module:attribute`. One that starts with a dot lies in `package`."""
    if not isinstance(reference, str):
        return f"{reference.__module__}:{reference.__qualname__}"
    return package + reference if reference.startswith(".") else reference


def module_in(name: str) -> str:
    return name.partition(":")[0]


def load(name: str) -> Any:
    module, _, attribute = name.partition(":")
    return getattr(import_module(module), attribute)
