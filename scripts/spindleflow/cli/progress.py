"""Show Snakemake's progress in a few lines: by recording, with the time left."""

import re
import sys
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from spindleflow.job.failures import NOTE_MARK, PROGRESS_MARK, TODO, TODO_MARK
from spindleflow.store.files import read_json
from spindleflow.store.stamps import CURRENT
from spindleflow.store.written import Written
from spindleflow.workflow.forecast import duration

LOG = "logs/snakemake.log"
MOST_LISTED = 300
"""With more jobs, only each recording's last is shown."""


class Progress:
    """The progress of a run.

    `jobs` are (label, recording, forecast seconds) by Snakemake's number.
    """

    def __init__(
        self, jobs: dict[str, list], wall_s: float, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.jobs = dict(jobs)
        self.wall_s = wall_s
        self.clock = clock
        self.started = clock()
        self.count = len(jobs)
        self.work_s = sum(seconds for _, _, seconds in jobs.values())
        self.waiting = Counter(recording for _, recording, _ in jobs.values() if recording)
        self.n_recordings = len(self.waiting)
        self.done_s = 0.0

    def _left_s(self) -> float:
        """The time left: at the forecast's pace at first, then more and more at the run's own."""
        share = self.done_s / self.work_s
        trust_s = min(0.2 * self.wall_s, 60)
        pace = (self.clock() - self.started + trust_s) / (share * self.wall_s + trust_s)
        return pace * (1 - share) * self.wall_s

    def finished(self, number: str) -> str:
        """The line to show, if any."""
        if number not in self.jobs:
            return ""
        label, recording, seconds = self.jobs.pop(number)
        self.done_s += seconds
        self.waiting -= Counter([recording])
        if self.count > MOST_LISTED and recording in self.waiting:
            return ""
        line = f"[{self.count - len(self.jobs)}/{self.count}] {label}"
        parts = []
        if recording and self.n_recordings > 1:
            done = self.n_recordings - len(self.waiting)
            parts.append(f"{done} of {self.n_recordings} recordings done")
        if self.jobs:
            parts.append(f"about {duration(self._left_s())} left")
        return f"{line} ({', '.join(parts)})" if parts else line


def claim_log(out: Path) -> None:
    """Make way for Snakemake's log. A folder of version 1.0.0 has stamps, but no record of it."""
    written = Written(out)
    if not (out / CURRENT).exists() and (said := written.make_way(LOG)):
        print(f"warning: {said}", file=sys.stderr)
    written.note_log(LOG)
    (out / LOG).parent.mkdir(exist_ok=True)


def follow(lines: Iterable[str], out: Path) -> str:
    """Keep Snakemake's output as a log. Returns its errors, or else its last lines."""
    last: deque[str] = deque(maxlen=25)
    errors = []
    progress = None
    with (out / LOG).open("wb", buffering=0) as log:
        for line in lines:
            with suppress(OSError):  # on a full disk, go on until Snakemake has stopped
                log.write(line.encode())
            last.append(line)
            if line.startswith(TODO_MARK):
                progress = Progress(**read_json(out / TODO))
                print(f"[0/{progress.count}] {line.removeprefix(TODO_MARK)}", end="", flush=True)
            elif progress and (finished := re.match(r"Finished job(?:id:)? (\d+)", line)):
                if text := progress.finished(finished[1]):
                    print(text, flush=True)
            elif line.startswith(PROGRESS_MARK):
                print(f"    {line.removeprefix(PROGRESS_MARK)}", end="", flush=True)
            elif line.startswith(NOTE_MARK):
                print(f"warning: {line.removeprefix(NOTE_MARK)}", end="", file=sys.stderr)
            elif line.startswith("Nothing to be done"):
                print("Nothing to be done: every file is up to date.")
            elif line.startswith("error: ") or "No space left" in line:
                errors.append(line)
    return "".join(dict.fromkeys(errors) or last).rstrip()
