"""What the rule files state: which rule takes files from which other rules."""

import re
from typing import Any

from spindleflow.analyses.outputs import PUBLISH, tables_by_step
from spindleflow.analyses.rules import declared_rules
from spindleflow.workflow.job_files import SHARED_STEPS
from spindleflow.workflow.plan import ByWildcards, Plan

ANALYSES = "analyses"
"""In a rule's input: any rule that an analysis declares."""
SUMMARIES = "summaries"
"""In a rule's input: any rule that writes tables."""
PUBLISHED = "published"
"""In a rule's input: any rule that publishes."""
Output = str | list[str] | dict[str, str]


def paths_in(files: Output) -> list[str]:
    if isinstance(files, dict):
        return list(files.values())
    return [files] if isinstance(files, str) else files


class Flow:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.names: set[str] = set()

    def add(self, name: str, output: Output) -> tuple[list[str], dict[str, str]]:
        """Add a rule, and return its outputs as Snakemake takes them: unnamed, and named."""
        if name in self.names:
            raise ValueError(f"Two rules are called {name}. Rename the plug-in's stage.")
        self.names.add(name)
        return ([], output) if isinstance(output, dict) else (paths_in(output), {})

    def inputs(self, name: str, rules: list[str]) -> ByWildcards:
        """A job's files. They must be those rules', so that the rule files cannot go stale."""
        allowed = set(rules)
        if ANALYSES in rules:
            allowed |= declared_rules().keys()
        if SUMMARIES in rules:
            allowed |= tables_by_step().keys()
        if PUBLISHED in rules:
            allowed |= {PUBLISH + step for step in (*tables_by_step(), *SHARED_STEPS)}

        def files(wildcards: Any) -> Any:
            inputs = self.plan.job(name, wildcards).inputs
            first_paths = [path for paths in inputs.values() for path in paths_in(paths)[:1]]
            for path in first_paths:
                maker = self.plan.jobs.maker(path)
                if not maker or maker[0] not in allowed:
                    raise ValueError(
                        f"{name} takes {path}, but none of its input rules makes that."
                    )
            return inputs

        return files


def log_of(name: str, output: Output) -> str:
    """The pattern of a rule's log, which must have the wildcards of its output."""
    wildcards = re.findall(r"\{\w+\}", paths_in(output)[0])
    if "{variant}" in wildcards:
        return f"{{variant}}logs/{name}.log"
    return f"logs/{name}/{'-'.join(wildcards)}.log" if wildcards else f"logs/{name}.log"
