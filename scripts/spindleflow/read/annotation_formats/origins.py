"""Tables that hold the rows of several scorers or detectors."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.annotation_formats.timed_table import Table, plain
from spindleflow.read.common.annotations import Wanted
from spindleflow.read.common.source import Source

_COLUMN = re.compile(
    r"(scorer|rater|annotator|expert|reviewer|scoredby|detector|method|algorithm|source)(id|name)?"
)
_NOBODY = ("", "na", "nan")


def _origins(table: Table) -> list[str]:
    """The scorer or detector of each row, if a column tells several apart."""
    for column, name in enumerate(table.plain_names):
        cells = ["" if plain(x) in _NOBODY else x for x in table.cells(column)]
        if _COLUMN.fullmatch(name) and len(set(cells) - {""}) > 1:
            return cells
    return []


def _take_turns(table: Table, origins: list[str], source: Source) -> bool:
    """Whether each has its own part of the recording."""
    with suppress(InputError):
        if table.columns("onset"):
            onset, duration = table.times(source, Notes())
            rows = np.array(origins)
            last = onset + np.maximum(np.nan_to_num(duration) - 0.01, 0)
            parts = sorted(
                (onset[rows == x].min(), last[rows == x].max()) for x in set(rows) - {""}
            )
            return all(earlier[1] < later[0] for earlier, later in pairwise(parts))
    return False


def chosen_origin(
    table: Table, wanted: Wanted, source: Source, notes: Notes
) -> tuple[Table, tuple[str, ...], tuple[str, ...]]:
    """The rows of the scorers that are asked for; their names; or else those to choose from."""
    origins = _origins(table) if wanted.what != "artefacts" else []
    present = tuple(dict.fromkeys(filter(None, origins)))
    for names in (wanted.labels, (wanted.name,)):
        if asked := tuple(name for name in names if plain(name) in map(plain, present)):
            kept = {"", *map(plain, asked)}
            rows = [row for row, x in zip(table.rows, origins, strict=True) if plain(x) in kept]
            notes.info(f"{table.path.name}: only the rows of {', '.join(asked)} are used.")
            return replace(table, rows=rows), asked, ()
    if present and _take_turns(table, origins, source):
        notes.info(f"{table.path.name}: {', '.join(present)} each scored a part, and all are used.")
        return table, (), ()
    return table, (), present
