"""The marks that the viewer keeps: a TSV per recording and scorer."""

import hashlib
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from spindleflow.core.data import spans
from spindleflow.core.data.recording import STAGES, Marks
from spindleflow.core.messages.errors import InputError
from spindleflow.core.messages.words import counted
from spindleflow.read.common.entry import Entry
from spindleflow.read.parsing.numbers import parse_numbers
from spindleflow.read.parsing.text import Row, read_bytes, read_rows
from spindleflow.read.scoring.marks import LONGEST_S
from spindleflow.store.files import VERSION_KEY, check_version

SPINDLE = "spindle"
ARTEFACT = "artefact"
REJECTED = "rejected"
CONFIRMED = "segmentViewed"
LABELS = (SPINDLE, ARTEFACT, REJECTED, CONFIRMED)
BAD_CHANNEL = "badChannel"
EXCLUDED = "excluded"
CORRECTIONS = (*STAGES, ARTEFACT, BAD_CHANNEL, EXCLUDED)
BLIND = "blind"
REVIEW = "review"
CORRECT = "correct"
AT_EDGE_S = 0.05
"""A mark that starts so close to the start of confirmed time was cut off there."""


class Mark(NamedTuple):
    onset: float
    duration: float
    label: str
    channel: str
    """A scorer's artefact masks all channels. So does a correction's, if it names none."""
    mode: str
    detector: str
    """The one that the scorer saw, in review."""
    id: str
    note: str = ""
    """The reason for an exclusion."""

    @property
    def span(self) -> tuple[float, float]:
        return self.onset, self.onset + self.duration

    def fault(self) -> str:
        """What is wrong with it, if anything."""
        has_detector = bool(self.detector)
        if self.mode not in (BLIND, REVIEW, CORRECT) or (self.mode == REVIEW) != has_detector:
            return "the mode must be blind or correct without a detector, or review with one"
        known = CORRECTIONS if self.mode == CORRECT else LABELS
        if self.label not in known:
            return f"the label '{self.label[:40]}' is none of {', '.join(known)}"
        if self.label == EXCLUDED and not self.note:
            return "an exclusion needs its reason as a note"
        longest = LONGEST_S if self.label == SPINDLE else math.inf
        if not (0 <= self.onset < math.inf and 0 < self.duration < longest):
            return f"a {self.label} cannot start at {self.onset:g} s and last {self.duration:g} s"
        needs_channel = self.label not in (ARTEFACT, EXCLUDED, *STAGES)
        return "it names no channel" if needs_channel and not self.channel else ""


COLUMNS = Mark._fields[:-1]
"""The columns that every file has. Corrections have `note` too."""


def is_own_marks(path: str | Path) -> bool:
    with suppress(InputError):
        head = read_bytes(Path(path), 1000).replace(b"\0", b"").decode("ascii", "ignore")
        return set(COLUMNS) <= set(re.findall("[a-z]+", head.lower()))
    return False


def imported_marks(entry: Entry) -> dict[str, str]:
    """The scorers' files that are neither the viewer's, nor the signal's or the hypnogram's."""
    read_anyway = (entry.signal, entry.hypnogram)
    return {k: x for k, x in entry.marks.items() if x not in read_anyway and not is_own_marks(x)}


def _body(path: Path) -> tuple[list[str], list[Row]]:
    rows = read_rows(path)
    headers = [row for row in rows if "onset" in map(str.lower, row.cells)]
    names = [cell.lower() for cell in headers[0].cells] if headers else []
    if sorted(name for name in names if name not in (VERSION_KEY, "note")) != sorted(COLUMNS):
        fix = f"Give it just these: {', '.join(COLUMNS)}. Name other files in the sheet"
        raise InputError(path, "its columns are not those of the viewer's marks", fix)
    return names, [row for row in rows if row.line > headers[0].line and row not in headers]


def read_own_marks(path: Path) -> list[Mark]:
    """The marks in order of time. A row that was added by hand needs no id."""
    names, rows = _body(path)
    timed = [(row.line, row.get(names.index(x))) for row in rows for x in ("onset", "duration")]
    times = parse_numbers(path, timed)
    marks: dict[str, Mark] = {}
    labels = {label.lower(): label for label in (*LABELS, *CORRECTIONS)}
    for row, onset, duration in zip(rows, times[::2], times[1::2], strict=True):
        cells = {name: row.get(k).removeprefix("'") for k, name in enumerate(names)}
        mark = Mark(
            onset=onset,
            duration=duration,
            label=labels.get(cells["label"].lower(), cells["label"]),
            channel=cells["channel"],
            mode=cells["mode"].lower(),
            detector=cells["detector"].lower(),
            id=cells["id"],
            note=cells.get("note", ""),
        )
        fault = "it has too many cells" if len(row.cells) > len(names) else mark.fault()
        if fault:
            raise InputError(path, f"line {row.line}: {fault}", "Correct it")
        if cells.get(VERSION_KEY):
            check_version(path, parse_numbers(path, [(row.line, cells[VERSION_KEY])])[0])
        if not mark.id or marks.get(mark.id, mark) != mark:
            mark = mark._replace(id="h" + hashlib.sha256(repr(mark).encode()).hexdigest()[:12])
        marks[mark.id] = mark
    return sorted(marks.values())


def time_of(marks: Iterable[Mark], label: str) -> spans.Spans:
    """The time under a label. Marks that overlap, as from two tabs, are one."""
    labelled = [mark.span for mark in marks if mark.label == label]
    return spans.merge(spans.as_spans(labelled))


def channels_of(marks: Iterable[Mark]) -> set[str]:
    return {mark.channel for mark in marks if mark.label != ARTEFACT}


def as_marks(marks: list[Mark]) -> Marks:
    """A scorer's spindles and scored time. Only confirmed pages are scored time.

    A spindle that began before them is no part of it: it is neither a miss nor a false alarm.
    """
    events = time_of(marks, SPINDLE)
    scored = time_of(marks, CONFIRMED)
    edges = spans.from_onsets(scored[scored[:, 0] > 0, 0], AT_EDGE_S)
    scored = spans.subtract(scored, events[spans.overlaps(events, edges)])
    scored = spans.lasting(scored, (2 * AT_EDGE_S, math.inf))
    reviewed = sorted({mark.detector for mark in marks if mark.mode == REVIEW})
    return Marks(events[spans.starting_in(events, scored)], scored, tuple(reviewed))


def unconfirmed_warning(file: str, count: int, is_review: bool) -> str:
    verb = "is" if count == 1 else "are"
    of = " of the scores and the calibration" if is_review else ""
    return f"{file}: {counted(count, 'mark')} {verb} left out{of}, for lack of a confirmed page."
