"""What other installed packages add through entry points."""

import json
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module, metadata
from typing import Any

from spindleflow.core.system.paths import CONFIG


@cache
def _entry_points() -> Any:
    return metadata.entry_points()


def _offered() -> list[metadata.EntryPoint]:
    groups = ("spindleflow.detectors", "spindleflow.analyses")
    return [point for group in groups for point in _entry_points().select(group=group)]


@cache
def distributions_of(package: str) -> set[str]:
    """The distributions that offer a plug-in from that package."""
    return {x.dist.name for x in _offered() if x.dist and x.module.partition(".")[0] == package}


def plug_ins_among(versions: dict[str, str]) -> dict[str, str]:
    """The versions of those distributions that offer a plug-in."""
    offering = {point.dist.name for point in _offered() if point.dist}
    return {name: version for name, version in versions.items() if name in offering}


def add_plug_ins(group: str, taken: set[str], add: Callable[[str, Any], None]) -> None:
    """Call `add` with each name and module. One that fails must not stop studies without it."""
    for point in _entry_points().select(group=group):
        try:
            if point.name in taken or not (point.name.isidentifier() and point.name.islower()):
                raise ValueError("its name must be a new lower-case word")
            add(point.name, import_module(point.module))
        except Exception as error:
            print(
                f"warning: the plug-in {point.name} ({point.value}) is left out: {error}. Correct"
                " or uninstall its package.",
                file=sys.stderr,
            )


@cache
def stored_keys() -> set[str]:
    """The top-level keys of a study without plug-ins."""
    return set(json.loads((CONFIG / "schema.json").read_text(encoding="utf-8"))["properties"])
