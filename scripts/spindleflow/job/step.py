"""How a step runs: its view of the job, its log, and how it fails."""

import errno
import logging
import os
import sys
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from spindleflow.core.messages.errors import DamagedFile, InputError
from spindleflow.core.numeric.parallel import log
from spindleflow.core.params import build, generator, signature_of
from spindleflow.job.failures import FULL_DISK, PROGRESS_MARK, record_failure


class Step:
    """What the function of a `Stage` or a `Summary` is given. You never make one yourself.

    Attributes
    ----------
    settings : dict
        The keys of the study that the step has declared.
    output : list of str
        The paths to write, by position or by name.
    recording : str
        The name of the recording. It is empty in a job that takes all recordings.
    threads : int
        The number of threads that the job may use.

    Examples
    --------
    >>> def per_recording(step):
    ...     events = plugin.read_table(step.paths("events")[0])
    ...     plugin.write_table(step.output[0], events.sample(10, random_state=step.rng()))
    """

    def __init__(self, snakemake: Any) -> None:
        self.input = snakemake.input
        self.output = snakemake.output
        self.threads = snakemake.threads
        self.settings: dict[str, Any] = snakemake.params.settings
        self.code: str = getattr(snakemake.params, "code", "")
        """A fingerprint of the code that it runs."""
        self.recording: str = snakemake.wildcards.get("recording", "")
        self.key: str = snakemake.wildcards.get("key", "")
        self.name: str = snakemake.rule

    def params[T](self, cls: type[T], section: str) -> T:
        """Return one section of the settings as an object of the parameter class `cls`."""
        return build(cls, self.settings[section])

    def paths(self, name: str) -> list[str]:
        """Return the files of the input with that name."""
        files = self.input.get(name) or []
        return [files] if isinstance(files, str) else list(files)

    def rng(self, samples: np.ndarray | None = None) -> np.random.Generator:
        """Return a generator that depends on the key `seed`, the step and the data, but on no name.

        Pass the `samples` of the channel that it is for. Without them, recordings get different
        generators only if their sleep stages or their lengths differ.
        """
        if samples is not None:
            return generator(self.settings["seed"], self.name, signature_of(samples))
        return generator(self.settings["seed"], self.name, self._timeline())

    def _timeline(self) -> object:
        from spindleflow.store.scoring import read_scoring

        if not self.recording or not self.paths("scoring"):
            return ""
        hypnogram = read_scoring(self.paths("scoring")[0]).hypnogram
        return hypnogram.spans.round(1).tolist(), hypnogram.stages.tolist()


@lru_cache(1)
def _thread_pools(_n_modules: int) -> ThreadpoolController:
    """The libraries' thread pools. The search is slow, and only a further import can add one."""
    return ThreadpoolController()


def limit_to_one_thread() -> Any:
    """Limit every library to one thread.

    Libraries' pools would oversubscribe and reorder sums. In a `with`, the limit ends again.
    """
    return _thread_pools(len(sys.modules)).limit(limits=1)


def run(main: Callable[[Step], None], script_globals: Mapping[str, Any]) -> None:
    """Call `main`. A failure is logged, said in a line, and left for the command to read."""
    snakemake = script_globals["snakemake"]
    step = Step(snakemake)
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    limit_to_one_thread()
    try:
        _start_log(snakemake.log[0], step.recording)
        main(step)
    except Exception as error:
        message = str(error)
        blame = True
        damaged = ""
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            message = FULL_DISK
            blame = False
        elif isinstance(error, DamagedFile):
            blame = False
            damaged = str(error.path)
        elif not isinstance(error, InputError):
            message = f"The step {step.name} failed ({error!r}). See {snakemake.log[0]}."
        logging.raiseExceptions = False
        log.debug("The step failed.", exc_info=error)
        record_failure(step.name, step.recording, step.key, message, blame=blame, damaged=damaged)
        sys.exit(f"error: {message}")


def _start_log(path: str, recording: str) -> None:
    logging.basicConfig(filename=path, filemode="w", format="%(asctime)s %(message)s", force=True)
    logging.captureWarnings(True)
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.INFO)
    terminal.setFormatter(logging.Formatter(f"{PROGRESS_MARK}{recording or 'cohort'}: %(message)s"))
    log.addHandler(terminal)
    log.setLevel(logging.DEBUG)
