"""Every source's events in a job's recording, with their measures and the time that they cover."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Night
from spindleflow.detect.base import event_table, searched_time
from spindleflow.detect.measures import describe_events
from spindleflow.detect.sources import reference_names
from spindleflow.job.loading import load_detections, measure_params
from spindleflow.job.step import Step
from spindleflow.store.arrays import SignalFile


class Found(NamedTuple):
    """The events of one detector or scorer, on one channel."""

    source: str
    channel: str
    events: pd.DataFrame
    time: spans.Spans
    """The clean time of the analysed stages that the source looked at."""


def measured_sources(step: Step, night: Night, signal: SignalFile) -> Iterator[Found]:
    """The events of every source. The marks are measured here.

    The job needs `limit`, and the settings `detectors` and `measures`.
    """
    for source, table in load_detections(step).items():
        for channel in signal.names:
            time = spans.intersect(night.analysed(channel), searched_time(table))
            yield Found(source, channel, table[table["channel"] == channel], time)
    channel = night.scoring.channel
    params = measure_params(step)
    if channel not in signal.names or not night.scoring.scorers:
        return
    marks = {name: night.marks(name) for name in reference_names(night.scoring)}
    tables = [event_table(marked.events).assign(source=name) for name, marked in marks.items()]
    together = pd.concat(tables, ignore_index=True)
    analysed = night.analysed(channel)
    hypnogram = night.scoring.hypnogram
    measured = describe_events(signal.trace(channel), together, hypnogram, params, analysed)
    for name, marked in marks.items():
        yield Found(name, channel, measured[measured["source"] == name], marked.scored)
