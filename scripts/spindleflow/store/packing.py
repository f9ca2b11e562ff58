"""A prepared signal in two bytes a sample, without loss.

A file's samples lie on a lattice, and levelling subtracts a smooth baseline from them. So a sample
is its step on the lattice, less that baseline. The few that this does not give to the last bit,
such as those bridged over a gap, are stored apart.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from spindleflow.core.data.recording import Levelling, Trace

MOST_PATCHED = 0.15
"""Beyond this share of samples, plain float32 is nearly as small."""
PIECE = 1 << 16
"""So many samples at a time stay in the processor's cache."""
_LIMITS = np.iinfo(np.int16)


def _lattice(values: np.ndarray) -> tuple[float, float] | None:
    """A typical value, and the step from one to the next."""
    sample = np.sort(values[:: len(values) // 100_000 + 1])
    # Bridged samples lie between the steps, so only values that come up again count.
    distinct, counts = np.unique(sample.round(9), return_counts=True)
    common = distinct[counts > 1]
    if len(common) < 3:
        return None
    rough = np.percentile(np.diff(common), 25, method="lower")

    def value_at(share: float) -> float:
        return sample[np.abs(sample - common[round(share * (len(common) - 1))]).argmin()]

    low = value_at(0.1)
    origin = value_at(0.5)
    high = value_at(0.9)
    return float(origin), float((high - low) / max(round((high - low) / rough), 1))


def _predicted(codes: np.ndarray, start: int, recipe: Mapping[str, Any]) -> np.ndarray:
    values = codes * recipe["step"] + recipe["origin"]
    levelling = Levelling(recipe["positions"], recipe["levels"], recipe["centre"], recipe["sign"])
    return levelling.applied(values, start)


def packed(trace: Trace) -> tuple[dict[str, float], dict[str, np.ndarray]] | None:
    """The numbers and the arrays that give the trace back; None if they would save little."""
    if trace.origin is None:
        return None
    values, levelling = trace.origin
    if len(values) != len(trace.data) or not (lattice := _lattice(values)):
        return None
    numbers = dict(zip(("origin", "step"), lattice, strict=True))
    numbers |= {"centre": levelling.centre, "sign": levelling.sign}
    knots = {"positions": levelling.positions, "levels": levelling.levels}
    codes = np.empty(len(values), np.int16)
    wrong = []
    for start in range(0, len(values), PIECE):
        piece = slice(start, start + PIECE)
        steps = np.rint((values[piece] - numbers["origin"]) / numbers["step"])
        codes[piece] = steps.clip(_LIMITS.min, _LIMITS.max)
        differs = _predicted(codes[piece], start, {**numbers, **knots}) != trace.data[piece]
        wrong.append(start + np.flatnonzero(differs))
    patched = np.concatenate(wrong)
    if len(patched) > MOST_PATCHED * len(values):
        return None
    return numbers, {"codes": codes, "patched": patched, "patches": trace.data[patched], **knots}


class PackedSamples:
    """Gives slices of the float32 samples. `codes` may be an array on disk."""

    def __init__(self, codes: Any, recipe: Mapping[str, Any]) -> None:
        self._codes = codes
        self._recipe = recipe

    def __len__(self) -> int:
        return len(self._codes)

    def __getitem__(self, index: Any) -> np.ndarray:
        if not isinstance(index, slice) or index.step not in (None, 1):
            return self[:][index]
        start, stop, _ = index.indices(len(self))
        codes = self._codes[start : max(start, stop)]
        out = np.empty(len(codes), np.float32)
        for first in range(0, len(codes), PIECE):
            piece = slice(first, first + PIECE)
            out[piece] = _predicted(codes[piece], start + first, self._recipe)
        patched = self._recipe["patched"]
        inside = slice(*np.searchsorted(patched, [start, stop]))
        out[patched[inside] - start] = self._recipe["patches"][inside]
        return out
