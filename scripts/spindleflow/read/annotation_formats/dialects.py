"""The tables of Snooz, Visbrain and SleepTrip, where they say more than their headers do."""

import re
from pathlib import Path

import numpy as np

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.annotation_formats.timed_table import Table, plain
from spindleflow.read.common.annotations import Annotations, Wanted, split_channels
from spindleflow.read.common.source import Source
from spindleflow.read.parsing.numbers import is_number, parse_numbers
from spindleflow.read.parsing.stage_codes import code_key, parse_codes, stage_named
from spindleflow.read.parsing.text import Row, read_rows, read_text

_SNOOZ_CODES = "0=W 1=N1 2=N2 3=N3 4=N3 5=REM 6=? 7=? 8=? 9=?"
_ELAN_CODES = "0=W 1=N1 2=N2 3=N3 4=N3 5=REM -1=? -2=?"
_DOMINO_TIME = r"(?:\d+[./]\d+[./]\d+ )?\d\d:\d\d:\d\d[,.]\d+"
_DOMINO_EVENT = re.compile(rf"({_DOMINO_TIME}) ?- ?({_DOMINO_TIME});\s*[\d.,]*;(.*)")
MAX_MISFIT_S = 30
"""Stages fit a signal if they end this close to its end."""


def is_snooz(table: Table) -> bool:
    return {"group", "name", "startsec", "durationsec"} <= set(table.plain_names)


def snooz(table: Table, source: Source, notes: Notes) -> Annotations:
    """Snooz's events, each with a group and a name. In the group `stage` the name is a code."""
    groups = table.cells(table.plain_names.index("group"))
    names = table.cells(table.plain_names.index("name"))
    labels = [
        f"stage/{code_key(name)}" if group.lower() == "stage" else f"{group}/{name}"
        for group, name in zip(groups, names, strict=True)
    ]
    codes = {f"stage/{k}": stage for k, stage in parse_codes(_SNOOZ_CODES, table.path).items()}
    channels = [split_channels(x) for k, _ in table.columns("channel")[:1] for x in table.cells(k)]
    places = [f"line {row.line}" for row in table.rows]
    onset, duration = table.times(source, notes)
    return Annotations(labels, places, onset, duration, codes=codes, mixed=True, channels=channels)


def visbrain_detections(path: Path, rows: list[Row]) -> Table | None:
    """Visbrain's detections: the channel and the method, then start and end under one name.

    Its durations are in ms.
    """
    for k, row in enumerate(rows[1:4], 1):
        if [plain(cell) for cell in row.cells[:2]] == ["timeindexs"] * 2:
            channel = rows[k - 1].get(0)
            method = rows[k - 1].get(1)
            body = [Row(r.line, [r.get(0), r.get(1), method, channel]) for r in rows[k + 1 :]]
            return Table(path, ["start", "end", "event", "channel"], body)
    return None


def domino_events(path: Path) -> Table | None:
    """Domino's rows of `start-end; duration;label`. The duration's unit varies, so it is unused."""
    lines = [(k, x.strip()) for k, x in enumerate(read_text(path).split("\n"), 1) if x.strip()]
    first = next((k for k, (_, x) in enumerate(lines[:40]) if _DOMINO_EVENT.fullmatch(x)), None)
    heading = [Row(line, [text]) for line, text in lines[:first]]
    is_empty = 0 < len(lines) < 40 and re.fullmatch(r"Signal Type: *Impuls\w*", lines[-1][1])
    if first is None and not is_empty:
        return None
    rows = []
    for line, text in lines[len(heading) :]:
        if not (match := _DOMINO_EVENT.fullmatch(text)):
            cause = f"line {line} is not start-end; duration;label, as Domino writes it"
            raise InputError(path, cause, "Correct or remove that line")
        rows.append(Row(line, [match[1], match[2], match[3].strip("; ")]))
    return Table(path, ["start", "end", "event"], rows, heading)


def times_after_stages(
    table: Table, duration_s: float, notes: Notes
) -> tuple[np.ndarray, np.ndarray] | None:
    """Onsets and durations of a table with a stage and one number of seconds per line.

    Visbrain writes each stage's end, under no header, or under Time or Duration.
    """
    roles = [role for role in ("onset", "duration", "end") if table.columns(role)]
    if table.names == ["stage", "seconds"]:
        role = ""
        column = 1
        scale = 1.0
    elif len(roles) == 1 and not table.columns("epoch"):
        role = roles[0]
        column, scale = table.columns(roles[0])[0]
    else:
        return None
    cells = [(row.line, row.get(column)) for row in table.rows]
    if role == "onset" and not all(is_number(x) and x.count(".") < 2 for _, x in cells):
        return None
    values = np.array(parse_numbers(table.path, cells)) * scale
    rising = bool(np.all(np.diff(values) > 0))
    if role == "onset" and not (rising and values[0] > 0 and abs(values[-1] - duration_s) <= 1):
        return None
    if role == "onset" and column == 0:
        notes.warn(
            f"{table.path.name}: its times are read as starts. If they are ends, call them so."
        )
        return None
    if role == "" and rising and values[0] == 0:
        notes.info(f"{table.path.name}: each line is read as a stage and its start.")
        return values, np.full(len(values), np.nan)
    misfit = abs(values[-1] - duration_s), abs(values.sum() - duration_s)
    if rising and (role in ("onset", "end") or misfit[0] <= misfit[1]):
        say = notes.info if role == "end" or misfit[0] <= MAX_MISFIT_S else notes.warn
        say(f"{table.path.name}: each line is read as a stage and its end.")
        ends = values
    elif role == "duration" or (role == "" and misfit[1] <= MAX_MISFIT_S):
        notes.info(f"{table.path.name}: each line is read as a stage and its duration.")
        ends = np.cumsum(values)
    else:
        cause = "it has a stage and a number per line, which are neither rising ends nor durations"
        raise InputError(table.path, cause, "Add a header such as stage, onset, duration")
    return np.r_[0, ends[:-1]], np.diff(ends, prepend=0)


