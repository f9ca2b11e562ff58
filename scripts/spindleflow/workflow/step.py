"""How a rule's script runs: its view of the job, its log, and how it fails."""

import errno
import logging
import os
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from spindleflow.core.errors import DamagedFile, InputError
from spindleflow.core.parallel import log
from spindleflow.core.params import build, generator
from spindleflow.store.files import write_json

T = TypeVar("T")
FAILURES = Path("logs", "failures")
PROGRESS_MARK = "[spindleflow] "
FULL_DISK = "The disk is full. Finished files are kept: free some space, then run the same command."


class Step:
    def __init__(self, snakemake: Any) -> None:
        self.input, self.output, self.threads = snakemake.input, snakemake.output, snakemake.threads
        self.settings: dict[str, Any] = snakemake.params.settings
        self.recording: str = snakemake.wildcards.get("recording", "")
        self.key: str = snakemake.wildcards.get("key", "")
        self.name: str = snakemake.rule

    def params(self, cls: type[T], section: str) -> T:
        return build(cls, self.settings[section])

    def paths(self, name: str) -> list[str]:
        """The inputs of that name, however many there are."""
        found = self.input.get(name) or []
        return [found] if isinstance(found, str) else list(found)

    def rng(self) -> np.random.Generator:
        return generator(self.settings["seed"], self.name, self.recording)


def run(main: Callable[[Step], None], script_globals: Mapping[str, Any]) -> None:
    """Call `main`. A failure is logged, said in a line, and left in `FAILURES` for the command."""
    snakemake = script_globals["snakemake"]
    step = Step(snakemake)
    # Our own threads are the only ones: libraries' pools would oversubscribe and reorder sums.
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    threadpool_limits(1)
    try:
        _start_log(snakemake.log[0], step.recording)
        main(step)
    except Exception as error:
        failure = {"recording": step.recording, "message": str(error), "damaged": ""}
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            failure |= {"recording": "", "message": FULL_DISK}
        elif isinstance(error, DamagedFile):
            failure |= {"recording": "", "damaged": str(error.path)}
        elif not isinstance(error, InputError):
            failure["message"] = f"The step {step.name} failed ({error!r}). See {snakemake.log[0]}."
        logging.raiseExceptions = False
        log.debug("The step failed.", exc_info=error)
        with suppress(OSError):
            write_json(FAILURES / f"{step.name}-{step.recording}-{step.key}.json", failure)
        sys.exit(f"error: {failure['message']}")


def _start_log(path: str, recording: str) -> None:
    logging.basicConfig(filename=path, filemode="w", format="%(asctime)s %(message)s")
    logging.captureWarnings(True)
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.INFO)
    terminal.setFormatter(logging.Formatter(f"{PROGRESS_MARK}{recording or 'cohort'}: %(message)s"))
    log.addHandler(terminal)
    log.setLevel(logging.DEBUG)
