"""What the rules ask of a study: each job's inputs, settings, code and resources."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from spindleflow.analyses.base import Job
from spindleflow.analyses.rules import declared_rules
from spindleflow.core.messages.errors import InputError
from spindleflow.core.system.fingerprint import closure, fingerprint, sources_of
from spindleflow.core.system.libraries import libraries_of, version_of
from spindleflow.core.system.paths import CONFIG, PACKAGE
from spindleflow.core.system.plug_ins import distributions_of
from spindleflow.core.system.references import module_in
from spindleflow.detect.registry import module_of
from spindleflow.read.common.entry import AUTO, files_of
from spindleflow.study.handover import study_from_config
from spindleflow.study.provenance import versions
from spindleflow.study.sizes import guessed, noted_sizes
from spindleflow.study.study import Study
from spindleflow.workflow.cohort import add_demo, add_summaries, add_summaries_across
from spindleflow.workflow.contents import Contents, contents_for
from spindleflow.workflow.graph import Graph
from spindleflow.workflow.interpreter import signed
from spindleflow.workflow.jobs import Jobs, Key, digest, is_keyed, key_of
from spindleflow.workflow.publish import add_report, export_names
from spindleflow.workflow.resources import Demand, Demands

ByWildcards = Callable[[Any], Any]
_DATA_FILES = {
    "reproduction": [CONFIG / "published.tsv"],
    "provenance": [CONFIG / "papers.yaml", PACKAGE / "version.py"],
    "export_model": [CONFIG / "papers.yaml"],
    "report": [PACKAGE / "report" / x for x in ("page.html", "blocks.html", "page.css", "page.js")],
}
_FOR_STAGING = ("yasa", "antropy", "numba")


def function_of(step: str) -> str:
    declared = declared_rules().get(step)
    return declared.run if declared else f"spindleflow.steps.{step}:main"


def modules_of(step: str, job: Job) -> tuple[str, ...]:
    """Its own, and those that it loads by name: a detector, or the setting `code`."""
    names = [function_of(step), *job.settings.get("code", ())]
    if step in ("train", "detect"):
        names.append(module_of(job.settings["detector"]))
    return tuple(map(module_in, names))


def _sources(modules: tuple[str, ...]) -> list[Path]:
    return [path for module in modules for path in sources_of(module)]


@cache
def _libraries(modules: tuple[str, ...], unused: tuple[str, ...]) -> dict[str, str]:
    found = libraries_of(closure(*_sources(modules)), unused)
    packages = {module.partition(".")[0] for module in modules}
    return found | {x: version_of(x) for package in packages for x in distributions_of(package)}


def libraries_used(step: str, job: Job) -> dict[str, str]:
    """The versions of those that a job computes with, plug-ins included."""
    stages_are_given = step == "scoring" and job.settings.get("entry", {}).get("hypnogram") != AUTO
    return _libraries(modules_of(step, job), _FOR_STAGING if stages_are_given else ())


@cache
def _code(step: str, modules: tuple[str, ...], detector: str) -> str:
    files = _sources(modules)
    if step in ("train", "detect"):
        files += sorted((CONFIG / "models").glob(f"{detector}*.json"))
    return fingerprint(*files, *_DATA_FILES.get(step, ()))


def code_of(step: str, job: Job) -> str:
    """A fingerprint of all the code that a job runs."""
    return _code(step, modules_of(step, job), job.settings.get("detector", ""))


class Plan:
    def __init__(self, study: Study, contents: Contents | None = None) -> None:
        self.study, self.jobs = study, Jobs(contents or contents_for(study.out))
        self._demands: dict[Key, Demand] = {}
        graph = Graph(study, study.settings, self.jobs)
        variants = {name: Graph(study, x, self.jobs, name) for name, x in study.variants.items()}
        for each in (graph, *variants.values()):
            add_summaries(each)
        add_summaries_across(graph, variants)
        self.downloads = ["download/nothing"]
        if study.settings["layout"] == "demo":
            add_demo(graph)
        elif study.generated:
            self.downloads = [path for entry in study.entries for path in files_of(entry)]
            self.jobs.fixed("download", graph.take("download"), {})
        self.everything = add_report(graph, variants)
        self._note_libraries()
        self.exports = [f"recordings/{{recording}}/{name}" for name in export_names(graph)]
        self.recordings = [entry.recording for entry in study.entries]
        self.jobs.contents.save()

    def _note_libraries(self) -> None:
        """For the provenance. A job that other versions made is out of date, so these are true."""
        by_step: dict[str, dict[str, str]] = {}
        for (step, *_), job in self.jobs.items():
            if step != "export_tfr":  # the report's results do not come from it
                by_step.setdefault(step, {}).update(libraries_used(step, job))
        own = self.jobs["provenance", "", "", ""].settings
        own["made_with"] = {step: dict(sorted(x.items())) for step, x in by_step.items()}
        used = {name: version for x in by_step.values() for name, version in x.items()}
        own["versions"] = versions(self.study.settings) | dict(sorted(used.items()))

    @classmethod
    def from_config(
        cls, config: Mapping[str, Any], configfiles: Sequence[Any], out: Path | None = None
    ) -> Plan:
        """From Snakemake's configuration, or else the demo. Bad input ends in a short message."""
        try:
            study = study_from_config(config, Path(configfiles[0]) if configfiles else None)
            if out and out.resolve() != study.out.resolve():
                study = replace(study, settings=study.settings | {"out": str(out)})
            return cls(study)
        except InputError as error:
            sys.exit(f"error: {error}")

    @cached_property
    def _sizing(self) -> Demands:
        settings, noted = self.study.settings, noted_sizes(self.study.out)
        sizes = {
            e.recording: noted.get(e.recording) or guessed(e, settings) for e in self.study.entries
        }
        return Demands(settings, sizes)

    @cached_property
    def hours(self) -> dict[str, float]:
        """By recording; the empty name has their sum."""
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

    def job(self, step: str, wildcards: Any) -> Job:
        return self.jobs[key_of(step, wildcards)]

    def inputs(self, step: str) -> ByWildcards:
        return lambda wildcards: self.job(step, wildcards).inputs

    def params(self, step: str) -> dict[str, ByWildcards]:
        """What a job is given."""

        def code(wildcards: Any) -> str:
            return code_of(step, self.job(step, wildcards))

        return {"settings": lambda wildcards: self.job(step, wildcards).settings, "code": code}

    def settings_key(self, job: Key) -> str:
        """A digest of its settings. Only the provenance says where files lie."""
        own = self.jobs[job].settings
        if is_keyed(own):
            return job[3]
        is_path = self.jobs.named_paths.__contains__
        return digest(own, with_folders=job[0] == "provenance", is_path=is_path)

    def triggers(self, step: str) -> dict[str, ByWildcards]:
        """A rule's `params`, which Snakemake's report shows. `Ledger` decides what runs again."""

        def settings(wildcards: Any) -> str:
            return self.settings_key(key_of(step, wildcards))

        return {"settings": signed(settings), "code": signed(self.params(step)["code"])}

    def threads(self, step: str) -> ByWildcards:
        """Short jobs get one thread each, and run side by side."""
        return lambda wildcards: self.demand(key_of(step, wildcards)).threads

    def resources(self, step: str) -> dict[str, Callable[..., int]]:
        """A job that is tried again asks for twice as much."""

        def mem_mb(wildcards: Any, attempt: int = 1) -> int:
            return self.demand(key_of(step, wildcards)).mem_mb * 2 ** (attempt - 1)

        def runtime(wildcards: Any, attempt: int = 1) -> int:
            return self.demand(key_of(step, wildcards)).runtime * 2 ** (attempt - 1)

        return {"mem_mb": signed(mem_mb), "runtime": signed(runtime)}
