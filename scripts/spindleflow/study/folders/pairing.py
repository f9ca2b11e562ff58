"""Pair the signals in a folder of no known layout with their stages and marks, by name."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.annotation_formats.annotation_files import LUNA_SUFFIXES, is_mne_annotations
from spindleflow.read.common.entry import Entry
from spindleflow.read.common.source import Limits
from spindleflow.read.parsing.text import read_bytes
from spindleflow.read.recordings.signals import MNE_SUFFIXES, TEXT_SUFFIXES
from spindleflow.read.signal_formats import edf
from spindleflow.read.signal_formats.edf_header import read_header
from spindleflow.read.signal_formats.text_columns import header_of
from spindleflow.study.folders import contents
from spindleflow.study.folders.signal_files import recordings_among

_STAGE_WORDS = re.compile(r"hypno|stag|scoring|profusion|nsrr|profile|^hyp$|^eannot$")
_MARK_WORDS = re.compile(r"spindle|spindel|fuseau|^marks?$|^moda$")
_ARTEFACT_WORDS = re.compile(r"^art[ei]fa[ck]t")
_OTHER_WORDS = re.compile(r"annot|^events?$|^labels?$|^scores?$|^sleep$|^exports?$|^(xml|txt|csv)$")
_SIGNAL_WORDS = {"psg", "eeg", "data", "signal", "signals", "raw", "edf", "edfs"}
_COUNTED = re.compile(r"\b(scorer|rater|expert|e|v) \d+\b|\b\d+ (s|sec|hz)\b")
"""Numbers that identify no recording."""
_HOW_SCORED = re.compile(r"manual|visual|auto(matic)?|expert|scored|final|consensus|aasm|rk")
_TABLES = (*TEXT_SUFFIXES, ".xlsx", ".xml", ".hyp", *LUNA_SUFFIXES, *edf.SUFFIXES)
_ROLES = {"marks": _MARK_WORDS, "stages": _STAGE_WORDS, "artefacts": _ARTEFACT_WORDS}


def _stem(path: Path) -> str:
    return path.name.removesuffix(".gz").rpartition(".")[0]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFC", text).lower())


def _is_role(word: str) -> bool:
    patterns = (*_ROLES.values(), _OTHER_WORDS)
    neutral = word in _SIGNAL_WORDS or _HOW_SCORED.fullmatch(word)
    return bool(neutral) or any(pattern.search(word) for pattern in patterns)


def _is_signal(path: Path) -> bool:
    name = path.name.lower()
    if name.endswith(edf.SUFFIXES):
        with suppress(InputError):
            return bool(read_header(path, Limits(), Notes()).ordinary_signals)
        return not _named_role(path)  # so that `check` says what is wrong with it
    if name.endswith(TEXT_SUFFIXES) and path.stat().st_size > 20_000:
        if any(pattern.search(w) for pattern in _ROLES.values() for w in _words(name)):
            return False
        head = read_bytes(path, 20_000).replace(b"\0", b"")
        if header_of(head.decode("utf-8-sig", "ignore")):
            return True
        lines = head.splitlines()[20:-1]
        return bool(lines) and all(
            re.fullmatch(rb"\s*([-+\d.,e]*|nan)\s*", x.lower()) for x in lines
        )
    return name.endswith(MNE_SUFFIXES) and not is_mne_annotations(path)


def _named_role(path: Path) -> str:
    """What its name, or else its folder's, says that it holds."""
    for words in (_words(path.name), [path.parent.name.lower()]):
        for role, pattern in _ROLES.items():
            if any(map(pattern.search, words)):
                return role
    return ""


def _identifier(signal: Path) -> list[str]:
    return [word for word in _words(_stem(signal)) if word not in _SIGNAL_WORDS]


def _leftover(path: Path, signal: Path) -> list[str] | None:
    """The words of the file's name beside the signal's identifier; None if it lacks that."""
    text = f" {' '.join(_words(_stem(path)))} "
    wanted = f" {' '.join(_identifier(signal))} "
    return text.replace(wanted, " ", 1).split() if wanted.strip() and wanted in text else None


def _goes_on(path: Path, signal: Path, signal_words: list[str]) -> bool:
    """Whether the file's identifier is longer, as `p1b` and `p1_nap` are than `p1`.

    A word that stands apart in the name of a file of marks may be the scorer's.
    """
    pattern = r"[\W_]*".join(map(re.escape, _identifier(signal))) + r"([\W_]*)([^\W\d_]+)"
    after = re.search(pattern, unicodedata.normalize("NFC", _stem(path)).lower())
    if not after or _is_role(after[2]) or after[2] in (*signal_words, "scorer", "rater", "e", "v"):
        return False
    return not after[1] or _named_role(path) in ("stages", "artefacts")


def _doubtful_words(path: Path, signal: Path) -> list[str]:
    rest = _COUNTED.sub("", " ".join(_leftover(path, signal) or []))
    return [word for word in rest.split() if not _is_role(word) and word not in _words(str(signal))]


