"""Another detector's events, with the decisions of a review applied."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.messages.errors import InputError
from spindleflow.core.params import setting
from spindleflow.core.tabular.frames import stack
from spindleflow.detect.base import Channel, Detector, event_spans, event_table

COLUMN = "curation"
ACCEPTED = "accepted"
ADDED = "added"
UNREVIEWED = "unreviewed"
COUNTS = ("n_accepted", "n_rejected", "n_added")
"""Among the `measures` of a reviewed channel, with `reviewed_min`."""
_OF_SEARCH = ("searched_hz", "centre_hz")


@dataclass(frozen=True)
class CuratedParams:
    """The events of a detector, after their review in the viewer."""

    detector: str = setting(
        "", "The detector whose events are curated. The default is the one that was reviewed."
    )


def _times(review: Mapping[str, Any]) -> list[spans.Spans]:
    return [spans.as_spans(review.get(name, ())) for name in ("spindles", "rejected", "confirmed")]


def _marked_rows(marks: spans.Spans, events: pd.DataFrame) -> pd.DataFrame:
    """The marks as a table of events.

    A mark keeps the detector's own columns of the event that it lies on, if there is one.
    """
    i, j = spans.overlapping_pairs(marks, event_spans(events))
    details = events.drop(columns=["onset", "duration"])
    under = details.iloc[j].set_axis(i)
    rows = event_table(marks).join(under[~under.index.duplicated()])
    for name in _OF_SEARCH:
        if name in details and len(details):
            rows[name] = rows[name].fillna(details[name].mode().iloc[0])
    return rows.assign(**{COLUMN: np.where(rows.index.isin(i), ACCEPTED, ADDED)})


def is_dropped(found: spans.Spans, review: Mapping[str, Any]) -> np.ndarray:
    """Which events the reviewer rejected, or left unmarked on a confirmed page."""
    kept, rejected, confirmed = _times(review)
    is_refused = spans.overlaps(found, rejected) | spans.starting_in(found, confirmed)
    return is_refused & ~spans.overlaps(found, kept)


def curate(events: pd.DataFrame, channel: Channel, review: Mapping[str, Any]) -> pd.DataFrame:
    """Apply a review to a channel's events.

    On a confirmed page, only the reviewer's spindles remain. Elsewhere each decision counts.
    """
    if review.get("channel") != channel.trace.name:
        return events.assign(**{COLUMN: UNREVIEWED})
    kept, rejected, confirmed = _times(review)
    usable = spans.starting_in(kept, channel.analysed) & ~spans.overlaps(kept, channel.trace.masked)
    if not usable.all():
        channel.notes.warn(
            f"Of the reviewed spindles on {channel.trace.name}, {np.sum(~usable)} of {len(kept)}"
            " cannot be counted, for lying in masked time or outside the analysed stages."
        )
    detected = event_spans(events)
    if missed := np.sum(~spans.overlaps(rejected, detected)):
        channel.notes.info(
            f"Of the rejected events on {channel.trace.name}, {missed} of {len(rejected)} can no"
            " longer be found among the detections."
        )
    replaced = spans.overlaps(detected, kept)
    dropped = is_dropped(detected, review)
    marked = _marked_rows(kept[usable], events)
    n_added = int(np.sum(marked[COLUMN] == ADDED))
    counts = len(marked) - n_added, int(dropped.sum()), n_added
    channel.measures.update(zip(COUNTS, counts, strict=True))
    channel.measures["reviewed_min"] = (
        spans.total(spans.intersect(confirmed, channel.analysed)) / 60
    )
    others = events[~replaced & ~dropped].assign(**{COLUMN: UNREVIEWED})
    return stack([others, marked]).sort_values("onset", kind="stable", ignore_index=True)


def _needs_a_study(*_: Any) -> NoReturn:
    cause = "its events come from a review in the viewer"
    raise InputError("curated", cause, "Run a study, and read them with spindleflow.load")


DETECTOR = Detector(CuratedParams, _needs_a_study, _needs_a_study)
