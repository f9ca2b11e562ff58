"""One command at a time in an output folder."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from spindleflow.core.messages.errors import InputError


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """Lock the output folder. The system frees the lock when its holder dies, however it dies."""
    (out / ".snakemake").mkdir(parents=True, exist_ok=True)
    with (out / ".snakemake" / "spindleflow.lock").open("w") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError, PermissionError:
            fix = "Wait for it, or choose another --out"
            raise InputError(out, "another run is using it", fix) from None
        yield
