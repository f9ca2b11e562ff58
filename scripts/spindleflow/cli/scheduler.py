"""The process in which the command runs Snakemake."""

import atexit
import gc
import os
import sys
import threading
import traceback
from contextlib import suppress
from typing import NoReturn

from spindleflow.job.client import CLIENT
from spindleflow.workflow.interpreter import deferring

_FIRST_STEPS = [f"spindleflow.steps.{name}" for name in ("scoring", "signal", "detect")]
"""The steps that are imported while Snakemake plans."""


def _end_with(lifeline: int) -> None:
    """Exit when the pipe closes, so that no scheduler of a killed command races the next run."""
    os.read(lifeline, 1)
    os._exit(1)


def become_snakemake(words: list[str], output: int, lifeline: int, warm: bool) -> NoReturn:
    """Run Snakemake in this process, and exit.

    `lifeline` is a pipe whose other end only the command holds.
    """
    status = 1
    try:
        threading.Thread(target=_end_with, args=[lifeline], daemon=True).start()
        for descriptor in (1, 2):
            os.dup2(output, descriptor)
        stream = os.fdopen(2, "w", 1, "utf-8", "replace")
        sys.stdout = stream
        sys.stderr = stream
        if warm:
            CLIENT.import_ahead(_FIRST_STEPS)
        gc.disable()  # while importing
        with deferring("pandas"):  # the SLURM plug-in imports it in every run, for a rare report
            from snakemake.cli import main

        gc.freeze()
        gc.enable()
        sys.argv = ["snakemake", *words]
        main(words)
        status = 0
    except SystemExit as stop:
        if isinstance(stop.code, str):
            print(stop.code)
        status = int(bool(stop.code))
    except Exception:
        traceback.print_exc()
    finally:
        with suppress(Exception):
            atexit._run_exitfuncs()  # Snakemake's: its log, and its temporary files
            sys.stdout.flush()
        os._exit(status)


if __name__ == "__main__":
    become_snakemake(sys.argv[2:], sys.stdout.fileno(), int(sys.argv[1]), warm=False)
