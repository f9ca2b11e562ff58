"""Give a study the marks that were made in its viewer."""

import re
from dataclasses import replace
from pathlib import Path

from spindleflow.analyses import registry
from spindleflow.core.data import spans
from spindleflow.core.messages.errors import InputError
from spindleflow.core.system.paths import CONFIG
from spindleflow.detect.registry import CURATED, all_detectors, underlying
from spindleflow.read.common.entry import Entry
from spindleflow.read.scoring.corrections import (
    FILE,
    reason_to_exclude,
    review_of,
    stage_clash,
    with_corrections,
)
from spindleflow.read.scoring.own_marks import (
    ARTEFACT,
    CONFIRMED,
    CORRECT,
    REJECTED,
    SPINDLE,
    Mark,
    channels_of,
    is_own_marks,
    read_own_marks,
    time_of,
)
from spindleflow.study.settings import Settings
from spindleflow.study.sheet import is_reserved
from spindleflow.study.usage import detectors_run

SUFFIX = "_marks"
MOST_BLANK_S = 120.0
_NAME = re.compile(r"[^\W\d_]\w{0,39}")


def marks_folder(settings: Settings, path: Path) -> Path:
    """The folder of the study file at `path`. A bundled study's lies in the current folder."""
    beside = path.absolute().parent
    default = (Path.cwd() if beside == CONFIG else beside) / f"{path.stem}{SUFFIX}"
    return Path(settings["marks_folder"] or default)


def is_marks_folder(folder: Path) -> bool:
    return folder.name.endswith(SUFFIX) and any(map(is_own_marks, folder.glob("*/*.tsv")))


def scorers_in(folder: Path) -> dict[str, Path]:
    """The files of one recording's folder, by scorer."""
    return {
        path.stem.lower(): path for path in sorted(folder.glob("[!.]*.tsv")) if path.name != FILE
    }


def name_fault(scorer: str, entry: Entry, path: Path) -> str:
    """Why the marks at `path` cannot have that name, if they cannot."""
    if not _NAME.fullmatch(scorer):
        return "a scorer's name is a letter, then up to 39 letters, digits or _"
    if is_reserved(scorer) or scorer in entry.detections:
        return f"'{scorer}' is the name of a detector or a rule"
    if Path(entry.marks.get(scorer, path)).resolve() != path.resolve():
        return f"the sheet already has a scorer '{scorer}'"
    return ""


def _is_scored(rows: list[Mark]) -> bool:
    """A page or two without any mark is a slip of the finger, and no finding of no spindles."""
    confirmed_s = spans.total(time_of(rows, CONFIRMED))
    has_marks = any(row.label in (SPINDLE, REJECTED) for row in rows)
    return confirmed_s > (0 if has_marks else MOST_BLANK_S)


def _corrections(folder: Path) -> list[Mark]:
    """The corrections in one recording's folder."""
    rows = read_own_marks(path) if (path := folder / FILE).exists() else []
    if any(row.mode != CORRECT for row in rows):
        raise InputError(path, f"it has rows whose mode is not {CORRECT}", "Move them to a scorer")
    if cause := stage_clash(rows):
        raise InputError(path, cause, "Delete one of those rows")
    return rows


def _with_files(entry: Entry, files: dict[str, Path]) -> Entry:
    """A scorer who has confirmed no page gives only artefacts."""
    for scorer, path in files.items():
        if fault := name_fault(scorer, entry, path):
            raise InputError(path, fault, "Rename the file")
    files = files | {name: Path(cell) for name, cell in entry.marks.items() if is_own_marks(cell)}
    gathered: list[Mark] = []
    for scorer, path in files.items():
        rows = read_own_marks(path)
        if any(row.mode == CORRECT for row in rows):
            raise InputError(path, "it holds corrections", f"Move those rows to {FILE}")
        gathered += rows
        artefacts = spans.union(spans.as_spans(entry.marked_artefacts), time_of(rows, ARTEFACT))
        entry = replace(entry, marked_artefacts=artefacts.tolist())
        if _is_scored(rows):
            if not entry.marked_channel and not entry.marks.keys() - files and not entry.detections:
                entry = replace(entry, marked_channel=min(channels_of(rows)))
            entry = replace(entry, marks=entry.marks | {scorer: str(path)})
    return replace(entry, review=review_of(gathered))


def _with_curated(settings: Settings, entries: list[Entry]) -> Settings:
    """Reviews make the source `curated`, from the first of the reviewed detectors."""
    names = settings["detectors"]
    reviewed = {name for entry in entries for name in entry.review.get("detectors", ())}
    is_taken = any(CURATED in (*entry.marks, *entry.detections) for entry in entries)
    if is_taken or not (reviewed or CURATED in names):
        return {}
    first = next((name for name in names if name in reviewed - {CURATED}), "")
    detector = settings[CURATED]["detector"] or first or underlying(CURATED, settings)
    known = [detector] if detector in all_detectors() else []
    detectors = list(dict.fromkeys([*names, *known, CURATED]))
    return {"detectors": detectors, CURATED: {"detector": detector}}


def _changes(settings: Settings, had_marks: bool) -> Settings:
    """The settings that marks change.

    Marks are evaluated and calibrate. A few pages must not retrain the other detectors.
    """
    listings = all_detectors()
    calibrating = [name for name, listing in listings.items() if listing.calibrates]
    scoring = registry.TRAIN_ON.partition(".")[0]
    changes: Settings = {
        "detectors": list(dict.fromkeys([*settings["detectors"], *calibrating])),
        "analyses": list(dict.fromkeys([*settings["analyses"], scoring])),
    }
    if not had_marks:
        learning = [x for x in detectors_run(settings) if listings[x].training == "optional"]
        kept = {name: "default" for name in learning if name not in calibrating}
        changes["models"] = kept | settings["models"]
    return changes


def files_by_recording(folder: Path) -> dict[str, dict[str, Path]]:
    """Each scorer's file, for the recordings that have any."""
    folders = [each for each in sorted(folder.glob("[!.]*/")) if any(each.glob("[!.]*.tsv"))]
    return {each.name: scorers_in(each) for each in folders}


def with_viewer_marks(
    entries: list[Entry], settings: Settings, path: Path
) -> tuple[list[Entry], Settings]:
    """The entries, and the settings that change because of those marks."""
    folder = marks_folder(settings, path)
    marked = files_by_recording(folder)
    found = [_with_files(entry, marked.get(entry.recording, {})) for entry in entries]
    corrections = {name: _corrections(folder / name) for name in marked}
    found = [with_corrections(x, corrections.get(x.recording, [])) for x in found]
    changes: Settings = {"marks_folder": str(folder)} if found != entries or marked else {}
    reasons = {x.recording: reason_to_exclude(corrections.get(x.recording, [])) for x in entries}
    if excluded := {name: reason for name, reason in reasons.items() if reason}:
        changes["exclude"] = excluded | settings["exclude"]
    if [entry.marks for entry in found] != [entry.marks for entry in entries]:
        changes |= _changes(settings, any(entry.marks for entry in entries))
    return found, changes | _with_curated(settings | changes, found)
