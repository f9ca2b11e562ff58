"""Write a study file and a sheet for a folder of recordings."""

import textwrap
from dataclasses import replace
from itertools import count
from pathlib import Path

from spindleflow.analyses.base import Survey
from spindleflow.analyses.registry import all_analyses
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.detect.registry import CURATED, all_detectors, section_of
from spindleflow.init.first_montage import Proposal, propose
from spindleflow.read.common.entry import AUTO, Entry, hypnogram_files, split_paths
from spindleflow.read.common.source import Source
from spindleflow.read.recordings.signals import TEXT_SUFFIXES
from spindleflow.store.files import write_text
from spindleflow.study.folders import contents
from spindleflow.study.folders.find import find_recordings
from spindleflow.study.settings import Settings, canonical, parse_yaml
from spindleflow.study.sheet import format_sheet

SHORTEST_NIGHT_S = 45 * 60
_TEMPLATE = """\
# This is a spindleflow study. `spindleflow manual parameters` lists every key.
# `spindleflow check` shows how each file is read, and `spindleflow run` makes the report.
name: '{name}'

# This sheet has one row for each recording. Add columns such as group or age to it.
recordings: recordings.tsv

# These channels are analysed one by one. Analyses of the scalp use all 10-20 electrodes.
# C3-M2 is a derivation. A file may store it as one channel, or as its two electrodes.
channels: [{channels}]
# The mean of these channels is subtracted. An empty list keeps the recorded reference.
reference: [{reference}]
# These sleep stages are analysed. N1, REM and W are also possible.
stages: [N2, N3]
{montage}
# Artefacts that the files mark are left out. To leave out other annotations, name their labels:
# artefacts:
#   exclude_labels: [arousal]

# The first detector is the main one. If you mark spindles, adaptive is calibrated to your scoring.
{detectors}
detectors: [adaptive]

{known}
analyses: [{analyses}]
{further}
# ConceFT (concentration of frequency and time) is the spectrogram of Shimizu and Wu. These settings
# differ from their paper: the tapers are not random, and the band covers slow and fast spindles.
conceft:
  tapers: even
  ridge_hz: [9, 17]
conceft_s:
  epsilon_grid: [0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6]

# Add svg or pdf for a manuscript. Only the figures are then made again.
report:
  formats: [png]

# To compare groups, name columns of the sheet. See `spindleflow manual statistics`.
# statistics:
#   formula: group + age
{hints}"""


def _described(entry: Entry) -> str:
    files = {f"marks of {name}": path for name, path in entry.marks.items()}
    files |= {f"detections of {name}": path for name, path in entry.detections.items()}
    files |= {"artefacts": entry.artefact_file, "positions": entry.positions_file}
    parts = [f"{what} from {Path(path).name}" for what, path in files.items() if path]
    stages = f"stages {entry.hypnogram or 'unknown'}"
    if entry.hypnogram == entry.signal:
        stages = "stages from the file's own annotations"
    elif hypnogram_files(entry):
        stages = f"stages from {Path(entry.hypnogram).name}"
    signals = ", ".join(Path(name).name for name in split_paths(entry.signal))
    return f"{entry.recording}: {'; '.join([signals, stages, *parts])}."


def _suggested(entries: list[Entry], proposal: Proposal, sources: list[Source]) -> dict[str, str]:
    """The analyses that suit the folder, each with its lines for the study file."""
    longest_s = max((source.duration_s for source in sources), default=0)
    staged = any(hypnogram_files(entry) or entry.hypnogram == AUTO for entry in entries)
    has_night = staged and (longest_s >= SHORTEST_NIGHT_S or not sources)
    survey = Survey(any(entry.marks for entry in entries), proposal.n_scalp, longest_s, has_night)
    texts = {name: analysis.suggested(survey) for name, analysis in all_analyses().items()}
    return {name: text for name, text in texts.items() if text is not None}


def _comment(text: str) -> str:
    return textwrap.fill(text, 100, initial_indent="# ", subsequent_indent="# ")


def _other_detectors() -> str:
    names = [x for x in all_detectors() if x not in ("adaptive", CURATED) and x == section_of(x)]
    trained = [name for name in names if all_detectors()[name].training == "required"]
    ready = [name for name in names if name not in trained]
    return (
        f"The others are {', '.join(ready)}. These must be trained, so they need marks:"
        f" {', '.join(trained)}. See `spindleflow manual detectors`."
    )


def _study_text(name: str, proposal: Proposal, analyses: dict[str, str]) -> str:
    known = f"The possible analyses are {', '.join(all_analyses())}."
    return _TEMPLATE.format(
        name=name.replace("'", "''"),
        channels=", ".join(proposal.channels),
        reference=", ".join(proposal.reference),
        montage=f"scalp:\n  montage: {proposal.montage}\n" if proposal.montage else "",
        detectors=_comment(_other_detectors()),
        known=_comment(known),
        analyses=", ".join(analyses),
        further="".join(f"\n{text}" for text in analyses.values() if text),
        hints="".join(f"\n{x.hint}" for x in all_analyses().values() if x.hint),
    )


def new_study_settings() -> Settings:
    """Where the file that `init` writes for whole nights differs from the defaults.

    The stages are left out, since the library analyses N2 unless it is told otherwise.
    """
    night = Survey(has_marks=True, n_scalp_channels=19, longest_s=8 * 3600, has_night=True)
    texts = {name: analysis.suggested(night) or "" for name, analysis in all_analyses().items()}
    written = parse_yaml(_study_text("", Proposal(), texts), "init")
    of_methods = {
        k: v for k, v in written.items() if k not in ("name", "recordings", "analyses", "stages")
    }
    return canonical(of_methods, "init", Path())


def _replace(path: Path, text: str, notes: Notes) -> None:
    """A former file that differs is kept, because it can hold the user's edits."""
    if path.exists() and path.read_bytes() != text.encode():
        names = (path.with_name(f"{path.name}.old{number}") for number in count(1))
        kept = path.rename(next(name for name in names if not name.exists()))
        notes.warn(f"The former {path.name} is kept as {kept.name}. Copy your edits from it.")
    write_text(path, text)


def init_study(folder: Path, target: Path, notes: Notes, *, force: bool = False) -> Path:
    folder = folder.resolve()
    target = target.resolve()
    study = target / "study.yaml"
    sheet = target / "recordings.tsv"
    for path in (study, sheet):
        if path.exists() and not force:
            raise InputError(path, "it exists already", "Use --out for another folder, or --force")
    entries = find_recordings(folder, notes)
    sources = [source for entry in entries if (source := contents.opened(entry))]
    proposal = propose(sources, entries[0].positions_file, notes) if sources else Proposal()
    analyses = _suggested(entries, proposal, sources)
    if not any(all_analyses()[name].takes("scalp") for name in analyses):
        entries = [replace(entry, positions_file="") for entry in entries]
    notes += [("info", _described(entry)) for entry in entries]
    blank = ["hypnogram", "stage_codes"]
    if any(entry.signal.lower().endswith(TEXT_SUFFIXES) for entry in entries):
        blank += ["sfreq", "unit", "channel"]
    _replace(sheet, format_sheet(entries, target, blank), notes)
    _replace(study, _study_text(folder.name, proposal, analyses), notes)
    return study
