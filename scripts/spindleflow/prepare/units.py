"""Convert a channel to microvolts, and refuse amplitudes that EEG cannot have."""

import numpy as np

from spindleflow.core.messages.errors import InputError
from spindleflow.read.common.source import Source

MICROVOLTS = {"v": 1e6, "mv": 1e3, "uv": 1.0, "nv": 1e-3}
PLAUSIBLE_UV = (0.5, 500.0)
"""Limits on the median standard deviation of one-second pieces."""


def unit_scale(unit: str) -> float | None:
    name = unit.casefold().replace("μ", "u").replace(" ", "").removesuffix("s")
    for word, letter in (("micro", "u"), ("milli", "m"), ("nano", "n"), ("volt", "v")):
        name = name.replace(word, letter)
    return MICROVOLTS.get(name)


def typical_amplitude(data: np.ndarray, sfreq: float) -> float:
    """The median SD of the seconds that are neither flat nor missing; zero if there are none."""
    size = min(max(round(sfreq), 2), len(data))
    pieces = data[: len(data) // size * size].reshape(-1, size)
    pieces = pieces[:: max(len(pieces) // 2000, 1)]
    varying = pieces[np.ptp(pieces, axis=1) > 0]
    return float(np.median(varying.std(axis=1))) if len(varying) else 0.0


def to_microvolts(data: np.ndarray, source: Source, index: int, override: str) -> np.ndarray:
    unit = override or source.units[index]
    scale = unit_scale(unit)
    amplitude = typical_amplitude(data, source.sfreqs[index])
    low, high = PLAUSIBLE_UV
    if scale is not None and (amplitude == 0 or low <= amplitude * scale <= high):
        return data * scale
    label = source.labels[index]
    if scale is None:
        cause = f"the unit of '{label}' is " + (f"unknown ('{unit}')" if unit else "missing")
        cause += f", and its typical amplitude is {amplitude:.3g}"
    else:
        cause = f"'{label}' has a typical amplitude of {amplitude:.3g} {unit}, which is not EEG"
    fits = [
        name for name in ("uV", "mV", "V") if low <= amplitude * MICROVOLTS[name.lower()] <= high
    ]
    hint = f"{fits[0]} would fit" if fits else "V, mV or uV"
    raise ImplausibleChannel(source.path, cause, f"Fill in unit in the sheet ({hint})")


class ImplausibleChannel(InputError):
    """A channel whose unit or amplitude is not that of EEG."""
