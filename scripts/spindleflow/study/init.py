"""Write a study file and a sheet for a folder of recordings."""

from contextlib import suppress
from pathlib import Path

from spindleflow.core.electrodes import MIN_DIPOLE_CHANNELS, TEN_TWENTY, parse_label
from spindleflow.core.errors import InputError, Notes
from spindleflow.read.channels import candidates
from spindleflow.read.entry import Entry
from spindleflow.read.signals import TEXT_SUFFIXES, open_signal
from spindleflow.read.source import Limits, Source
from spindleflow.store.files import write_text
from spindleflow.study.layouts import PUBLIC_LAYOUTS, list_files
from spindleflow.study.pairing import pair_files
from spindleflow.study.sheet import format_sheet

_TEMPLATE = """\
# A spindleflow study. docs/parameters.md lists every key.
# `spindleflow check` shows how each file is read; `spindleflow run` makes the report.
name: '{name}'
recordings: recordings.tsv  # a row per recording; add columns such as group or age

# For the single-channel analyses. Propagation and dipoles take every 10-20 channel.
channels: [{channels}]
# Channels whose mean is subtracted. Empty: the files' own reference is kept.
reference: [{reference}]
stages: [N2]  # also N3, N1, REM, W

# The first is the main one. Also conceft_s, a7, rms, yasa, mp_dip; with marks, sst_rus and sumo.
detectors: [fusion]
# Any of evaluation (needs marks), chirp, qps, coupling, propagation, dipoles.
analyses: [{analyses}]
{pool}
# Contrasts and covariates: columns of the sheet.
# statistics:
#   formula: group + age
"""
_POOL = """
# These recordings are too short for delays of their own, so also treat them as one subject,
# and use a detector that keeps more spindles than the paper's rms.
propagation:
  pool: true
  detector: a7
"""


def find_recordings(folder: Path, notes: Notes) -> list[Entry]:
    if not folder.is_dir():
        raise InputError(folder, "there is no such folder", "Check the path")
    files = list_files(folder)
    for layout, find in PUBLIC_LAYOUTS.items():
        if entries := find(files):
            notes.info(f"The folder has the {layout} layout.")
            return entries
    if entries := pair_files(folder, files, notes):
        return entries
    fix = "Name a folder with EDF, BDF, BrainVision, EEGLAB, FIF or text signals"
    raise InputError(folder, "it holds no recording", fix)


def _study_text(name: str, entries: list[Entry], sources: list[Source], notes: Notes) -> str:
    def common(names: tuple[str, ...]) -> list[str]:
        return [n for n in names if sources and all(len(candidates(s, n)) == 1 for s in sources)]

    def shares_reference(names: tuple[str, ...]) -> bool:
        labels = [[s.labels[candidates(s, n)[0]] for n in (*names, *channels)] for s in sources]
        return all(len({d.reference for d in map(parse_label, row) if d}) == 1 for row in labels)

    channels = common(("C3", "Cz", "C4"))[:1]
    mastoids = [
        p for p in (("M1", "M2"), ("TP9", "TP10")) if len(common(p)) == 2 and shares_reference(p)
    ]
    reference = ", ".join(mastoids[0]) if mastoids else ""
    if reference:
        notes.info(f"The study re-references to the mastoids, {reference}.")
    n_scalp = len(common(TEN_TWENTY))
    wanted = {
        "evaluation": any(entry.marks for entry in entries),
        **dict.fromkeys(("chirp", "qps", "coupling"), True),
        "propagation": n_scalp >= 6,
        "dipoles": n_scalp >= MIN_DIPOLE_CHANNELS,
    }
    short = wanted["propagation"] and max(source.duration_s for source in sources) < 3600
    return _TEMPLATE.format(
        name=name.replace("'", "''"),
        channels=", ".join(channels),
        reference=reference,
        analyses=", ".join(k for k in wanted if wanted[k]),
        pool=_POOL if short else "",
    )


def init_study(folder: Path, target: Path, notes: Notes, *, force: bool = False) -> Path:
    folder, target = folder.resolve(), target.resolve()
    study, sheet = target / "study.yaml", target / "recordings.tsv"
    for path in (study, sheet):
        if path.exists() and not force:
            raise InputError(path, "it exists already", "Use --out for another folder, or --force")
    entries, sources = find_recordings(folder, notes), []
    for entry in entries:
        with suppress(InputError):  # `check` reports it
            sources.append(open_signal(entry, Limits(), Notes()))
    blank = ["hypnogram", "stage_codes"]
    if any(entry.signal.lower().endswith(TEXT_SUFFIXES) for entry in entries):
        blank += ["sfreq", "unit", "channel"]
    write_text(sheet, format_sheet(entries, target, blank))
    write_text(study, _study_text(folder.name, entries, sources, notes))
    return study
