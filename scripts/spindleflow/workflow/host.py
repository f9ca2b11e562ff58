"""The Snakemake workflow that holds our rules: our own, or a user's that has ours as a module."""

from pathlib import Path
from typing import Any

from spindleflow.core.system.internals import require
from spindleflow.workflow.jobs import Key, key_of

_STEP = "spindleflow_step"


def naming(step: str) -> dict[str, str]:
    """A parameter with the rule's own name, which a module may change.

    Snakemake's linter would take a bare `report` for a prefix of the path `report.html`.
    """
    return {_STEP: f"step {step}"}


def step_in(params: Any) -> str:
    return (params.get(_STEP) or "").removeprefix("step ")


def prefix_in(workflow: Any) -> str:
    """What a module puts before each of our paths. It is asked while the Snakefile is read."""
    require("snakemake", workflow, "modifier.modify_path", "overwrite_workdir")
    return str(workflow.modifier.modify_path("x")).removesuffix("x")


def folder_in(workflow: Any) -> Path | None:
    """The output folder, if a module's prefix or Snakemake's `--directory` has decided it."""
    prefix = prefix_in(workflow)
    return Path(prefix).absolute() if prefix or workflow.overwrite_workdir else None


def step_of(rule: Any) -> str:
    """The step that a rule runs. It is empty for a user's own rule."""
    return step_in(rule.params)


def key_in_plan(job: Any) -> Key:
    return key_of(step_of(job.rule), job.wildcards)


def has_other_rules(workflow: Any) -> bool:
    return any(rule.output and not step_of(rule) for rule in workflow.rules)
