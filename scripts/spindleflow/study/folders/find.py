"""The recordings in a folder of any layout."""

from pathlib import Path

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.common.entry import Entry
from spindleflow.study.folders.bids_layout import find_bids, raw_files
from spindleflow.study.folders.layouts import PUBLIC_LAYOUTS, list_files
from spindleflow.study.folders.pairing import pair_files


def find_recordings(folder: Path, notes: Notes) -> list[Entry]:
    if not folder.is_dir():
        raise InputError(folder, "there is no such folder", "Check the path")
    everything = list_files(folder)
    files = raw_files(everything)
    if aside := len(everything) - len(files):
        notes.info(f"{aside} files under derivatives, sourcedata and the like are not the study.")
    if entries := find_bids(files, notes):
        notes.insert(0, ("info", "The folder has the BIDS layout."))
        return entries
    for layout, find in PUBLIC_LAYOUTS.items():
        if entries := find(files):
            notes.info(f"The folder has the {layout} layout.")
            return entries
    if entries := pair_files(folder, files, notes):
        return entries
    fix = "Name a folder with EDF, BDF, BrainVision, EEGLAB, FIF or text signals"
    raise InputError(folder, "it holds no recording", fix)
