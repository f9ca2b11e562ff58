"""Why a job must run: the parts of its key, against those in the stamp of an earlier job."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from spindleflow.core.messages.errors import DamagedFile
from spindleflow.core.messages.words import listed
from spindleflow.store.files import read_json
from spindleflow.store.stamps import CURRENT, FOLDER, Stamp, code_path, read_stamp, stamp_path
from spindleflow.workflow.code import code_by_file, code_of, libraries_used
from spindleflow.workflow.job_files import Key
from spindleflow.workflow.jobs import Jobs, digest

_SHORT = 40
"""A longer value is kept as a digest, which starts with `_DIGEST`."""
_DIGEST = "#"
_MOST_KEYS = 100
"""A larger mapping has an entry for each recording, and counts as one value."""
_OF_THE_SHEET = ("entry", "nights", "recordings", "cohorts", "covariates", "person", "subject")
_DERIVED = (
    *("sha256", "named_sha256", "other_sha256", "intermediates", "made_with", "versions"),
    *("of_run", "warnings", "declared", "code"),
)
"""The settings that follow from other parts, which say more."""
_IDENTITY = ("setting detector", "setting section")
_MOST_NAMED = 4
NEW = "no earlier run has made it"


def _flat(settings: Mapping[str, Any], jobs: Jobs, prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in settings.items():
        if isinstance(value, dict) and 0 < len(value) <= _MOST_KEYS:
            yield from _flat(value, jobs, f"{prefix}{name}.")
            continue
        text = json.dumps(value)
        if len(text) <= _SHORT and '"/' not in text:
            yield f"{prefix}{name}", text
        else:
            yield f"{prefix}{name}", _DIGEST + digest(value, is_path=jobs.is_path)


def parts_of(jobs: Jobs, key: Key) -> dict[str, str]:
    """What a job is made from, but for its libraries. Each name starts with the kind of part."""
    job = jobs[key]
    settings = {name: value for name, value in job.settings.items() if name not in _DERIVED}
    settings |= settings.pop("resolved", {})
    parts = {f"setting {name}": text for name, text in _flat(settings, jobs)}
    sums = job.settings.get("sha256", {}) | job.settings.get("other_sha256", {})
    for path, checksum in sums.items():
        name = f"file {Path(path).name}"
        parts[name] = parts.get(name, _DIGEST) + checksum[:12]
    return parts | {"code": code_of(key[0], job)}


def _from_to(before: str | None, now: str | None) -> str:
    if before is None or now is None or _DIGEST in (before[:1], now[:1]):
        return "has changed"
    return f"has changed from {before} to {now}"


def _differing(before: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    return sorted(name for name in {*before, *now} if before.get(name) != now.get(name))


def _of_setting(name: str, before: str | None, now: str | None) -> str:
    if name.partition(".")[0] in _OF_THE_SHEET:
        return "the sheet has changed"
    return f"the setting {name} {_from_to(before, now)}"


class Reasons:
    """Why jobs must run. `due` are the jobs that Snakemake is about to run."""

    def __init__(self, jobs: Jobs, out: Path, due: Collection[Key]) -> None:
        self.jobs = jobs
        self.out = out
        self.due = set(due)
        self._found: dict[Key, frozenset[str]] = {}
        self._former: dict[str, dict[str, list[Path]]] = {}

    def _superseded(self, job: Key) -> list[Path]:
        """The stamps of that step and recording which the study no longer uses, newest first."""
        step = job[0]
        if step not in self._former:
            planned = {stamp_path(self.out, key) for key in self.jobs if key[0] == step}
            paths = set((self.out / FOLDER / step).glob("*.json")) - planned
            self._former[step] = defaultdict(list)
            for path in sorted(paths, key=lambda path: -path.stat().st_mtime_ns):
                self._former[step][path.stem.rpartition("~")[0]].append(path)
        return self._former[step][job[2]]

    def _of_code(self, job: Key, former: str) -> str:
        with suppress(OSError, DamagedFile):
            before = read_json(code_path(self.out, former))
            before.pop("format_version", None)
            if files := _differing(before, code_by_file(job[0], self.jobs[job])):
                return f"the code in {listed(files, 2)} has changed"
        return "the code has changed"

    def _changes(self, job: Key, parts: dict[str, str], stamp: Stamp) -> set[str]:
        if not stamp.parts:
            return {"an earlier release has made it"}
        changes = set()
        for part in _differing(stamp.parts, parts):
            kind, _, name = part.partition(" ")
            if kind == "setting":
                changes.add(_of_setting(name, stamp.parts.get(part), parts.get(part)))
            elif kind == "code":
                changes.add(self._of_code(job, stamp.parts.get(part, "")))
            elif part in parts:
                changes.add(f"the file {name} {'has changed' if part in stamp.parts else 'is new'}")
        libraries = libraries_used(job[0], self.jobs[job])
        for name in _differing(stamp.libraries, libraries):
            change = _from_to(stamp.libraries.get(name), libraries.get(name))
            changes.add(f"the library {name} {change}")
        return changes

    def _direct_changes(self, job: Key) -> set[str]:
        """The job's changes against the most similar of the earlier jobs of that kind."""
        paths = [stamp_path(self.out, job)]
        if job not in self.jobs.fixed_outputs and not paths[0].exists():
            paths = self._superseded(job)
        stamps = list(filter(None, map(read_stamp, paths)))
        if not stamps:
            return {NEW}
        parts = parts_of(self.jobs, job)

        def is_alike(stamp: Stamp) -> bool:
            return not stamp.parts or all(stamp.parts.get(x) == parts.get(x) for x in _IDENTITY)

        changes = (self._changes(job, parts, stamp) for stamp in stamps if is_alike(stamp))
        return min(changes, key=len, default={NEW})

    def _since_the_last_run(self) -> set[str]:
        """The changed settings, for results that are published again from earlier intermediates."""
        with suppress(OSError, DamagedFile, KeyError):
            before = dict(_flat(read_json(self.out / CURRENT)["parameters"], self.jobs))
            now = dict(_flat(self.jobs["provenance", "", "", ""].settings["resolved"], self.jobs))
            return {_of_setting(x, before.get(x), now.get(x)) for x in _differing(before, now)}
        return set()

    def _otherwise(self, job: Key) -> set[str]:
        stamp = read_stamp(stamp_path(self.out, job))
        if not stamp or stamp.version != self.jobs.version(job):
            return self._since_the_last_run() or {"an input has changed"}
        if not all((self.out / name).exists() for name in stamp.files):
            return {"a result is missing"}
        return {"a result is damaged or was edited, or the job is forced"}

    def of(self, job: Key) -> frozenset[str]:
        """A job's changes, and those of the jobs before it."""
        if job not in self._found:
            reasons = self._direct_changes(job)
            if reasons != {NEW}:
                before = [self.of(maker) for maker in self.jobs.makers(job) if maker in self.due]
                inherited = set().union(*before)
                reasons = (reasons | inherited - {NEW}) or inherited or self._otherwise(job)
            self._found[job] = frozenset(reasons)
        return self._found[job]

    def lines(self) -> Iterator[str]:
        """The reasons as lines.

        Steps with the same reasons share a line. There is none if all jobs are new.
        """
        if not (self.out / FOLDER).is_dir():
            return
        by_step: dict[str, Counter[str]] = defaultdict(Counter)
        for job in self.jobs:
            if job in self.due:
                by_step[job[0]].update(sorted(self.of(job)))
        steps_by_text = defaultdict(list)
        for step, reasons in by_step.items():
            named = [reason for reason, _ in reasons.most_common(_MOST_NAMED)]
            further = len(reasons) - len(named)
            text = "; ".join(named) + (f"; and {further} more" if further else "")
            steps_by_text[text].append(step)
        if steps_by_text.keys() == {NEW}:
            return
        for text, steps in steps_by_text.items():
            yield f"  {', '.join(steps)}: {text}."
