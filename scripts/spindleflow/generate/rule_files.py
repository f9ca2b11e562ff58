"""The rule files of the built-in analyses, written out from their declarations."""

import json
from collections.abc import Mapping

from spindleflow.analyses.outputs import PUBLISH, outputs
from spindleflow.analyses.registry import BUILT_IN, all_analyses, summary_rule
from spindleflow.analyses.rules import Declared, rules_of

_HEADING = """# The rules of the analysis {name}.
# `python -m spindleflow.generate` writes this file from the declaration of that analysis.
"""
_COMPUTING = """

rule {name}:
    input:
{input}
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
{input}
    output:
{output}
    log:
        f"{{VARIANT}}logs/{name}.log",
    localrule: True
    params:
        **steps.params("{name}"),
    run:
        steps.run(params, wildcards, output, log, threads)
"""
_LONG_INPUT = """\
        unpack(
            steps.inputs(
                "{name}",
                made_by=[
{rules}
                ],
            )
        ),"""
_WIDTH = 100


def _listed(output: Mapping[str, str], form: str = '"{}"') -> str:
    return "\n".join(f"        {name}={form.format(path)}," for name, path in output.items())


def _input_of(name: str, made_by: list[str]) -> str:
    """The input of a rule, in the layout of snakefmt."""
    line = f'        unpack(steps.inputs("{name}", made_by={json.dumps(made_by)})),'
    if len(line) <= _WIDTH:
        return line
    rules = "\n".join(f'{" " * 20}"{rule}",' for rule in made_by)
    return _LONG_INPUT.format(name=name, rules=rules)


def _computing(rule: Declared) -> str:
    is_per_recording = "{recording}" in next(iter(rule.output.values()))
    return _COMPUTING.format(
        name=rule.name,
        input=_input_of(rule.name, rule.input),
        output=_listed(rule.output),
        log=f"logs/{rule.name}/{'{recording}-' * is_per_recording}{{key}}.log",
        priority="LONG" if rule.is_long else "USUAL",
    )


def _publishing(summary: str) -> str:
    name = PUBLISH + summary
    output = _listed(outputs(summary, "{VARIANT}"), 'update(f"{}")')
    return _PUBLISHING.format(name=name, input=_input_of(name, [summary]), output=output)


def rule_files() -> dict[str, str]:
    """The text of each file, by its name within `rules/analyses/`."""
    files = {}
    for name in BUILT_IN:
        rules = [*map(_computing, rules_of(name, all_analyses()[name]))]
        rules.append(_publishing(summary_rule(name)))
        files[f"{name}.smk"] = _HEADING.format(name=name) + "".join(rules)
    return files
