"""One row of the recordings sheet."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from spindleflow.core.data.recording import STAGES
from spindleflow.core.params import setting

AUTO = "auto"


@dataclass(frozen=True)
class Entry:
    """A recording and its files. Paths are relative to the sheet."""

    recording: str = setting("", "Its name: letters, digits, `_`, `-`, `+` and `.`. Required.")
    signal: str = setting("", "The EEG file, or a night's files separated by `;`. Required.")
    subject: str = setting("", "The person, if there are several nights. Default: the recording.")
    cohort: str = setting("", "The cohort. Default: the sheet's name, if there are several sheets.")
    hypnogram: str = setting("", "A file, one stage name for the whole recording, or `auto`.")
    stage_codes: str = setting("", "A preset, or a mapping such as `0=W 1=N1 2=N2 3=N3 4=REM`.")
    stage_column: str = setting("", "The hypnogram's column to use, if it has several.")
    epoch_s: float | None = setting(None, "Epoch of a hypnogram without times. Default: 30 s.")
    sfreq: float | None = setting(None, "Sampling rate of a text signal, Hz.")
    unit: str = setting("", "V, mV, uV or nV. It overrides the file's own.")
    channel: str = setting("", "This recording's labels for the study's channels.")
    start_time: str = setting("", "Clock time of the first sample, if the file does not say.")
    duration_s: float | None = setting(None, "Read only this much of the signal, s.")
    marked_channel: str = setting("", "The channel that scorers saw. Default: the first analysed.")
    marks: dict[str, str] = setting({}, "`marks_<scorer>`: a scorer's spindles.")
    scored: dict[str, str] = setting({}, "`scored_<scorer>`: the seconds seen, such as `0-1000`.")
    detections: dict[str, str] = setting({}, "`detections_<name>`: another program's events.")
    covariates: dict[str, str | float] = field(default_factory=dict)
    hypnogram_start: str = setting("", "Where the hypnogram starts: seconds, or a clock time.")
    mark_label: str = setting("", "The label of the marks, if none is called spindle.")
    artefact_file: str = setting("", "A file of further time to leave out.")
    bad_channels: str = setting("", "Channels to leave out, separated by `;`.")
    invert: bool = setting(False, "Whether the file holds the EEG upside down.")
    positions_file: str = setting("", "This recording's electrode positions.")
    marked_artefacts: list[list[float]] = field(default_factory=list)
    """Start and end of those from the viewer. It is no column."""
    stimulus_file: str = setting("", "A table of stimuli, with the columns onset and condition.")
    channel_artefacts: list[list[Any]] = field(default_factory=list)
    """Start, end and channel. These and the following come from the viewer too."""
    corrected_stages: list[list[Any]] = field(default_factory=list)
    """Start, end and stage."""
    marked_bad: list[str] = field(default_factory=list)
    review: dict[str, Any] = field(default_factory=dict)


CORRECTED = ("marked_artefacts", "channel_artefacts", "corrected_stages", "marked_bad")
"""The fields that hold the viewer's corrections."""


def is_one_file(cell: str) -> bool:
    try:
        return Path(cell).exists()
    except OSError:  # such as a name that is too long
        return False


def split_paths(cell: str) -> list[str]:
    """The files of a cell that names one, or several with `;` between them."""
    if ";" not in cell or is_one_file(cell):
        return [cell]
    between = r"\s*;\s*(?=/)" if cell.startswith("/") else r"\s*;\s*"
    return [path for path in re.split(between, cell) if path]


def hypnogram_files(entry: Entry) -> list[str]:
    return [] if entry.hypnogram in ("", AUTO, *STAGES) else split_paths(entry.hypnogram)


def files_of(entry: Entry) -> list[str]:
    """All the files that the row names. The signal's come first."""
    others = [*entry.marks.values(), *entry.detections.values(), entry.artefact_file]
    others.append(entry.stimulus_file)
    return [
        *split_paths(entry.signal),
        *hypnogram_files(entry),
        *(path for cell in others if cell for path in split_paths(cell)),
        *filter(None, [entry.positions_file]),
    ]
