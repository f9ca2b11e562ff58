"""Find one person's limit between slow and fast spindles, from all nights and analysed channels."""

from collections.abc import Iterator

import numpy as np

from spindleflow.detect.adaptive.equalised_traces import bursts_in
from spindleflow.detect.adaptive.modes import limit_between_peaks
from spindleflow.detect.adaptive.rhythms import Bursts
from spindleflow.detect.adaptive.spectra import SFREQ
from spindleflow.job.nights import load_night
from spindleflow.job.step import Step
from spindleflow.store.files import write_json


def _each_channel(step: Step) -> Iterator[Bursts]:
    for index in range(len(step.settings["nights"])):
        night, signal = load_night(step, index)
        for name, clean in night.clean.items():
            if stages := night.scoring.hypnogram.by_stage(clean):
                yield bursts_in(signal.trace(name).at(SFREQ).astype(np.float32), stages)


def main(step: Step) -> None:
    limit_hz = limit_between_peaks(list(_each_channel(step)), step.settings["peak_hz"])
    write_json(step.output[0], {"fast_hz": limit_hz})
