"""Frozen parameter objects. Their fields are the source of the study schema."""

import dataclasses
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

Range = tuple[float, float]
N_STRETCHES = 32


def setting(default: Any, doc: str, **schema: Any) -> Any:
    """Make a field of a parameter class. It becomes a key of the study file.

    Parameters
    ----------
    default
        Its value where the study gives none.
    doc : str
        What it means, with its unit.
    **schema
        Limits: `minimum`, `maximum`, `above` for a strict minimum, or other JSON Schema keywords.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Params:
    ...     least_uv: float = plugin.setting(12.0, "The threshold, in µV.", above=0)
    >>> Params().least_uv
    12.0
    """
    if "above" in schema:
        schema["exclusiveMinimum"] = schema.pop("above")
    metadata = {"description": doc, **schema}
    if isinstance(default, dict):
        return dataclasses.field(default_factory=default.copy, metadata=metadata)
    return dataclasses.field(default=default, metadata=metadata)


def build[T](cls: type[T], values: Mapping[str, Any]) -> T:
    """A parameter object from the plain values of a study file."""
    return cls(**{k: tuple(v) if isinstance(v, list) else v for k, v in values.items()})


def generator(seed: int, *labels: object) -> np.random.Generator:
    """A random stream that depends on the seed and the labels alone, not on the order of jobs."""
    return np.random.default_rng([seed, *(zlib.crc32(str(x).encode()) for x in labels)])


def signature_of(samples: np.ndarray) -> list[int]:
    """A label for `generator` that follows from the data: how their stretches rank in variance.

    It differs between recordings. Neither a gain nor the rounding of another format changes it.
    """
    length = len(samples) // N_STRETCHES
    stretches = samples[: length * N_STRETCHES].reshape(N_STRETCHES, length)
    variances = [np.var(x, dtype=float) if length else 0 for x in stretches]
    return np.argsort(variances, kind="stable").tolist()
