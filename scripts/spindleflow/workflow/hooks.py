"""What happens as Snakemake starts on its jobs."""

import atexit
import sys
from collections import Counter
from contextlib import suppress
from typing import Any

from spindleflow.analyses.outputs import PUBLISH
from spindleflow.core.messages.errors import InputError
from spindleflow.job.failures import TODO, TODO_MARK
from spindleflow.store.files import write_json
from spindleflow.workflow.forecast import Forecast
from spindleflow.workflow.host import has_other_rules, key_in_plan
from spindleflow.workflow.jobs import Key, is_keyed
from spindleflow.workflow.plan import Plan
from spindleflow.workflow.reasons import Reasons
from spindleflow.workflow.targets import wrong_name


def _label(plan: Plan, job: Key) -> str:
    step, _, recording, key = job
    settings = plan.jobs[job].settings
    named = settings.get("section", "") if is_keyed(settings) else key
    return f"{step} {recording or named}".strip()


def _due(plan: Plan, workflow: Any) -> tuple[dict[int, Key], Forecast]:
    """The jobs that must run, by Snakemake's number."""
    dag = workflow.dag
    jobs = workflow.dag.needrun_jobs(exclude_finished=False)
    keys = {dag.jobid(job): key_in_plan(job) for job in jobs}
    keys = {number: key for number, key in keys.items() if key in plan.jobs}
    return keys, Forecast(plan, keys.values(), workflow.cores if workflow.local_exec else None)


def forecast_dry_run(plan: Plan, workflow: Any) -> None:
    """Print the forecast at the end of a dry run, for which Snakemake has no handler."""

    def say() -> None:
        with suppress(AttributeError):  # it has failed before it knew its jobs
            if not workflow.dryrun:
                return
            keys, forecast = _due(plan, workflow)
            if counts := Counter(key[0] for key in keys.values()):
                listed = ", ".join(f"{step} {count}" for step, count in counts.most_common())
                reasons = list(Reasons(plan.jobs, plan.study.out, keys.values()).lines())
                why = ["Why they run:", *reasons] if reasons else []
                print(f"Jobs to run: {listed}.", *why, forecast, sep="\n", file=sys.stderr)

    atexit.register(say)


def suggest_targets(plan: Plan, workflow: Any) -> None:
    """At exit, suggest a target for a name that no rule makes. Snakemake has no handler for it."""

    def say() -> None:
        with suppress(AttributeError):  # it has not been asked for any job
            asked = set(workflow.dag_settings.targets) - {rule.name for rule in workflow.rules}
            asked = {
                target
                for target in asked
                if not any(rule.is_producer(target) for rule in workflow.rules)
            }
            if has_other_rules(workflow):
                return
            for name in sorted(asked):
                targets = (rule.name for rule in workflow.rules if not rule.has_wildcards())
                print(f"error: {wrong_name(name, [*plan.names(), *targets])}", file=sys.stderr)

    atexit.register(say)


def start(plan: Plan, workflow: Any) -> None:
    """Forecast the run, stop if the disk will not do, and list the jobs for the command."""
    keys, forecast = _due(plan, workflow)
    try:
        forecast.check_disk()
    except InputError as error:
        sys.exit(f"error: {error}")
    computing = {number: key for number, key in keys.items() if not key[0].startswith(PUBLISH)}
    keys = computing or keys  # copies are too quick to be worth a line
    todo = {
        job_number: (_label(plan, key), key[2], forecast.seconds[key])
        for job_number, key in keys.items()
    }
    write_json(plan.study.out / TODO, {"jobs": todo, "wall_s": forecast.wall_s}, indent=None)
    print(f"{TODO_MARK}{forecast}", file=sys.stderr, flush=True)
