"""What the rules ask of a study: each job's inputs, settings, code and resources."""

import re
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from spindleflow.analyses.base import EVENTS, Inputs, Job
from spindleflow.analyses.outputs import PUBLISH
from spindleflow.core.messages.errors import InputError
from spindleflow.manuscript.provenance import versions
from spindleflow.read.common.entry import files_of
from spindleflow.study.handover import study_from_config
from spindleflow.study.sizes import guessed, noted_sizes
from spindleflow.study.study import Study
from spindleflow.workflow.code import code_of, function_of, libraries_used, modules_of
from spindleflow.workflow.cohort import (
    add_demo,
    add_simulation,
    add_summaries,
    add_summaries_across,
)
from spindleflow.workflow.contents import Contents, contents_for
from spindleflow.workflow.graph import Graph
from spindleflow.workflow.interpreter import signed
from spindleflow.workflow.job_files import paths_among
from spindleflow.workflow.jobs import Jobs, Key, key_of
from spindleflow.workflow.publish import add_report, export_names
from spindleflow.workflow.resources import Demand, Demands
from spindleflow.workflow.targets import any_of, figure_names, figure_pattern, not_planned

__all__ = ["ByWildcards", "Plan", "code_of", "function_of", "libraries_used", "modules_of"]

ByWildcards = Callable[[Any], Any]


