"""Events to MNE's annotations, and back."""

from typing import Any

import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.messages.errors import InputError
from spindleflow.read.common.channels import find_lead, signals_of
from spindleflow.read.signal_formats.mne_files import source_from_raw


def event_spans_of(events: Any) -> spans.Spans:
    """The spans of a table with `onset` and `duration` in seconds, or of annotations."""
    if not hasattr(events, "onset") or not hasattr(events, "duration"):
        raise InputError(
            "events", "they have no onset or no duration", "Pass a table with both, in s"
        )
    return spans.from_onsets(events.onset, events.duration)


def to_annotations(events: pd.DataFrame, raw: Any = None, description: str = "spindle") -> Any:
    """Convert a table of events to MNE annotations.

    Parameters
    ----------
    events : pandas.DataFrame
        The events, with `onset` and `duration` in seconds from the first sample.
    raw : mne.io.Raw, optional
        The recording that they belong to. Each annotation then has its channel and the right time.
    description : str
        The label of the annotations.

    Returns
    -------
    mne.Annotations

    Examples
    --------
    >>> spindles = sf.Recording(raw, hypnogram=stages).spindles()
    >>> annotated = raw.copy().set_annotations(sf.to_annotations(spindles, raw))
    >>> len(annotated.annotations) == len(spindles)
    True
    """
    import mne

    times = event_spans_of(events)
    onset = times[:, 0]
    duration = spans.lengths(times)
    channels = events.get("channel")
    if raw is None:
        labels = (
            description
            if channels is None
            else [f"{description} {channel}" for channel in channels]
        )
        return mne.Annotations(onset, duration, labels)
    source = source_from_raw(raw)
    origin = raw.annotations.orig_time
    ch_names = None
    if channels is not None:
        raw_label = {
            channel: source.labels[signals_of(find_lead(source, channel))[0]]
            for channel in set(channels)
        }
        ch_names = [[raw_label[name]] for name in channels]
    onset = onset + (raw.first_time if origin else 0)
    return mne.Annotations(onset, duration, description, origin, ch_names)
