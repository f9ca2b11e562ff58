"""What the rules ask of a study: each job's inputs, settings, code and resources."""

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from spindleflow.analyses.base import Job
from spindleflow.analyses.rules import declared_rules
from spindleflow.core.errors import InputError
from spindleflow.core.fingerprint import fingerprint, sources_of
from spindleflow.core.paths import CONFIG, PACKAGE
from spindleflow.core.references import module_in
from spindleflow.detect.registry import module_of
from spindleflow.read.entry import files_of
from spindleflow.study.handover import study_from_config
from spindleflow.study.study import Study
from spindleflow.workflow.cohort import add_demo, add_summaries
from spindleflow.workflow.graph import Graph
from spindleflow.workflow.jobs import Jobs, key_of
from spindleflow.workflow.publish import add_report, export_names
from spindleflow.workflow.resources import cost_of, hours_of, workload

ByWildcards = Callable[[Any], Any]
_DATA_FILES = {
    "reproduction": [CONFIG / "published.tsv"],
    "provenance": [CONFIG / "papers.yaml", PACKAGE / "__init__.py"],
    "export_model": [CONFIG / "papers.yaml"],
    "report": [PACKAGE / "report" / "page.html"],
}


def function_of(step: str) -> str:
    declared = declared_rules().get(step)
    return declared.run if declared else f"spindleflow.steps.{step}:main"


def modules_of(step: str, job: Job) -> tuple[str, ...]:
    """Its own, and those that it loads by name: a detector, or the setting `code`."""
    names = [function_of(step), *job.settings.get("code", ())]
    if step in ("train", "detect"):
        names.append(module_of(job.settings["detector"]))
    return tuple(map(module_in, names))


@cache
def _code(step: str, modules: tuple[str, ...], detector: str) -> str:
    files = [path for module in modules for path in sources_of(module)]
    if step in ("train", "detect"):
        files += sorted((CONFIG / "models").glob(f"{detector}*.json"))
    return fingerprint(*files, *_DATA_FILES.get(step, ()))


class Plan:
    def __init__(self, study: Study) -> None:
        self.study, self.jobs = study, Jobs()
        graph = Graph(study, study.settings, self.jobs)
        variants = {name: Graph(study, x, self.jobs, name) for name, x in study.variants.items()}
        for each in (graph, *variants.values()):
            add_summaries(each)
        self.downloads = ["download/nothing"]
        if study.settings["layout"] == "demo":
            add_demo(graph)
        elif study.generated:
            self.downloads = [path for entry in study.entries for path in files_of(entry)]
            self.jobs.fixed("download", graph.take("download"), {})
        self.everything = add_report(graph, variants)
        self.exports = [f"recordings/{{recording}}/{name}" for name in export_names(graph)]

    @classmethod
    def from_config(cls, config: Mapping[str, Any], configfiles: Sequence[Any]) -> "Plan":
        """From Snakemake's configuration, or else the demo. Bad input ends in a short message."""
        try:
            return cls(study_from_config(config, Path(configfiles[0]) if configfiles else None))
        except InputError as error:
            sys.exit(f"error: {error}")

    @cached_property
    def hours(self) -> dict[str, float]:
        """By recording; the empty name has their sum."""
        settings, entries = self.study.settings, self.study.entries
        simulated = settings["demo"]["minutes"] / 60 if settings["layout"] == "demo" else 0
        hours = {entry.recording: simulated or hours_of(entry) for entry in entries}
        return hours | {"": sum(hours.values())}

    def targets(self, *patterns: str) -> list[str]:
        return [path for path in self.everything if any(map(Path(path).match, patterns))]

    def job(self, step: str, wildcards: Any) -> Job:
        return self.jobs[key_of(step, wildcards)]

    def inputs(self, step: str) -> ByWildcards:
        return lambda wildcards: self.job(step, wildcards).inputs

    def params(self, step: str) -> dict[str, ByWildcards]:
        """Snakemake reruns a job when either changes."""

        def code(wildcards: Any) -> str:
            job = self.job(step, wildcards)
            return _code(step, modules_of(step, job), job.settings.get("detector", ""))

        return {"settings": lambda wildcards: self.job(step, wildcards).settings, "code": code}

    def _hours(self, wildcards: Any) -> float:
        return self.hours[wildcards.get("recording", "")]

    def _workload(self, step: str, wildcards: Any) -> float:
        return workload(step, self.job(step, wildcards).settings, self._hours(wildcards))

    def threads(self, step: str) -> ByWildcards:
        """Short recordings get one thread each, and run side by side."""
        most = cost_of(step).max_threads

        def count(wildcards: Any) -> int:
            if most == 1 or not wildcards.get("recording"):
                return most
            return min(math.ceil(self._workload(step, wildcards)), most)

        return count

    def resources(self, step: str) -> dict[str, ByWildcards]:
        cost = cost_of(step)

        def mem_mb(wildcards: Any) -> int:
            return math.ceil(cost.base_mb + cost.mb * self._hours(wildcards))

        def runtime(wildcards: Any) -> int:
            return math.ceil(cost.base_minutes + cost.minutes * self._workload(step, wildcards))

        return {"mem_mb": mem_mb, "runtime": runtime}
