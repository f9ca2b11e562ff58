"""Find slow oscillations, and the phase of every source's spindles on them."""

from spindleflow.analyses.coupling.method import SUMMARY, Coupling, CouplingParams
from spindleflow.core.errors import Notes
from spindleflow.core.frames import frame, stack
from spindleflow.describe.sources import by_channel, gather_events
from spindleflow.detect.base import event_spans
from spindleflow.job.loading import load_detections, load_night
from spindleflow.job.step import Step
from spindleflow.store.tables import write_table


def main(step: Step) -> None:
    night, signal = load_night(step)
    params, rng, hypnogram = (
        step.params(CouplingParams, "coupling"),
        step.rng(),
        night.scoring.hypnogram,
    )
    tables, rows, notes = [], [], Notes()
    for name, own in by_channel(gather_events(night, load_detections(step)), signal.names):
        coupling = Coupling(signal.trace(name), night.analysed(name), params)
        notes += coupling.notes
        tables.append(own := own.join(coupling.phases(event_spans(own))))
        for stage in night.stages_present:
            time = hypnogram.analysed([stage], night.clean[name])
            for source in dict.fromkeys([*step.settings["detectors"], *own["source"]]):
                phases = own[(own["source"] == source) & (own["stage"] == stage)]
                where = {"source": source, "channel": name, "stage": stage}
                rows.append(
                    where | {"staging": hypnogram.staging} | coupling.summary(phases, time, rng)
                )
    write_table(step.output.events, stack(tables))
    summary = frame(rows, f"source channel stage staging {SUMMARY}")
    summary.attrs["notes"] = notes
    write_table(step.output.summary, summary)
