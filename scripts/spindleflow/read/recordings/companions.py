"""The further files that a reader opens with the one that it is given, as it names them."""

from collections.abc import Callable, Iterable
from pathlib import Path

from spindleflow.read.annotation_formats import dialects
from spindleflow.read.signal_formats import bids, brainvision, eeglab, mne_files

Names = Callable[[Path], list[Path]]


def _named_within(path: Path) -> list[Path]:
    """The files that an EEGLAB or FIF file names. This takes as long as opening the recording."""
    return eeglab.companions(path) if path.suffix.lower() == ".set" else mne_files.fif_parts(path)


def _companions(path: Path, named_within: Names) -> list[Path]:
    paths = [*bids.companions(path), *brainvision.companions(path)]
    if path.name.lower().endswith((".set", ".fif", ".fif.gz")):
        return paths + named_within(path)
    if not path.name.lower().endswith((".edf", ".bdf", ".vhdr", ".vmrk", ".xml", ".json", ".eeg")):
        paths += [*bids.sidecars(path), dialects.description_of(path)]
    return paths


def with_companions(
    files: Iterable[str | Path], remembered: Callable[[Path, Names], list[Path]] | None = None
) -> list[Path]:
    """The files, then their companions and those of the companions, as far as they exist.

    `remembered` may keep the answers that are slow to find.
    """

    def named_within(path: Path) -> list[Path]:
        return remembered(path, _named_within) if remembered else _named_within(path)

    paths = list(dict.fromkeys(map(Path, files)))
    seen = set(paths)
    for path in paths:  # it grows on the way
        if not path.is_file():
            continue
        for other in _companions(path, named_within):
            if other not in seen and other.is_file():
                seen.add(other)
                paths.append(other)
    return paths
