"""Write one detector's events in a recording as TSV, and as EDF+ annotations."""

import datetime as dt

from spindleflow.job.step import Step
from spindleflow.read.common.source import UNKNOWN_DATE
from spindleflow.store.arrays import SignalFile
from spindleflow.store.edf_export import write_edf
from spindleflow.store.tables import read_table, write_table


def main(step: Step) -> None:
    clock = dt.time.fromisoformat(SignalFile(step.input.signal).info["clock"])
    events = read_table(step.input.events)
    write_table(step.output[0], events)
    annotations = [
        (row.onset, row.duration, f"spindle {step.key} {row.channel}")
        for row in events.itertuples()
    ]
    write_edf(step.output[1], dt.datetime.combine(UNKNOWN_DATE, clock), annotations)
