"""The file layouts of public cohorts. A folder of another kind gives no entries."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from spindleflow.read.common.channels import derived, reference_of
from spindleflow.read.common.entry import Entry
from spindleflow.study.folders import contents
from spindleflow.study.folders.bids_layout import find_bids
from spindleflow.study.viewer_marks import is_marks_folder

DREAMS_EXCERPTS = range(1, 7)
"""The excerpts that both experts scored."""
_DREAMS_RATES = {1: 100.0, 3: 50.0}


def list_files(folder: Path) -> list[Path]:
    """Every file below `folder`, but for hidden ones, and those of a run or the viewer."""
    found = [p for p in sorted(folder.iterdir()) if not p.name.startswith((".", "~$"))]
    if (folder / "logs").is_dir() and any((folder / x).is_dir() for x in (".snakemake", "stamps")):
        return []
    if is_marks_folder(folder):
        return []
    return [f for p in found for f in (list_files(p) if p.is_dir() else [p])]


def _by_name(files: Iterable[Path]) -> dict[str, str]:
    return {path.name.lower(): str(path) for path in files}


def dreams_entry(number: int, folder: Path, files: Iterable[Path] = ()) -> Entry:
    """Expert 1 stopped before 1,000 s, and excerpt 6 has stray lines after its 30 minutes."""
    names = _by_name(files)

    def path(prefix: str) -> str:
        name = f"{prefix}excerpt{number}.txt"
        return names.get(name.lower(), str(folder / name))

    experts = (1, 2) if number in DREAMS_EXCERPTS else (1,)
    automatic = path("Automatic_detection_")
    return Entry(
        recording=f"excerpt{number}",
        subject=f"excerpt{number}",
        signal=path(""),
        hypnogram=path("Hypnogram_"),
        stage_codes="dreams",
        epoch_s=5.0,
        sfreq=_DREAMS_RATES.get(number, 200.0),
        unit="uV",
        duration_s=1800.0,
        marks={f"expert{k}": path(f"Visual_scoring{k}_") for k in experts},
        scored={"expert1": "0-1000"},
        detections=(
            {"dreams_automatic": automatic} if not names or automatic in names.values() else {}
        ),
    )


def dreams(files: list[Path]) -> list[Entry]:
    names = _by_name(files)
    present = [
        k for k in range(1, 9) if {f"excerpt{k}.txt", f"hypnogram_excerpt{k}.txt"} <= names.keys()
    ]
    return [dreams_entry(k, Path(names[f"excerpt{k}.txt"]).parent, files) for k in present]


def mass(files: list[Path]) -> list[Entry]:
    """The nights of MASS, with the marks of the two SS2 experts and of MODA where there are any."""
    names = {re.sub(r"[ _]", "", name): path for name, path in _by_name(files).items()}
    entries = []
    for name, signal in names.items():
        if found := re.fullmatch(r"(\d\d-\d\d-\d{4})psg\.edf", name):
            night = found[1]
            marks = {
                e: names.get(f"{night}spindles{e}.edf") or names.get(f"{night}spindle{e}.edf")
                for e in ("e1", "e2")
            }
            marks["moda"] = names.get(f"{night}modags.txt")
            stages = names.get(f"{night}base.edf", str(Path(signal).with_name(f"{night} Base.edf")))
            present = {scorer: path for scorer, path in marks.items() if path}
            entries.append(Entry(night, signal, night, hypnogram=stages, marks=present))
    return [_as_moda_saw(entry) for entry in entries]


def _as_moda_saw(entry: Entry) -> Entry:
    """MODA's scorers saw C3 less A2 in nights with computed linked ears (CLE), and else C3.

    The SS2 experts saw C3 as stored.
    """
    source = contents.opened(entry) if list(entry.marks) == ["moda"] else None
    if source and any(reference_of(source, k) == "CLE" for k, _ in derived(source, "C3-A2")):
        return replace(entry, channel="C3-A2")
    return entry


def mass_scored_by(files: list[Path], scorers: tuple[str, ...]) -> list[Entry]:
    """The nights that all of `scorers` marked, with their marks only."""
    marked = [entry for entry in mass(files) if entry.marks.keys() >= set(scorers)]
    kept = [replace(entry, marks={name: entry.marks[name] for name in scorers}) for entry in marked]
    return [entry if entry.channel else _as_moda_saw(entry) for entry in kept]


def sleep_edf(files: list[Path]) -> list[Entry]:
    """A hypnogram's name differs from its recording's in the eighth character."""
    stages = {
        name[:7]: path for name, path in _by_name(files).items() if name.endswith("-hypnogram.edf")
    }
    return [
        Entry(
            path.name[:6],
            str(path),
            path.name[:5],
            hypnogram=stages.get(path.name[:7].lower(), "auto"),
        )
        for path in files
        if re.fullmatch(r"s[ct]\d{4}\w\w-psg\.edf", path.name.lower())
    ]


def bids(files: list[Path]) -> list[Entry]:
    return find_bids(files)


def demo(n_subjects: int) -> list[Entry]:
    """The recordings of the demo.

    Their paths are within the output folder, where a rule makes the files.
    """
    return [
        Entry(
            recording=(name := f"sim{k:02d}"),
            subject=name,
            signal=f"demo/{name}.edf",
            hypnogram=f"demo/{name}_hypnogram.edf",
            marks={
                scorer: f"demo/{name}_spindles_{scorer}.tsv" for scorer in ("strict", "lenient")
            },
            covariates={"group": "control" if k % 2 else "patient"},
        )
        for k in range(1, n_subjects + 1)
    ]


PUBLIC_LAYOUTS = {"DREAMS": dreams, "MASS": mass, "Sleep-EDF": sleep_edf, "BIDS": bids}
