"""What preparing a signal needs to know of the recording's other files."""

import re
from contextlib import suppress
from pathlib import Path

from spindleflow.core.data.recording import Hypnogram
from spindleflow.core.data.spans import Spans
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.common.entry import Entry, hypnogram_files, split_paths
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.parsing.text import read_bytes
from spindleflow.read.parsing.vocabulary import words
from spindleflow.read.scoring.corrections import with_corrected_stages
from spindleflow.read.scoring.hypnograms import read_hypnogram
from spindleflow.read.scoring.own_marks import imported_marks

NREM = ("N2", "N3")
_MIGHT_EXCLUDE = r"bad|art[ei]f|\bart\b|mou?vement|\bmt\b|bewegung|boundary|new segment"


def marks_with_exclusions(entry: Entry, leave_out: tuple[str, ...]) -> dict[str, str]:
    """The scorers' files that may rule out time. Editing the others never repeats a signal's jobs.

    It is a search of their bytes, so that planning need not parse them.
    """
    pattern = "|".join([_MIGHT_EXCLUDE, *(re.escape(words(label)) for label in leave_out)])

    def might(path: Path) -> bool:
        raw = read_bytes(path, 20_000_000)
        packed = raw.startswith((b"PK", b"\x1f\x8b")) or not pattern.isascii()
        text = raw.replace(b"\0", b"").decode("utf-8", "replace").lower()
        return packed or bool(re.search(pattern, re.sub(r"[\W_]+", " ", text)))

    cells: dict[str, str] = {}
    for scorer, cell in imported_marks(entry).items():
        with suppress(InputError):  # reading the marks reports it
            if any(might(Path(name)) for name in split_paths(cell)):
                cells[scorer] = cell
    return cells


def nrem_time(entry: Entry, source: Source, limits: Limits) -> Spans | None:
    """N2 and N3, if the sheet or a file says where they are."""
    hypnogram = None
    if hypnogram_files(entry):
        with suppress(InputError):  # gathering the scoring reports it
            hypnogram = read_hypnogram(entry, source, limits, Notes())
    elif entry.hypnogram in NREM:
        hypnogram = Hypnogram.constant(entry.hypnogram, source.duration_s)
    if hypnogram is None:
        return None
    return with_corrected_stages(hypnogram, entry, source.duration_s, Notes()).during(NREM)
