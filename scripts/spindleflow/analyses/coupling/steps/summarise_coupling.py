"""Gather each recording's coupling."""

from spindleflow.analyses.coupling.summary import (
    bias_statements,
    kind_statements,
    share_statements,
    summarise_coupling,
)
from spindleflow.analyses.coupling.tables import COUPLING, KINDS_APART
from spindleflow.core.tabular.frames import unpooled
from spindleflow.job.step import Step
from spindleflow.job.summaries import stacked, write_results


def main(step: Step) -> None:
    source = step.settings["detectors"][0]
    summary = stacked(step, COUPLING.name)
    by_kind = stacked(step, KINDS_APART.name)
    results = summarise_coupling(unpooled(summary), None, source)
    results.tables[COUPLING.name] = summary  # with the pooled stages
    results.statements += share_statements(unpooled(summary), source)
    results.statements += kind_statements(unpooled(by_kind), source)
    results.statements += bias_statements(summary, source)
    write_results(step, results)
