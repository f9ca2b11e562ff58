"""Annotations from a text table or a workbook, whichever program wrote it."""

import datetime as dt
import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from spindleflow.core.messages.errors import InputError, Notes, nearest
from spindleflow.read.annotation_formats import bare_tables, dialects, luna
from spindleflow.read.annotation_formats.event_columns import (
    channels_in,
    event_labels,
    flagged_rows,
)
from spindleflow.read.annotation_formats.origins import chosen_origin
from spindleflow.read.annotation_formats.sheet_choice import from_right_sheet
from spindleflow.read.annotation_formats.timed_table import (
    Table,
    is_time,
    plain,
    under_header,
    with_header,
)
from spindleflow.read.common import clock
from spindleflow.read.common.annotations import Annotations, Wanted
from spindleflow.read.common.source import Source
from spindleflow.read.parsing.numbers import parse_numbers
from spindleflow.read.parsing.stage_codes import TRANSLATED, parse_codes, stage_of
from spindleflow.read.parsing.text import Row, read_comments, read_rows, sheet_names
from spindleflow.read.signal_formats import bids


def read_table_file(path: Path, source: Source, wanted: Wanted, notes: Notes) -> Annotations:
    read = partial(_read_sheet, path, source)
    titles = sheet_names(path)
    if len(titles) > 1:
        return from_right_sheet(path, titles, read, wanted, notes)
    return read("", wanted, notes)


def _read_sheet(
    path: Path, source: Source, sheet: str, wanted: Wanted, notes: Notes
) -> Annotations:
    rows = read_rows(path, split_spaces=True, sheet=sheet)
    if luna.is_annot(path, rows):
        return luna.read_annot(path, source, notes)
    if wanted.what == "stages" and (
        annotations := dialects.list_of_epochs(path, rows, wanted, notes)
    ):
        return annotations
    comments = read_comments(path, sheet)
    table = dialects.domino_events(path) if rows and not sheet_names(path) else None
    table = table or _table(path, rows, comments, source, wanted, notes)
    return _from_mnes_origin(path, _of_table(table, source, wanted, notes), comments, source, notes)


def _of_table(table: Table, source: Source, wanted: Wanted, notes: Notes) -> Annotations:
    table, chosen, rivals = chosen_origin(table, wanted, source, notes)
    wanted = wanted._replace(labels=tuple(x for x in wanted.labels if x not in chosen))
    if dialects.is_snooz(table):
        annotations = dialects.snooz(table, source, notes)
    elif wanted.what == "stages":
        wanted = wanted._replace(name="" if chosen else wanted.name)
        annotations = _with_flags(_stages(table, source, wanted, notes), table, notes)
    else:
        annotations = _events(table, source, wanted, notes)
    return replace(annotations, elapsed=not table.has_clock_times, rivals=rivals, used_picks=chosen)


def _table(
    path: Path, rows: list[Row], comments: list[Row], source: Source, wanted: Wanted, notes: Notes
) -> Table:
    if wanted.what == "stages" and wanted.name:
        for k, row in enumerate(rows):
            is_data = any(map(is_time, row.cells)) and with_header(path, rows[:k])
            if plain(wanted.name) in map(plain, row.cells) and not is_data:
                return under_header(path, rows, k)
    table = dialects.visbrain_detections(path, rows) or with_header(path, rows)
    table = table or _with_commented_header(path, rows, comments)
    if table:
        return table
    if wanted.what == "stages":
        return bare_tables.stage_table(path, rows, wanted.codes or {}, source.duration_s, notes)
    if not rows:
        raise InputError(path, "it is empty", "If there is nothing to list, keep the header")
    if wanted.what != "stimuli":
        return bare_tables.event_table(path, rows, notes)
    for k, row in enumerate(rows[:20]):
        if Table(path, row.cells, []).columns("onset"):
            return under_header(path, rows, k)
    cause = "it has no header that names the times"  # a second column could be ends, or codes
    raise InputError(path, cause, "Call its columns onset and condition")


def _with_commented_header(path: Path, rows: list[Row], comments: list[Row]) -> Table | None:
    for line, cells in comments:
        names = cells if len(cells) > 1 else cells[0].split()
        table = Table(path, names, [row for row in rows if row.line > line])
        timed = table.columns("onset") and (table.columns("duration") or table.columns("end"))
        if timed and table.columns("onset")[0][0] == 0:
            return table
    return None


def _from_mnes_origin(
    path: Path, annotations: Annotations, comments: list[Row], source: Source, notes: Notes
) -> Annotations:
    """The annotations on the signal's clock. MNE's text files count from their `orig_time`."""
    text = "\n".join(" ".join(row.cells) for row in comments)
    if annotations.onset is None or "mne-annotations" not in text.lower():
        return annotations
    stated = re.search(r"orig_time\s*:\s*(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?)", text, re.I)
    if not stated and re.search("orig_time", text, re.I):
        raise InputError(path, "its orig_time is not as MNE writes it", "Save it from MNE again")
    try:
        origin = dt.datetime.fromisoformat(stated[1]) if stated else None
    except ValueError as error:
        raise InputError(path, f"its orig_time is not a time ({error})", "Correct it") from None
    return from_origin(path, annotations, origin, source, notes)


