"""Stream each channel's ConceFT to disk."""

from spindleflow.job.step import Step
from spindleflow.store.arrays import SignalFile
from spindleflow.store.tfr import write_tfr
from spindleflow.transform.conceft import ConceftParams
from spindleflow.transform.tfr_summary import ridge_frequencies, stream_tfr


def main(step: Step) -> None:
    signal, params = SignalFile(step.input.signal), step.params(ConceftParams, "conceft")
    channels = (
        (name, stream_tfr(signal.trace(name).at(params.sfreq), params, step.threads))
        for name in signal.names
    )
    write_tfr(step.output[0], channels, params.sfreq, ridge_frequencies(params))
