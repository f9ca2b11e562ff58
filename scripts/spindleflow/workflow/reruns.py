"""Tell Snakemake which jobs are out of date, in place of its comparison of file times."""

from collections.abc import Callable
from typing import Any

from spindleflow.workflow.jobs import is_keyed, key_of
from spindleflow.workflow.ledger import Ledger
from spindleflow.workflow.plan import ByWildcards
from spindleflow.workflow.tidying import say, tidy


class Reruns:
    """`ancient` is Snakemake's flag for an input whose time does not count."""

    def __init__(self, ledger: Ledger, workflow: Any, ancient: Callable[[Any], Any]) -> None:
        self.ledger, self.workflow, self.ancient = ledger, workflow, ancient
        self._has_started = False

    @property
    def _executes(self) -> bool:
        """Rather than only lists, draws or checks the jobs."""
        workflow = self.workflow
        return bool(workflow.executor_plugin) and not (workflow.dryrun or workflow.touch)

    def inputs(self, step: str, files: ByWildcards) -> ByWildcards:
        """Snakemake first says what it is about to do when it asks for a job's inputs."""

        def without_times(wildcards: Any) -> dict[str, Any]:
            if self.workflow.is_main_process:
                self._judge(key_of(step, wildcards))
            return {name: self.ancient(own) for name, own in files(wildcards).items()}

        return without_times

    def _judge(self, job: tuple[str, str, str, str]) -> None:
        ledger = self.ledger
        if self._executes and not self._has_started:
            self._has_started = True
            tidy(ledger)
            ledger.plan.jobs.contents.save()
        outputs = ledger.outputs(job)
        if outputs[0] in self.workflow.dag.forcefiles or not ledger.must_run(job):
            return
        present = [name for name in outputs if (ledger.out / name).exists()]
        self.workflow.dag.forcefiles.update(outputs if present else ())
        if self._executes and is_keyed(ledger.plan.jobs[job].settings):
            for name in ledger.changed_files(ledger.stamp(job)):
                say(f"{ledger.out / name} is damaged, and is made again.")
