"""A study as Snakemake takes it, so that it is read and checked only once."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from spindleflow.core.system.paths import CONFIG
from spindleflow.read.common.entry import Entry
from spindleflow.study.settings import canonical, merged, read_settings
from spindleflow.study.study import Study, resolve

RESOLVED = "resolved_study"
STUDY_FILE = "study_file"
"""For a module, whose workflow has a configuration of its own. Other keys change that study."""


def as_config(study: Study) -> dict[str, Any]:
    """The study as Snakemake's configuration, so that nothing is read or checked again."""
    return {RESOLVED: asdict(study)}


def study_from_config(config: Mapping[str, Any], path: Path | None) -> Study:
    """The study of `as_config` or of the file at `path`, or else the demo.

    The keys of `--config` change it.
    """
    if STUDY_FILE in config:
        changes = dict(config)
        path = Path(changes.pop(STUDY_FILE)).expanduser()
        return resolve(merged(read_settings(path), canonical(changes, "config", Path.cwd())), path)
    if path is None and "recordings" in config:
        return resolve(config, Path("study.yaml"))
    if path is None:
        return resolve(read_settings(CONFIG / "demo.yaml") | dict(config), CONFIG / "demo.yaml")
    changes = dict(config)
    stored = changes.pop(RESOLVED, None)
    if stored is None:
        return resolve(config, path)
    if changes:
        return resolve(merged(stored["given"], canonical(changes, "--config", Path.cwd())), path)
    entries = [Entry(**entry) for entry in stored["entries"]]
    return Study(**stored | {"entries": entries})
