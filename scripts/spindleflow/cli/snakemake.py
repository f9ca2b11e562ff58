"""Call Snakemake on a study, and show its progress in a few lines."""

import ctypes
import hashlib
import re
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from spindleflow.core.paths import ROOT
from spindleflow.store.files import to_json, write_text
from spindleflow.study.study import Study
from spindleflow.workflow.step import PROGRESS_MARK

_INFORMATIVE = re.compile(
    r"-[a-z]*n[a-z]*$|--(dry-?run|dag|rulegraph|filegraph|lint|report|list|summary|help)"
)
_PR_SET_PDEATHSIG = 1


def only_informs(flags: list[str]) -> bool:
    return any(map(_INFORMATIVE.match, flags))


def _die_with_parent() -> None:
    """So that a killed command leaves no scheduler behind to race the next run."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def run_snakemake(study: Study, cores: int, profile: str, flags: list[str]) -> tuple[int, str]:
    """Returns the exit status and the last lines of output."""
    text = to_json(study.given, indent=1)
    config = (
        study.out / ".snakemake" / f"study-{hashlib.sha256(text.encode()).hexdigest()[:12]}.json"
    )
    if not config.exists():
        write_text(config, text)
    bundled = ROOT / "envs" / "profiles" / profile
    command = [sys.executable, "-m", "snakemake", *flags, "--snakefile", str(ROOT / "Snakefile")]
    command += ["--configfile", str(config), "--directory", str(study.out), "--nolock"]
    command += ["--profile", str(bundled if bundled.is_dir() else Path(profile).absolute())]
    command += ["--cores", str(cores)] if profile == "local" else ["--local-cores", str(cores)]
    command += [] if profile == "local" else ["--max-threads", str(cores)]
    if only_informs(flags):
        return subprocess.call(command), ""
    command += ["--keep-going"] if study.settings["on_bad_recording"] == "skip" else []
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        preexec_fn=_die_with_parent,
    ) as process:
        last_lines = _follow(process.stdout or [], study.out / "logs" / "snakemake.log")
    return process.returncode, last_lines


def _follow(lines: Iterable[str], log_path: Path) -> str:
    last: deque[str] = deque(maxlen=25)
    errors, names, rule, job, finished = [], {}, "", "", ""
    log_path.parent.mkdir(exist_ok=True)
    with log_path.open("wb", buffering=0) as log:
        for line in lines:
            with suppress(OSError):  # on a full disk, go on until Snakemake has stopped
                log.write(line.encode())
            last.append(line)
            if found := re.match(r"(?:local)?rule (\w+):", line):
                rule = found[1]
            elif found := re.match(r"\s+jobid: (\d+)", line):
                job, names[found[1]] = found[1], rule
            elif found := re.match(
                r"\s+wildcards: .*?(?:recording=|variant=variants/|key=(?![0-9a-f]{12}))([^,/\s]+)",
                line,
            ):
                names[job] = f"{rule} {found[1]}"
            elif found := re.match(r"Finished job(?:id:)? (\d+)", line):
                finished = names.get(found[1], "")
            elif found := re.match(r"(\d+) of (\d+) steps", line):
                print(f"[{found[1]}/{found[2]}] {finished}", flush=True)
            elif line.startswith(PROGRESS_MARK):
                print(f"    {line.removeprefix(PROGRESS_MARK)}", end="", flush=True)
            elif line.startswith("Nothing to be done"):
                print("Nothing to be done: every file is up to date.")
            elif line.startswith("error: ") or "No space left" in line:
                errors.append(line)
    return "".join(dict.fromkeys(errors) or last).rstrip()
