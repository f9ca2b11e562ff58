"""Events from every source (detectors, scorers and their combinations) in one table."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Night, Scoring
from spindleflow.core.tabular.frames import labelled, stack
from spindleflow.detect.base import event_spans, event_table
from spindleflow.detect.registry import title_of

SCALP_SUFFIX = "_scalp"
"""Marks the run of a detector on every scalp channel."""
LEAST_SCORED = 0.75


def reference_names(scoring: Scoring) -> list[str]:
    """Each scorer, their union and, if there are several, their intersection."""
    names = list(scoring.scorers)
    return names + ["union", "intersection"][: len(names)]


def gather_events(night: Night, detections: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """source, channel, onset, duration, stage and staging of every event."""
    scoring = night.scoring
    tables = [labelled(table, source=name) for name, table in detections.items()]
    for name in reference_names(scoring):
        marked = event_table(night.marks(name).events)
        tables.append(labelled(marked, source=name, channel=scoring.channel))
    events = stack(table[["source", "channel", "onset", "duration"]] for table in tables)
    return events.assign(**scoring.hypnogram.stage_columns(events["onset"].to_numpy(float)))


def marks_cover(night: Night) -> bool:
    """Whether scorers have seen enough of the analysed time for their marks to stand for it."""
    analysed_s = spans.total(night.analysed(night.scoring.channel))
    scored_s = spans.total(night.marks("union").scored)
    return bool(night.scoring.scorers) and scored_s >= LEAST_SCORED * analysed_s


def without_other_detectors(events: pd.DataFrame, detectors: Sequence[str]) -> pd.DataFrame:
    """The marks and the main detector's events. Controls avoid these, whatever else is run."""
    return events[~events["source"].isin(detectors[1:])]


def spindle_free(time: spans.Spans, events: pd.DataFrame, margin_s: float = 0.5) -> spans.Spans:
    return spans.subtract(time, spans.widen(event_spans(events), margin_s))


def by_channel(events: pd.DataFrame, channels: list[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    for name in channels:
        yield name, events[events["channel"] == name].reset_index(drop=True)


def at_most(count: int, limit: int) -> np.ndarray:
    """Up to `limit` indices, evenly spread over `count`."""
    return np.linspace(0, count - 1, min(count, limit)).round().astype(int)


def source_words(source: str) -> str:
    """The name of a source in words, for a sentence, a caption or a cell."""
    rules = {"union": "marked by any scorer", "intersection": "marked by every scorer"}
    detector = source.removesuffix(SCALP_SUFFIX)
    title = title_of(detector)
    if detector != source:
        title += " on the scalp"
    return rules.get(source, title)
