"""What the rule files state: which rule makes which files, from which other rules' files."""

import re
from typing import Any

from spindleflow.analyses.rules import declared_rules
from spindleflow.workflow.plan import ByWildcards, Plan

ANALYSES = "analyses"
"""In a rule's `input`: any rule that an analysis declares."""
Output = str | list[str] | dict[str, str]


def paths_in(files: Output) -> list[str]:
    if isinstance(files, dict):
        return list(files.values())
    return [files] if isinstance(files, str) else files


class Flow:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.patterns: dict[str, re.Pattern] = {}
        self.outputs: dict[str, list[str]] = {}

    def add(self, name: str, output: Output) -> tuple[list[str], dict[str, str]]:
        """Returns the rule's outputs as Snakemake takes them: unnamed, and named."""
        if name in self.patterns:
            raise ValueError(f"Two rules are called {name}. Rename the plug-in's stage.")
        paths = self.outputs[name] = paths_in(output)
        self.patterns[name] = re.compile(
            "|".join(".*".join(map(re.escape, re.split(r"\{\w+\}", path))) for path in paths)
        )
        return ([], output) if isinstance(output, dict) else (paths, {})

    def inputs(self, name: str, rules: list[str]) -> ByWildcards:
        """A job's files. They must be those rules', so that the rule files cannot go stale."""
        allowed = [*rules, *declared_rules()] if ANALYSES in rules else rules

        def files(wildcards: Any) -> Any:
            inputs = self.plan.job(name, wildcards).inputs
            for path in (first for own in inputs.values() for first in paths_in(own)[:1]):
                if not any(self.patterns[x].fullmatch(path) for x in allowed if x != ANALYSES):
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
