"""All that a rule asks of Python. Each function takes the name of the rule."""

from collections.abc import Callable
from typing import Any

from spindleflow.workflow.flow import Flow
from spindleflow.workflow.groups import Groups
from spindleflow.workflow.host import naming, prefix_in, step_in
from spindleflow.workflow.interpreter import signed
from spindleflow.workflow.launcher import Launcher, tuning
from spindleflow.workflow.plan import ByWildcards, Plan
from spindleflow.workflow.records import Records
from spindleflow.workflow.rule_inputs import RuleInputs


class Steps:
    def __init__(self, plan: Plan, workflow: Any, ancient: Callable[[Any], Any]) -> None:
        self.plan = plan
        self.workflow = workflow
        self.records = Records(plan)
        self.flow = Flow(plan)
        self.launcher = Launcher(plan, self.records, prefix_in(workflow))
        self._groups = Groups(plan, workflow)
        self._inputs = RuleInputs(self.records, workflow, ancient)

    def inputs(self, step: str, made_by: list[str]) -> ByWildcards:
        """The files that a job takes from the rules `made_by`, and the user's files."""
        self.flow.add(step, [])
        files = self._inputs.of(step, self.flow.inputs(step, made_by))
        return signed(tuning(self.workflow, files))

    def group(self, step: str) -> ByWildcards:
        return signed(self._groups.of(step))

    def threads(self, step: str) -> ByWildcards:
        return signed(self.plan.threads(step))

    def mem_mb(self, step: str) -> Callable[..., int]:
        return self.plan.resources(step)["mem_mb"]

    def runtime(self, step: str) -> Callable[..., int]:
        return self.plan.resources(step)["runtime"]

    def params(self, step: str) -> dict[str, str]:
        return naming(step)

    def run(self, params: Any, wildcards: Any, output: Any, log: Any, threads: int) -> None:
        files = {"output": output, "log": log}
        self.launcher.run(step_in(params), wildcards, files, threads)
