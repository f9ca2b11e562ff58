"""The written rules and the plan agree on every path."""

import re

import pytest

from spindleflow.analyses.outputs import PUBLISH, tables_by_step
from spindleflow.analyses.rules import declared_rules
from spindleflow.core.system.paths import ROOT
from spindleflow.workflow.job_files import SHARED_STEPS, log_path
from spindleflow.workflow.plan import Plan

TEXT = "".join(path.read_text() for path in (ROOT / "rules").rglob("*.smk"))
RULES = dict(re.findall(r"^rule (\w+):\n((?:    .*\n)+)", TEXT, re.MULTILINE))


def paths_under(directive, rule):
    lines = re.search(rf"^    {directive}:\n((?:        .*\n)+)", RULES[rule], re.MULTILINE)[1]
    return re.findall(r'"([^"]+)"', lines)


def test_every_built_in_step_has_a_written_rule_under_its_own_name():
    steps = {*SHARED_STEPS, *declared_rules(), *tables_by_step()}
    assert steps | {PUBLISH + step for step in tables_by_step()} <= RULES.keys()
    for name, text in RULES.items():
        assert set(re.findall(r'steps\.\w+\(\s*"(\w+)"', text)) == {name}


@pytest.mark.parametrize("variants", [{}, {"deep": {"stages": ["N3"]}}])
def test_the_rules_state_the_paths_of_the_plan(tmp_path, variants):
    config = {"out": str(tmp_path), "variants": variants}
    config |= {"study_file": str(ROOT / "config/demo.yaml")}
    jobs = Plan.from_config(config, []).jobs
    assert len(jobs) > 100
    for job in jobs:
        step, variant, recording, key = job
        wildcards = {"VARIANT": variant, "recording": recording, "key": key}
        outputs = [path.format(**wildcards) for path in paths_under("output", step)]
        assert outputs == jobs.outputs(job)
        assert RULES[step].count("update(") == len(jobs.fixed_outputs.get(job, ()))
        assert [path.format(**wildcards) for path in paths_under("log", step)] == [log_path(job)]
