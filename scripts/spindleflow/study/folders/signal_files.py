"""Folders in which each signal of a recording has a file of its own, as ZMax writes them."""

from collections import defaultdict
from pathlib import Path

from spindleflow.read.common.channels import looks_like_eeg
from spindleflow.read.common.entry import Entry
from spindleflow.read.common.source import Source
from spindleflow.read.parsing.vocabulary import words
from spindleflow.read.recordings.joined import are_side_by_side
from spindleflow.read.signal_formats import edf
from spindleflow.study.folders import contents


def _prefix(source: Source) -> str | None:
    """What stands before the channel's label in the name of a file with one channel."""
    stem = words(source.path.stem)
    label = words(source.labels[0])
    is_named = len(source.labels) == 1 and f" {stem}".endswith(f" {label}")
    return stem.removesuffix(label).strip() if is_named else None


def recordings_among(signals: list[Path]) -> dict[Path, list[Path]]:
    """The files of each recording, under the name that one file with all of them would have.

    Files belong together if they are named after their one channel, and cover the same time.
    """
    found = {path: [path] for path in signals}
    groups = defaultdict(list)
    folders = [path.parent for path in signals]
    for path in signals:
        if path.name.lower().endswith(edf.SUFFIXES) and folders.count(path.parent) > 1:
            source = contents.opened(Entry(signal=str(path)))
            if source and source.labels and (prefix := _prefix(source)) is not None:
                groups[path.parent, prefix].append(source)
    for (folder, prefix), files in groups.items():
        if len(files) > 1 and are_side_by_side(files):
            for file in files:
                del found[file.path]
            files.sort(key=lambda file: not looks_like_eeg(file.labels[0]))
            found[folder / f"{prefix or folder.name}.edf"] = [file.path for file in files]
    return dict(sorted(found.items()))
