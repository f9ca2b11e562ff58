"""The stamps of finished jobs: what each was made from, and what it wrote."""

import os
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from spindleflow.store.files import write_json
from spindleflow.store.stamps import Stamp, code_path, read_stamp, stamp_path, write_stamp
from spindleflow.store.stored_names import figures_of, stored_as
from spindleflow.workflow.code import code_by_file, code_of, libraries_used
from spindleflow.workflow.job_files import Key, stem_of
from spindleflow.workflow.plan import Plan
from spindleflow.workflow.reasons import parts_of
from spindleflow.workflow.users_files import as_inputs


def samples_of(out: Path, signal: str) -> list[str]:
    from spindleflow.store.arrays import SignalFile  # planning alone does without HDF5

    names = SignalFile(out / signal).shared_files
    return [os.path.normpath(Path(signal).parent / name) for name in names]


class Records:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.out = plan.study.out
        self._stamps: dict[Key, Stamp | None] = {}
        self._published: dict[Key, bool] = {}

    def stamp(self, job: Key) -> Stamp | None:
        """A job's stamp as it was before this run."""
        if job not in self._stamps:
            self._stamps[job] = read_stamp(stamp_path(self.out, job))
        return self._stamps[job]

    def _described(self, name: str) -> list:
        path = self.out / name
        checksum = "" if path.suffix == ".h5" else self.plan.jobs.contents.of(str(path))
        return [path.stat().st_size, checksum]

    def changed_files(self, stamp: Stamp) -> list[str]:
        """The files that are there, but are not what the job wrote."""
        present = (name for name in stamp.files if (self.out / name).is_file())
        return [name for name in present if self._described(name) != stamp.files[name]]

    def lacks_further_files(self, job: Key, stamp: Stamp) -> bool:
        """Whether a file is missing that no rule can name, so that Snakemake would not miss it."""
        further = stamp.files.keys() - self.plan.jobs.outputs(job)
        return not all((self.out / name).exists() for name in further)

    def has_this_version(self, job: Key) -> bool:
        """Whether a job with fixed names would write the same again."""
        stamp = self.stamp(job)
        return stamp is not None and stamp.version == self.plan.jobs.version(job)

    def is_published(self, job: Key) -> bool:
        """Whether its fixed names hold this version, as far as they are there."""
        if job not in self._published:
            stamp = self.stamp(job) if self.has_this_version(job) else None
            self._published[job] = bool(
                stamp and not self.changed_files(stamp) and not self.lacks_further_files(job, stamp)
            )
        return self._published[job]

    def begin(self, job: Key, inputs: Iterable[str]) -> None:
        """Remove a job's stamp, and give the present time to its inputs from the future.

        Snakemake fails a job whose input lies in the future, as after a copy it can.
        """
        stamp_path(self.out, job).unlink(missing_ok=True)
        for name in inputs:
            with suppress(OSError):
                if (self.out / name).stat().st_mtime > time.time():
                    os.utime(self.out / name)

    def _further_files(self, job: Key, first: str) -> list[str]:
        if job[0] == "section":
            return [stored_as(stem_of(job), name) for name in figures_of(self.out / first)]
        if members := self.plan.jobs.members(job):
            return [name for member in members for name in self.plan.jobs.outputs(member)]
        if job[0] == "publish_section":
            return list(figures_of(self.out / first))
        return samples_of(self.out, first) if job[0] in ("signal", "scalp") else []

    def record(self, key: Key) -> list[str]:
        """Stamp a job that has just run. Returns its files."""
        jobs = self.plan.jobs
        step = key[0]
        names = jobs.outputs(key)
        names = [*names, *self._further_files(key, names[0])]
        listing = code_path(self.out, code_of(step, jobs[key]))
        if not listing.exists():
            with suppress(FileNotFoundError):  # a job on another machine has just written it
                write_json(listing, code_by_file(step, jobs[key]), indent=None)
        stamp = Stamp(
            version=jobs.version(key),
            files={name: self._described(name) for name in names if (self.out / name).exists()},
            libraries=libraries_used(step, jobs[key]),
            parts=parts_of(jobs, key),
            read=as_inputs(self.out, jobs[key]),
        )
        for member in jobs.members(key):
            self.record(member)
        write_stamp(stamp_path(self.out, key), stamp)
        return names
