"""Which sheet of a workbook holds the stages, the marks or the artefacts."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.common import meaning
from spindleflow.read.common.annotations import Annotations, Wanted
from spindleflow.read.parsing.stage_codes import stage_of
from spindleflow.read.parsing.vocabulary import is_spindle, words

_TITLES = {
    "stages": r"hypno|stag|stade|stadi",
    "marks": r"spindle|spindel|fuseau|mark",
    "artefacts": r"art[ei]fa[ck]t|\bbad\b",
}
_FIXES = {
    "stages": "Name one under stage_column in the sheet",
    "marks": "Name one under mark_label in the sheet",
    "artefacts": "Call one of them Artefacts",
}


def _says_so(annotations: Annotations, what: str) -> bool:
    """Whether its labels show that it holds what is wanted."""
    if what == "stages":
        return any(stage_of(label, annotations.codes) for label in set(annotations.labels))
    if what == "marks":
        return any(map(is_spindle, set(annotations.labels)))
    return bool(meaning.exclusions_of(annotations))


def _of_another_kind(title: str, what: str) -> bool:
    return any(re.search(x, words(title)) for kind, x in _TITLES.items() if kind != what)


def from_right_sheet(
    path: Path,
    titles: list[str],
    read: Callable[[str, Wanted, Notes], Annotations],
    wanted: Wanted,
    notes: Notes,
) -> Annotations:
    """The sheet that is named; or else the only one that can be meant."""
    asked = {words(name) for name in (wanted.name, *wanted.labels)}
    if named := [title for title in titles if words(title) in asked]:
        taken = tuple(label for label in wanted.labels if words(label) == words(named[0]))
        is_column = wanted.what == "stages"
        rest = wanted._replace(name="" if is_column else wanted.name)
        rest = rest._replace(labels=tuple(label for label in wanted.labels if label not in taken))
        notes.info(f"{path.name}: the {wanted.what} come from its sheet '{named[0]}'.")
        annotations = read(named[0], rest, notes)
        return replace(annotations, used_picks=(*annotations.used_picks, *taken))
    readable = {}
    for title in titles:
        with suppress(InputError):
            if (annotations := read(title, wanted, Notes())).labels:
                readable[title] = annotations
    titled = [title for title in readable if re.search(_TITLES[wanted.what], words(title))]
    others = [title for title in readable if not _of_another_kind(title, wanted.what)]
    telling = [title for title in others if _says_so(readable[title], wanted.what)]
    options = titled or telling or others
    if len(options) == 1:
        notes.info(f"{path.name}: the {wanted.what} come from its sheet '{options[0]}'.")
        return read(options[0], wanted, notes)
    if options:
        cause = f"its sheets {', '.join(map(repr, options))} could each hold the {wanted.what}"
    else:
        cause = f"none of its sheets ({', '.join(titles)}) can be read as {wanted.what}"
    raise InputError(path, cause, _FIXES[wanted.what])
