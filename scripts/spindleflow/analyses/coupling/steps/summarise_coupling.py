"""Gather each recording's coupling."""

from spindleflow.analyses.coupling.summary import (
    bias_statements,
    kind_statements,
    share_statements,
    summarise_coupling,
)
from spindleflow.core.tabular.frames import unpooled
from spindleflow.job.step import Step
from spindleflow.job.summaries import in_parts, stacked, write_results


def main(step: Step) -> None:
    source = step.settings["detectors"][0]
    summary = stacked(step, "summary")
    by_kind = stacked(step, "kinds")
    results = summarise_coupling(unpooled(summary), None, source)
    results.streamed["coupling_events"] = in_parts(step, "events")
    results.streamed["coupling_histogram"] = in_parts(step, "histogram")
    results.tables |= {"coupling": summary, "coupling_by_kind": by_kind}
    results.tables["slow_oscillations"] = stacked(step, "wave_summary")
    results.streamed["slow_oscillation_events"] = in_parts(step, "waves")
    results.streamed["slow_oscillation_locked"] = in_parts(step, "locked")
    results.statements += share_statements(unpooled(summary), source)
    results.statements += kind_statements(unpooled(by_kind), source)
    results.statements += bias_statements(summary, source)
    write_results(step, results)
