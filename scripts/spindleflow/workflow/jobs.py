"""The jobs of a study. An intermediate's path holds a key of everything that decides its content.

So variants share the files that they have in common, and earlier parameters find their files again.
Snakemake still decides what is out of date.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from spindleflow.analyses.base import Inputs, Job
from spindleflow.core.errors import InputError
from spindleflow.read import bids
from spindleflow.read.dialects import description_of

_COMPANIONS = {".vhdr": (".eeg", ".dat", ".vmrk"), ".set": (".fdt",), ".tsv": (".json",)}


class Jobs(dict[tuple[str, str, str, str], Job]):
    """By step, variant, recording and key: the rule's name and its wildcards."""

    def keyed(
        self,
        step: str,
        recording: str,
        settings: dict[str, Any],
        inputs: Inputs,
        files: list[str] | None = None,
    ) -> str:
        """Add a job, which reruns if the user's `files` change. Returns its path, less a suffix."""
        text = json.dumps([settings, inputs], sort_keys=True)
        key = hashlib.sha256(text.encode()).hexdigest()[:12]
        if (step, "", recording, key) not in self:
            self[step, "", recording, key] = Job(settings | {"stamps": stamps(files or [])}, inputs)
        return f"recordings/{recording}/{step}/{key}" if recording else f"cohort/{step}/{key}"

    def fixed(
        self,
        step: str,
        settings: dict[str, Any],
        inputs: Inputs,
        variant: str = "",
        recording: str = "",
        key: str = "",
    ) -> None:
        """Add a job whose outputs have fixed names."""
        self[step, variant, recording, key] = Job(settings, inputs)


def with_companions(files: list[str]) -> list[Path]:
    """The files, and those beside them that their readers open too."""
    paths = [Path(name) for name in files]
    beside = [p.with_suffix(s) for p in paths for s in _COMPANIONS.get(p.suffix.lower(), ())]
    beside += [other for p in paths for other in (description_of(p), *bids.companions(p))]
    return list(dict.fromkeys([*paths, *filter(Path.exists, beside)]))


def stamps(files: list[str]) -> list[list[int]]:
    """Size and time of each file. Unlike Snakemake's own test, it notices an older replacement."""
    try:
        return [[(s := path.stat()).st_size, s.st_mtime_ns] for path in with_companions(files)]
    except OSError as error:
        raise InputError(error.filename, "there is no such file", "Check the path") from None


def key_of(step: str, wildcards: Any) -> tuple[str, str, str, str]:
    """Where `Jobs` has the job of a rule with those wildcards."""
    variant, recording, key = (wildcards.get(x, "") for x in ("variant", "recording", "key"))
    return step, variant, recording, key
