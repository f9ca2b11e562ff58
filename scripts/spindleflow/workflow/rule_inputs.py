"""The inputs that Snakemake gets for a job. From these, it decides what runs.

An intermediate's name covers all that it is made from, so its inputs are `ancient`: their times do
not count. A fixed name cannot show what it holds. A job with fixed names therefore has one more
input, `CHANGED`, which is new while those names do not hold the version that the study asks for.
"""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from spindleflow.core.system.internals import require
from spindleflow.store.files import write_text
from spindleflow.workflow.host import prefix_in, step_of
from spindleflow.workflow.job_files import Key
from spindleflow.workflow.jobs import key_of
from spindleflow.workflow.plan import ByWildcards
from spindleflow.workflow.records import Records
from spindleflow.workflow.tidying import Tidying
from spindleflow.workflow.users_files import as_inputs

CHANGED = ".snakemake/spindleflow.changed"
_LONG_AGO_S = 1e9
"""The time of a result that is about to be replaced. After a copy, it may lie in the future."""


class RuleInputs:
    """The input functions of the rules.

    `ancient` is Snakemake's flag for an input whose time does not count.
    """

    def __init__(self, records: Records, workflow: Any, ancient: Callable[[Any], Any]) -> None:
        self.records = records
        self.workflow = workflow
        self.ancient = ancient
        self.out = records.out
        self.jobs = records.plan.jobs
        self._prefix = prefix_in(workflow)
        self._tidying = Tidying(records)
        self._has_started = False
        self._cleared: set[Key] = set()
        self._rewritten: dict[Key, bool] = {}

    @property
    def _executes(self) -> bool:
        """Whether Snakemake runs the jobs, rather than only lists, draws or checks them."""
        workflow = self.workflow
        return bool(workflow.executor_plugin) and not (workflow.dryrun or workflow.touch)

    def of(self, step: str, files: ByWildcards) -> ByWildcards:
        def inputs(wildcards: Any) -> dict[str, Any]:
            job = key_of(step, wildcards)
            is_planning = self.workflow.is_main_process
            if is_planning:
                self._start()
            by_name = dict(files(wildcards))
            if job in self.jobs.fixed_outputs:
                by_name["study_changed"] = CHANGED
                if is_planning:
                    self._prepare_fixed_names(job)
            elif is_planning and self._stays_damaged(job):
                by_name["study_changed"] = CHANGED
            if not (is_planning and self._is_rewritten(job)):
                by_name = {name: self.ancient(paths) for name, paths in by_name.items()}
            if read := as_inputs(self.out, self.jobs[job]):
                by_name["users_files"] = self.ancient(list(map(self._under_prefix, read)))
            return by_name

        return inputs

    def _under_prefix(self, path: str) -> str:
        """A user's file as a rule must name it.

        A module puts its prefix before every relative path, unless that starts with two dots.
        """
        return f"./{path}" if self._prefix and path.startswith("..") else path

    def _start(self) -> None:
        """Tidy the output folder, once.

        Snakemake first says what it is about to do when it asks for a job's inputs.
        """
        if self._has_started:
            return
        self._has_started = True
        require("snakemake", self.workflow, "dag.forcefiles", "dag.forcerules", "executor_plugin")
        require("snakemake", self.workflow, "persistence._filter_incomplete_keys", "rerun_triggers")
        write_text(self.out / CHANGED, str(time.time_ns()))  # Snakemake compares the content too
        if self._executes:
            self._tidying.discard_damaged()
            self._tidying.retire_outdated()
            self.jobs.contents.save()
            self._note_as_gone()

    def _note_as_gone(self) -> None:
        """Tell Snakemake which files are gone.

        Snakemake may have listed a folder before we took a file out of it.
        """
        require("snakemake", self.workflow, "iocache.exists_local")
        while self._tidying.taken_away:
            path = self._prefix + self._tidying.taken_away.pop()
            self.workflow.iocache.exists_local[path] = False

    def _prepare_fixed_names(self, job: Key) -> None:
        if job in self._cleared:
            return
        self._cleared.add(job)
        self._tidying.refuse_to_write_inputs(job)
        if self._executes and not self.records.is_published(job):
            self._tidying.make_way(job)
            self._note_as_gone()
            for name in self.jobs.outputs(job):
                with suppress(FileNotFoundError):
                    os.utime(self.out / name, (_LONG_AGO_S, _LONG_AGO_S))

    def _stays_damaged(self, job: Key) -> bool:
        """Whether a job's files are damaged, and are not deleted.

        A dry run deletes nothing, but it should list what the real run would make again.
        """
        stamp = None if self._executes else self.records.stamp(job)
        return bool(stamp and self.records.changed_files(stamp))

    def _is_rewritten(self, job: Key) -> bool:
        """Whether the job runs even if its outputs exist, or follows one that does.

        The times of its inputs must then count. Snakemake would otherwise pass over all that
        follows such a job, even over missing files.
        """
        if job not in self._rewritten:
            is_due = job in self.jobs.fixed_outputs and not self.records.is_published(job)
            is_due = is_due or self._stays_damaged(job) or self._snakemake_repeats(job)
            self._rewritten[job] = is_due or any(map(self._is_rewritten, self.jobs.makers(job)))
        return self._rewritten[job]

    def _snakemake_repeats(self, job: Key) -> bool:
        """Whether Snakemake repeats the job: it is forced, was killed, or its inputs moved."""
        dag = self.workflow.dag
        stamp = self.records.stamp(job)
        if any(step_of(rule) == job[0] for rule in dag.forcerules):
            return True
        if not stamp and not dag.forcefiles:
            return False
        outputs = [self._prefix + name for name in self.jobs.outputs(job)]
        if not dag.forcefiles.isdisjoint(outputs):
            return True
        compares_inputs = any(trigger.name == "INPUT" for trigger in self.workflow.rerun_triggers)
        if compares_inputs and stamp and list(stamp.read) != as_inputs(self.out, self.jobs[job]):
            return True
        return bool(self.workflow.persistence._filter_incomplete_keys(outputs))
