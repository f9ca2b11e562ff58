"""The jobs of a study. An intermediate's path holds a key of everything that decides its content.

That is its settings, its inputs, its code and its libraries. A file that exists is thus current.
Variants share the files that they have in common, and earlier parameters find their files again.
The user's files enter a key by name and content, never by where they lie.
"""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from spindleflow.analyses.base import Inputs, Job
from spindleflow.read.common.entry import split_paths
from spindleflow.read.recordings.companions import with_companions
from spindleflow.study.usage import SUBJECT
from spindleflow.workflow.code import software_of
from spindleflow.workflow.contents import Contents
from spindleflow.workflow.job_files import Key, intermediates_of, maker_of, paths_among, stem_of

__all__ = [
    *("Job", "Jobs", "Key", "digest", "is_keyed", "key_of", "maker_of", "stamps", "stem_of"),
    "with_companions",
]


class Jobs(dict[Key, Job]):
    def __init__(self, contents: Contents | None = None) -> None:
        super().__init__()
        self.contents = contents or Contents()
        self._checksums: dict[str, dict[str, str]] = {}
        self.named_paths: set[str] = set()
        """The paths that settings name. Other text is never taken for a path."""
        self.fixed_outputs: dict[Key, list[str]] = {}
        """The files of each job that writes under fixed names."""
        self._fixed_makers: dict[str, Key] = {}
        self._versions: dict[Key, str] = {}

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

    def is_path(self, text: str) -> bool:
        return text in self.named_paths or text in self._checksums

    def _keyed(self, step: str, recording: str, job: Job, files: list[str]) -> Key:
        read = [self._checksums_of(file) for file in files]
        sums = {path: checksum for of_file in read for path, checksum in of_file.items()}
        content: list[Any] = [job.settings, job.inputs, [list(by_path.items()) for by_path in read]]
        content += [software_of(step, job), self._versions_of_fixed(job.inputs)]
        key = digest(content, is_path=lambda text: text in sums or text in self.named_paths)
        if (step, "", recording, key) not in self:
            self[step, "", recording, key] = Job(job.settings | {"sha256": sums}, job.inputs)
        return step, "", recording, key

    def keyed(
        self,
        step: str,
        recording: str,
        settings: dict[str, Any],
        inputs: Inputs,
        files: list[str] | None = None,
    ) -> str:
        """Add a job that reads the sheet's `files`. Returns its path, less a suffix."""
        read = [*(files or ()), *self._named_in(settings)]
        return stem_of(self._keyed(step, recording, Job(settings, inputs), read))

    def of_cohort(self, step: str, settings: dict[str, Any], inputs: Inputs) -> Key:
        """Add a summary or a section. Its settings may name a file that the study does not use."""
        return self._keyed(step, "", Job(settings, inputs), self._existing_in(settings))

    def _existing_in(self, settings: dict[str, Any]) -> list[str]:
        return [path for path in self._named_in(settings) if Path(path).is_file()]

    def fixed(
        self,
        step: str,
        settings: dict[str, Any],
        inputs: Inputs,
        variant: str = "",
        recording: str = "",
        key: str = "",
        makes: Sequence[str] = (),
    ) -> None:
        """Add a job whose outputs, `makes`, have fixed names."""
        sums = [list(self._checksums_of(file).values()) for file in self._existing_in(settings)]
        if sums:
            settings = settings | {"named_sha256": sums}
        self[step, variant, recording, key] = Job(settings, inputs)
        self.fixed_outputs[step, variant, recording, key] = list(makes)
        self._fixed_makers |= dict.fromkeys(makes, (step, variant, recording, key))

    def outputs(self, job: Key) -> list[str]:
        if job in self.fixed_outputs:
            return self.fixed_outputs[job]
        return list(intermediates_of(job).values())

    def members(self, job: Key) -> list[Key]:
        """The jobs whose work that job does too."""
        files = self[job].settings["tables"] if job[0] == "export_tables" else ()
        return [("export_table", "", job[2], file) for file in files]

    def maker(self, path: str) -> Key | None:
        return self._fixed_makers.get(path) or maker_of(path)

    def makers(self, job: Key) -> list[Key]:
        """The jobs that make its inputs."""
        unique = dict.fromkeys(map(self.maker, paths_among(self[job].inputs)))
        return [maker for maker in unique if maker]

    def _versions_of_fixed(self, inputs: Inputs) -> list[str]:
        """The versions of the inputs with fixed names. An intermediate's name is its version."""
        makers = dict.fromkeys(map(self._fixed_makers.get, paths_among(inputs)))
        return [self.version(maker) for maker in makers if maker]

    def version(self, key: Key) -> str:
        """A digest of all that a job is made from. Only the provenance says where files lie."""
        if key not in self.fixed_outputs:
            return key[3]
        if key not in self._versions:
            job = self[key]
            is_path = self.named_paths.__contains__
            content: list[Any] = [job.settings, job.inputs, software_of(key[0], job)]
            content.append(self._versions_of_fixed(job.inputs))
            self._versions[key] = digest(
                content, with_folders=key[0] == "provenance", is_path=is_path
            )
        return self._versions[key]


def is_keyed(settings: dict[str, Any]) -> bool:
    """Whether the settings are those of an intermediate."""
    return "sha256" in settings


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | tuple):
        items = [value[key] for key in sorted(value)] if isinstance(value, dict) else value
        for item in items:
            yield from _texts_in(item)


def _without_folders(value: Any, is_path: Callable[[str], bool]) -> Any:
    if isinstance(value, dict):
        return {key: _without_folders(item, is_path) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_folders(item, is_path) for item in value]
    if isinstance(value, str) and value.startswith("/"):
        paths = split_paths(value)
        return ";".join(path.rpartition("/")[2] if is_path(path) else path for path in paths)
    return value


def digest(value: Any, *, with_folders: bool = False, is_path: Callable[[str], bool] = bool) -> str:
    """A short digest of a value.

    Text that `is_path` counts without its folders, so that a moved study keeps its keys.
    """
    text = json.dumps(value, sort_keys=True)
    if '"/' in text and not with_folders:
        text = json.dumps(_without_folders(value, is_path), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def key_of(step: str, wildcards: Any) -> Key:
    """Where `Jobs` has the job of a rule with those wildcards."""
    variant = wildcards.get("variant", "")
    recording = wildcards.get("recording", "")
    key = wildcards.get("key", "")
    return step, variant, recording, key
