"""Run one detector on each channel of a recording, and measure its events."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.messages.errors import Notes
from spindleflow.core.numeric.parallel import ordered_map
from spindleflow.core.tabular.frames import stack
from spindleflow.detect.base import event_table
from spindleflow.detect.lineage import conceft_warning, was_trained_on
from spindleflow.detect.measures import describe_events
from spindleflow.detect.registry import title_of
from spindleflow.job.detecting import Detecting
from spindleflow.job.loading import load_channel, load_night, needed_tables
from spindleflow.job.step import Step
from spindleflow.store.tables import write_table
from spindleflow.transform.conceft import ConceftParams


class Found(NamedTuple):
    """The events and the notes of one channel."""

    events: pd.DataFrame
    about: dict[str, Any]
    notes: Notes
    seen_in_training: bool


def main(step: Step) -> None:
    name = step.settings["detector"]
    night, signal = load_night(step)
    hypnogram = night.scoring.hypnogram
    nothing = event_table(spans.as_spans())
    detecting = Detecting(step, hypnogram)
    trained = detecting.trained
    measures = detecting.measures

    notes = Notes()
    if step.paths("tfr") and (
        text := conceft_warning(trained, step.params(ConceftParams, "conceft"))
    ):
        notes.warn(f"{title_of(name)}: {text}")

    def events_on(channel_name: str) -> Found:
        channel = load_channel(step, night, signal, channel_name)
        is_changed = "sigma_only_hz" in step.settings
        described = detecting.events(channel, briefly=is_changed)
        if seen := not is_changed and was_trained_on(trained, channel.trace):
            channel.notes.info(f"its model was trained on this recording's {channel_name}.")
        about = channel.measures | {"searched_hz": channel.searched_hz}
        return Found(described, about, channel.notes, seen)

    found = list(ordered_map(events_on, signal.names, step.threads, title_of(name)))
    notes += [(level, f"{title_of(name)}: {text}") for x in found for level, text in x.notes]
    tables = [x.events for x in found]
    seen = any(x.seen_in_training for x in found)
    tables = tables or [describe_events(Trace("", np.empty(0), 1), nothing, hypnogram, measures)]
    events = stack(tables)
    for table in needed_tables(step).values():
        events.attrs = table.attrs
    events.attrs["notes"] = list(notes)
    events.attrs["channels"] = {name: x.about for name, x in zip(signal.names, found, strict=True)}
    if trained["model"]:
        recorded = "fingerprints" in trained.get("trained_on", {})
        events.attrs["seen_in_training"] = ("yes" if seen else "no") if recorded else "unknown"
    write_table(step.output[0], events)
