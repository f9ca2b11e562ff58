"""The code and the libraries that a job runs."""

import hashlib
from functools import cache
from pathlib import Path

from spindleflow.analyses.base import Job
from spindleflow.analyses.outputs import PUBLISH
from spindleflow.analyses.rules import declared_rules
from spindleflow.core.system.fingerprint import closure, digests_by_file, fingerprint, sources_of
from spindleflow.core.system.libraries import libraries_of, version_of
from spindleflow.core.system.paths import CONFIG, PACKAGE
from spindleflow.core.system.plug_ins import distributions_of
from spindleflow.core.system.references import module_in
from spindleflow.detect.registry import module_of
from spindleflow.read.common.entry import AUTO

_DATA_FILES = {
    "reproduction": [CONFIG / "published.tsv"],
    "provenance": [CONFIG / "papers.yaml", PACKAGE / "version.py"],
    "export_model": [CONFIG / "papers.yaml"],
    "report": [PACKAGE / "report" / x for x in ("page.html", "blocks.html", "page.css", "page.js")],
}
_FOR_STAGING = ("yasa", "antropy", "numba")


def function_of(step: str) -> str:
    if declared := declared_rules().get(step):
        return declared.run
    return f"spindleflow.steps.{'publish' if step.startswith(PUBLISH) else step}:main"


def modules_of(step: str, job: Job) -> tuple[str, ...]:
    """A job's modules: its step's, and those that it loads by name (a detector, or `code`)."""
    names = [function_of(step), *job.settings.get("code", ())]
    if step in ("train", "detect"):
        names.append(module_of(job.settings["detector"]))
    return tuple(map(module_in, names))


def _sources(modules: tuple[str, ...]) -> list[Path]:
    return [path for module in modules for path in sources_of(module)]


@cache
def _libraries(modules: tuple[str, ...], unused: tuple[str, ...]) -> dict[str, str]:
    imported = libraries_of(closure(*_sources(modules)), unused)
    packages = {module.partition(".")[0] for module in modules}
    return imported | {
        name: version_of(name) for package in packages for name in distributions_of(package)
    }


def _unused(step: str, job: Job) -> tuple[str, ...]:
    stages_are_given = step == "scoring" and job.settings.get("entry", {}).get("hypnogram") != AUTO
    return _FOR_STAGING if stages_are_given else ()


def libraries_used(step: str, job: Job) -> dict[str, str]:
    """The versions of the libraries that a job computes with, plug-ins included."""
    return _libraries(modules_of(step, job), _unused(step, job))


@cache
def _files(step: str, modules: tuple[str, ...], detector: str) -> tuple[Path, ...]:
    files = _sources(modules)
    if step in ("train", "detect"):
        files += sorted((CONFIG / "models").glob(f"{detector}*.json"))
    return (*files, *_DATA_FILES.get(step, ()))


def code_of(step: str, job: Job) -> str:
    """A fingerprint of all the code that a job runs."""
    return fingerprint(*_files(step, modules_of(step, job), job.settings.get("detector", "")))


def code_by_file(step: str, job: Job) -> dict[str, str]:
    """The parts of the fingerprint of a job's code, by file."""
    return digests_by_file(*_files(step, modules_of(step, job), job.settings.get("detector", "")))


@cache
def _software(step: str, modules: tuple[str, ...], detector: str, unused: tuple[str, ...]) -> str:
    parts = (
        fingerprint(*_files(step, modules, detector)),
        sorted(_libraries(modules, unused).items()),
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def software_of(step: str, job: Job) -> str:
    """A digest of a job's code and libraries."""
    detector = job.settings.get("detector", "")
    return _software(step, modules_of(step, job), detector, _unused(step, job))
