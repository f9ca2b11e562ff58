"""Read the times and conditions of a recording's stimuli."""

import pandas as pd

from spindleflow.core.messages.errors import Notes
from spindleflow.job.step import Step
from spindleflow.read.common.source import Limits
from spindleflow.read.scoring.stimuli import Stimuli, StimulusParams, read_stimuli
from spindleflow.store.tables import write_table
from spindleflow.workflow.reading import open_source


def write_stimuli(path: str, stimuli: Stimuli, notes: Notes) -> None:
    table = pd.DataFrame({"onset": stimuli.onsets_s, "condition": stimuli.conditions})
    table.attrs["notes"] = notes
    write_table(path, table)


def main(step: Step) -> None:
    entry, source, _ = open_source(step)
    notes = Notes()
    params = step.params(StimulusParams, "stimuli")
    limits = step.params(Limits, "limits")
    stimuli = read_stimuli(source, entry.stimulus_file, params, limits, notes)
    write_stimuli(step.output[0], stimuli, notes)
