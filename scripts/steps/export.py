"""Write a recording's results as TSV, and its events as EDF+ annotations too."""

import datetime as dt

from spindleflow.read.source import UNKNOWN_DATE
from spindleflow.store.arrays import SignalFile
from spindleflow.store.edf_export import write_edf
from spindleflow.store.tables import read_table, write_table
from spindleflow.workflow.loading import load_detections
from spindleflow.workflow.step import Step, run


def main(step: Step) -> None:
    clock = dt.time.fromisoformat(SignalFile(step.input.signal).info["clock"])
    outputs = iter(step.output)
    for name, events in load_detections(step).items():
        write_table(next(outputs), events)
        annotations = [
            (row.onset, row.duration, f"spindle {name} {row.channel}")
            for row in events.itertuples()
        ]
        write_edf(next(outputs), dt.datetime.combine(UNKNOWN_DATE, clock), annotations)
    for path, output in zip(step.paths("tables"), outputs, strict=True):
        table = read_table(path)
        if "start" in table:
            table = table[
                (table.pop("kind") == "spindle") & (table["start"] == step.settings["qps_start"])
            ]
        write_table(
            output,
            table.drop(columns=["if_hz", "member_onsets", "member_durations"], errors="ignore"),
        )


run(main, globals())
