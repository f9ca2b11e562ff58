"""Group a recording's short jobs into one submission to a cluster."""

from typing import Any

from spindleflow.workflow.job_files import paths_among
from spindleflow.workflow.jobs import Key, key_of, maker_of
from spindleflow.workflow.plan import ByWildcards, Plan

SHORT_S = 300.0
"""A longer job is submitted alone, with threads and memory of its own."""
_MOST_PARTS = 1000


class Groups:
    """The group of each short job.

    Jobs on either side of a long job, or of the cohort's, cannot wait in one submission. So each
    job has a phase, which rises along every such path, and a group is one phase.
    """

    def __init__(self, plan: Plan, workflow: Any) -> None:
        self.plan = plan
        self.workflow = workflow
        self._phases: dict[Key, int] = {}

    def _is_short(self, job: Key) -> bool:
        step, _, recording, _ = job
        return bool(recording) and step != "simulate" and self.plan.demand(job).seconds < SHORT_S

    def _phase(self, job: Key) -> int:
        if job not in self._phases:
            paths = paths_among(self.plan.jobs[job].inputs)
            phases = [0]
            for before in filter(None, map(maker_of, paths)):
                together = before[2] == job[2] and self._is_short(before) and self._is_short(job)
                phases.append(self._phase(before) + (0 if together else 1))
            self._phases[job] = max(phases)
        return self._phases[job]

    def name(self, job: Key) -> str | None:
        return f"{job[2]}_{self._phase(job)}" if self._is_short(job) else None

    def of(self, step: str) -> ByWildcards:
        def group(wildcards: Any) -> str | None:
            if self.workflow.local_exec:
                return None
            name = self.name(key_of(step, wildcards))
            if not name:
                return None
            # Snakemake would split a group whose jobs take nothing from each other.
            settings = self.workflow.group_settings
            if not isinstance(settings.group_components, dict):
                settings.group_components = dict(settings.group_components)
            settings.group_components.setdefault(name, _MOST_PARTS)
            return name

        return group
