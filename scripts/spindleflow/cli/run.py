"""Run a study: check it, call Snakemake, and carry on past recordings that fail."""

import importlib.util
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from spindleflow.cli.closing import closing_lines
from spindleflow.cli.flags import only_informs, refuse_unsupported, with_our_names
from spindleflow.cli.lock import locked
from spindleflow.cli.preflight import check_new, identify_inputs
from spindleflow.cli.snakemake import run_snakemake
from spindleflow.core.messages.errors import InputError
from spindleflow.core.system.paths import ROOT
from spindleflow.job.failures import FULL_DISK, take_failures
from spindleflow.store.files import PARTIAL_SUFFIX
from spindleflow.store.written import Written
from spindleflow.study.sizes import note_sizes
from spindleflow.study.study import Study, without
from spindleflow.workflow.jobs import maker_of

MAX_SHOWN = 5
MOST_LISTED = 50
"""With more recordings, a dry run counts the jobs and does not list them."""
EXIT_ERROR = 1
EXIT_INCOMPLETE = 3
"""The report was made, without some recordings."""


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _ensure_torch() -> None:
    if importlib.util.find_spec("torch"):
        return
    if not os.environ.get("SPINDLEFLOW_LAUNCHER"):
        raise InputError("sumo", "it needs PyTorch", "Run: pip install torch==2.16.0")
    _say("Installing PyTorch for SUMO.")
    pins = [f"--requirement={ROOT / 'envs' / name}" for name in ("sumo.txt", "requirements.txt")]
    if subprocess.call([sys.executable, "-m", "pip", "install", "--quiet", *pins]):
        raise InputError("sumo", "PyTorch could not be installed", "See pip's message above")


def _without(study: Study, bad: dict[str, str]) -> Study | None:
    """The study less the bad recordings, or None if it must stop."""
    for name, reason in list(bad.items())[:MAX_SHOWN]:
        _say(f"error: {name}: {reason}")
    if len(bad) > MAX_SHOWN:
        _say(f"error: {len(bad) - MAX_SHOWN} more recordings fail; spindleflow check lists them.")
    if bad and (study.settings["on_bad_recording"] == "stop" or len(bad) == len(study.entries)):
        return None
    if bad:
        _say(f"Going on without {', '.join(bad)}.")
    return without(study, bad) if bad else study


def _remove_partial_files(out: Path) -> None:
    """Remove the files that a killed job left."""
    if (out / ".snakemake" / "running").exists():
        for path in out.rglob(f".*{PARTIAL_SUFFIX}"):
            if path.with_suffix("").suffix[1:].isdigit():  # ours have the number of a process
                path.unlink(missing_ok=True)


def _discard_damaged(out: Path, name: str) -> None:
    """Clear a damaged file away, so that it is made again.

    A result with a fixed name may have been edited.
    """
    if maker_of(name):
        _say(f"warning: {out / name} is damaged, and is made again.")
        (out / name).unlink(missing_ok=True)
    elif not Path(name).is_absolute():
        _say(f"warning: {Written(out).make_way(name) or f'{out / name} is made again.'}")
        Written(out).remove(name)


def _inform(study: Study, cores: int, profile: str, flags: list[str]) -> Study | None:
    """Call Snakemake with flags that run no job. Return the study, or None if that fails."""
    if flags == ["--dry-run"] and len(study.entries) > MOST_LISTED:
        flags = [*flags, "--quiet", "rules", "progress"]
    return None if run_snakemake(study, cores, profile, flags)[0] else study


def run_study(
    study: Study, cores: int, profile: str, flags: list[str], named: Sequence[str] = ()
) -> int:
    """Run a study, and return the exit status. `named` names the study on the command line."""
    refuse_unsupported(flags)
    flags = with_our_names(flags, study.out)
    informs = only_informs(flags)
    if "sumo" in study.detectors and not informs:
        _ensure_torch()
    excluded = len(study.settings["exclude"])
    verdicts = check_new(study)
    bad = {name: " ".join(verdict.errors) for name, verdict in verdicts.items() if verdict.errors}
    current = _without(study, bad)
    if current is None:
        return EXIT_ERROR
    note_sizes(
        study.out, {name: verdict.size for name, verdict in verdicts.items() if verdict.size}
    )
    identify_inputs(current, cores)
    if informs:
        current = _inform(current, cores, profile, flags)
    else:
        with locked(study.out):
            _remove_partial_files(study.out)
            (study.out / ".snakemake" / "running").touch()
            current = _until_done(current, cores, profile, flags)
            (study.out / ".snakemake" / "running").unlink()
    if current is None:
        return EXIT_ERROR
    if not informs and (study.out / "report.html").exists():
        print(*closing_lines(study.out, list(named)), sep="\n")
    if failed := list(current.settings["exclude"])[excluded:]:
        _say(f"error: the results lack {', '.join(failed)}, for the reasons above.")
    return EXIT_INCOMPLETE if failed else 0


def _until_done(study: Study | None, cores: int, profile: str, flags: list[str]) -> Study | None:
    """Run Snakemake until the study is done. Return it as it finished, or None if it could not."""
    rebuilt: set[str] = set()
    while study:
        take_failures(study.out)
        status, last_lines = run_snakemake(study, cores, profile, flags)
        if status == 0:
            return study
        failures = take_failures(study.out)
        if any(text in last_lines for text in ("No space left", "quota exceeded", "disk is full")):
            _say(f"error: {FULL_DISK}")
            return None
        damaged = {failure["damaged"] for failure in failures} - rebuilt - {""}
        bad = {
            failure["recording"]: failure["message"] for failure in failures if failure["recording"]
        }
        if not damaged and not bad:
            messages = dict.fromkeys(failure["message"] for failure in failures)
            _say("\n".join(f"error: {message}" for message in messages) or last_lines)
            return None
        for path in sorted(damaged):
            _discard_damaged(study.out, path)
        rebuilt |= damaged
        study = _without(study, bad)
    return None
