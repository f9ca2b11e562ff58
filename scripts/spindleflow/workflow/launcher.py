"""Hand Snakemake's jobs to the warm process of `job.server`, and wait for them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spindleflow.analyses.base import Job
from spindleflow.core.system.internals import override
from spindleflow.job.client import CLIENT
from spindleflow.job.failures import record_failure
from spindleflow.workflow.host import key_in_plan
from spindleflow.workflow.job_files import paths_among
from spindleflow.workflow.jobs import is_keyed, key_of
from spindleflow.workflow.plan import ByWildcards, Plan, function_of, modules_of
from spindleflow.workflow.records import Records
from spindleflow.workflow.tidying import forget_outdated


class StepFailed(Exception):
    """The failure of a job, which has already said why."""


def _plain(files: Any, prefix: str) -> dict[str, Any]:
    """A job's files, with paths from the output folder, in which the job runs."""

    def within(paths: Any) -> Any:
        return paths.removeprefix(prefix) if isinstance(paths, str) else list(map(within, paths))

    return {"paths": within(files), "named": {name: within(x) for name, x in files.items()}}


def tuning(workflow: Any, inputs: ByWildcards) -> ByWildcards:
    """An input function that also sets two of Snakemake's settings, which do not exist any sooner.

    Without threads, each `run` starts a second Snakemake, although here it only waits. And under
    the limit on jobs per second, every finished job leaves a timer that wakes the scheduler each
    second from then on. Only a cluster needs that limit.
    """

    def files(wildcards: Any) -> Any:
        if workflow.execution_settings:
            override("snakemake", workflow.execution_settings, "use_threads", True)
            if workflow.local_exec:
                override("snakemake", workflow.scheduling_settings, "max_jobs_per_timespan", None)
        return inputs(wildcards)

    return files


class Launcher:
    def __init__(self, plan: Plan, records: Records | None = None, prefix: str = "") -> None:
        self.plan = plan
        self.records = records
        self.prefix = prefix

    def prepare(self, jobs: Any) -> None:
        """Start on the imports of the `jobs` that Snakemake is about to run here."""
        wanted = {key_in_plan(job) for job in jobs}
        planned = (modules_of(key[0], job) for key, job in self.plan.jobs.items() if key in wanted)
        CLIENT.import_ahead(dict.fromkeys(module for modules in planned for module in modules))

    def _changed(self, job: Job) -> list[str]:
        """The user's files that no longer hold what the job's key says."""
        contents = self.plan.jobs.contents
        planned = job.settings.get("sha256", {})
        return [
            path
            for path, checksum in planned.items()
            if not Path(path).exists() or contents.of(path) != checksum
        ]

    def run(self, rule: str, wildcards: Any, files: Mapping[str, Any], threads: int) -> None:
        """Run a job and wait for it.

        `files` are the job's `output` and `log`. Its inputs come from the plan.
        """
        job = self.plan.job(rule, wildcards)
        _, _, recording, key = key_of(rule, wildcards)
        out = self.plan.study.out
        request: dict[str, Any] = {
            "rule": rule,
            "function": function_of(rule),
            "modules": modules_of(rule, job),
            "folder": str(out),
            "wildcards": dict(wildcards.items()),
            "params": {name: of(wildcards) for name, of in self.plan.params(rule).items()},
            "threads": threads,
            "publishes": not is_keyed(job.settings),
            "input": {"paths": list(paths_among(job.inputs)), "named": job.inputs},
            **{kind: _plain(files[kind], self.prefix) for kind in ("output", "log")},
        }
        if self.records:
            self.records.begin(key_of(rule, wildcards), request["input"]["paths"])
        # Without a word, the server died before it could start the job, and a new one may.
        outcome = CLIENT.outcome(request) or CLIENT.outcome(request)
        if not outcome.endswith((b"done", b"failed")):
            message = f"The step {rule} was killed, perhaps for lack of memory. Run it again."
            record_failure(rule, recording, key, message, out=out)
        if not outcome.endswith(b"done"):
            raise StepFailed(f"See {files['log'][0]}.")
        if changed := self._changed(job):
            message = f"{changed[0]} changed during the run. Run the same command again."
            record_failure(rule, recording, key, message, out=out)
            raise StepFailed(message)
        if self.records:
            forget_outdated(out, self.records.record(key_of(rule, wildcards)))
