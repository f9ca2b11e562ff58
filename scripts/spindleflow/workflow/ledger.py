"""Which results are current. That follows from the stamps and the files, and never from times."""

import os
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from spindleflow.store.files import read_json
from spindleflow.store.stamps import Stamp, benchmark_of, read_stamp, stamp_path, write_stamp
from spindleflow.workflow.flow import Flow, log_of, paths_in
from spindleflow.workflow.jobs import Key, digest, is_keyed, maker_of
from spindleflow.workflow.plan import code_of, libraries_used


def figures_of(section: Path) -> Iterator[str]:
    """A section decides only as it runs which figures it draws."""
    for block in read_json(section)["blocks"]:
        if block["kind"] == "figure":
            yield from (f"{block['path']}.{kind}" for kind in block["formats"])
            yield from block.get("journal_files", ())


def samples_of(out: Path, signal: str) -> list[str]:
    from spindleflow.store.arrays import SignalFile  # planning alone does without HDF5

    names = SignalFile(out / signal).shared_files
    return [os.path.normpath(Path(signal).parent / name) for name in names]


def _filled(pattern: str, job: Key) -> str:
    _, variant, recording, key = job
    return pattern.format(variant=variant, recording=recording, key=key)


class Ledger:
    """It can be asked once every rule has been added to the `flow`."""

    def __init__(self, flow: Flow) -> None:
        self.flow, self.plan, self.out = flow, flow.plan, flow.plan.study.out
        self._versions: dict[Key, str] = {}
        self._stamps: dict[Key, Stamp | None] = {}

    def outputs(self, job: Key) -> list[str]:
        return [_filled(pattern, job) for pattern in self.flow.outputs[job[0]]]

    def logs(self, job: Key) -> list[str]:
        """Its log and its benchmark."""
        log = _filled(log_of(job[0], self.flow.outputs[job[0]]), job)
        return [log, benchmark_of(log)]

    @cached_property
    def fixed_jobs(self) -> list[Key]:
        return [key for key, job in self.plan.jobs.items() if not is_keyed(job.settings)]

    @cached_property
    def _makers(self) -> dict[str, Key]:
        return {path: job for job in self.fixed_jobs for path in self.outputs(job)}

    def makers(self, key: Key) -> list[Key]:
        """The jobs that make its inputs."""
        paths = (path for own in self.plan.jobs[key].inputs.values() for path in paths_in(own))
        found = dict.fromkeys(self._makers.get(path) or maker_of(path) for path in paths)
        return [maker for maker in found if maker]

    def version(self, key: Key) -> str:
        if key not in self._versions:
            job = self.plan.jobs[key]
            before = list(map(self.version, self.makers(key)))
            made_by = code_of(key[0], job), libraries_used(key[0], job)
            self._versions[key] = digest(
                [self.plan.settings_key(key), job.inputs, made_by, before], with_folders=True
            )
        return self._versions[key]

    def stamp(self, job: Key) -> Stamp | None:
        if job not in self._stamps:
            self._stamps[job] = read_stamp(stamp_path(self.out, job))
        return self._stamps[job]

    def _described(self, name: str) -> list:
        path = self.out / name
        checksum = "" if path.suffix == ".h5" else self.plan.jobs.contents.of(str(path))
        return [path.stat().st_size, checksum]

    def changed_files(self, stamp: Stamp | None) -> list[str]:
        """The files that are there, but are not what the job wrote."""
        files = stamp.files.items() if stamp else ()
        return [x for x, own in files if (self.out / x).is_file() and self._described(x) != own]

    def is_up_to_date(self, job: Key) -> bool:
        """Whether the job would write the same again."""
        stamp = self.stamp(job)
        return stamp is not None and stamp.version == self.version(job)

    def must_run(self, job: Key) -> bool:
        """Snakemake itself finds missing outputs, and makes them if they are needed."""
        if not (stamp := self.stamp(job)) or not self.is_up_to_date(job):
            return True
        further = (self.out / name for name in stamp.files.keys() - self.outputs(job))
        return bool(self.changed_files(stamp)) or not all(map(Path.exists, further))

    def begin(self, job: Key, inputs: Iterable[str]) -> None:
        """Snakemake fails a job whose input lies in the future, as after a copy it can."""
        stamp_path(self.out, job).unlink(missing_ok=True)
        for name in inputs:
            with suppress(OSError):
                if (self.out / name).stat().st_mtime > time.time():
                    os.utime(self.out / name)

    def record(self, job: Key) -> list[str]:
        """Stamp a job that has just run. Returns its files."""
        names = self.outputs(job)
        if job[0] == "section":
            names += figures_of(self.out / names[0])
        if job[0] in ("signal", "scalp"):
            names += samples_of(self.out, names[0])
        files = {name: self._described(name) for name in names if (self.out / name).exists()}
        libraries = libraries_used(job[0], self.plan.jobs[job])
        write_stamp(stamp_path(self.out, job), Stamp(self.version(job), files, libraries))
        return names
