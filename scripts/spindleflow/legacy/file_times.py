"""Give a copied output folder its files' times back."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from spindleflow.core.messages.errors import DamagedFile
from spindleflow.store.files import read_json, write_json

_LIST = Path(".snakemake", "times.json")
_MARK_S = 1_000_000_000
"""The list's own time. A copy that loses the times of the files loses this one too."""
_NO_INPUTS = (".snakemake", "logs", "benchmarks", "figures")


def _mark(path: Path) -> None:
    os.utime(path, (_MARK_S, _MARK_S))


def note_times(out: Path, changing: Iterable[str] = ()) -> None:
    """Note the time of every file, but those that are about to change."""
    noted = {}
    for folder, folders, names in os.walk(out):
        if folder == str(out):
            folders[:] = [name for name in folders if name not in _NO_INPUTS]
        for name in names:
            with suppress(OSError):
                path = Path(folder, name)
                status = path.stat()
                noted[str(path.relative_to(out))] = status.st_size, status.st_mtime_ns
    for name in changing:
        noted.pop(str(name), None)
    with suppress(OSError):
        write_json(out / _LIST, {"files": noted}, indent=None)
        _mark(out / _LIST)


def restore_times(out: Path) -> None:
    """Give the files their noted times back.

    A file of another size keeps its new time, so that what follows from it is made again.
    """
    with suppress(OSError, DamagedFile):
        if (out / _LIST).stat().st_mtime == _MARK_S:
            return
        for name, (size, time_ns) in read_json(out / _LIST)["files"].items():
            with suppress(OSError):
                if not (out / name).is_symlink() and (out / name).stat().st_size == size:
                    os.utime(out / name, ns=(time_ns, time_ns))
        _mark(out / _LIST)
