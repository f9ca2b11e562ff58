"""Fit the instantaneous frequency of every source's events, and of control bursts."""

import numpy as np

from spindleflow.analyses.chirp.method import ChirpParams, control_chirps, fit_in_trace
from spindleflow.core.data.recording import Trace
from spindleflow.core.tabular.frames import labelled, stack
from spindleflow.detect.base import event_spans
from spindleflow.detect.sources import (
    by_channel,
    gather_events,
    marks_cover,
    spindle_free,
    without_other_detectors,
)
from spindleflow.job.loading import load_detections, load_night
from spindleflow.job.step import Step
from spindleflow.store.tables import write_table
from spindleflow.transform.conceft import ConceftParams


def main(step: Step) -> None:
    night, signal = load_night(step)
    params = step.params(ChirpParams, "chirp")
    conceft = step.params(ConceftParams, "conceft")
    events = gather_events(night, load_detections(step))
    covered = marks_cover(night)
    detectors = step.settings["detectors"]
    # Which of them the cohort's verdict takes depends on the other recordings.
    sources = [detectors[0], *(["union"] if covered else [])]
    fits = []
    controls = []
    for name, of_channel in by_channel(events, signal.names):
        resampled = signal.trace(name).at(conceft.sfreq)
        trace = Trace(name, resampled, conceft.sfreq)
        fits.append(of_channel.join(fit_in_trace(trace, event_spans(of_channel), conceft, params)))
        free = spindle_free(night.analysed(name), without_other_detectors(of_channel, detectors))
        for source in sources:
            models = event_spans(of_channel[of_channel["source"] == source])
            count = params.n_controls if len(models) else 0
            models = models[np.linspace(0, len(models), count, endpoint=False, dtype=int)]
            control = control_chirps(trace, models, free, conceft, params, step.rng(resampled))
            controls.append(labelled(control, source=source, channel=name))
    table = stack(fits)
    table.attrs["marks_cover"] = covered
    write_table(step.output.fits, table)
    write_table(step.output.control, stack(controls))
