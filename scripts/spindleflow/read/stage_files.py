"""The hypnogram formats, each reduced to a list of labels with or without times."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from spindleflow.core.errors import InputError, Notes, nearest
from spindleflow.read import edf
from spindleflow.read.numbers import is_number, parse_clock, parse_numbers
from spindleflow.read.source import Limits, Source
from spindleflow.read.stage_codes import parse_codes, stage_named, stage_of
from spindleflow.read.text import Row, read_rows, read_text
from spindleflow.read.timed_table import Table, after_preamble, plain, with_header

_SEE_FORMATS = "See docs/your-cohort.md for the formats"


@dataclass(frozen=True)
class Labels:
    labels: list[str]
    places: list[str]
    """Where each label stands in the file, for messages."""
    onset: np.ndarray | None = None
    duration: np.ndarray | None = None
    epochs: np.ndarray | None = None
    """Without onsets: the number of each label's epoch, from zero."""
    epoch_s: float | None = None
    codes: dict[str, str] = field(default_factory=dict)
    """What the format or a sidecar says that the codes mean."""
    mixed: bool = False
    """Whether other events may stand among the stages."""


def from_annotations(path: Path, source: Source, limits: Limits, notes: Notes) -> Labels:
    found = edf.read_annotations(path, source, limits, notes)
    onset, duration = np.array([a[:2] for a in found]).reshape(-1, 2).T
    places = [f"at {a.onset:g} s" for a in found]
    return Labels([a.text for a in found], places, onset, duration, mixed=True)


def from_xml(path: Path) -> Labels:
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", read_text(path)))
    except ElementTree.ParseError as error:
        raise InputError(path, f"it is not whole XML ({error})", "Export it again") from None

    def numbers(parents: list[ElementTree.Element], tag: str) -> np.ndarray:
        cells = [(k, parent.findtext(tag) or "") for k, parent in enumerate(parents, 1)]
        return np.array(parse_numbers(path, cells))

    if labels := [(stage.text or "").strip() for stage in root.iter("SleepStage")]:
        epoch_s = numbers([root], "EpochLength")[0] if root.findtext("EpochLength") else None
        places = [f"epoch {k + 1}" for k in range(len(labels))]
        return Labels(labels, places, epoch_s=epoch_s, codes=parse_codes("profusion", path))
    events = [e for e in root.iter("ScoredEvent") if "Stages" in (e.findtext("EventType") or "")]
    onset = numbers(events, "Start")
    labels = [event.findtext("EventConcept") or "" for event in events]
    return Labels(labels, [f"at {t:g} s" for t in onset], onset, numbers(events, "Duration"))


def from_text(
    path: Path, source: Source, codes: dict[str, str], column: str, notes: Notes
) -> Labels:
    rows = read_rows(path, split_spaces=True)
    table = _named_table(path, rows, column) or with_header(path, rows)
    table = table or _without_header(path, rows, codes, notes)
    index = _label_column(table, column, codes, notes)
    labels, places = table.cells(index), [f"line {row.line}" for row in table.rows]
    stated = _sidecar_codes(path, table.names[index])
    preamble = " ".join(" ".join(row.cells) for row in rows[:40])
    rate = re.search(r"Rate:\s*(\d+)\s*s", preamble)
    epoch_s = float(rate[1]) if rate else None
    if table.columns("onset") and labels:
        onset, duration = table.times(source, notes)
        mixed = not plain(table.names[index]).startswith(("stage", "sleepstage", "hypnogram"))
        return Labels(labels, places, onset, duration, None, epoch_s, stated, mixed)
    epochs = None
    if table.columns("epoch") and labels:
        cells = [(row.line, row.get(table.columns("epoch")[0][0])) for row in table.rows]
        epochs = np.array(parse_numbers(path, cells))
        epochs -= min(epochs.min(), 1)
    elif labels and table.rows[-1].line - table.rows[0].line >= len(labels):
        notes.warn(f"{path.name}: blank lines are skipped. Write ? for an unscored epoch.")
    return Labels(labels, places, epochs=epochs, epoch_s=epoch_s, codes=stated)


