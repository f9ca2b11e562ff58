"""Pair the signals in a folder of no known layout with their stages and marks, by name."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from spindleflow.core.errors import InputError, Notes
from spindleflow.core.recording import STAGES
from spindleflow.prepare.scoring import AUTO, MIN_STAGING_S
from spindleflow.read import edf
from spindleflow.read.edf_header import read_header
from spindleflow.read.entry import Entry
from spindleflow.read.signals import MNE_SUFFIXES, TEXT_SUFFIXES, open_signal
from spindleflow.read.source import Limits
from spindleflow.read.stage_codes import stage_named
from spindleflow.read.text import read_bytes

_STAGE_WORDS = re.compile(r"hypno|stag|scoring|profusion|nsrr|profile|^hyp$")
_MARK_WORDS = re.compile(r"spindle|^marks?$|^moda$")
_SIGNAL_WORDS = {"psg", "eeg", "data", "signal", "raw"}
_TABLES = (*TEXT_SUFFIXES, ".xlsx", ".xml", ".hyp", *edf.SUFFIXES)


def _stem(path: Path) -> str:
    return path.name.removesuffix(".gz").rpartition(".")[0]


def _words(path: Path) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFC", _stem(path)).lower())


def _role(path: Path) -> str:
    """signal, stages, marks, or nothing."""
    name, words = path.name.lower(), [*_words(path), path.suffix[1:].lower()]
    if name.endswith(MNE_SUFFIXES):
        return "signal"
    if not name.endswith(_TABLES):
        return ""
    if name.endswith(edf.SUFFIXES):
        with suppress(InputError):
            if read_header(path, Limits(), Notes()).ordinary_signals:
                return "signal"
    for role, pattern in (("marks", _MARK_WORDS), ("stages", _STAGE_WORDS)):
        if any(map(pattern.search, words)):
            return role
    if name.endswith(TEXT_SUFFIXES) and path.stat().st_size > 20_000:
        lines = read_bytes(path, 20_000).replace(b"\0", b"").splitlines()[20:-1]
        if lines and all(re.fullmatch(rb"\s*([-+\d.,eE]*|nan)\s*", line.lower()) for line in lines):
            return "signal"
    folder = path.parent.name.lower()
    if _MARK_WORDS.search(folder) or _STAGE_WORDS.search(folder) or name.endswith(".xml"):
        return "marks" if _MARK_WORDS.search(folder) else "stages"
    return "signal" if name.endswith(edf.SUFFIXES) else ""


def _owner(path: Path, signals: dict[Path, list[str]]) -> Path | None:
    """The signal whose words stand, in order, in the file's name: the longest, then the nearest."""
    text, ranks = f" {' '.join(_words(path))} ", {}
    for signal, words in signals.items():
        alone = signal.parent == path.parent and sum(s.parent == path.parent for s in signals) == 1
        if f" {' '.join(words)} " in text or alone:
            shared = sum(a == b for a, b in zip(signal.parts, path.parts, strict=False))
            ranks[signal] = alone, len(words), shared
    best = [signal for signal, rank in ranks.items() if rank == max(ranks.values())]
    return best[0] if len(best) == 1 else None


def _fallback_stages(entry: Entry, notes: Notes) -> str:
    path, name = Path(entry.signal), entry.recording
    with suppress(InputError):
        source = open_signal(entry, Limits(), Notes())
        with suppress(InputError):
            if any(
                stage_named(a.text) for a in edf.read_annotations(path, source, Limits(), Notes())
            ):
                notes.info(f"{name}: stages come from the file's own annotations.")
                return entry.signal
        if (stage := re.split(r"[_ -]", name)[-1].upper()) in STAGES:
            notes.info(f"{name}: taken as all {stage}, from its name.")
            return stage
        if source.duration_s >= MIN_STAGING_S:
            notes.warn(f"{name}: no hypnogram was found, so it will be staged automatically.")
            return AUTO
    notes.warn(f"{name}: no hypnogram was found. Name one, or a stage, in the sheet.")
    return ""


def pair_files(folder: Path, files: list[Path], notes: Notes) -> list[Entry]:
    roles = {path: _role(path) for path in files}
    signals = {
        p: [w for w in _words(p) if w not in _SIGNAL_WORDS] for p in files if roles[p] == "signal"
    }
    stems = [_stem(path).lower() for path in signals]
    entries = {}
    for path in signals:
        unique = stems.count(_stem(path).lower()) == 1
        name = re.sub(
            r"[^\w+-]+", "_", _stem(path) if unique else str(path.relative_to(folder))
        ).strip("_+-")
        subject = re.sub(r"(?i)[_-]((night|ses|session|visit)[_-]?\d+|N[123]|W|REM)$", "", name)
        entries[path] = Entry(name, str(path), subject)
    for path in (p for p in files if roles[p] in ("stages", "marks")):
        owner = _owner(path, signals)
        if owner is None or (roles[path] == "stages" and entries[owner].hypnogram):
            notes.warn(
                f"{path.name} looks like {roles[path]}, but is not paired. Add it to the sheet."
            )
        elif roles[path] == "stages":
            entries[owner] = replace(entries[owner], hypnogram=str(path))
        else:
            rest = " ".join(_words(path)).replace(" ".join(signals[owner]), "", 1).split()
            scorer = "".join(w for w in rest if not _MARK_WORDS.search(w)) or "scorer"
            marks = entries[owner].marks
            marks[f"{scorer}{len(marks) + 1}" if scorer in marks else scorer] = str(path)
    return [
        replace(e, hypnogram=e.hypnogram or _fallback_stages(e, notes)) for e in entries.values()
    ]
