"""The recordings sheet."""

import csv
import dataclasses
import difflib
import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from spindleflow.core.data.recording import STAGES
from spindleflow.core.messages.errors import InputError, InputErrors
from spindleflow.core.tabular.cells import as_text
from spindleflow.detect.registry import all_detectors
from spindleflow.read.common.entry import CORRECTED, Entry, is_one_file
from spindleflow.read.parsing.numbers import is_number, parse_clock, parse_numbers
from spindleflow.read.parsing.stage_codes import parse_codes, stage_named
from spindleflow.read.parsing.text import Row, read_rows
from spindleflow.read.scoring.marks import parse_scored
from spindleflow.study.settings import resolve_path

GROUPS = ("marks", "scored", "detections")
_NO_COLUMNS = (*GROUPS, "covariates", *CORRECTED, "review")
COLUMNS = [f.name for f in dataclasses.fields(Entry) if f.name not in _NO_COLUMNS]
NUMERIC = ("epoch_s", "sfreq", "duration_s")
MISSING = ("", "na", "n/a", "nan", "#n/a", "-")
"""`none` is a level of a covariate, and empty in any other column."""
_SWITCH = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "0"), False
)
SAFE_NAME = re.compile(r"\w[\w.+-]{0,99}")


RESERVED = (
    *("union", "intersection", "adaptive", "fusion", "conceft_s", "a7", "rms", "yasa", "wavelet"),
    *("sst_rus", "sumo", "mp_dip", "a7_tuned", "rms_tuned", "yasa_tuned"),
)
"""Names that no marks or detections may have. A later detector is not added, because a released
sheet may use its name. That name is refused only in a study that runs the detector."""


def is_reserved(scorer: str) -> bool:
    """Whether that is the name of a detector, or of a rule that combines scorers."""
    plug_ins = [name for name, listing in all_detectors().items() if listing.module]
    return scorer in RESERVED or scorer in plug_ins


def column_name(heading: str) -> str:
    return re.sub(r"\W+", "_", heading.strip().lower()).strip("_")


def read_sheet(path: Path) -> list[Entry]:
    rows = read_rows(path)
    first = next((k for k, row in enumerate(rows) if _is_header(row)), None)
    if first is None:
        fix = "Give it a header row with the columns recording and signal"
        raise InputError(path, "it has no column 'recording' or no column 'signal'", fix)
    names = [column_name(cell) for cell in rows[first].cells]
    body = [row for row in rows[first + 1 :] if row.cells != rows[first].cells]
    filled = {k for row in body for k, cell in enumerate(row.cells) if cell}
    names = [name or (f"column_{k + 1}" if k in filled else "") for k, name in enumerate(names)]
    errors = _header_errors(path, names)
    if not body:
        errors.append(InputError(path, "it lists no recording", "Add a row for each"))
    columns: dict[str, list[Any]] = {}
    for k, name in enumerate(names):
        try:
            columns[name] = _column(path, name, [(row.line, _unquoted(row.get(k))) for row in body])
        except InputError as error:
            errors.append(error)
    entries = []
    for k, row in enumerate(body):
        try:
            if len(row.cells) > len(names):
                raise InputError(
                    path, f"line {row.line} has more cells than the header", "Quote its commas"
                )
            entries.append(
                _entry(path, row.line, {name: cells[k] for name, cells in columns.items() if name})
            )
        except InputError as error:
            errors.append(error)
    if errors:
        raise InputErrors(errors)
    return entries


def _unquoted(cell: str) -> str:
    """A cell without a spreadsheet's ways of keeping `007` as text."""
    return re.sub(r"""^="(.*)"$|^'([^']*|[=+@-].*)$""", r"\1\2", cell)


def _is_header(row: Row) -> bool:
    return {"recording", "signal"} <= {column_name(cell) for cell in row.cells}


def _header_errors(path: Path, names: list[str]) -> list[InputError]:
    errors = []
    for name in filter(None, dict.fromkeys(names)):
        group, _, label = name.partition("_")
        meant = difflib.get_close_matches(name, COLUMNS, 1, 0.85)
        if (
            group not in GROUPS
            and name not in COLUMNS
            and difflib.get_close_matches(group, GROUPS[:1], 1, 0.85)
        ):
            meant = [f"marks_{label or '<scorer>'}"]
        if names.count(name) > 1:
            errors.append(InputError(path, f"it has two columns '{name}'", "Rename one"))
        elif group in GROUPS and (not label or is_reserved(label)):
            errors.append(
                InputError(path, f"the column '{name}' needs another name", f"Use {group}_<name>")
            )
        elif group == "scored" and f"marks_{label}" not in names:
            errors.append(
                InputError(path, f"'{name}' has no column marks_{label}", "Correct its name")
            )
        elif name not in COLUMNS and group not in GROUPS and meant:
            fix = f"Did you mean '{meant[0]}'? If it is a covariate, give it a less similar name"
            errors.append(InputError(path, f"the column '{name}' is not known", fix))
    return errors


