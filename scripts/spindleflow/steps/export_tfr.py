"""Stream each channel's ConceFT into a file for other programs."""

from spindleflow.core.data import spans
from spindleflow.job.failures import say
from spindleflow.job.nights import load_night
from spindleflow.job.step import Step
from spindleflow.store.tfr_export import Image, write_images
from spindleflow.transform.conceft import ConceftParams
from spindleflow.transform.tfr_image import TfrFileParams, TfrImage


def main(step: Step) -> None:
    night, signal = load_night(step)
    params = step.params(TfrFileParams, "tfr_file")
    transform = TfrImage(step.params(ConceftParams, "conceft"), params)

    def image(name: str) -> Image:
        trace = signal.trace(name)
        whole = spans.as_spans([0, trace.duration_s])
        rows = transform.rows_in(night.analysed(name) if params.analysed_only else whole)
        if not len(rows):
            say(f"{name} of {step.recording} has no time that tfr_file asks for. Its TFR is empty.")
        blocks = transform.blocks(trace, rows, step.threads)
        return Image(name, transform.times_s(rows), transform.frequencies_hz, blocks)

    settings = {section: step.settings[section] for section in ("conceft", "tfr_file")}
    write_images(step.output[0], map(image, signal.names), settings)
