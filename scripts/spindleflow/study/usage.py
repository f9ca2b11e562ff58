"""What a study's settings make use of."""

from collections.abc import Collection, Iterator
from typing import Any

from spindleflow.analyses import registry
from spindleflow.detect.registry import underlying
from spindleflow.study.schema import study_schema
from spindleflow.study.settings import Settings

SUBJECT = "{subject}"


def detectors_run(settings: Settings) -> list[str]:
    names = [*settings["detectors"], registry.scalp_detector(settings)]
    return list(dict.fromkeys(underlying(name, settings) for name in names if name))


def uses_scalp(settings: Settings) -> bool:
    return any(analysis.takes("scalp") for analysis in registry.involved(settings))


def _paths_in(value: Any, schema: Settings) -> Iterator[str]:
    if schema.get("format") == "path":
        values = value.values() if isinstance(value, dict) else value
        yield from (x for x in ([value] if isinstance(value, str) else values) if x.startswith("/"))
    for name, part in schema.get("properties", {}).items():
        yield from _paths_in(value[name], part)


def named_paths(settings: Settings, subjects: Collection[str]) -> set[str]:
    """Every file or folder that a setting names, also with each subject for `{subject}`."""
    paths = set(_paths_in(settings, study_schema()))
    patterns = [path for path in paths if SUBJECT in path]
    return paths | {path.replace(SUBJECT, name) for path in patterns for name in subjects}


def head_of(head: Settings, subject: str) -> Settings:
    """The `head` section, with one subject's files."""
    files = ("bem", "coregistration", "talairach")
    return head | {name: head[name].replace(SUBJECT, subject) for name in files}
