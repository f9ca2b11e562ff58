"""A scorer's spindles, from EDF+ annotations or a table."""

import re
from pathlib import Path

import numpy as np

from spindleflow.core import spans
from spindleflow.core.electrodes import electrode_of
from spindleflow.core.errors import InputError, Notes
from spindleflow.core.recording import Marks
from spindleflow.read import edf
from spindleflow.read.numbers import parse_numbers
from spindleflow.read.source import Limits, Source
from spindleflow.read.stage_codes import stage_named
from spindleflow.read.text import Row, read_rows
from spindleflow.read.timed_table import Table, after_preamble, with_header

VIEWED = "segmentviewed"
LONGEST_S = 30.0


def parse_scored(text: str, where: str | Path) -> spans.Spans:
    """Spans in seconds, such as `0-1000` or `0-600; 900-1500`."""
    pattern = r"(\d+(?:\.\d+)?)\s*(?:-|–|to)\s*(\d+(?:\.\d+)?)"
    found = spans.as_spans([[float(a), float(b)] for a, b in re.findall(pattern, text)])
    if re.sub(pattern, "", text).strip(" ;,") or np.any(spans.lengths(found) <= 0):
        fix = "Write seconds from start to end, such as 0-1000 or 0-600; 900-1500"
        raise InputError(where, f"'{text}' is not a scored time", fix)
    return spans.merge(found)


def read_marks(
    path: Path, scored: str, channel: str, source: Source, limits: Limits, notes: Notes
) -> Marks:
    if path.suffix.lower() in edf.SUFFIXES:
        found = edf.read_annotations(path, source, limits, notes)
        times = spans.from_onsets([a.onset for a in found], [a.duration for a in found])
        labels = [a.text.lower() for a in found]
        mixed = path == source.path or any(map(stage_named, labels)) or labels == ["no events"]
    else:
        times, labels = _from_table(path, channel, source, notes)
        mixed = any("spindle" in label for label in labels)
    viewed = np.array([label == VIEWED for label in labels], dtype=bool)
    wanted = np.array(["spindle" in label or not mixed for label in labels], dtype=bool) & ~viewed
    if ignored := np.sum(~wanted & ~viewed):
        notes.info(f"{path.name}: {ignored} events that are not called spindle are ignored.")
    events = np.unique(times[wanted], axis=0)
    for start, end in events:
        if not 0 < end - start <= LONGEST_S:
            cause = f"the mark at {start:g} s lasts {end - start:g} s"
            raise InputError(path, cause, "Give onsets and durations in seconds, under a header")

    whole = spans.as_spans([0, source.duration_s])
    outside = ~spans.starting_in(events, whole)
    if len(events) and outside.all():
        cause = f"all its marks lie outside the signal's {source.duration_s:g} s"
        raise InputError(path, cause, "Check that it belongs to this recording, and is in seconds")
    if outside.any():
        notes.warn(f"{path.name}: {outside.sum()} marks outside the signal are left out.")
    seen = spans.intersect(times[viewed], whole) if viewed.any() else whole
    if scored:
        seen = spans.intersect(seen, parse_scored(scored, path))
    events = events[spans.starting_in(events, seen)]
    notes.info(f"{path.name}: {len(events)} marks in {spans.total(seen):g} s of scored time.")
    return Marks(events, seen)


def _from_table(
    path: Path, channel: str, source: Source, notes: Notes
) -> tuple[spans.Spans, list[str]]:
    rows = read_rows(path, split_spaces=True)
    if not rows:
        raise InputError(path, "it is empty", "If there are no spindles, keep the header")
    table = with_header(path, rows) or _without_header(path, rows, notes)
    if not table.columns("onset") or not (table.columns("duration") or table.columns("end")):
        cause = f"its columns ({', '.join(table.names)}) do not give the marks' times"
        raise InputError(path, cause, "Call them onset and duration, or onset and end")
    for column, _ in table.columns("channel")[:1]:
        if len(set(table.cells(column))) > 1:
            kept = [row for row in table.rows if electrode_of(row.get(column)) == channel]
            notes.info(f"{path.name}: only the {len(kept)} rows of {channel} are used.")
            table = Table(path, table.names, kept)
    if not table.rows:
        return spans.as_spans(), []
    options = [[x.lower() for x in table.cells(k)] for k, _ in table.columns("label")]
    telling = [cells for cells in options if any("spindle" in x or x == VIEWED for x in cells)]
    return spans.from_onsets(*table.times(source, notes)), (telling or [[""] * len(table.rows)])[0]


def _without_header(path: Path, rows: list[Row], notes: Notes) -> Table:
    timed = after_preamble(rows)
    heading = rows[: len(rows) - len(timed)]
    unnamed = any(
        len(row.cells) > 1 and len(row.cells) == len(timed[0].cells) for row in heading if timed
    )
    if len(heading) > 5 or unnamed or any(len(row.cells) != 2 for row in timed):
        line = next((row.line for row in timed if len(row.cells) != 2), rows[0].line)
        cause = f"line {line}: it has neither a known header nor two columns of seconds"
        raise InputError(path, cause, "Add a header: onset and duration, or onset and end")
    values = spans.as_spans(parse_numbers(path, [(r.line, x) for r in timed for x in r.cells]))
    ends = len(values) and np.all(spans.lengths(values) > 0) and values.max() > LONGEST_S / 3
    names = ["onset", "end" if ends else "duration"]
    notes.info(f"{path.name} has no header; its columns are read as {' and '.join(names)}.")
    return Table(path, names, timed)
