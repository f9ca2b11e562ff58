"""What a file holds, as far as `init` needs to know."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from spindleflow.core.data.recording import STAGES
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.prepare.staging import MIN_STAGING_S
from spindleflow.read.annotation_formats.annotation_files import read_annotation_file
from spindleflow.read.common import meaning
from spindleflow.read.common.annotations import Annotations, Wanted
from spindleflow.read.common.entry import AUTO, Entry
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.parsing.stage_codes import stage_of
from spindleflow.read.parsing.vocabulary import is_spindle
from spindleflow.read.recordings.signals import open_signal

LONGEST_STAGE_S = 2 * 3600
"""A longer recording is a night, whatever stage its name ends in."""


def opened(entry: Entry) -> Source | None:
    """The opened signal, or None if it cannot be read, which `check` reports."""
    with suppress(InputError):
        return open_signal(entry, Limits(), Notes())
    return None


def _rows(path: Path, source: Source | None, wanted: Wanted) -> Annotations:
    source = source or Source(Path("unread"), [], [], [], 1e5, lambda _: np.empty(0))
    with suppress(InputError):
        return read_annotation_file(path, source, wanted, Limits(), Notes())
    return Annotations.of([])


def holds_stages(path: Path, source: Source | None) -> bool:
    """Whether a file holds stages, even as epochs whose codes are not known yet."""
    found = _rows(path, source, Wanted("stages"))
    if found.onset is None:
        return any(stage_of(label, found.codes) in STAGES for label in set(found.labels))
    if meaning.has_sleep(found) or (not found.mixed and len(found.labels) > 1 and _long(found)):
        return True
    epochs = np.isin(found.times[1], (20, 30)) & ~meaning.has_a_meaning(found)
    return source is not None and bool(found.times[1][epochs].sum() > source.duration_s / 2)


def _long(found: Annotations) -> bool:
    """A table of events may have a column for the stage in which each lies."""
    return not np.nanmedian(np.nan_to_num(found.times[1], nan=30)) < 4 or not found.times[1].any()


def holds_spindles(path: Path, source: Source | None) -> bool:
    return any(map(is_spindle, set(_rows(path, source, Wanted("marks")).labels)))


def holds_exclusions(path: Path, source: Source | None) -> bool:
    return bool(meaning.exclusions_of(_rows(path, source, Wanted("artefacts"))))


def fallback_stages(entry: Entry, source: Source | None, stage: str, notes: Notes) -> str:
    """The stages of a recording without a file of them. `stage` is the end of its name."""
    name = entry.recording
    if source and holds_stages(source.path, source):
        return entry.signal
    if stage.upper() in STAGES and not (source and source.duration_s > LONGEST_STAGE_S):
        say = notes.info if stage.isupper() else notes.warn  # n2 may be the second night
        say(f"{name}: taken as all {stage.upper()}, from its name.")
        return stage.upper()
    if source and source.duration_s >= MIN_STAGING_S:
        notes.warn(f"{name}: no hypnogram was found, so it will be staged automatically.")
        return AUTO
    notes.warn(f"{name}: no hypnogram was found. Name one, or a stage, in the sheet.")
    return ""
