"""How a job tells the command what went wrong, and how far it is."""

import sys
from contextlib import suppress
from pathlib import Path

from spindleflow.core.messages.errors import DamagedFile
from spindleflow.store.files import read_json, write_json

FAILURES = Path("logs", "failures")
PROGRESS_MARK = "[spindleflow] "
NOTE_MARK = "[spindleflow notes] "
TODO = Path(".snakemake", "todo.json")
TODO_MARK = "[spindleflow starts] "
"""Starts the line that says that `TODO` lists the jobs of this run."""
FULL_DISK = "The disk is full. Finished files are kept: free some space, then run the same command."


def say(text: str) -> None:
    """Give the user a warning, from a job or from Snakemake's process."""
    print(f"{NOTE_MARK}{text}", file=sys.stderr, flush=True)


def take_failures(out: Path) -> list[dict]:
    """Read and remove the notes of `record_failure`. A power cut can leave one empty."""
    failures = []
    for path in sorted((out / FAILURES).glob("*-*-*.json")):
        with suppress(DamagedFile):
            failure = read_json(path)
            if failure.keys() == {"recording", "message", "damaged"}:
                failures.append(failure)
                path.unlink()
    with suppress(OSError):  # unless it is empty
        (out / FAILURES).rmdir()
    return failures


def record_failure(
    rule: str,
    recording: str,
    key: str,
    message: str,
    *,
    blame: bool = False,
    damaged: str = "",
    out: Path = Path(),
) -> None:
    """Leave a note of a failure for the command.

    With `blame`, the fault is the recording's, and the study can go on without it.
    """
    failure = {"recording": recording if blame else "", "message": message, "damaged": damaged}
    with suppress(OSError):
        write_json(out / FAILURES / f"{rule}-{recording}-{key}.json", failure)
