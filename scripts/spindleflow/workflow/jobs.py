"""The jobs of a study. An intermediate's path holds a key of everything that decides its content.

So variants share the files that they have in common, and earlier parameters find their files again.
The user's files enter a key by name and content, never by where they lie.
"""

import hashlib
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from spindleflow.analyses.base import Inputs, Job
from spindleflow.read.common.entry import split_paths
from spindleflow.read.recordings.companions import with_companions
from spindleflow.study.usage import SUBJECT
from spindleflow.workflow.contents import Contents, stamp_of

Key = tuple[str, str, str, str]
"""Step, variant, recording and key: a rule's name and its wildcards."""


class Jobs(dict[Key, Job]):
    def __init__(self, contents: Contents | None = None) -> None:
        super().__init__()
        self.contents = contents or Contents()
        self._checksums: dict[str, dict[str, str]] = {}
        self.named_paths: set[str] = set()
        """The paths that settings name. Other text is never taken for a path."""

    def _named_in(self, settings: dict[str, Any]) -> list[str]:
        """The files among a job's settings. This is the one place that finds them."""
        if '"/' not in json.dumps(settings):
            return []
        paths = dict.fromkeys(text for text in _texts_in(settings) if text in self.named_paths)
        return [path for path in paths if SUBJECT not in path and not Path(path).is_dir()]

    def _checksums_of(self, file: str) -> dict[str, str]:
        if file not in self._checksums:
            paths = [file, *map(str, with_companions([file], self.contents.named_in)[1:])]
            self._checksums[file] = {path: self.contents.of(path) for path in paths}
        return self._checksums[file]

    def keyed(
        self,
        step: str,
        recording: str,
        settings: dict[str, Any],
        inputs: Inputs,
        files: list[str] | None = None,
    ) -> str:
        """Add a job that reads the sheet's `files`. Returns its path, less a suffix."""
        named = self._named_in(settings)
        read = [self._checksums_of(file) for file in [*(files or ()), *named]]
        sums = {path: own for each in read for path, own in each.items()}
        content = [settings, inputs, [list(each.items()) for each in read]]
        key = digest(content, is_path=lambda text: text in sums or text in self.named_paths)
        if (step, "", recording, key) not in self:
            self[step, "", recording, key] = Job(settings | {"sha256": sums}, inputs)
        return stem_of((step, "", recording, key))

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
        existing = (path for path in self._named_in(settings) if Path(path).is_file())
        if sums := [list(self._checksums_of(path).values()) for path in existing]:
            settings = settings | {"named_sha256": sums}
        self[step, variant, recording, key] = Job(settings, inputs)


def is_keyed(settings: dict[str, Any]) -> bool:
    """Whether they are an intermediate's."""
    return "sha256" in settings


def stem_of(job: Key) -> str:
    """An intermediate's path, less a suffix."""
    step, _, recording, key = job
    return f"recordings/{recording}/{step}/{key}" if recording else f"cohort/{step}/{key}"


def maker_of(path: str) -> Key | None:
    """The job that makes an intermediate; None for a path of any other form."""
    match path.split("/"):
        case ["recordings", recording, step, name]:
            return step, "", recording, name.partition(".")[0]
        case ["cohort", step, name]:
            return step, "", "", name.partition(".")[0]
    return None


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | tuple):
        for each in [value[key] for key in sorted(value)] if isinstance(value, dict) else value:
            yield from _texts_in(each)


def _without_folders(value: Any, is_path: Callable[[str], bool]) -> Any:
    if isinstance(value, dict):
        return {key: _without_folders(each, is_path) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_without_folders(each, is_path) for each in value]
    if isinstance(value, str) and value.startswith("/"):
        paths = split_paths(value)
        return ";".join(path.rpartition("/")[2] if is_path(path) else path for path in paths)
    return value


def digest(value: Any, *, with_folders: bool = False, is_path: Callable[[str], bool] = bool) -> str:
    """Text that `is_path` counts without its folders, so that a moved study keeps its keys."""
    text = json.dumps(value, sort_keys=True)
    if '"/' in text and not with_folders:
        text = json.dumps(_without_folders(value, is_path), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def stamps(files: list[str]) -> list[list[int]]:
    """Size and time of each file and its companions."""
    return [stamp_of(str(path))[:2] for path in with_companions(files)]


def key_of(step: str, wildcards: Any) -> Key:
    """Where `Jobs` has the job of a rule with those wildcards."""
    variant, recording, key = (wildcards.get(x, "") for x in ("variant", "recording", "key"))
    return step, variant, recording, key
