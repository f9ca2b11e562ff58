"""Stages that count from the recording's start, beside a signal whose start MNE has cropped."""

from pathlib import Path

from spindleflow.core.messages.errors import Notes
from spindleflow.read.common.source import Source

SLACK_S = 30.0


def start_of_stages(path: Path, length_s: float, source: Source, notes: Notes) -> float:
    """Where the stages start on the signal. Their length says whether they predate the crop."""
    cropped_s = source.first_time_s
    if not cropped_s:
        return 0.0
    misfit_s = abs(length_s - source.duration_s)
    if length_s > source.duration_s and misfit_s > cropped_s / 2:
        say = notes.info if abs(misfit_s - cropped_s) <= SLACK_S < cropped_s else notes.warn
        say(
            f"The signal is cropped by {cropped_s:g} s, and {path.name} is longer than what is"
            " left. So its stages are taken to start before the crop."
        )
        return -cropped_s
    say = notes.info if misfit_s < SLACK_S < cropped_s / 2 else notes.warn
    say(
        f"The signal is cropped by {cropped_s:g} s. The stages of {path.name} are taken to start"
        " after the crop, since they are no longer than what is left."
    )
    return 0.0
