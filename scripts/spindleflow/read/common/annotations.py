"""What every reader of stages, marks and artefacts gives: rows of onset, duration, label, channel.

Readers only translate their format. `meaning` decides what each row is.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from spindleflow.core.data.spans import Spans, from_onsets


class Note(NamedTuple):
    """One row. The duration is NaN if the file gives none; no channels means all of them."""

    onset: float
    duration: float
    label: str
    channels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Annotations:
    """A file's rows. Onsets are seconds from the first sample; a list of epochs has none yet."""

    labels: list[str]
    places: list[str]
    """Where each label stands in the file, for messages."""
    onset: np.ndarray | None = None
    duration: np.ndarray | None = None
    epochs: np.ndarray | None = None
    """Without onsets: the number of each label's epoch, from zero."""
    epoch_s: float | None = None
    codes: dict[str, str] = field(default_factory=dict)
    """What the format or a sidecar says that the codes mean."""
    mixed: bool = False
    """Whether other events may stand among the stages."""
    channels: list[tuple[str, ...]] = field(default_factory=list)
    elapsed: bool = False
    """Whether the file counts seconds from a start that it does not state."""
    rivals: tuple[str, ...] = ()
    """The scorers or detectors whose rows stand together here, as none was chosen."""
    used_picks: tuple[str, ...] = ()
    """The wanted labels that chose a sheet or a scorer, and so do not label rows."""

    def __post_init__(self) -> None:
        if not self.channels:
            object.__setattr__(self, "channels", [()] * len(self.labels))

    @classmethod
    def of(cls, rows: Iterable[Note], codes: dict[str, str] | None = None) -> Annotations:
        """Rows of any kind of event."""
        rows = list(rows)
        return cls(
            [row.label for row in rows],
            [f"at {row.onset:g} s" for row in rows],
            np.array([row.onset for row in rows], float),
            np.array([row.duration for row in rows], float),
            codes=codes or {},
            mixed=True,
            channels=[row.channels for row in rows],
        )

    @classmethod
    def joined(cls, pieces: Sequence[Annotations]) -> Annotations:
        """Join pieces that have times."""
        return cls(
            [label for piece in pieces for label in piece.labels],
            [place for piece in pieces for place in piece.places],
            np.concatenate([piece.times[0] for piece in pieces]),
            np.concatenate([piece.times[1] for piece in pieces]),
            codes={code: stage for piece in pieces for code, stage in piece.codes.items()},
            mixed=any(piece.mixed for piece in pieces),
            channels=[names for piece in pieces for names in piece.channels],
            elapsed=all(piece.elapsed for piece in pieces),
            rivals=tuple(dict.fromkeys(name for piece in pieces for name in piece.rivals)),
            used_picks=tuple(name for piece in pieces for name in piece.used_picks),
        )

    @property
    def times(self) -> tuple[np.ndarray, np.ndarray]:
        """Onsets and durations."""
        if self.onset is None or self.duration is None:
            raise ValueError("a list of epochs has no times")
        return self.onset, self.duration

    @property
    def spans(self) -> Spans:
        """The start and the end of each row. One without a duration is a point."""
        onset, duration = self.times
        return from_onsets(onset, np.nan_to_num(duration))

    def shifted(self, seconds: float) -> Annotations:
        return replace(self, onset=self.times[0] + seconds)


class Wanted(NamedTuple):
    """What a file is read for, so that a reader can choose among its columns or scorers."""

    what: Literal["stages", "marks", "artefacts", "stimuli"]
    name: str = ""
    """The column of stages, or the scorer."""
    codes: dict[str, str] | None = None
    labels: tuple[str, ...] = ()
    """The labels of marks that the sheet picks."""


def split_channels(cell: str) -> tuple[str, ...]:
    """The names in `C3, C4`, Snooz's `['C3', 'C4']` or Wonambi's `C3 (eeg)`."""
    names = (name.strip(" []'\"") for name in re.split(r"[,;|]", cell))
    bare = (re.sub(r" \(.*\)$", "", name) for name in names)
    return tuple(name for name in bare if name.lower() not in ("", ".", "-", "n/a", "nan", "all"))
