"""Before a run: move away our results that are not current, and protect all other files."""

import os
import re
import sys
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from urllib.parse import unquote

from spindleflow.analyses.outputs import PUBLISH, tables_by_step
from spindleflow.core.messages.errors import DamagedFile, InputError
from spindleflow.core.messages.words import listed
from spindleflow.job.failures import say
from spindleflow.store.files import read_json, write_json
from spindleflow.store.stamps import (
    CURRENT,
    EDITED,
    FOLDER,
    OUTDATED,
    read_stamp,
    stamp_path,
)
from spindleflow.store.written import Written
from spindleflow.workflow.job_files import Key, logs_of
from spindleflow.workflow.records import Records

_WITH_FIXED_NAMES = (
    *("export", "export_table", "export_tables", "export_held_out", "export_tfr"),
    *("qc", "provenance", "report", "section"),
)
"""The steps that write under fixed names. In version 1.0.0, sections and summaries did too."""
_KEY = re.compile(r"[0-9a-f]{12}")
_STAY = ("demo/", "download/", "models/", f"{OUTDATED}/")
"""The folders that are not tidied. The first three hold inputs, of this study or of another."""
MOST_NAMED = 10


class Tidying:
    def __init__(self, records: Records) -> None:
        self.records = records
        self.plan = records.plan
        self.jobs = records.plan.jobs
        self.out = records.out
        self.written = Written(records.out)
        self._n_kept = 0
        self.taken_away: list[str] = []
        """The names of the files that it has moved or deleted."""

    @cached_property
    def _inputs(self) -> set[str]:
        """The names of the study's inputs that lie in the output folder."""
        out = self.out.resolve()
        paths = [Path(path) for path in self.plan.input_files]
        places = {path.resolve() for path in paths}
        places |= {path.parent.resolve() / path.name for path in paths}
        return {place.relative_to(out).as_posix() for place in places if place.is_relative_to(out)}

    def discard_damaged(self) -> None:
        """Delete the intermediates that no stamp vouches for. Snakemake makes what is missing."""
        damaged: set[str] = set()
        doubtful: set[str] = set()
        for job in self.jobs.keys() - self.jobs.fixed_outputs.keys():
            stamp = self.records.stamp(job)
            changed = self.records.changed_files(stamp) if stamp else []
            damaged.update(changed)
            if not stamp or changed or self.records.lacks_further_files(job, stamp):
                doubtful.update(self.jobs.outputs(job))
        for name in sorted(damaged):
            say(f"{self.out / name} is damaged, and is made again when it is needed.")
        for name in (damaged | doubtful) - self._inputs:
            with suppress(FileNotFoundError):
                (self.out / name).unlink()
                self.taken_away.append(name)

    def _stamps_of_removed_jobs(self) -> list[Path]:
        for path in (self.out / FOLDER / "publish_figure").glob("*.json"):
            self.plan.add_figure(unquote(path.stem))
        planned = {stamp_path(self.out, job) for job in self.jobs.fixed_outputs}
        steps = {*_WITH_FIXED_NAMES, *tables_by_step()}
        for start in ("summarise_", PUBLISH):
            steps |= {folder.name for folder in (self.out / FOLDER).glob(f"{start}*")}
        paths = (path for step in steps for path in (self.out / FOLDER / step).glob("*.json"))
        return [
            path
            for path in paths
            if path not in planned and not _KEY.fullmatch(path.stem) and read_stamp(path)
        ]

    def _recorded(self, removed: list[Path]) -> set[str]:
        """All names in the record, once it has taken over those that only a stamp has."""
        names = self.written.names()
        records = self.records
        stamps = [
            (records.stamp(job), records.has_this_version(job)) for job in self.jobs.fixed_outputs
        ]
        for stamp, is_current in [*stamps, *((read_stamp(path), False) for path in removed)]:
            if not stamp:
                continue
            for name, (_, checksum) in stamp.files.items():
                is_settled = is_current and name in names
                if checksum and not is_settled and (self.out / name).exists():
                    self.written.add(name, checksum)
                    names.add(name)
        return names

    def _note_current(self) -> None:
        settings = self.jobs["provenance", "", "", ""].settings
        content = {"parameters": settings["resolved"], "intermediates": settings["intermediates"]}
        with suppress(OSError, DamagedFile):
            if read_json(self.out / CURRENT) == content:
                return
        write_json(self.out / CURRENT, content, indent=None)

    def retire_outdated(self) -> None:
        removed = self._stamps_of_removed_jobs()
        old = self._recorded(removed) - self._inputs
        for job in self.jobs.fixed_outputs:
            old -= set(logs_of(job))
            if self.records.has_this_version(job) and (stamp := self.records.stamp(job)):
                old -= stamp.files.keys()
        old = {name for name in old if not name.startswith(_STAY) and not self.written.is_log(name)}
        ours = set(filter(self.written.owns, old))
        for name in ours:
            self.written.retire(name)
            self.taken_away.append(name)
        planned = {name for names in self.jobs.fixed_outputs.values() for name in names}
        for name in sorted(old - ours - planned):
            self.written.forget(name)
            if (self.out / name).exists():
                say(f"{self.out / name} is no longer current. It was edited, so it is not moved.")
        for path in removed:
            path.unlink()
        gone = sorted(name for name in ours - planned if name.endswith((".tsv", ".parquet")))
        if gone:
            where = self.out / OUTDATED
            say(f"Results that the study no longer has go to {where}: {listed(gone, 3)}.")
        self._note_current()

    def refuse_to_write_inputs(self, job: Key) -> None:
        writers = (job, *self.jobs.members(job))
        names = [name for writer in writers for name in self.jobs.outputs(writer)]
        for name in self._inputs.intersection([*names, *logs_of(job)]):
            cause = "it is an input of the study, but a result would be written there"
            fix = "Move or copy it to another folder and name that, or choose another --out"
            sys.exit(f"error: {InputError(self.out / name, cause, fix)}")

    def _make_way(self, name: str) -> None:
        if said := self.written.make_way(name):
            self.taken_away.append(name)
            self._n_kept += 1
            if self._n_kept <= MOST_NAMED:
                say(said)
            elif self._n_kept == MOST_NAMED + 1:
                say(
                    f"Further files are in the way of results, and are kept in {self.out / EDITED}."
                )

    def make_way(self, job: Key) -> None:
        """Clear the fixed names of a job that is to run, so that Snakemake sees them missing."""
        for name in self.jobs.outputs(job):
            self._make_way(name)
        for name in logs_of(job):
            has_content = os.path.lexists(self.out / name) and (self.out / name).lstat().st_size
            if has_content and not self.records.stamp(job):
                self._make_way(name)
            self.written.note_log(name)


def forget_outdated(out: Path, names: list[str]) -> None:
    """Remove our outdated copies of files that have been made again."""
    for name in names:
        with suppress(OSError):
            Written(out).remove(f"{OUTDATED}/{name}")
