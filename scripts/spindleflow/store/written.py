"""The record of the results that we have written. No other file is moved, replaced or deleted.

Each result has a small file in `written/`, with its checksum. That is stored before the result
appears, so the record is right after a kill too. Jobs on several machines need no lock for it.
"""

import os
from contextlib import suppress
from itertools import count
from pathlib import Path
from urllib.parse import unquote

from spindleflow.store.files import checksum, temporary_beside
from spindleflow.store.stamps import EDITED, OUTDATED

FOLDER = "written"
_ANY_CONTENT = "log"
"""It stands in place of a checksum for a log, which changes while it is written."""


def remove_empty_folders(out: Path, name: str) -> None:
    """Remove the folders in which the file of that name lay, if they are empty."""
    with suppress(OSError):
        for folder in list(Path(name).parents)[:-1]:
            (out / folder).rmdir()


class Written:
    """The record of one output folder. A `name` is a path within that folder."""

    def __init__(self, out: Path) -> None:
        self.out = out

    def _entry(self, name: str) -> Path:
        flat = name.replace("%", "%25").replace("/", "%2F")
        return self.out / FOLDER / f"{flat}.sha256"

    def names(self) -> set[str]:
        return {unquote(path.stem) for path in (self.out / FOLDER).glob("[!.]*.sha256")}

    def _checksums(self, name: str) -> list[str]:
        with suppress(OSError, UnicodeDecodeError):
            return self._entry(name).read_text(encoding="ascii").split()
        return []

    def note(self, name: str, *checksums: str) -> None:
        entry = self._entry(name)
        temporary = temporary_beside(entry)  # `atomic` would note this file in turn
        temporary.write_text("\n".join(checksums), encoding="ascii")
        temporary.replace(entry)

    def add(self, name: str, further: str) -> None:
        """Note a further checksum. The earlier ones stay, since that file may not appear yet."""
        if further not in (known := self._checksums(name)):
            self.note(name, *known[-2:], further)

    def note_log(self, name: str) -> None:
        self.note(name, _ANY_CONTENT)

    def is_log(self, name: str) -> bool:
        return self._checksums(name) == [_ANY_CONTENT]

    def forget(self, name: str) -> None:
        self._entry(name).unlink(missing_ok=True)

    def owns(self, name: str) -> bool:
        """Whether that file is there, and is what we wrote."""
        path = self.out / name
        known = self._checksums(name)
        if not known or path.is_symlink() or not path.is_file():
            return False
        return known == [_ANY_CONTENT] or checksum(path) in known

    def _free_name(self, name: str) -> str:
        """That name, or one with a number if it is taken."""
        first = Path(name)
        others = (first.with_stem(f"{first.stem}-{number}") for number in count(2))
        if not os.path.lexists(self.out / first):
            return name
        return next(x for x in others if not os.path.lexists(self.out / x)).as_posix()

    def _move(self, name: str, target: str) -> None:
        (self.out / target).parent.mkdir(parents=True, exist_ok=True)
        (self.out / name).rename(self.out / target)

    def make_way(self, name: str) -> str:
        """Keep any file of that name that is not ours. Returns what to tell the user, if so."""
        if not os.path.lexists(self.out / name) or self.owns(name):
            return ""
        why = "was edited or cut short, so no step uses it"
        if not self._checksums(name):
            why = "is in the way of a result, and nothing shows that spindleflow wrote it"
        target = self._free_name(f"{EDITED}/{name}")
        self._move(name, target)
        return f"{self.out.absolute() / name} {why}. It is kept as {self.out.absolute() / target}."

    def place(self, temporary: Path, name: str) -> str:
        """Give a finished file its name. Returns what `make_way` says."""
        said = self.make_way(name)
        self.add(name, checksum(temporary))
        temporary.replace(self.out / name)
        return said

    def remove(self, name: str) -> None:
        """Delete that file if it is ours."""
        if self.owns(name):
            (self.out / name).unlink()
            remove_empty_folders(self.out, name)
        self.forget(name)

    def retire(self, name: str) -> None:
        """Move one of our results to `outdated/`, where it replaces an earlier one of ours."""
        self.remove(f"{OUTDATED}/{name}")
        target = self._free_name(f"{OUTDATED}/{name}")
        self.note(target, *self._checksums(name))
        self._move(name, target)
        self.forget(name)
        remove_empty_folders(self.out, name)
