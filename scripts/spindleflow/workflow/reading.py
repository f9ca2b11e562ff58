"""What the steps that open the user's files share."""

from typing import Any

from spindleflow.core.errors import Notes
from spindleflow.read.entry import Entry
from spindleflow.read.signals import open_signal
from spindleflow.read.source import Limits, Source
from spindleflow.store.files import checksum
from spindleflow.workflow.jobs import with_companions
from spindleflow.workflow.step import Step


def open_source(step: Step) -> tuple[Entry, Source, Notes]:
    entry, notes = Entry(**step.settings["entry"]), Notes()
    return entry, open_signal(entry, step.params(Limits, "limits"), notes), notes


def checksums(files: list[str]) -> dict[str, str]:
    return {path.name: checksum(path) for path in with_companions(files)}


def about(source: Source, notes: Notes) -> dict[str, Any]:
    """Of the header only the clock time is kept: a date can identify a patient."""
    clock = source.start.time().isoformat() if source.start else "00:00:00"
    return {
        "duration_s": source.duration_s,
        "clock": clock,
        "simulated": source.simulated,
        "notes": notes,
    }
