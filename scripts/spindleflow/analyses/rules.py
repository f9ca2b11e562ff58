"""The rules that follow from the analyses' declarations."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from spindleflow.analyses.base import OF_A_COHORT, Analysis, Cost, Stage, Summary
from spindleflow.analyses.outputs import stored_outputs
from spindleflow.analyses.registry import all_analyses, summary_rule
from spindleflow.core.system.references import name_of

_RULE_OF = {"stages": "scoring"} | dict.fromkeys(
    ("events", "held_out_events", "scalp_events"), "detect"
)
"""The products that do not have their rule's name."""
_LONG_MINUTES = 0.015
"""A step that takes this long for an hour of signal starts before the short ones."""


class Declared(NamedTuple):
    name: str
    input: list[str]
    """The rules whose files it takes."""
    output: dict[str, str]
    run: str
    cost: Cost

    @property
    def is_long(self) -> bool:
        return self.cost.minutes >= _LONG_MINUTES


def _rules_before(step: Stage | Summary) -> list[str]:
    products = (product.partition(".")[0] for product in step.needs.values())
    return list(dict.fromkeys([*(_RULE_OF.get(x, x) for x in products), *step.further_rules]))


def rules_of(name: str, analysis: Analysis) -> Iterator[Declared]:
    for stage in analysis.stages:
        folder = "recordings/{recording}" if stage.per_recording else "cohort"
        files = {part: f"{folder}/{stage.name}/{{key}}{end}" for part, end in stage.makes.items()}
        run = name_of(stage.run, analysis.package)
        yield Declared(stage.name, _rules_before(stage), files, run, stage.cost)
    rule = summary_rule(name)
    run = name_of(analysis.summary.run, analysis.package)
    yield Declared(rule, _rules_before(analysis.summary), stored_outputs(rule), run, OF_A_COHORT)


@cache
def declared_rules() -> dict[str, Declared]:
    analyses = all_analyses().items()
    return {rule.name: rule for name, analysis in analyses for rule in rules_of(name, analysis)}
