"""The interface of a detector."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Marks, Trace
from spindleflow.core.data.spans import Spans
from spindleflow.core.data.tfr import Tfr
from spindleflow.core.messages.errors import Notes
from spindleflow.core.numeric.matching import score

MANY_TOO_LONG = 0.15
FAST_FROM = "fast_from_hz"
"""Among a channel's `measures`: the frequency between slow and fast spindles."""
BETWEEN_SEARCHES = "between_searches_hz"
"""Among a channel's `measures`: where the searches for slow and for fast spindles meet."""
Model = dict[str, Any]
"""What training gives: only numbers, strings, lists and dicts, so that it can be stored as JSON."""


@dataclass(frozen=True)
class Channel:
    """The input of a detector: one channel, and the time in which it is analysed.

    Parameters
    ----------
    trace : Trace
        The EEG.
    analysed : array of shape (n, 2)
        The start and the end of each artefact-free stretch of the analysed stages, in seconds.
    tfr, dipoles : optional
        The ConceFT and the dipole atoms, if the detector's `Listing` needs them.
    notes : Notes
        `notes.warn(text)` puts a warning into the report.
    measures : dict
        Numbers that the detector has measured on the channel as a whole.
    searched_hz : list of float
        The frequencies around which the detector has searched, if it has no fixed band.
    stages : dict
        The artefact-free time of every sleep stage, whether it is analysed or not.
    also_searched : array of shape (n, 2)
        Further time in which events count. It holds simulated spindles, so no baseline may use it.

    Examples
    --------
    >>> trace = plugin.Trace("C3", np.zeros(1000), 100.0)
    >>> channel = plugin.Channel(trace, analysed=np.array([[2.0, 6.0]]))
    >>> int(channel.baseline(100, 1000).sum())
    400
    """

    trace: Trace
    analysed: Spans
    tfr: Tfr | None = None
    dipoles: pd.DataFrame | None = None
    notes: Notes = field(default_factory=Notes)
    measures: dict[str, float] = field(default_factory=dict)
    searched_hz: list[float] = field(default_factory=list)
    stages: dict[str, Spans] = field(default_factory=dict)
    also_searched: Spans = field(default_factory=spans.as_spans)

    def baseline(self, sfreq: float, n_samples: int) -> np.ndarray:
        """Return which samples a threshold may be computed from: the analysed ones, or else all."""
        mask = spans.to_mask(self.analysed, sfreq, n_samples)
        return mask if mask.any() else ~mask


@dataclass(frozen=True)
class Example:
    """One marked recording, as the `train` function of a `Detector` is given it.

    Parameters
    ----------
    recording, subject : str
        The names of the recording and of the person.
    features
        What the detector's `features` function returned for the marked channel.
    marks : Marks
        `marks.events` are the spindles, and `marks.scored` is the time that is both scored and
        analysed. Both are arrays of starts and ends, in seconds.

    Examples
    --------
    >>> def train(examples, params, rng):
    ...     durations = np.concatenate([np.diff(x.marks.events)[:, 0] for x in examples])
    ...     return {"least_s": float(durations.min())}
    """

    recording: str
    subject: str
    features: Any
    marks: Marks


