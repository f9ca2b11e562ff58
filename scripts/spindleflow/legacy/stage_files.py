"""The rows of a hypnogram, by format. `annotation_files` reads any of them."""

from pathlib import Path

from spindleflow.core.messages.errors import Notes
from spindleflow.read.annotation_formats import xml_annotations
from spindleflow.read.annotation_formats.annotation_files import read_annotation_file
from spindleflow.read.annotation_formats.annotation_tables import read_table_file
from spindleflow.read.common.annotations import Annotations, Wanted
from spindleflow.read.common.source import Limits, Source

Labels = Annotations


def from_annotations(path: Path, source: Source, limits: Limits, notes: Notes) -> Labels:
    return read_annotation_file(path, source, Wanted("stages"), limits, notes)


def from_xml(path: Path) -> Labels:
    root = xml_annotations.parse(path)
    epochs = xml_annotations.profusion_epochs(path, root)
    return epochs if epochs.labels else xml_annotations.scored_events(path, root)


def from_text(
    path: Path, source: Source, codes: dict[str, str], column: str, notes: Notes
) -> Labels:
    return read_table_file(path, source, Wanted("stages", column, codes), notes)
