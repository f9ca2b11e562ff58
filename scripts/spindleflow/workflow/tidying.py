"""Before a run: move away our results that are not current, and protect all other files."""

import os
import sys
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from spindleflow.analyses.outputs import tables_by_step
from spindleflow.core.messages.errors import DamagedFile, InputError
from spindleflow.core.messages.words import listed
from spindleflow.job.failures import say
from spindleflow.store.files import read_json, write_json
from spindleflow.store.stamps import CURRENT, EDITED, FOLDER, OUTDATED, read_stamp, stamp_path
from spindleflow.store.written import Written
from spindleflow.workflow.jobs import Key
from spindleflow.workflow.ledger import Ledger

_PUBLISHING = ("export", "export_held_out", "export_tfr", "qc", "section", "provenance", "report")
_STAY = ("demo/", "download/", "models/", f"{OUTDATED}/")
"""The first three hold inputs, of this study or of another."""
MOST_NAMED = 10


class Tidying:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.out = ledger.out
        self.written = Written(ledger.out)
        self._n_kept = 0

    @cached_property
    def _inputs(self) -> set[str]:
        """The names of the study's inputs that lie in the output folder."""
        out = self.out.resolve()
        paths = [Path(path) for path in self.ledger.plan.input_files]
        places = {*(x.resolve() for x in paths), *(x.parent.resolve() / x.name for x in paths)}
        return {x.relative_to(out).as_posix() for x in places if x.is_relative_to(out)}

    def _stamps_of_removed_jobs(self) -> list[Path]:
        planned = {stamp_path(self.out, job) for job in self.ledger.fixed_jobs}
        steps = {*_PUBLISHING, *tables_by_step()}
        steps |= {folder.name for folder in (self.out / FOLDER).glob("summarise_*")}
        paths = (path for step in steps for path in (self.out / FOLDER / step).glob("*.json"))
        return [path for path in paths if path not in planned and read_stamp(path)]

    def _recorded(self, removed: list[Path]) -> set[str]:
        """All names in the record, once it has taken over those that only a stamp has."""
        names = self.written.names()
        ledger = self.ledger
        stamps = [(ledger.stamp(job), ledger.is_up_to_date(job)) for job in ledger.fixed_jobs]
        for stamp, is_current in [*stamps, *((read_stamp(path), False) for path in removed)]:
            for name, (_, checksum) in stamp.files.items() if stamp else ():
                is_settled = is_current and name in names
                if checksum and not is_settled and (self.out / name).exists():
                    self.written.add(name, checksum)
                    names.add(name)
        return names

    def _note_current(self) -> None:
        settings = self.ledger.plan.jobs["provenance", "", "", ""].settings
        content = {"parameters": settings["resolved"], "intermediates": settings["intermediates"]}
        with suppress(OSError, DamagedFile):
            if read_json(self.out / CURRENT) == content:
                return
        write_json(self.out / CURRENT, content, indent=None)

    def retire_outdated(self) -> None:
        ledger = self.ledger
        removed = self._stamps_of_removed_jobs()
        old = self._recorded(removed) - self._inputs
        for job in ledger.fixed_jobs:
            old -= set(ledger.logs(job))
            if ledger.is_up_to_date(job) and (stamp := ledger.stamp(job)):
                old -= stamp.files.keys()
        old = {name for name in old if not name.startswith(_STAY) and not self.written.is_log(name)}
        ours = set(filter(self.written.owns, old))
        for name in ours:
            self.written.retire(name)
        planned = {name for job in ledger.fixed_jobs for name in ledger.outputs(job)}
        for name in sorted(old - ours - planned):
            self.written.forget(name)
            if (self.out / name).exists():
                say(f"{self.out / name} is no longer current. It was edited, so it is not moved.")
        for path in removed:
            path.unlink()
        if gone := sorted(x for x in ours - planned if x.endswith((".tsv", ".parquet"))):
            where = self.out / OUTDATED
            say(f"Results that the study no longer has go to {where}: {listed(gone, 3)}.")
        self._note_current()

    def refuse_to_write_inputs(self, job: Key) -> None:
        for name in self._inputs.intersection([*self.ledger.outputs(job), *self.ledger.logs(job)]):
            cause = "it is an input of the study, but a result would be written there"
            fix = "Move or copy it to another folder and name that, or choose another --out"
            sys.exit(f"error: {InputError(self.out / name, cause, fix)}")

    def _make_way(self, name: str) -> None:
        if said := self.written.make_way(name):
            self._n_kept += 1
            if self._n_kept <= MOST_NAMED:
                say(said)
            elif self._n_kept == MOST_NAMED + 1:
                say(
                    f"Further files are in the way of results, and are kept in {self.out / EDITED}."
                )

    def make_way(self, job: Key) -> None:
        """For a job with fixed names that is to run. Snakemake would delete what lies there."""
        for name in self.ledger.outputs(job):
            self._make_way(name)
        for name in self.ledger.logs(job):
            has_content = os.path.lexists(self.out / name) and (self.out / name).lstat().st_size
            if has_content and not self.ledger.stamp(job):
                self._make_way(name)
            self.written.note_log(name)


def forget_outdated(out: Path, names: list[str]) -> None:
    """Remove our outdated copies of files that have been made again."""
    for name in names:
        with suppress(OSError):
            Written(out).remove(f"{OUTDATED}/{name}")
