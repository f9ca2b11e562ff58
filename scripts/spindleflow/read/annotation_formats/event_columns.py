"""Which columns of a table say what an event is, and on which channel it lies."""

import re

from spindleflow.core.data.electrodes import TEN_TWENTY, electrode_of
from spindleflow.core.messages.errors import InputError
from spindleflow.read.annotation_formats.timed_table import Table
from spindleflow.read.common.annotations import Wanted, split_channels
from spindleflow.read.parsing import vocabulary as says
from spindleflow.read.parsing.numbers import is_number
from spindleflow.read.parsing.stage_codes import code_key
from spindleflow.read.signal_formats import bids

_OF_STIMULI = ("condition", "trialtype", "stimulus", "cue", "trigger", "code", "value")
_YES = ("1", "1.0", "true", "yes", "y", "x")
_ABOUT_SOMETHING_ELSE = re.compile(r"ref|subj|partic|patient|record|file|path|scorer|rater|^id$")


def _unclaimed(table: Table) -> list[int]:
    """Columns whose names give them no role, so that only their contents can."""
    roles = ("onset", "duration", "end", "label", "channel")
    claimed = {column for role in roles for column, _ in table.columns(role)}
    return [
        column
        for column, name in enumerate(table.plain_names)
        if column not in claimed and not _ABOUT_SOMETHING_ELSE.search(name)
    ]


def _lists_electrodes(cells: list[str]) -> bool:
    names = {name for cell in set(cells) for name in split_channels(cell)}
    return 2 * sum(electrode_of(name) in TEN_TWENTY for name in names) > len(names)


def channels_in(table: Table) -> list[tuple[str, ...]]:
    named = [column for column, _ in table.columns("channel")]
    for column in named or [k for k in _unclaimed(table) if _lists_electrodes(table.cells(k))]:
        cells = table.cells(column)
        if table.plain_names[column] == "chnames":
            cells = [cell.replace(":", ",").replace("{COLON}", ":") for cell in cells]
        return [split_channels(cell) for cell in cells]
    return []


def _rules_out(label: str) -> bool:
    return says.is_artefact(label) or says.is_bad(label)


def _are_serial_or_measured(cells: list[str]) -> bool:
    """Whether the cells name no kind of event, as with `sp1, sp2, sp3` or `31.2, 28.7`."""
    stems = {re.sub(r"\d+", "", cell) for cell in cells}
    serial = len(cells) > 3 and len(set(cells)) == len(cells) and len(stems) == 1
    return serial or (
        all(map(is_number, cells)) and any(re.search(r"[.,]0*[1-9]", x) for x in cells)
    )


def _described(table: Table) -> list[list[str]]:
    """The columns that a BIDS sidecar explains, in its words."""
    return [
        [levels.get(code_key(cell), cell) for cell in table.cells(table.names.index(name))]
        for name, levels in bids.described_levels(table.path).items()
        if levels and name in table.names
    ]


def _stimulus_labels(table: Table) -> list[str]:
    """The condition of each row. A table that has nothing but times is one condition."""
    columns = [table.plain_names.index(x) for x in _OF_STIMULI if x in table.plain_names]
    columns += [column for column, _ in table.columns("event")]
    if columns:
        return ["" if cell.lower() == "n/a" else cell for cell in table.cells(columns[0])]
    if others := [table.names[k] for k in _unclaimed(table) if any(table.cells(k))]:
        cause = f"none of its columns ({', '.join(others)}) is known to hold the condition"
        raise InputError(table.path, cause, "Call that column condition")
    return [""] * len(table.rows)


def event_labels(table: Table, wanted: Wanted) -> list[str]:
    """The label of each row. A column of stages counts only if events are listed in it."""

    def is_telling(label: str) -> bool:
        if wanted.what == "artefacts":
            return _rules_out(label)
        if wanted.labels:
            return says.is_picked(label, wanted.labels)
        return says.is_spindle(label) or says.words(label) == says.VIEWED

    if wanted.what == "stimuli":
        return _stimulus_labels(table)
    named = [table.cells(column) for column, _ in table.columns("label")]
    for cells in (*named, *_described(table)):
        if any(map(is_telling, set(cells))):
            return cells
    for column, _ in table.columns("event"):
        cells = ["" if cell.lower() == "n/a" else cell for cell in table.cells(column)]
        if any(cells) and not _are_serial_or_measured(cells):
            return cells
    for cells in map(table.cells, _unclaimed(table)):
        known = [is_telling(cell) or says.is_other_event(cell) for cell in cells]
        if all(cells) and any(known):  # a column of comments has blanks
            return cells
    return [""] * len(table.rows)


def flagged_rows(table: Table) -> dict[int, str]:
    """Row to label, where a column of events or of flags says that it is an artefact."""
    flags: dict[int, str] = {}
    for column, _ in table.columns("event"):
        cells = table.cells(column)
        ruling = set(filter(_rules_out, set(cells)))
        flags |= {k: cell for k, cell in enumerate(cells) if cell in ruling}
    for column, name in enumerate(table.names):
        if _rules_out(re.sub(r"(?i)^(is|has)[ _]", "", name)):
            cells = table.cells(column)
            flags |= {k: "Artefact" for k, cell in enumerate(cells) if cell.lower() in _YES}
    return flags
