"""Stream the band summaries of each channel's ConceFT to disk, around the analysed time."""

from spindleflow.core.data import spans
from spindleflow.job.nights import detectors_trace, load_night
from spindleflow.job.step import Step
from spindleflow.store.tfr import Part, write_partial_tfr
from spindleflow.transform.conceft import ConceftParams
from spindleflow.transform.partial_tfr import STORED_MARGIN_S, stream_summaries, stretches_of


def main(step: Step) -> None:
    night, signal = load_night(step)
    params = step.params(ConceftParams, "conceft")

    def part(name: str) -> Part:
        data = detectors_trace(step, night, signal, name).at(params.sfreq)
        time = spans.widen(night.analysed(name), STORED_MARGIN_S)
        stretches = stretches_of(None if step.settings["whole"] else time, params.sfreq, len(data))
        blocks = stream_summaries(data, params, stretches, step.threads)
        return Part(name, len(data), stretches, blocks)

    parts = map(part, signal.names)
    write_partial_tfr(step.output[0], parts, step.input.signal, step.settings["conceft"])
