"""Changes to a scorer's marks. Each is applied whole, under a lock, and can be repeated."""

import csv
import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from spindleflow.core.tabular.cells import as_text
from spindleflow.read.scoring.corrections import stage_clash
from spindleflow.read.scoring.own_marks import COLUMNS, Mark, read_own_marks
from spindleflow.store.files import FORMAT_VERSION, VERSION_KEY, atomic


class Conflict(Exception):
    """The change rests on marks that are no longer there."""


def stored_marks(path: Path) -> list[Mark]:
    return read_own_marks(path) if path.exists() else []


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Lock a folder against other threads and other viewers."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / ".lock").open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


@contextmanager
def saved(path: Path) -> Iterator[TextIO]:
    """A file that replaces `path` once all of it is on the disk, so that a crash loses nothing."""
    with atomic(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())


def _write(path: Path, marks: list[Mark]) -> None:
    with saved(path) as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        names = Mark._fields if any(mark.note for mark in marks) else COLUMNS
        writer.writerow([*names, VERSION_KEY])
        writer.writerows([*map(as_text, mark[: len(names)]), FORMAT_VERSION] for mark in marks)


def change_marks(path: Path, add: list[Mark], remove: list[str]) -> list[Mark]:
    """Apply a change, and return all the marks. The caller holds the lock."""
    marks = {mark.id: mark for mark in stored_marks(path)}
    fresh = {mark.id: mark for mark in add if marks.get(mark.id) != mark}
    if fresh and (set(remove) - marks.keys() or fresh.keys() & marks.keys()):
        raise Conflict("That mark was changed in another tab, so this change was not made.")
    changed = {name: mark for name, mark in marks.items() if name not in remove} | fresh
    if stage_clash(sorted(changed.values())):
        raise Conflict("That stage was corrected in another tab, so this change was not made.")
    if changed != marks:
        _write(path, sorted(changed.values()))
    return sorted(changed.values())
