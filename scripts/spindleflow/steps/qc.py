"""Draw a recording's first channel at a glance."""

from spindleflow.detect.registry import title_of
from spindleflow.draw.qc import overview
from spindleflow.job.loading import load_night
from spindleflow.job.step import Step
from spindleflow.report.section import save_figure
from spindleflow.store.arrays import SignalFile
from spindleflow.store.tables import read_table


def main(step: Step) -> None:
    night, signal = load_night(step)
    trace = signal.trace(signal.names[0])
    events = read_table(step.input.events)
    onsets = events["onset"][events["channel"] == trace.name].to_numpy(float)
    cap = next((SignalFile(path).info for path in step.paths("scalp")), {})
    title = title_of(step.settings["detector"])
    figure = overview(
        trace, night.scoring.hypnogram, onsets, title, cap.get("positions"), cap.get("outline")
    )
    save_figure(figure, step.output[0])
