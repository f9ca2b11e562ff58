"""Released functions and classes whose work the analyses' declarations now do."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

from spindleflow.aggregate.declared_measures import NEVER_TESTED
from spindleflow.aggregate.measures import all_measures
from spindleflow.analyses import registry
from spindleflow.analyses.base import EVENTS, NIGHT, ON_SCALP, Inputs, roster
from spindleflow.analyses.outputs import tables_by_step
from spindleflow.read.common.entry import Entry
from spindleflow.workflow import cohort
from spindleflow.workflow.graph import Graph, transposed

__all__ = ["CohortGraph", "RecordingGraph", "roster", "tidy_measures", "transposed"]

TABLES = {
    step: " ".join(table.file.removesuffix(".tsv") for table in tables)
    for step, tables in tables_by_step().items()
}
EXPORTS = {
    name: tuple(export.file for export in analysis.exports)
    for name, analysis in registry.all_analyses().items()
    if analysis.exports
}
UNTESTED = NEVER_TESTED + tuple(
    measures.prefix + name
    for analysis in registry.all_analyses().values()
    for measures in analysis.measures
    for name in measures.depend_on_count
)


class RecordingGraph(Graph):
    def night(self, entry: Entry) -> Inputs:
        return self.inputs(NIGHT, entry)

    def events(self, entry: Entry) -> Inputs:
        return self.inputs(EVENTS, entry)

    def on_scalp(self, entry: Entry) -> Inputs:
        return self.inputs(ON_SCALP, entry)

    def on_marked(self, step: str, detector: str, extra: dict[str, Any]) -> str:
        job = self.with_marks(detector)
        return self.jobs.keyed(step, "", job.settings | extra, job.inputs)

    def describe(self, step: str, entry: Entry) -> str:
        return self.stem(registry.all_stages()[step][1], entry)

    def scalp_events(self, entry: Entry) -> str:
        return self.detect(entry, self.settings["propagation"]["detector"], self.scalp(entry))

    def comparisons(self, entry: Entry) -> str:
        return self.product("comparisons", entry)

    def atoms(self, entry: Entry) -> str:
        return self.product("atoms", entry)

    def dipoles(self, entry: Entry) -> str:
        return self.product("dipoles", entry)


class CohortGraph(RecordingGraph):
    def each(self, make: Callable[[Entry], str]) -> list[str]:
        return [make(entry) for entry in self.entries]

    def fields(self, entry: Entry) -> str:
        return self.describe("fields", entry)

    def tables(self, *wanted: Any) -> Inputs:
        """By name, or as (step, name)."""
        return super().tables(*(x if isinstance(x, str) else x[1] for x in wanted))

    def add_summaries(self) -> None:
        cohort.add_summaries(self)

    def add_demo(self) -> None:
        cohort.add_demo(self)


def tidy_measures(tables: Mapping[str, Any], gradients: Any) -> Any:
    declared = registry.declared_measures(list(registry.all_analyses().values()))
    return all_measures(tables, declared, {"gradients": asdict(gradients)})
