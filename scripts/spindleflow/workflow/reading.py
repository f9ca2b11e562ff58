"""What the steps that open the user's files share."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from spindleflow.core.messages.errors import Notes
from spindleflow.job.step import Step
from spindleflow.read.common.entry import Entry
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.recordings.companions import with_companions
from spindleflow.read.recordings.signals import open_signal
from spindleflow.read.scoring.exclusions import with_exclusions
from spindleflow.read.scoring.stimuli import StimulusParams, read_stimuli, without_stimuli
from spindleflow.store.files import checksum


def open_source(step: Step) -> tuple[Entry, Source, Notes]:
    """Open a job's recording.

    A job that masks artefacts also gets the time that the recording's files rule out.
    """
    entry = Entry(**step.settings["entry"])
    limits = step.params(Limits, "limits")
    notes = Notes()
    source = open_signal(entry, limits, notes)
    if "artefacts" in step.settings:
        leave_out = tuple(step.settings["artefacts"]["exclude_labels"])
        marked = replace(entry, marks=step.settings["marks_with_exclusions"])
        source = with_exclusions(source, marked, leave_out, limits, notes)
        if "stimuli" in step.settings:
            params = step.params(StimulusParams, "stimuli")
            stimuli = read_stimuli(source, entry.stimulus_file, params, limits, notes)
            source = without_stimuli(source, stimuli, params)
    return entry, source, notes


def checksums(files: list[str], known: Mapping[str, str] | None = None) -> dict[str, str]:
    """The checksums by file name. Those that are `known`, by path, are not computed again."""
    known = known or {}
    return {path.name: known.get(str(path)) or checksum(path) for path in with_companions(files)}


def about(source: Source, notes: Notes) -> dict[str, Any]:
    """The facts that are stored. The header's date is not among them: it can identify a patient."""
    clock = source.start.time().isoformat() if source.start else "00:00:00"
    return {
        "duration_s": source.duration_s,
        "clock": clock,
        "simulated": source.simulated,
        "notes": notes,
    }
