"""A job's detector, with its parameters and its model."""

from dataclasses import replace

import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Hypnogram
from spindleflow.core.messages.errors import Notes
from spindleflow.detect.base import Channel
from spindleflow.detect.curated import curate
from spindleflow.detect.measures import describe_found
from spindleflow.detect.models import applicable_content
from spindleflow.detect.registry import all_detectors, load_detector
from spindleflow.job.loading import measure_params
from spindleflow.job.step import Step
from spindleflow.transform.conceft import ConceftParams
from spindleflow.transform.partial_tfr import partial_tfr, time_for


class Detecting:
    """The detector of a job that has the settings and the model of `Planner.detection`."""

    def __init__(self, step: Step, hypnogram: Hypnogram) -> None:
        self.step = step
        self.hypnogram = hypnogram
        self.name = step.settings["detector"]
        self.detector = load_detector(self.name)
        self.params = step.params(self.detector.params, self.name)
        models = step.paths("model")
        self.trained = applicable_content(step.settings, models, self.params, step.recording)
        self.measures = measure_params(step)

    def events(self, channel: Channel, *, briefly: bool = False) -> pd.DataFrame:
        """The detected events, with all their measures or only those of the sigma band."""
        detected = self.detector.run(channel, self.trained["model"], self.params)
        if review := self.step.settings.get("review"):
            detected = curate(detected, channel, review)
        return describe_found(channel, detected, self.hypnogram, self.measures, briefly)

    def again(self, channel: Channel) -> pd.DataFrame:
        """The events of a changed signal. Its TFR is computed here, and its notes are dropped."""
        listing = all_detectors()[self.name]
        tfr = None
        if "tfr" in listing.needs:
            conceft = self.step.params(ConceftParams, "conceft")
            searched = spans.union(channel.analysed, channel.also_searched)
            time = None if listing.module else time_for(self.step.settings[self.name], searched)
            tfr = partial_tfr(channel.trace.at(conceft.sfreq), conceft, time)
        changed = replace(channel, tfr=tfr, notes=Notes(), measures={}, searched_hz=[])
        return self.events(changed, briefly=True)