@dataclass(frozen=True)
class Detector:
    """The declaration of a detector. A plug-in's module names it `DETECTOR`.

    Events that start outside the analysed time, or touch masked time, are dropped afterwards.

    Parameters
    ----------
    params : type
        A frozen dataclass of `setting` fields. It is a section of the study file.
    features : callable
        `features(channel, params)` does the heavy work on a `Channel`. It sees no marks.
    detect : callable
        `detect(features, model, params)` returns an `event_table`.
    train : callable, optional
        `train(examples, params, rng)` returns a model: a dictionary that JSON can hold. The
        detector is then trained on the marks, and cross-validated by subject.
    feature_keys : tuple of str
        The parameters that must not differ between training a model and applying it.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Params:
    ...     least_uv: float = plugin.setting(12.0, "The threshold, in µV.")
    >>> def features(channel, params):
    ...     sigma = plugin.bandpass(channel.trace.at(100), 100, (11, 16))
    ...     return np.abs(plugin.analytic(sigma))
    >>> def detect(envelope, model, params):
    ...     return plugin.event_table(plugin.from_mask(envelope > params.least_uv, 100))
    >>> DETECTOR = plugin.Detector(Params, features, detect)
    """

    params: type[Any]
    features: Callable[[Channel, Any], Any]
    detect: Callable[[Any, Model, Any], pd.DataFrame]
    train: Callable[[Sequence[Example], Any, np.random.Generator], Model] | None = None
    feature_keys: tuple[str, ...] = ()
    exclusive_limit: bool = False
    """Whether an event of exactly the greatest `duration_s` is too long."""
    settled: Callable[[Model, Any], Any] | None = None
    """(model, params): the parameters, with those filled in that the model decides."""
    review: Callable[[Sequence[Example], Model, Any, np.random.Generator], Model] | None = None
    """(examples, their model, params, rng): further entries of the model file."""
    shipped: Callable[[Any], str] | None = None
    """(params): the name of the shipped model, if that is not always the detector's own."""
    fetch: Callable[[Any], str] | None = None
    """(params): the path of its published checkpoint, which it downloads if it must."""

    def run(self, channel: Channel, model: Model, params: Any) -> pd.DataFrame:
        """The events that start in the analysed time and touch no masked time.

        If the parameters have a `duration_s`, its upper limit is applied here, so as to count what
        it drops.
        """
        params = self.settled(model, params) if self.settled else params
        least_s, most_s = getattr(params, "duration_s", (0, np.inf))
        unlimited = replace(params, duration_s=(least_s, np.inf)) if most_s < np.inf else params
        events = self.detect(self.features(channel, unlimited), model, unlimited)
        times = event_spans(events)
        kept = spans.starting_in(times, spans.union(channel.analysed, channel.also_searched))
        kept &= ~spans.overlaps(times, channel.trace.masked)
        length = events["duration"].to_numpy()
        long = length >= most_s if self.exclusive_limit else length > most_s + spans.TOLERANCE_S
        _count_too_long(channel, np.sum(kept & long), np.sum(kept & ~long), most_s)
        return events[kept & ~long].sort_values("onset", kind="stable", ignore_index=True)


def _count_too_long(channel: Channel, n_long: int, n_kept: int, most_s: float) -> None:
    """Note how many events are too long. A few are usual: arousals, or two spindles in a row."""
    if n_long:
        many = n_long >= MANY_TOO_LONG * (n_long + n_kept) and n_long >= min(3, n_kept)
        text = f"{n_long} of {n_long + n_kept} events on {channel.trace.name} last more than"
        text += f" {most_s:g} s, and are dropped."
        if many:
            channel.notes.warn(f"{text} If they are spindles, raise the detector's duration_s.")
        else:
            channel.notes.info(text)


def event_table(found: Spans, **columns: np.ndarray) -> pd.DataFrame:
    """Make the table that a detector returns.

    Parameters
    ----------
    found : array of shape (n, 2)
        The start and the end of each event, in seconds.
    **columns : array
        Further columns, with one value for each event.

    Returns
    -------
    pandas.DataFrame
        It has `onset` and `duration`, in seconds.

    Examples
    --------
    >>> plugin.event_table(np.array([[4.0, 5.5]]))
       onset  duration
    0    4.0       1.5
    """
    return pd.DataFrame({"onset": found[:, 0], "duration": spans.lengths(found), **columns})


def event_spans(events: pd.DataFrame) -> Spans:
    """Return the start and the end of each event of a table.

    Parameters
    ----------
    events : pandas.DataFrame
        It has `onset` and `duration`, in seconds.

    Returns
    -------
    array of shape (n, 2)
        The times, in seconds.

    Examples
    --------
    >>> plugin.event_spans(pd.DataFrame({"onset": [4.0], "duration": [1.5]})).tolist()
    [[4.0, 5.5]]
    """
    return spans.from_onsets(events["onset"], events["duration"])


def mean_f1(examples: Sequence[Example], detections: Sequence[Spans]) -> float:
    """The mean F1 over the recordings that have anything to score, which searches maximise."""
    pairs = zip(examples, detections, strict=True)
    values = np.array(
        [score(example.marks.events, found, example.marks.scored).f1 for example, found in pairs]
    )
    return float(np.nanmean(values)) if np.isfinite(values).any() else 0.0


def searched_time(events: pd.DataFrame) -> Spans:
    """Where a detector could look, if that is less than the analysed time of the channel."""
    return spans.as_spans(events.attrs.get("searched", [0, np.inf]))