def _fits(path: Path, signal: Path, alone: bool, folder: Path) -> bool:
    """Whether the file names this recording, and nothing that would make it another's.

    A file that names no recording at all fits the signal that is `alone` in its folder.
    """
    signal_words = _words(str(signal.relative_to(folder)))
    leftover = _leftover(path, signal)
    named = leftover is not None
    if leftover is None:
        leftover = _words(_stem(path))
    rest = _COUNTED.sub("", " ".join(leftover))
    if named:  # after the word for marks, a number is a scorer's or a channel's
        rest = re.sub(r"\b(spindles?|marks?) ((fp|[fcpot]) )?\d\b( [am] [12]\b)?", r"\1", rest)
    strange = [word for word in rest.split() if not _is_role(word) and word not in signal_words]
    if not named:
        return alone and not strange
    if _goes_on(path, signal, signal_words):
        return False
    of_folders = _words(str(signal.parent.relative_to(folder.parent)))
    if any(word.isdigit() for word in rest.split() if word not in of_folders):
        return False
    for part in path.parent.relative_to(folder).parts:
        words = _words(part)
        if any(map(_MARK_WORDS.search, words)) and any(map(str.isdigit, _identifier(signal))):
            return True  # the folders below it are the scorers'
        if not all(word in signal_words or _is_role(word) for word in words):
            return False
    return True


def _owner(path: Path, signals: list[Path], folder: Path) -> Path | None:
    """The signal that it fits with the longest identifier, and then the nearest."""
    beside = [signal for signal in signals if signal.parent == path.parent]
    ranks = {}
    for signal in signals:
        if _fits(path, signal, beside == [signal], folder):
            shared = sum(a == b for a, b in zip(signal.parts, path.parts, strict=False))
            ranks[signal] = len(_identifier(signal)), shared
    best = [signal for signal, rank in ranks.items() if rank == max(ranks.values())]
    return best[0] if len(best) == 1 else None


def _entries(folder: Path, signals: dict[Path, list[Path]]) -> dict[Path, Entry]:
    stems = [_stem(path).lower() for path in signals]
    entries = {}
    for path in signals:
        unique = stems.count(_stem(path).lower()) == 1
        name = _stem(path) if unique else str(path.relative_to(folder))
        name = re.sub(r"[^\w+-]+", "_", name).strip("_+-")
        subject = re.sub(
            r"(?i)[_-]((night|ses|session|visit|part)[_-]?\d+|N[123]|W|REM)$", "", name
        )
        entries[path] = Entry(name, ";".join(map(str, signals[path])), subject)
    return entries


def _roles(path: Path, entry: Entry) -> list[str]:
    """What a file is for, by its name.

    Its content decides if the name does not say, or may say only half.
    """
    named = _named_role(path)
    if named in ("marks", "artefacts"):
        return [named]
    source = contents.opened(entry)
    stages = named == "stages" or contents.holds_stages(path, source)
    roles = ["stages"] * stages + ["marks"] * contents.holds_spindles(path, source)
    return roles or ["artefacts"] * contents.holds_exclusions(path, source)


def _with_file(entry: Entry, signal: Path, path: Path, role: str, notes: Notes) -> Entry:
    if role == "marks":
        rest = _leftover(path, signal) or _words(_stem(path))
        rest = [
            word
            for word in rest
            if (_HOW_SCORED.fullmatch(word) or not _is_role(word))
            and word not in _words(entry.recording)[:1]
        ]
        scorer = "".join(rest) or "scorer"
        scorer += str(len(entry.marks) + 1) if scorer in entry.marks else ""
        return replace(entry, marks=entry.marks | {scorer: str(path)})
    taken = entry.hypnogram if role == "stages" else entry.artefact_file
    if taken:
        notes.warn(
            f"{path.name} looks like {role}, but {Path(taken).name} is used. Check the sheet."
        )
        return entry
    if _doubtful_words(path, signal):
        notes.warn(f"{path.name} is taken as {entry.recording}'s {role}. Check that it is.")
    if role == "stages":
        return replace(entry, hypnogram=str(path))
    return replace(entry, artefact_file=str(path))


def pair_files(folder: Path, files: list[Path], notes: Notes) -> list[Entry]:
    recordings = recordings_among(list(filter(_is_signal, files)))
    signals = list(recordings)
    entries = _entries(folder, recordings)
    taken = {path for of_recording in recordings.values() for path in of_recording}
    tables = [
        path
        for path in files
        if path not in taken
        and (path.name.lower().endswith(_TABLES) or is_mne_annotations(path))
        and not path.name.endswith("_description.txt")
    ]
    for path in sorted(tables, key=lambda path: (not _named_role(path), len(_words(path.name)))):
        owner = _owner(path, signals, folder)
        if owner is None:
            role = _named_role(path) or "annotations" * (path.suffix.lower() not in _TABLES[:6])
            if role:
                notes.warn(
                    f"{path.name} looks like {role}, but is not paired. Add it to the sheet."
                )
            continue
        roles = _roles(path, entries[owner])
        for role in roles:
            entries[owner] = _with_file(entries[owner], owner, path, role, notes)
        if not roles and _leftover(path, owner) is not None:
            notes.info(f"{path.name} is not used: it has no stages, spindles or artefacts.")
    if parts := [
        e.recording for e in entries.values() if re.search(r"(?i)part[_-]?\d+$", e.recording)
    ]:
        notes.warn(
            f"If {', '.join(parts)} are parts of nights, join each night's with ; in one row."
        )
    return [_with_stages(entry, notes) for entry in entries.values()]


def _with_stages(entry: Entry, notes: Notes) -> Entry:
    if entry.hypnogram:
        return entry
    ending = re.split(r"[_ -]", entry.recording)[-1]
    stages = contents.fallback_stages(entry, contents.opened(entry), ending, notes)
    return replace(entry, hypnogram=stages)
