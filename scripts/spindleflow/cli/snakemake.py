"""Call Snakemake on a study."""

import atexit
import hashlib
import os
import select
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from spindleflow.cli.flags import only_informs
from spindleflow.cli.progress import LOG, claim_log, follow
from spindleflow.cli.scheduler import become_snakemake
from spindleflow.core.system.machine import spare_the_home
from spindleflow.core.system.paths import ROOT
from spindleflow.job.client import forks
from spindleflow.store.files import to_json, write_text
from spindleflow.study.handover import as_config
from spindleflow.study.study import Study

_CANCELLING_S = 20


def _arguments(study: Study, cores: int, profile: str, flags: list[str]) -> list[str]:
    text = to_json(as_config(study))
    digest = hashlib.sha256(text.encode()).hexdigest()[:12]
    config = study.out / ".snakemake" / f"study-{digest}.json"
    if not config.exists():
        write_text(config, text)
    bundled = ROOT / "envs" / "profiles" / profile
    words = ["--snakefile", str(ROOT / "Snakefile"), "--configfile", str(config)]
    words += ["--directory", str(study.out)]
    words += ["--profile", str(bundled if bundled.is_dir() else Path(profile).absolute())]
    words += ["--cores", str(cores)]  # on a cluster, it bounds what a group of jobs asks for
    if profile != "local":
        words += ["--local-cores", str(cores), "--max-threads", str(cores)]
    words += ["--rerun-triggers", "mtime"]  # the names of our files cover the other triggers
    return [*words, "--nolock", *flags]  # the user's flags come last, and so replace ours


def _fork(
    words: list[str], output: int, lifeline: int, ours: tuple[int, ...], warm: bool
) -> Callable[[], int]:
    """Start Snakemake in a fork.

    This saves importing the library again. Returns a function that waits for the exit status.
    """
    child = os.fork()
    if child == 0:
        for descriptor in ours:
            os.close(descriptor)
        atexit._clear()  # those of our caller
        become_snakemake(words, output, lifeline, warm)
    return lambda: os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def _let_it_cancel(output: int) -> None:
    """Wait for Snakemake to withdraw its jobs.

    Snakemake has had the interrupt too, and would die with us before it withdraws its jobs.
    """
    deadline = time.monotonic() + _CANCELLING_S
    while select.select([output], [], [], max(deadline - time.monotonic(), 0))[0]:
        if not os.read(output, 65536) or time.monotonic() > deadline:
            return


def run_snakemake(study: Study, cores: int, profile: str, flags: list[str]) -> tuple[int, str]:
    """Run Snakemake, and return the exit status and the last lines of output."""
    spare_the_home(study.out / ".snakemake" / "cache")
    words = _arguments(study, cores, profile, flags)
    if only_informs(flags):
        return subprocess.call([sys.executable, "-m", "snakemake", *words]), ""
    if study.settings["on_bad_recording"] == "skip":
        words.append("--keep-going")
    claim_log(study.out)
    first_run = not (study.out / LOG).exists()
    reading, writing = os.pipe()
    lifeline, held = os.pipe()
    if forks():
        wait = _fork(words, writing, lifeline, (reading, held), first_run and profile == "local")
    else:
        command = [sys.executable, "-P", "-m", "spindleflow.cli.scheduler", str(lifeline), *words]
        wait = subprocess.Popen(command, stdout=writing, pass_fds=[lifeline]).wait
    os.close(writing)
    os.close(lifeline)
    with os.fdopen(held, "wb"), os.fdopen(reading, encoding="utf-8", errors="replace") as lines:
        try:
            last_lines = follow(lines, study.out)
        except KeyboardInterrupt:
            _let_it_cancel(reading)
            raise
        return wait(), last_lines
