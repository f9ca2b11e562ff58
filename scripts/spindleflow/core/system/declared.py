"""Checks that the declarations of detectors and of analyses share. Each yields the faults."""

import dataclasses
import inspect
from collections.abc import Iterator
from typing import Any


def declaration_in(module: Any, name: str, kind: type) -> Any:
    declaration = getattr(module, name, None)
    if not isinstance(declaration, kind):
        made = f"spindleflow.plugin.{kind.__name__}"
        raise ValueError(f"its module must define {name}, and that must be a {made}")
    return declaration


def parameter_faults(cls: Any) -> Iterator[str]:
    if not (isinstance(cls, type) and dataclasses.is_dataclass(cls)):
        yield f"its parameters {getattr(cls, '__name__', cls)} must be a dataclass"
        return
    for field in dataclasses.fields(cls):
        if field.default is field.default_factory is dataclasses.MISSING:
            yield f"the parameter {field.name} of {cls.__name__} needs a default"


def function_faults(function: Any, role: str, arguments: str) -> Iterator[str]:
    """The fault of a function that cannot take `arguments`: names with commas between them."""
    try:
        inspect.signature(function).bind(*arguments.split(", "))
    except TypeError:
        yield f"{role} must be a function of ({arguments})"


def refuse(faults: Iterator[str]) -> None:
    if messages := list(faults):
        raise ValueError("; ".join(messages))
