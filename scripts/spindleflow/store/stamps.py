"""Stamps: what each job was made from and what it wrote, kept beside its results."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from spindleflow.core.messages.errors import DamagedFile
from spindleflow.store.files import read_json, write_json

FOLDER = "stamps"
CURRENT = Path(FOLDER, "current.json")
"""The recordings of the study as it was last run, with their intermediates."""
OUTDATED = "outdated"
"""The folder for results that are no longer current."""
EDITED = "edited"
"""The folder for files that were in the way of a result."""
SAMPLES = "samples"
"""The folder of a recording in which its signals share their samples."""


class Stamp(NamedTuple):
    version: str
    """A digest of the job's settings, code and libraries, and of the versions of its inputs."""
    files: dict[str, list]
    """The size and the checksum of each output. A signal or a TFR has checksums of its own."""
    libraries: dict[str, str]
    parts: Mapping[str, str] = {}
    """Its settings, files and code one by one, so that a later run can say what has changed."""
    read: Sequence[str] = ()
    """The user's files, as Snakemake was given them."""


def stamp_path(out: Path, job: tuple[str, str, str, str]) -> Path:
    step, variant, recording, key = job
    name = "~".join(filter(None, (variant.removeprefix("variants/").strip("/"), recording, key)))
    return out / FOLDER / step / f"{name.replace('/', '%2F') or step}.json"


def code_path(out: Path, fingerprint: str) -> Path:
    """The list of the files that make up that fingerprint of code."""
    return out / FOLDER / "code" / f"{fingerprint}.json"


def benchmark_of(log: str) -> str:
    """The file with the time and memory of the job that has that log."""
    parts = list(Path(log).with_suffix(".tsv").parts)
    parts[2 if parts[0] == "variants" else 0] = "benchmarks"
    return "/".join(parts)


def read_stamp(path: Path) -> Stamp | None:
    """The stamp in that file, or None if it is absent or damaged."""
    with suppress(OSError, DamagedFile, TypeError):
        return Stamp(**read_json(path))
    return None


def write_stamp(path: Path, stamp: Stamp) -> None:
    write_json(path, stamp._asdict(), indent=None)


def stamped_tables(out: Path) -> Iterator[tuple[str, str]]:
    """Each table's path and checksum. A step that publishes tables has a stamp of its name."""
    for folder in (out / FOLDER).glob("*/"):
        stamp = read_stamp(folder / f"{folder.name}.json")
        if stamp is None:
            continue
        for name, (_, checksum) in stamp.files.items():
            if name.startswith("tables/"):
                yield name, checksum
