"""The checksums of the user's files. A file is read only if its size or a time has changed."""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from spindleflow.core.messages.errors import DamagedFile, InputError
from spindleflow.core.numeric.parallel import ordered_map
from spindleflow.core.system.paths import SETTLED_NS
from spindleflow.store.files import checksum, read_json, write_json


def stamp_of(path: str) -> list[int]:
    """A file's size, and the times of its last write and its last change.

    The time of the last change cannot be set back, as that of the last write can.
    """
    try:
        status = Path(path).stat()
    except OSError:
        raise InputError(path, "there is no such file", "Check the path") from None
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


class Contents:
    """The checksums of files.

    `store` is where the checksums stay between runs. Without one, no file is read.
    """

    def __init__(self, store: Path | None = None) -> None:
        self.store = store
        self._known: dict[str, tuple[list[int], str]] = {}
        self._fresh: dict[str, bool] = {}
        """For each file that this process has read, whether it had settled."""
        self._named: dict[str, tuple[list[int], list[str]]] = {}
        """For each file that names others, its stamp and their paths."""
        with suppress(OSError, DamagedFile, KeyError):
            stored = read_json(store) if store else {}
            self._known = stored["files"]
            self._named = stored["named"]

    def named_in(self, path: Path, find: Callable[[Path], list[Path]]) -> list[Path]:
        """What `find` gives, which is not asked again while the file is unchanged."""
        stamp = stamp_of(str(path))
        if stamp != self._named.get(str(path), [None])[0]:
            self._named[str(path)] = stamp, list(map(str, find(path)))
        return list(map(Path, self._named[str(path)][1]))

    def is_known(self, path: str) -> bool:
        return stamp_of(path) == self._known.get(path, [None])[0]

    def of(self, path: str) -> str:
        if not self.is_known(path):
            stamp = stamp_of(path)
            if not self.store:
                return ""
            self._fresh[path] = time.time_ns() - stamp[-1] > SETTLED_NS
            try:
                self._known[path] = stamp, checksum(path)
            except OSError as error:
                cause = f"it cannot be read ({error.strerror})"
                raise InputError(path, cause, "Check the path and its permissions") from None
        return self._known[path][1]

    def read(self, paths: Iterable[str], threads: int) -> None:
        list(ordered_map(self.of, list(paths), threads))

    def save(self) -> None:
        if self.store and any(self._fresh.values()):
            settled = {
                path: record for path, record in self._known.items() if self._fresh.get(path, True)
            }
            named = {path: record for path, record in self._named.items() if path in settled}
            with suppress(OSError):
                write_json(self.store, {"files": settled, "named": named}, indent=None)
            self._fresh = {path: False for path in self._known if path not in settled}


@cache
def contents_for(out: Path) -> Contents:
    return Contents(out / ".snakemake" / "inputs.json")
