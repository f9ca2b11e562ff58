"""What every signal format offers: labels and times at once, samples on request."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from spindleflow.core.errors import InputError
from spindleflow.core.params import setting
from spindleflow.core.spans import Spans, as_spans

UNKNOWN_DATE = dt.date(1985, 1, 1)
"""EDF+'s stand-in for a date that is withheld."""


@dataclass(frozen=True)
class Limits:
    """Files beyond these limits are refused before their samples are read."""

    max_hours: float = setting(72.0, "Longest recording, h.", above=0)
    max_channels: int = setting(512, "Most channels in a file.", minimum=1)
    max_sfreq: float = setting(20000.0, "Highest sampling rate, Hz.", above=0)

    def enforce(self, path: Path, duration_s: float, n_channels: int, sfreq: float) -> None:
        for key, value, unit in (
            ("max_hours", duration_s / 3600, "h"),
            ("max_channels", n_channels, "channels"),
            ("max_sfreq", sfreq, "Hz"),
        ):
            if value > getattr(self, key):
                cause = f"it claims {value:.6g} {unit}, and the limit is {getattr(self, key):g}"
                raise InputError(path, cause, f"Check the file, or raise limits.{key}")


@dataclass(frozen=True)
class Source:
    path: Path
    labels: list[str]
    units: list[str]
    sfreqs: list[float]
    duration_s: float
    read: Callable[[int], np.ndarray]
    """A channel by index, in its own unit and at its own rate, with NaN in gaps."""
    start: dt.datetime | None = None
    gaps: Spans = field(default_factory=as_spans)
    simulated: bool = False