def list_of_epochs(path: Path, rows: list[Row], wanted: Wanted, notes: Notes) -> Annotations | None:
    """A list whose format says what its codes mean."""
    if wanted.name or not rows:
        return None
    annotations = _on_one_line(rows) or _elan(path, rows) or _described(path, rows)
    return annotations or _sleeptrip(path, rows, wanted, notes)


def _on_one_line(rows: list[Row]) -> Annotations | None:
    """Many cells that repeat a few codes, perhaps as Python or MATLAB prints a list."""
    cells = rows[0].cells if len(rows[0].cells) > 1 else rows[0].cells[0].split()
    labels = [cell.strip("[]'\" ") for cell in cells if cell not in ("[", "]")]
    if len(rows) > 1 or len(labels) < 6 or len(set(labels)) > min(12, len(labels) - 2):
        return None
    return Annotations(labels, [f"epoch {k + 1}" for k in range(len(labels))])


def _listed(rows: list[Row], codes: dict[str, str], epoch_s: float | None) -> Annotations:
    labels = [row.get(0) for row in rows]
    places = [f"line {row.line}" for row in rows]
    return Annotations(labels, places, epoch_s=epoch_s, codes=codes)


def _pairs(rows: list[Row]) -> dict[str, str]:
    """Values by name, from lines of a name and a value."""
    split = (" ".join(row.cells).rpartition(" ") for row in rows)
    return {name.strip().lower(): value for name, _, value in split}


def _seconds(path: Path, text: str) -> float:
    (value,) = parse_numbers(path, [(1, text)])
    if not 0 < value < 3600:
        raise InputError(path, f"it gives epochs of {text} s", "Correct that")
    return value


def _elan(path: Path, rows: list[Row]) -> Annotations | None:
    """Elan's `.hyp`, which Visbrain writes too."""
    heading = [row.get(0).lower() for row in rows[:8]]
    if "epoch_list" not in heading:
        return None
    first = heading.index("epoch_list") + 1
    epoch_s = _seconds(path, _pairs(rows[:first]).get("time_base", ""))
    return _listed(rows[first:], parse_codes(_ELAN_CODES, path), epoch_s)


def description_of(path: Path) -> Path:
    """Where Visbrain writes the epoch and the codes of a list."""
    return path.with_name(f"{path.stem}_description.txt")


def _described(path: Path, rows: list[Row]) -> Annotations | None:
    description = description_of(path)
    if not description.is_file() or not all(is_number(" ".join(row.cells)) for row in rows):
        return None
    pairs = _pairs(read_rows(description))
    if "time" not in pairs:
        return None
    codes = {code_key(code): stage for name, code in pairs.items() if (stage := stage_named(name))}
    return _listed(rows, codes, _seconds(description, pairs["time"]))


def _sleeptrip(path: Path, rows: list[Row], wanted: Wanted, notes: Notes) -> Annotations | None:
    """A code and an exclusion flag per epoch, and perhaps a confidence; also SpiSOP's layout."""
    first = next((k for k, row in enumerate(rows[:4]) if is_number(row.get(0))), 0)
    body = rows[first:]
    pairs = [f"{code_key(row.get(0))} {code_key(row.get(1))}" for row in body]
    if not all(re.fullmatch(r"(-1|\d) [0-3]", pair) for pair in pairs):
        return None
    if len({row.get(0) for row in body}) == len(body) or any(
        len(r.cells) > 1 for r in rows[:first]
    ):
        return None  # they are epoch numbers, or there is a header
    if not wanted.codes:
        notes.warn(
            f"{path.name} has SleepTrip's layout, so its codes are taken as 0 W, 1-4 N1-N3, 5 REM."
            " Set stage_codes to sleeptrip to confirm that."
        )
    excluded = [k for k, pair in enumerate(pairs) if not pair.endswith("0")]
    annotations = _listed(body, parse_codes("sleeptrip", path), None)
    return Annotations(
        annotations.labels + ["artefact"] * len(excluded),
        annotations.places + [annotations.places[k] for k in excluded],
        epochs=np.r_[np.arange(len(body)), excluded],
        codes=annotations.codes,
    )