class Plan:
    def __init__(self, study: Study, contents: Contents | None = None) -> None:
        self.study = study
        self.jobs = Jobs(contents or contents_for(study.out))
        self._demands: dict[Key, Demand] = {}
        graph = Graph(study, study.settings, self.jobs)
        variants = {
            name: Graph(study, settings, self.jobs, name)
            for name, settings in study.variants.items()
        }
        self.downloads = ["download/nothing"]
        is_demo = study.settings["layout"] == "demo"
        if is_demo:
            add_simulation(graph)
        elif study.generated:
            self.downloads = [path for entry in study.entries for path in files_of(entry)]
            self.jobs.fixed("download", graph.take("download"), {}, makes=self.downloads)
        for of_study in (graph, *variants.values()):
            add_summaries(of_study)
        add_summaries_across(graph, variants)
        if is_demo:
            add_demo(graph)
        self.everything = add_report(graph, variants)
        self._note_libraries()
        self.exports = [f"recordings/{{recording}}/{name}" for name in export_names(graph)]
        self.recordings = [entry.recording for entry in study.entries]
        self.for_viewer = [
            path for entry in study.entries for path in paths_among(graph.inputs(EVENTS, entry))
        ]
        """The intermediates that the viewer and `load` open."""
        self.jobs.contents.save()

    def _note_libraries(self) -> None:
        """Note the libraries' versions for the provenance.

        A job that other versions made is out of date, so these are true.
        """
        by_step: dict[str, dict[str, str]] = {}
        for (step, *_), job in self.jobs.items():
            if step != "export_tfr" and not step.startswith(PUBLISH):  # no number comes from those
                by_step.setdefault(step, {}).update(libraries_used(step, job))
        provenance = self.jobs["provenance", "", "", ""].settings
        provenance["made_with"] = {
            step: dict(sorted(libraries.items())) for step, libraries in by_step.items()
        }
        used = {
            name: version for libraries in by_step.values() for name, version in libraries.items()
        }
        provenance["versions"] = versions(self.study.settings) | dict(sorted(used.items()))

    @classmethod
    def from_config(
        cls, config: Mapping[str, Any], configfiles: Sequence[Any], out: Path | None = None
    ) -> Plan:
        """The plan of Snakemake's configuration, or else of the demo.

        Bad input ends in a short message.
        """
        try:
            study = study_from_config(config, Path(configfiles[0]) if configfiles else None)
            if out and out.resolve() != study.out.resolve():
                study = replace(study, settings=study.settings | {"out": str(out)})
            return cls(study)
        except InputError as error:
            sys.exit(f"error: {error}")

    @cached_property
    def _sizing(self) -> Demands:
        settings = self.study.settings
        noted = noted_sizes(self.study.out)
        sizes = {
            entry.recording: noted.get(entry.recording) or guessed(entry, settings)
            for entry in self.study.entries
        }
        return Demands(settings, sizes)

    @cached_property
    def hours(self) -> dict[str, float]:
        """The hours of each recording. The empty name has their sum."""
        hours = {name: size.hours for name, size in self._sizing.sizes.items()}
        return hours | {"": sum(hours.values())}

    @cached_property
    def input_files(self) -> set[str]:
        """The user's files that any job reads, and all that a setting names."""
        read = (path for job in self.jobs.values() for path in job.settings.get("sha256", ()))
        return {*read, *self.jobs.named_paths}

    def demand(self, key: Key) -> Demand:
        if key not in self._demands:
            self._demands[key] = self._sizing.of(key[0], key[2], self.jobs[key])
        return self._demands[key]

    def targets(self, *patterns: str) -> list[str]:
        return [path for path in self.everything if any(map(Path(path).match, patterns))]

    def keys_of(self, step: str) -> str:
        """A constraint on the wildcard `key`, so that a rule matches no file of a user's own."""
        keys = {key for name, _, _, key in self.jobs.fixed_outputs if name == step}
        return any_of(map(re.escape, sorted(keys)))

    @cached_property
    def figures(self) -> dict[str, Key]:
        """The section that may draw each figure."""
        sections = [key for key in self.jobs if key[0] == "section"]
        return {
            name: key
            for key in sections
            for name in figure_names(self.jobs[key].settings["code"][0])
        }

    @property
    def figure_keys(self) -> str:
        return any_of(map(figure_pattern, self.figures))

    def add_figure(self, file: str) -> None:
        """Plan the job that publishes one file of `figures/`, if a section may draw it."""
        sections = (
            job for name, job in self.figures.items() if re.fullmatch(figure_pattern(name), file)
        )
        if section := next(sections, None):
            stored: Inputs = {"stored": self.jobs.outputs(section)}
            self.jobs.fixed("publish_figure", {}, stored, key=file, makes=[f"figures/{file}"])

    def names(self) -> list[str]:
        """The results that can be asked for."""
        figures = (f"figures/{name}.png" for name in self.figures if "{" not in name)
        return [*(path for paths in self.jobs.fixed_outputs.values() for path in paths), *figures]

    def job(self, step: str, wildcards: Any) -> Job:
        key = key_of(step, wildcards)
        if step == "publish_figure" and key not in self.jobs:
            self.add_figure(key[3])
        if key not in self.jobs:
            sys.exit(f"error: {not_planned(key, self.study)}")
        return self.jobs[key]

    def inputs(self, step: str) -> ByWildcards:
        return lambda wildcards: self.job(step, wildcards).inputs

    def params(self, step: str) -> dict[str, ByWildcards]:
        """What a job is given."""

        def code(wildcards: Any) -> str:
            return code_of(step, self.job(step, wildcards))

        return {"settings": lambda wildcards: self.job(step, wildcards).settings, "code": code}

    def triggers(self, step: str) -> dict[str, ByWildcards]:
        """The version of a job and its code, as the `params` of a rule."""

        def version(wildcards: Any) -> str:
            return self.jobs.version(key_of(step, wildcards))

        return {"settings": signed(version), "code": signed(self.params(step)["code"])}

    def threads(self, step: str) -> ByWildcards:
        """A job's threads. Short jobs get one thread each, and run side by side."""
        return lambda wildcards: self.demand(key_of(step, wildcards)).threads

    def resources(self, step: str) -> dict[str, Callable[..., int]]:
        """A job's memory and time. A job that is tried again asks for twice as much."""

        def mem_mb(wildcards: Any, attempt: int = 1) -> int:
            return self.demand(key_of(step, wildcards)).mem_mb * 2 ** (attempt - 1)

        def runtime(wildcards: Any, attempt: int = 1) -> int:
            return self.demand(key_of(step, wildcards)).runtime * 2 ** (attempt - 1)

        return {"mem_mb": signed(mem_mb), "runtime": signed(runtime)}