def _named_table(path: Path, rows: list[Row], column: str) -> Table | None:
    """The table whose header holds the column that the sheet names."""
    for k, row in enumerate(rows if column else []):
        if plain(column) in map(plain, row.cells):
            return Table(path, row.cells, rows[k + 1 :])
    return None


def _without_header(path: Path, rows: list[Row], codes: dict[str, str], notes: Notes) -> Table:
    timed = after_preamble(rows)
    width = int(np.median([len(row.cells) for row in timed])) if 2 * len(timed) > len(rows) else 1
    if width == 1:
        labels = (k for k, r in enumerate(rows) if is_number(r.get(0)) or stage_of(r.get(0), codes))
        first = next(labels, 0)
        heading = [" ".join(row.cells) for row in rows[:first]]
        if first > 3 or len({*heading} & {row.get(0) for row in rows[first:]}):
            first = 0  # they are labels that we do not know
        elif heading:
            notes.info(f"{path.name}: {' and '.join(map(repr, heading))} is read as a heading.")
        return Table(path, ["stage"], [Row(r.line, [" ".join(r.cells)]) for r in rows[first:]])
    if width > 3:
        raise InputError(path, f"it has {width} columns and no header", _SEE_FORMATS)
    names = ["onset", "stage"] if width == 2 else ["onset", "duration", "stage"]
    if not any(parse_clock(row.get(0)) is not None for row in timed):
        first_column = parse_numbers(path, [(row.line, row.get(0)) for row in timed])
        if width == 2 and len(timed) > 1 and np.median(np.diff(first_column)) == 1:
            names[0] = "epoch"
    if width == 3 and len(timed) > 1 and timed[-2].get(1) == timed[-1].get(0):
        names[1] = "end"
    notes.info(f"{path.name} has no header; its columns are read as {', '.join(names)}.")
    joined = [Row(r.line, [*r.cells[: width - 1], " ".join(r.cells[width - 1 :])]) for r in timed]
    return Table(path, names, joined)


def _label_column(table: Table, column: str, codes: dict[str, str], notes: Notes) -> int:
    names = [plain(name) for name in table.names]
    if column:
        if plain(column) not in names:
            raise InputError(
                table.path, f"it has no column '{column}'", nearest(column, table.names)
            )
        return names.index(plain(column))
    options = [index for index, _ in table.columns("label")]
    if not options:
        cause = f"none of its columns ({', '.join(table.names)}) is known to hold stages"
        raise InputError(table.path, cause, "Name it under stage_column in the sheet")
    staged = [k for k in options if any(stage_of(cell, codes) for cell in table.cells(k))]
    chosen = (staged or options)[0]
    if len(options) > 1:
        notes.info(f"{table.path.name}: stages come from the column '{table.names[chosen]}'.")
    return chosen


def _sidecar_codes(path: Path, column: str) -> dict[str, str]:
    """The `Levels` of a BIDS sidecar: beside the file, or inherited from a folder above it."""
    entities = set(path.stem.split("_"))
    sidecars = [path.with_suffix(".json")] + [
        found
        for folder in list(path.parents)[:4]
        for found in sorted(folder.glob("*events.json"))
        if set(found.stem.split("_")) <= entities
    ]
    for sidecar in filter(Path.is_file, sidecars):
        try:
            levels = json.loads(read_text(sidecar)).get(column, {}).get("Levels", {})
            named = {code: stage_named(str(text)) for code, text in levels.items()}
        except (ValueError, AttributeError) as error:
            raise InputError(
                sidecar, f"it is not a valid sidecar ({error})", "Correct it"
            ) from None
        if pairs := [f"{code}={stage}" for code, stage in named.items() if stage]:
            return parse_codes(";".join(pairs), sidecar)
    return {}
