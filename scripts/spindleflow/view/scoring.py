"""One scorer's work on one recording, checked against the study."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from spindleflow.read.common.entry import Entry
from spindleflow.read.scoring.corrections import FILE
from spindleflow.read.scoring.own_marks import (
    ARTEFACT,
    BAD_CHANNEL,
    COLUMNS,
    CORRECT,
    EXCLUDED,
    REVIEW,
    Mark,
    channels_of,
)
from spindleflow.study.sheet import column_name
from spindleflow.study.viewer_marks import name_fault, scorers_in
from spindleflow.view.mark_files import change_marks, locked, stored_marks
from spindleflow.view.night import NightView, Refused

REVIEW_SUFFIX = f"_{REVIEW}"
LONGEST_NOTE = 300
_ID = re.compile("[A-Za-z][A-Za-z0-9]{0,39}")


def marked_channel(night: NightView, entry: Entry, folder: Path) -> str:
    """The channel that the recording's marks are on; empty while the scorer is free to choose."""
    viewer_files = scorers_in(folder)
    if night.scoring.scorers.keys() - viewer_files.keys() or night.scoring.external:
        return night.scoring.channel
    used = {name for path in viewer_files.values() for name in channels_of(stored_marks(path))}
    return min(used, default=entry.marked_channel if entry.marked_channel in night.channels else "")


def _parsed(given: Any, mode: str, night: NightView) -> Mark:
    try:
        times = (round(float(given[name]), 3) for name in COLUMNS[:2])
        note = " ".join(str(given.get("note", "")).split())
        mark = Mark._make([*times, *(str(given[name]) for name in COLUMNS[2:]), note])
    except AttributeError, KeyError, TypeError, ValueError, OverflowError:
        raise Refused(f"A mark has {', '.join(COLUMNS)}.") from None
    if fault := mark.fault():
        raise Refused(f"The mark is refused: {fault}.")
    if mark.detector not in ("", *night.reviewable) or mark.mode != mode:
        raise Refused("The mark's detector or mode is not one of this study.")
    if not _ID.fullmatch(mark.id) or len(note) > LONGEST_NOTE or not note.isprintable():
        raise Refused(f"A mark needs a plain id, and a note of at most {LONGEST_NOTE} characters.")
    if mark.onset + mark.duration > night.duration_s + 0.002:
        raise Refused("The mark passes the end of the recording.")
    return mark


def _change_in(request: Any, mode: str, night: NightView) -> tuple[list[Mark], list[str]]:
    """The marks to `add` and the ids to `remove`, from a request."""
    lists = [request.get(name) for name in ("add", "remove") if isinstance(request, dict)]
    if [type(given) for given in lists] != [list, list]:
        raise Refused("A change has the lists add and remove.")
    return [_parsed(x, mode, night) for x in request["add"]], [str(x) for x in request["remove"]]


class Corrector:
    """The writer of a recording's corrections. They share one file, whoever makes them."""

    def __init__(self, folder: Path, labels: Callable[[], list[str]], may_exclude: bool) -> None:
        """`labels` opens the recording's file."""
        self.folder = folder
        self.path = folder / FILE
        self.labels = labels
        self.may_exclude = may_exclude

    def change(self, request: Any, night: NightView) -> list[Mark]:
        add, remove = _change_in(request, CORRECT, night)
        for mark in add:
            if (
                mark.channel not in ("", *night.leads.values())
                and mark.channel not in self.labels()
            ):
                raise Refused("The mark's channel is not one of this recording.")
            if mark.label == EXCLUDED and not self.may_exclude:
                raise Refused("A study needs at least one recording.")
        with locked(self.folder):
            kept = [mark for mark in stored_marks(self.path) if mark.id not in remove]
            bad = {mark.channel for mark in (*kept, *add) if mark.label == BAD_CHANNEL}
            adds_bad = any(mark.label == BAD_CHANNEL for mark in add)
            if adds_bad and bad.issuperset(night.leads.values()):
                raise Refused(
                    "No analysed channel would be left. Exclude the recording, or name another"
                    " channel for it in the sheet."
                )
            return change_marks(self.path, add, remove)


class Scorer:
    """The writer of a scorer's marks. Reviews are kept apart, as the scorer `<name>_review`."""

    def __init__(self, name: str, mode: str, entry: Entry, folder: Path) -> None:
        plain = column_name(name)
        if plain.endswith(REVIEW_SUFFIX):
            raise Refused(f"A scorer's name cannot end in {REVIEW_SUFFIX}.")
        self.name = plain + REVIEW_SUFFIX if mode == REVIEW else plain
        self.mode = mode
        self.folder = folder
        self.entry = entry
        self.path = scorers_in(folder).get(self.name, folder / f"{self.name}.tsv")
        if fault := name_fault(self.name, entry, self.path):
            raise Refused(f"Choose another name: {fault}.")

    def change(self, request: Any, night: NightView) -> list[Mark]:
        add, remove = _change_in(request, self.mode, night)
        if any(x.channel not in ([""] if x.label == ARTEFACT else night.channels) for x in add):
            raise Refused("The mark's channel is not one of this study.")
        with locked(self.folder):
            channels = (channels_of(add) | {marked_channel(night, self.entry, self.folder)}) - {""}
            if len(channels) > 1:
                raise Refused("A recording's marks stay on one channel.")
            return change_marks(self.path, add, remove)