def from_origin(
    path: Path, found: Annotations, origin: dt.datetime | None, source: Source, notes: Notes
) -> Annotations:
    """Annotations of MNE's, which count from `origin` or else from the first sample."""
    found = replace(found, elapsed=False)
    if origin is not None:
        length_s = found.spans.max(initial=0)
        return found.shifted(clock.shift_between(path, origin, length_s, source, notes))
    if source.first_time_s:
        notes.warn(
            f"{path.name} has no orig_time, so it is taken to count from the first sample, though"
            f" {source.first_time_s:g} s were cropped before that."
        )
    return found


def _places(table: Table) -> list[str]:
    return [f"line {row.line}" for row in table.rows]


def _events(table: Table, source: Source, wanted: Wanted, notes: Notes) -> Annotations:
    has_ends = table.columns("duration") or table.columns("end") or wanted.what == "stimuli"
    if not table.columns("onset") or not has_ends:
        cause = f"its columns ({', '.join(table.names)}) do not give the {wanted.what}' times"
        raise InputError(table.path, cause, "Call them onset and duration, or onset and end")
    onset, duration = table.times(source, notes)
    labels = event_labels(table, wanted)
    return Annotations(
        labels, _places(table), onset, duration, mixed=True, channels=channels_in(table)
    )


def _stages(table: Table, source: Source, wanted: Wanted, notes: Notes) -> Annotations:
    stated = bids.stage_levels(table.path)
    codes = parse_codes(TRANSLATED, table.path) if table.translated else {}
    column = _stage_column(table, wanted, codes, stated, notes)
    codes |= stated.get(table.names[column], {})
    rate = re.search(r"Rate:\s*(\d+)\s*s", table.heading, re.IGNORECASE)
    annotations = Annotations(table.cells(column), _places(table), codes=codes)
    annotations = replace(
        annotations, epoch_s=float(rate[1]) if rate else None, channels=channels_in(table)
    )
    if not annotations.labels:
        return annotations
    if times := dialects.times_after_stages(table, source.duration_s, notes):
        return replace(annotations, onset=times[0], duration=times[1])
    if table.columns("onset"):
        onset, duration = table.times(source, notes)
        return _with_other_events(
            replace(annotations, onset=onset, duration=duration), table, column
        )
    table.compare_heading(0, source, notes)
    for numbered, _ in table.columns("epoch")[:1]:
        cells = [(row.line, row.get(numbered)) for row in table.rows]
        epochs = np.array(parse_numbers(table.path, cells))
        return replace(annotations, epochs=epochs - min(epochs.min(), 1))
    if table.rows[-1].line - table.rows[0].line >= len(table.rows):
        notes.warn(f"{table.path.name}: blank lines are skipped. Write ? for an unscored epoch.")
    return annotations


def _with_flags(annotations: Annotations, table: Table, notes: Notes) -> Annotations:
    """Add the artefacts that another column flags. Without a duration, the epoch is unscored."""
    flags = flagged_rows(table) if len(annotations.labels) == len(table.rows) else {}
    flags = {k: label for k, label in flags.items() if label != annotations.labels[k]}
    if not flags:
        return annotations
    rows = list(flags)
    if annotations.duration is None or not np.all(annotations.duration[rows] > 0):
        notes.info(f"{table.path.name}: {len(rows)} rows are flagged as artefacts, so unscored.")
        labels = ["Artefact" if k in flags else x for k, x in enumerate(annotations.labels)]
        return replace(annotations, labels=labels)
    onset = annotations.times[0][rows]
    duration = annotations.times[1][rows]
    extra = Annotations(
        list(flags.values()), [annotations.places[k] for k in rows], onset, duration
    )
    return Annotations.joined([annotations, extra])


def _with_other_events(annotations: Annotations, table: Table, column: int) -> Annotations:
    """Label the rows without a stage from a column of events, as in BIDS."""
    if not re.match(
        "stage|sleepstage|hypnogram|staging|stade|s.*stadium", table.plain_names[column]
    ):
        return replace(annotations, mixed=True)
    labels = list(annotations.labels)
    for other, _ in table.columns("event")[::-1]:
        for k, cell in enumerate(table.cells(other)):
            if annotations.labels[k].lower() in ("", "n/a") and cell.lower() not in ("", "n/a"):
                labels[k] = cell
    return replace(annotations, labels=labels, mixed=labels != annotations.labels)


def _stage_column(
    table: Table,
    wanted: Wanted,
    codes: dict[str, str],
    stated: dict[str, dict[str, str]],
    notes: Notes,
) -> int:
    if wanted.name:
        if plain(wanted.name) not in table.plain_names:
            cause = f"it has no column '{wanted.name}', and no such rater"
            raise InputError(table.path, cause, nearest(wanted.name, table.names))
        return table.plain_names.index(plain(wanted.name))
    options = [index for index, _ in table.columns("label")]
    options += [k for k, name in enumerate(table.names) if name in stated and k not in options]
    if not options:
        cause = f"none of its columns ({', '.join(table.names)}) is known to hold stages"
        raise InputError(table.path, cause, "Name it under stage_column in the sheet")

    def holds_stages(column: int) -> bool:
        known = codes | stated.get(table.names[column], {}) | (wanted.codes or {})
        stages = {stage_of(cell, known) for cell in set(table.cells(column))}
        return bool(stages - {None, "unscored"})

    stage_columns = [index for index, _ in table.columns("stage")]
    chosen = ([k for k in options if holds_stages(k)] or stage_columns or options)[0]
    if len(options) > 1:
        notes.info(f"{table.path.name}: stages come from the column '{table.names[chosen]}'.")
    return chosen
