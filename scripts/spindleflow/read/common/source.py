"""What every signal format offers: labels and times at once, samples on request."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spindleflow.core.data.electrodes import Derivation, derivations_of, names_of, net_of
from spindleflow.core.data.spans import Spans, as_spans
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.core.params import setting
from spindleflow.read.common.annotations import Annotations
from spindleflow.read.common.filters import Filters

UNKNOWN_DATE = dt.date(1985, 1, 1)
"""EDF+'s stand-in for a date that is withheld."""


@dataclass(frozen=True)
class Limits:
    """Files beyond these limits are refused before their samples are read."""

    max_hours: float = setting(72.0, "The maximum length of a recording, in hours.", above=0)
    max_channels: int = setting(512, "The maximum number of channels in a file.", minimum=1)
    max_sfreq: float = setting(20000.0, "The maximum sampling rate, in Hz.", above=0)
    max_gap_samples: int = setting(
        20_000_000,
        "The maximum number of a channel's samples that may lie in gaps, unless more than that"
        " were recorded.",
        minimum=0,
    )

    def enforce_gaps(self, path: Path, duration_s: float, gaps_s: float, sfreq: float) -> None:
        """Refuse long gaps. They are held like samples, so a small file could fill the memory."""
        if gaps_s * sfreq > self.max_gap_samples and gaps_s > duration_s - gaps_s:
            cause = f"it has {gaps_s / 3600:.3g} h of gaps and {duration_s - gaps_s:g} s of signal"
            fix = "Export each stretch as a file of its own, or raise limits.max_gap_samples"
            raise InputError(path, cause, fix)

    def enforce(self, path: Path, duration_s: float, n_channels: int, sfreq: float) -> None:
        for key, value, unit in (
            ("max_hours", duration_s / 3600, "h"),
            ("max_channels", n_channels, "channels"),
            ("max_sfreq", sfreq, "Hz"),
        ):
            if value > getattr(self, key):
                cause = f"it claims {value:.6g} {unit}, and the limit is {getattr(self, key):g}"
                raise InputError(path, cause, f"Check the file, or raise limits.{key}")


class Exclusion(NamedTuple):
    """Time that the lab has marked as unusable, on some channels or on all."""

    start: float
    end: float
    channels: tuple[str, ...] = ()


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

    annotations: Callable[[Notes], Annotations] = lambda _: Annotations.of([])
    """The file's own, timed from its first sample whatever `start` says."""
    header_start: dt.datetime | None = None
    """The start that the file itself gives, where the sheet gives another."""
    pauses: tuple[tuple[float, float], ...] = ()
    """Where the samples go on after the clock has run: (time in the samples, seconds lost)."""
    first_time_s: float = 0.0
    """How much MNE has cropped from the start."""
    parts: tuple[tuple[float, Source], ...] = ()
    """The files that it is joined from, each with the time at which it starts."""

    bads: frozenset[int] = frozenset()
    types: dict[int, str] = field(default_factory=dict)
    """`eeg`, `eog`, `emg` and so on, where the format says."""
    excluded: tuple[Exclusion, ...] | None = None
    """None until the annotations have been searched for them."""

    aliases: dict[str, str] = field(default_factory=dict)
    """From a name, in lower case, to the channel that it stands for in this recording."""
    chosen: tuple[str, ...] = ()
    """Channels named for this very recording, in place of the study's."""
    inverted: bool = False
    filters: dict[int, Filters] = field(default_factory=dict)
    projectors: tuple[str, ...] = ()
    """The projectors that MNE holds and has not applied to the samples."""

    def is_intracranial(self, index: int) -> bool:
        return self.types.get(index) in ("seeg", "ecog", "dbs")

    @cached_property
    def _scalp_labels(self) -> list[str]:
        """The labels, blank for depth contacts: such a T3 or A1 is no site on the scalp."""
        return ["" if self.is_intracranial(k) else x for k, x in enumerate(self.labels)]

    @cached_property
    def net(self) -> str:
        return net_of(self._scalp_labels)

    @cached_property
    def derivations(self) -> list[Derivation | None]:
        return derivations_of(self._scalp_labels)

    @cached_property
    def names(self) -> list[str]:
        """The electrode of each channel, or else its label."""
        pairs = zip(names_of(self._scalp_labels), self.labels, strict=True)
        return [name or label.strip() for name, label in pairs]

    def is_file(self, path: Path) -> bool:
        """Whether `path` is the signal's own file."""
        return not self.parts and path.resolve() == self.path.resolve()
