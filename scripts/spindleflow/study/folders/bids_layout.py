"""The recordings of a BIDS dataset, with their stages, positions and covariates."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.prepare.montage import montage_positions
from spindleflow.read.common.entry import Entry
from spindleflow.read.signal_formats import bids
from spindleflow.study.folders import contents
from spindleflow.study.sheet import COLUMNS, GROUPS, MISSING, column_name

NOT_RAW = {"derivatives", "sourcedata", "code", "stimuli", "phenotype"}
_SCORING_ENTITIES = ("acq", "desc", "recording")
"""The entities by which datasets tell a file of stages from the recording's other events."""


def _root(path: Path) -> Path:
    """The folder that holds the subjects' folders."""
    subject = f"sub-{bids.entities(path).get('sub')}"
    return next((folder.parent for folder in path.parents if folder.name == subject), path.parent)


def raw_files(files: list[Path]) -> list[Path]:
    """The files, less what a BIDS dataset among them keeps beside its raw data."""
    roots = {p.parent for p in files if p.name in ("dataset_description.json", "participants.tsv")}
    roots |= {_root(path) for path in files if bids.SIGNAL.fullmatch(path.name)}
    aside = {root / name for root in roots for name in NOT_RAW}
    return [path for path in files if aside.isdisjoint(path.parents)]


def find_bids(files: list[Path], notes: Notes | None = None) -> list[Entry]:
    notes = Notes() if notes is None else notes
    signals = {p: found for p in raw_files(files) if (found := bids.SIGNAL.fullmatch(p.name))}
    people = {
        root: _table(root / "participants.tsv", "participant_id") for root in map(_root, signals)
    }
    several = len({bids.entities(path).get("ses") for path in signals}) > 1
    entries = []
    for path, found in signals.items():
        name = found[1]
        subject = found[2]
        session = bids.entities(path).get("ses", "")
        sessions = _table(_root(path) / subject / f"{subject}_sessions.tsv", "session_id")
        covariates = people[_root(path)].get(subject, {}) | sessions.get(f"ses-{session}", {})
        if several and session:
            covariates = {"session": f"ses-{session}", **covariates}
        entry = Entry(name, str(path), subject, covariates=covariates)
        stages = _stages(entry, list(signals), notes)
        positions = _positions(path, notes)
        entries.append(replace(entry, hypnogram=stages, positions_file=positions))
    _mention_repeats(entries, notes)
    return entries


def _table(path: Path, key: str) -> dict[str, dict[str, str | float]]:
    """Covariates by participant or by session."""

    def named(heading: str) -> str:
        name = column_name(heading)
        taken = name in COLUMNS or name.partition("_")[0] in GROUPS
        return f"participant_{name}_value" if taken else name

    return {
        row[key]: {named(k): x for k, x in row.items() if k != key and x.lower() not in MISSING}
        for row in (bids.read_columns(path, key) if path.is_file() else [])
    }


def _stages(entry: Entry, signals: list[Path], notes: Notes) -> str:
    """The events that apply to it, or else a scoring file beside them."""
    path = Path(entry.signal)
    source = contents.opened(entry)
    event_files = bids.applicable(path, "events.tsv")
    others = {
        x for p in signals if p.parent == path.parent for x in bids.applicable(p, "events.tsv")
    }
    scorings = [
        x for x in bids.applicable(path, "events.tsv", _SCORING_ENTITIES) if x not in others
    ]
    for suffix in ("hypnogram.tsv", "stages.tsv", "sleepstages.tsv"):
        scorings += bids.applicable(path, suffix, _SCORING_ENTITIES)
    found = [x for x in (*event_files[:1], *scorings) if contents.holds_stages(x, source)]
    if len(found) > 1:
        unused = ", ".join(x.name for x in found[1:])
        notes.warn(f"{entry.recording}: {unused} has stages too. Choose in the sheet.")
    if event_files and not found:
        notes.info(f"{entry.recording}: {event_files[0].name} holds no stages.")
    return str(found[0]) if found else contents.fallback_stages(entry, source, "", notes)


def _positions(path: Path, notes: Notes) -> str:
    """The first `electrodes.tsv` that can be placed on a head: there may be one per space."""
    for table in bids.applicable(path, "electrodes.tsv", free=("space",)):
        try:
            montage_positions(str(table))
        except InputError as error:
            notes.warn(f"These positions are not used. {error}")
        else:
            return str(table)
    return ""


def _mention_repeats(entries: list[Entry], notes: Notes) -> None:
    """Runs, tasks and devices of one session are separate recordings, unless the user says so."""
    by_session = defaultdict(list)
    for entry in entries:
        by_session[entry.subject, bids.entities(Path(entry.signal)).get("ses")].append(entry)
    for together in (each for each in by_session.values() if len(each) > 1):
        notes.warn(
            f"{', '.join(entry.recording for entry in together)} share a session, and count as"
            " repeated nights. If they are parts of one night, join them with ; in one row."
        )
