"""The rule files of the built-in analyses, written out from their declarations."""

import json
from collections.abc import Mapping

from spindleflow.analyses.outputs import PUBLISH, outputs
from spindleflow.analyses.registry import BUILT_IN, all_analyses, summary_rule
from spindleflow.analyses.rules import Declared, rules_of

_HEADING = """# The rules of the analysis {name}.
# `python -m spindleflow.study.reference` writes this file from the declaration of that analysis.
"""
_COMPUTING = """

rule {name}:
    input:
        unpack(steps.inputs("{name}", made_by={made_by})),
    output:
{output}
    log:
        "{log}",
    priority: {priority}
    group:
        steps.group("{name}")
    threads: steps.threads("{name}")
    resources:
        mem_mb=steps.mem_mb("{name}"),
        runtime=steps.runtime("{name}"),
    params:
        **steps.params("{name}"),
    run:
        steps.run(params, wildcards, output, log, threads)
"""
_PUBLISHING = """

rule {name}:
    input:
        unpack(steps.inputs("{name}", made_by=["{summary}"])),
    output:
{output}
    log:
        "{{variant}}logs/{name}.log",
    localrule: True
    params:
        **steps.params("{name}"),
    run:
        steps.run(params, wildcards, output, log, threads)
"""
_WIDTH = 100


def _listed(output: Mapping[str, str]) -> str:
    return "\n".join(f'        {name}="{path}",' for name, path in output.items())


def _wrapped(text: str) -> str:
    """With a long list of input rules on a line of its own, as snakefmt has it."""
    lines = text.split("\n")
    for number, line in enumerate(lines):
        if line.startswith("        unpack(") and len(line) > _WIDTH:
            call = line.strip().removeprefix("unpack(").removesuffix("),")
            name, made_by = call.removeprefix("steps.inputs(").removesuffix(")").split(", ", 1)
            inner = [f"    {call}"]
            if len(call) + 12 > _WIDTH:
                arguments = [f"{name}, {made_by}"]
                if len(arguments[0]) + 16 > _WIDTH:
                    arguments = [f"{name},", f"{made_by},"]
                inner = ["    steps.inputs(", *(f"        {x}" for x in arguments), "    )"]
            lines[number] = "\n".join(f"        {x}" for x in ("unpack(", *inner, "),"))
    return "\n".join(lines)


def _computing(rule: Declared) -> str:
    is_per_recording = "{recording}" in next(iter(rule.output.values()))
    return _COMPUTING.format(
        name=rule.name,
        made_by=json.dumps(rule.input),
        output=_listed(rule.output),
        log=f"logs/{rule.name}/{'{recording}-' * is_per_recording}{{key}}.log",
        priority="LONG" if rule.is_long else "USUAL",
    )


def _publishing(summary: str) -> str:
    return _PUBLISHING.format(
        name=PUBLISH + summary, summary=summary, output=_listed(outputs(summary))
    )


def rule_files() -> dict[str, str]:
    """By their names within `rules/analyses/`."""
    files = {}
    for name in BUILT_IN:
        rules = [*map(_computing, rules_of(name, all_analyses()[name]))]
        rules.append(_publishing(summary_rule(name)))
        files[f"{name}.smk"] = _wrapped(_HEADING.format(name=name) + "".join(rules))
    return files
