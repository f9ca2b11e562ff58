"""Frozen parameter objects. Their fields are the source of the study schema."""

import dataclasses
import zlib
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
Range = tuple[float, float]


def setting(default: Any, doc: str, **schema: Any) -> Any:
    """A documented field. `schema` holds JSON Schema keywords, and `above`, a strict minimum."""
    if "above" in schema:
        schema["exclusiveMinimum"] = schema.pop("above")
    metadata = {"description": doc, **schema}
    if isinstance(default, dict):
        return dataclasses.field(default_factory=default.copy, metadata=metadata)
    return dataclasses.field(default=default, metadata=metadata)


def build(cls: type[T], values: Mapping[str, Any]) -> T:
    """A parameter object from the plain values of a study file."""
    return cls(**{k: tuple(v) if isinstance(v, list) else v for k, v in values.items()})


def generator(seed: int, *labels: object) -> np.random.Generator:
    """A random stream that depends on the seed and the labels alone, not on the order of jobs."""
    return np.random.default_rng([seed, *(zlib.crc32(str(x).encode()) for x in labels)])
