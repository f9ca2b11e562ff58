"""Read a file of stages, marks or artefacts, whatever its container."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.annotation_formats import luna
from spindleflow.read.annotation_formats.annotation_tables import from_origin, read_table_file
from spindleflow.read.annotation_formats.xml_annotations import read_xml
from spindleflow.read.common.annotations import Annotations, Wanted
from spindleflow.read.common.entry import split_paths
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.parsing.stage_codes import parse_codes
from spindleflow.read.signal_formats import brainvision, edf, mne_files

LUNA_SUFFIXES = (".annot", ".eannot")


def is_mne_annotations(path: Path) -> bool:
    return bool(re.search(r"[-_]annot\.fif(\.gz)?$", path.name.lower()))


def _from_markers(path: Path, source: Source, notes: Notes) -> Annotations:
    sfreq = brainvision.marker_rate(path)
    if not sfreq and not source.sfreqs:
        raise InputError(path, "it counts samples, and its .vhdr is missing", "Put that beside it")
    if not sfreq:
        sfreq = max(source.sfreqs)
        notes.warn(
            f"{path.name} has no .vhdr beside it, so its samples are counted at the signal's"
            f" {sfreq:g} Hz. If it was made at another rate, put its header beside it."
        )
    return brainvision.with_marker_channels(mne_files.read_annotations(path, notes, sfreq)[0], path)


def read_annotation_file(
    path: Path, source: Source, wanted: Wanted, limits: Limits, notes: Notes
) -> Annotations:
    name = path.name.lower()
    if source.is_file(path):
        return source.annotations(notes)
    for offset_s, part in source.parts:
        if part.is_file(path):
            return part.annotations(notes).shifted(offset_s)
    if name.endswith(edf.SUFFIXES):
        return edf.as_annotations(edf.read_annotations(path, source, limits, notes))
    if name.endswith(".xml"):
        return replace(read_xml(path, source, wanted, notes), elapsed=True)
    if name.endswith(".vmrk"):
        return _from_markers(path, source, notes)
    if is_mne_annotations(path):
        return from_origin(path, *mne_files.read_annotations(path, notes), source, notes)
    if name.endswith(mne_files.SUFFIXES):
        other = mne_files.open_with_mne(path, limits, notes)
        return from_origin(path, other.annotations(notes), other.start, source, notes)
    annotations = read_table_file(path, source, wanted, notes)
    if name.endswith(LUNA_SUFFIXES):
        return replace(annotations, codes=parse_codes(luna.CODES, path))
    return annotations


def read_each(
    cell: str, source: Source, read: Callable[[Path, Source], Annotations]
) -> Annotations:
    """The timed rows of one file, or of a file for each part of a joined night."""
    paths = [Path(name) for name in split_paths(cell)]
    if len(paths) == 1:
        return read(paths[0], source)
    if len(paths) != len(source.parts):
        cause = f"these are {len(paths)} files, and the signal is in {len(source.parts) or 1}"
        raise InputError(cell, cause, "Name one file, or one for each of the signal's, in order")
    pairs = zip(paths, source.parts, strict=True)
    return Annotations.joined([read(path, part).shifted(at_s) for path, (at_s, part) in pairs])