def _column(path: Path, name: str, cells: list[tuple[int, str]]) -> list[Any]:
    """Numbers where the column must, or as a covariate can, hold them; None where it is empty."""
    if name in ("recording", "subject", "cohort", "signal"):
        return [text or None for _, text in cells]
    covariate = name not in COLUMNS and name.partition("_")[0] not in GROUPS
    empty = MISSING if covariate else (*MISSING, "none")
    filled = [cell for cell in cells if cell[1].lower() not in empty]
    counted = [cell for cell in filled if is_number(cell[1]) and not re.match(r"0\d", cell[1])]
    values: Sequence[Any] = [text for _, text in filled]
    if name in NUMERIC or (covariate and len(counted) == len(filled)):
        values = parse_numbers(path, filled)
    by_line = {line: value for (line, _), value in zip(filled, values, strict=True)}
    return [by_line.get(line) for line, _ in cells]


def _entry(path: Path, line: int, cells: dict[str, Any]) -> Entry:
    where = f"{path}, line {line}"
    folder = path.absolute().parent
    given = {name: value for name, value in cells.items() if value is not None}
    for name in ("recording", "signal"):
        if name not in given:
            raise InputError(where, f"the {name} is empty", "Fill it in, or remove the row")
    given.setdefault("subject", given["recording"])
    for name in ("recording", "subject"):
        if not SAFE_NAME.fullmatch(given[name]) or ".." in given[name] or given[name] == "pooled":
            fix = "Use letters, digits, _, -, + and single dots, and not the word pooled"
            raise InputError(
                where, f"the {name} {given[name]!r} cannot name a folder or a row", fix
            )
    for name in NUMERIC:
        if not 0 < given.get(name, 1) < 1e9:
            raise InputError(where, f"{name} is {given[name]:g}", "Give a positive number")
    if "start_time" in given and parse_clock(given["start_time"]) is None:
        raise InputError(where, f"start_time is '{given['start_time']}'", "Write it as hh:mm:ss")
    start = given.get("hypnogram_start", "0")
    if parse_clock(start) is None and not is_number(start):
        raise InputError(where, f"hypnogram_start is '{start}'", "Give seconds, or hh:mm:ss")
    invert = given.get("invert", "no").lower()
    if invert not in _SWITCH:
        raise InputError(where, f"invert is '{invert}'", "Write yes or no")
    given["invert"] = _SWITCH[invert]
    parse_codes(given.get("stage_codes", ""), where)

    fields = {name: given.pop(name) for name in COLUMNS if name in given}
    for name in fields.keys() & {"signal", "artefact_file", "positions_file", "stimulus_file"}:
        fields[name] = _resolved(fields[name], folder)
    if hypnogram := fields.get("hypnogram"):
        stage = "auto" if hypnogram.lower() == "auto" else stage_named(hypnogram)
        fields["hypnogram"] = stage if stage in (*STAGES, "auto") else _resolved(hypnogram, folder)
    for group in GROUPS:
        members = [name for name in given if name.startswith(f"{group}_")]
        fields[group] = {name.removeprefix(f"{group}_"): given.pop(name) for name in members}
    for group in ("marks", "detections"):
        fields[group] = {name: _resolved(text, folder) for name, text in fields[group].items()}
    for text in fields["scored"].values():
        parse_scored(text, where)
    return Entry(**fields, covariates=given)


def _resolved(cell: str, folder: Path) -> str:
    """A file, or several with `;` between them."""
    whole = resolve_path(cell, folder)
    if ";" not in cell or is_one_file(whole):
        return whole
    return ";".join(resolve_path(part.strip(), folder) for part in cell.split(";") if part.strip())


def format_sheet(entries: Sequence[Entry], folder: Path, blank: Sequence[str] = ()) -> str:
    """TSV with paths relative to `folder`, if they lie in it. `blank` columns are kept if empty."""

    def shown(value: object) -> object:
        return as_text(value.removeprefix(f"{folder}/")) if isinstance(value, str) else value

    rows = []
    for entry in entries:
        row = {name: getattr(entry, name) for name in COLUMNS}
        row["invert"] = "yes" if entry.invert else ""
        row |= {f"{g}_{name}": value for g in GROUPS for name, value in getattr(entry, g).items()}
        row |= entry.covariates
        rows.append({k: shown(v) for k, v in row.items() if v not in (None, "") or k in blank})
    names = list(dict.fromkeys(name for row in rows for name in row))
    names.sort(key=lambda name: COLUMNS.index(name) if name in COLUMNS else len(COLUMNS))
    text = io.StringIO()
    writer = csv.DictWriter(text, names, delimiter="\t", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
