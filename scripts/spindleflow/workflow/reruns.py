"""Tell Snakemake which jobs are out of date, in place of its comparison of file times."""

from collections.abc import Callable
from typing import Any

from spindleflow.core.system.internals import override, require
from spindleflow.job.failures import say
from spindleflow.workflow.host import has_other_rules, prefix_in, step_of
from spindleflow.workflow.jobs import Key, is_keyed, key_of
from spindleflow.workflow.ledger import Ledger
from spindleflow.workflow.plan import ByWildcards
from spindleflow.workflow.tidying import Tidying


class Reruns:
    """`ancient` is Snakemake's flag for an input whose time does not count."""

    def __init__(self, ledger: Ledger, workflow: Any, ancient: Callable[[Any], Any]) -> None:
        self.ledger, self.workflow, self.ancient = ledger, workflow, ancient
        self._prefix, self._has_started = prefix_in(workflow), False
        self._tidying = Tidying(ledger)
        self._cleared: set[Key] = set()
        self._stale: dict[Key, bool] = {}
        self._rewritten: dict[Key, bool] = {}

    @property
    def _executes(self) -> bool:
        """Rather than only lists, draws or checks the jobs."""
        workflow = self.workflow
        return bool(workflow.executor_plugin) and not (workflow.dryrun or workflow.touch)

    def inputs(self, step: str, files: ByWildcards) -> ByWildcards:
        """Snakemake first says what it is about to do when it asks for a job's inputs."""

        def without_times(wildcards: Any) -> dict[str, Any]:
            job = key_of(step, wildcards)
            if self.workflow.is_main_process:
                self._start()
                self._force_if_stale(job)
                self._make_way(job)
                if any(map(self._is_rewritten, self.ledger.makers(job))):
                    return files(wildcards)
            return {name: self.ancient(own) for name, own in files(wildcards).items()}

        return without_times

    def _start(self) -> None:
        if self._has_started:
            return
        self._has_started = True
        require("snakemake", self.workflow, "dag.forcefiles", "dag.forcerules", "executor_plugin")
        require("snakemake", self.workflow, "persistence._filter_incomplete_keys")
        if not has_other_rules(self.workflow):  # the stamps cover ours
            override("snakemake", self.workflow.dag_settings, "rerun_triggers", frozenset())
        if self._executes:
            self._tidying.retire_outdated()
            self.ledger.plan.jobs.contents.save()

    def _make_way(self, job: Key) -> None:
        if job in self._cleared or is_keyed(self.ledger.plan.jobs[job].settings):
            return
        self._cleared.add(job)
        self._tidying.refuse_to_write_inputs(job)
        if self._executes and self.ledger.must_run(job):
            self._tidying.make_way(job)

    def _outputs(self, job: Key) -> list[str]:
        """As Snakemake names them."""
        return [self._prefix + name for name in self.ledger.outputs(job)]

    def _was_cut_off(self, job: Key) -> bool:
        """A kill can fall after the stamp. Snakemake then forces the job, too late for `inputs`."""
        return bool(self.workflow.persistence._filter_incomplete_keys(self._outputs(job)))

    def _was_retired(self, job: Key) -> bool:
        ledger = self.ledger
        is_published = not is_keyed(ledger.plan.jobs[job].settings)
        return is_published and ledger.stamp(job) is not None and not ledger.is_up_to_date(job)

    def _is_stale(self, job: Key) -> bool:
        """Whether it has outputs that must not be used."""
        if job not in self._stale:
            present = any((self.ledger.out / name).exists() for name in self.ledger.outputs(job))
            # An outdated result has been moved away, but a user's rule after it must still run.
            present = present or self._was_retired(job)
            self._stale[job] = present and (self.ledger.must_run(job) or self._was_cut_off(job))
        return self._stale[job]

    def _is_rewritten(self, job: Key) -> bool:
        """Snakemake passes over all that follows a forced job, unless those inputs' times count."""
        if job not in self._rewritten:
            dag = self.workflow.dag
            is_forced = any(step_of(rule) == job[0] for rule in dag.forcerules)
            is_forced |= not dag.forcefiles.isdisjoint(self._outputs(job))
            follows = any(map(self._is_rewritten, self.ledger.makers(job)))
            self._rewritten[job] = is_forced or follows or self._is_stale(job)
        return self._rewritten[job]

    def _force_if_stale(self, job: Key) -> None:
        ledger, forced = self.ledger, self.workflow.dag.forcefiles
        if self._outputs(job)[0] in forced or not self._is_stale(job):
            return
        forced.update(self._outputs(job))
        if self._executes and is_keyed(ledger.plan.jobs[job].settings):
            for name in ledger.changed_files(ledger.stamp(job)):
                say(f"{ledger.out / name} is damaged, and is made again.")
