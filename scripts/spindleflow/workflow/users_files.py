"""The user's files, as the inputs that Snakemake shows."""

import os
from functools import cache
from pathlib import Path

from spindleflow.analyses.base import Job

_OUR_FOLDERS = ("recordings", "cohort", "models", "demo", "download", "figures", "variants")


@cache
def _way_to(folder: str, out: Path) -> str | None:
    """The path to a folder, as Snakemake is to see it from the output folder.

    None if Snakemake could not list a folder on that way, which it takes for an error.
    """
    start = out.resolve()
    way = Path(os.path.relpath(folder, start))
    if way.parts[:1] and way.parts[0] in _OUR_FOLDERS:
        return f"{folder}/"  # a relative path could match the output of one of our rules
    steps = (os.path.normpath(start / part) for part in (way, *way.parents[:-1]))
    if not all(os.access(step, os.R_OK) for step in steps):
        return None
    return f"{way}/" if way.parts else ""


def as_inputs(out: Path, job: Job) -> list[str]:
    """The user's files that a job reads.

    They are relative to the output folder, so that a moved study has the same inputs.
    """
    inputs = []
    for path in job.settings.get("sha256", ()):
        folder, name = os.path.split(path)
        way = _way_to(folder, out)
        if way is not None:
            inputs.append(way + name)
    return inputs
