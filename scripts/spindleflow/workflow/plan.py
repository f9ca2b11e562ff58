"""What the rules ask of a study: each job's inputs, settings, code and resources."""

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from spindleflow.core.errors import InputError
from spindleflow.core.paths import CONFIG, PACKAGE, ROOT
from spindleflow.detect.registry import module_of
from spindleflow.study.check import files_of
from spindleflow.study.settings import read_settings
from spindleflow.study.study import Study, resolve
from spindleflow.workflow.cohort_graph import CohortGraph
from spindleflow.workflow.fingerprint import fingerprint, module_path
from spindleflow.workflow.jobs import Job, Jobs
from spindleflow.workflow.report_graph import add_report, export_names
from spindleflow.workflow.resources import cost_of, hours_of, workload

ByWildcards = Callable[[Any], Any]
_DATA_FILES = {
    "reproduction": [CONFIG / "published.tsv"],
    "provenance": [CONFIG / "papers.yaml", PACKAGE / "__init__.py"],
    "export_model": [CONFIG / "papers.yaml"],
    "report": [PACKAGE / "report" / "page.html"],
}


class Plan:
    def __init__(self, study: Study) -> None:
        self.study, self.jobs = study, Jobs()
        graph = CohortGraph(study, study.settings, self.jobs)
        variants = {
            name: CohortGraph(study, each, self.jobs, name) for name, each in study.variants.items()
        }
        for each in (graph, *variants.values()):
            each.add_summaries()
        self.downloads = ["download/nothing"]
        self.hours = {entry.recording: hours_of(entry) for entry in study.entries}
        if study.settings["layout"] == "demo":
            graph.add_demo()
            self.hours = dict.fromkeys(self.hours, study.settings["demo"]["minutes"] / 60)
        elif study.generated:
            self.downloads = [path for entry in study.entries for path in files_of(entry)]
            self.jobs.fixed("download", graph.take("download"), {})
        self.everything = add_report(graph, variants)
        self.exports = [f"recordings/{{recording}}/{name}" for name in export_names(graph)]

    @classmethod
    def from_config(cls, config: Mapping[str, Any], configfiles: Sequence[Any]) -> "Plan":
        """From Snakemake's configuration, or else the demo. Bad input ends in a short message."""
        try:
            path = Path(configfiles[0]) if configfiles else CONFIG / "demo.yaml"
            return cls(resolve(config if configfiles else read_settings(path) | dict(config), path))
        except InputError as error:
            sys.exit(f"error: {error}")

    def targets(self, *patterns: str) -> list[str]:
        return [path for path in self.everything if any(map(Path(path).match, patterns))]

    def _job(self, step: str, wildcards: Any) -> Job:
        variant, recording, key = (
            wildcards.get(name, "") for name in ("variant", "recording", "key")
        )
        return self.jobs[step, variant, recording, key]

    def inputs(self, step: str) -> ByWildcards:
        return lambda wildcards: self._job(step, wildcards).inputs

    def params(self, step: str) -> dict[str, ByWildcards]:
        """Snakemake reruns a job when either changes."""
        return {
            "settings": lambda wildcards: self._job(step, wildcards).settings,
            "code": self._code(step),
        }

    def _code(self, step: str) -> ByWildcards:
        script = ROOT / "scripts" / "steps" / f"{step}.py"

        def digest(wildcards: Any) -> str:
            extra = list(_DATA_FILES.get(step, []))
            detector = self._job(step, wildcards).settings.get("detector")
            if detector and step in ("train", "detect"):
                extra += [module_path(module_of(detector))]
                extra += sorted((CONFIG / "models").glob(f"{detector}*.json"))
            if step == "section":
                extra += [module_path(f"spindleflow.report.sections.{wildcards.key}")]
            return fingerprint(script, *extra)

        return digest

    def _hours(self, wildcards: Any) -> float:
        recording = wildcards.get("recording", "")
        return self.hours[recording] if recording else sum(self.hours.values())

    def _workload(self, step: str, wildcards: Any) -> float:
        return workload(step, self._job(step, wildcards).settings, self._hours(wildcards))

    def threads(self, step: str) -> ByWildcards:
        """Short recordings get one thread each, and run side by side."""
        most = cost_of(step).max_threads
        return lambda w: (
            min(math.ceil(self._workload(step, w)), most) if w.get("recording") else most
        )

    def resources(self, step: str) -> dict[str, ByWildcards]:
        cost = cost_of(step)
        return {
            "mem_mb": lambda w: math.ceil(cost.base_mb + cost.mb * self._hours(w)),
            "runtime": lambda w: math.ceil(
                cost.base_minutes + cost.minutes * self._workload(step, w)
            ),
        }
