"""A recording in memory: its channels, its sleep stages and its scorers' marks."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import NamedTuple

import numpy as np
import soxr

from spindleflow.core.data import spans
from spindleflow.core.data.filling import filled
from spindleflow.core.data.spans import Spans
from spindleflow.core.data.stage_names import STAGES

UNSCORED = "unscored"
UNSTAGED = "unstaged"
"""The stage of a recording without a hypnogram. It is always analysed."""
POOLED = "+"
"""Joins the names of stages that are measured together, as in `N2+N3`."""
SIMULATED = "spindleflow_simulated"
"""The equipment field of a simulated recording. Such data never counts as a reproduction."""


def stages_in(name: str) -> list[str]:
    """The stage itself, or those that it pools."""
    return name.split(POOLED)


def pooled_name(stages: Iterable[str]) -> str:
    """The name of several stages together; empty if there is only one."""
    ordered = sorted(set(stages) & set(STAGES), key=STAGES.index)
    return POOLED.join(ordered) if len(ordered) > 1 else ""


def resample(data: np.ndarray, sfreq: float, target: float) -> np.ndarray:
    """Band-limited resampling at any ratio, with no delay and no drift."""
    data = np.asarray(data, dtype=np.float64)
    return data if sfreq == target else soxr.resample(data, sfreq, target, quality="VHQ")


class Levelling(NamedTuple):
    """What brings a channel's values around zero: a baseline through knots, then a constant."""

    positions: np.ndarray
    """In samples. Empty if there is no drift."""
    levels: np.ndarray
    centre: float
    sign: float = 1.0

    def without_drift(self, values: np.ndarray, start: int = 0) -> np.ndarray:
        """The values less the baseline. They begin at the sample `start`."""
        if not len(self.positions):
            return values
        first, last = np.searchsorted(self.positions, [start, start + len(values)])
        near = slice(max(first - 1, 0), last + 1)
        samples = np.arange(start, start + len(values), dtype=float)
        return values - np.interp(samples, self.positions[near], self.levels[near])

    def applied(self, values: np.ndarray, start: int = 0) -> np.ndarray:
        return (self.sign * (self.without_drift(values, start) - self.centre)).astype(np.float32)


@dataclass(frozen=True)
class Trace:
    """One channel of EEG, which starts at time zero.

    Parameters
    ----------
    name : str
        The name of the channel.
    data : array
        The samples, in µV. Use `at`, which hides masked time.
    sfreq : float
        The sampling rate, in Hz.
    masked : array of shape (n, 2)
        The start and the end of each artefact or gap, in seconds.

    Examples
    --------
    >>> trace = plugin.Trace("C3", np.zeros(2560), 256.0)
    >>> len(trace.at(100)), trace.duration_s
    (1000, 10.0)
    """

    name: str
    data: np.ndarray
    sfreq: float
    masked: Spans = field(default_factory=spans.as_spans)
    origin: tuple[np.ndarray, Levelling] | None = field(default=None, compare=False, repr=False)
    """The values that `data` was levelled from, and how. It lets a store keep the trace small."""
    uncounted: Spans = field(default_factory=spans.as_spans)
    """The time just before masked spikes. Methods see it, but it is not `clean`: an event that
    starts there would be dropped for touching the spike, which would lower the density."""
    outlying: Spans = field(default_factory=spans.as_spans)
    """The part of `masked` that only the rule for outlying epochs has removed."""

    @property
    def duration_s(self) -> float:
        return len(self.data) / self.sfreq

    @property
    def clean(self) -> Spans:
        left_out = spans.union(self.masked, self.uncounted)
        return spans.subtract(spans.as_spans([0, self.duration_s]), left_out)

    def at(self, sfreq: float) -> np.ndarray:
        """Return the samples at `sfreq` Hz, in µV. Masked time mirrors the clean signal."""
        return resample(filled(self.data, self.sfreq, self.masked), self.sfreq, sfreq)


@dataclass(frozen=True)
class Hypnogram:
    """Sorted, disjoint spans with a stage each. Time outside them is unscored."""

    spans: Spans
    stages: np.ndarray
    automatic: bool = False
    with_artefacts: Hypnogram | None = None
    """The stages as they were scored, if marked artefacts have been cut out of these."""
    lights_s: tuple[float | None, float | None] = (None, None)
    """When the files say that the lights went off, and on."""
    clock_s: float | None = None
    """The time of day of the first sample, in seconds since midnight."""
    lit_s: tuple[tuple[float, float], ...] = ()
    """When the lights went on and off again, between those two times."""

    @classmethod
    def constant(cls, stage: str, duration_s: float) -> Hypnogram:
        return cls(spans.as_spans([0, duration_s]), np.array([stage]))

    @property
    def staging(self) -> str:
        """Where the stages come from, as tables show it."""
        if self.automatic:
            return "automatic"
        return "none" if UNSTAGED in self.stages else "given"

    def stage_columns(self, onsets: np.ndarray) -> dict:
        """`stage` and `staging` for a table of events."""
        return {"stage": self.stage_at(onsets + spans.TOLERANCE_S), "staging": self.staging}

    def during(self, stages: Iterable[str]) -> Spans:
        wanted = [stage for name in stages for stage in stages_in(name)]
        return spans.merge(self.spans[np.isin(self.stages, wanted)])

    def analysed(self, stages: Iterable[str], clean: Spans) -> Spans:
        """The clean time in the given stages."""
        return spans.intersect(self.during([*stages, UNSTAGED]), clean)

    def by_stage(self, clean: Spans) -> dict[str, Spans]:
        """The clean time of each stage that has any."""
        times = {x: spans.intersect(self.during([x]), clean) for x in (*STAGES, UNSTAGED)}
        return {stage: time for stage, time in times.items() if len(time)}

    def stage_at(self, times: np.ndarray) -> np.ndarray:
        return np.append(self.stages.astype(str), UNSCORED)[spans.locate(self.spans, times)]


@dataclass(frozen=True)
class Marks:
    """One scorer's spindles, and the time that the scorer looked at."""

    events: Spans
    scored: Spans
    reviewed: tuple[str, ...] = ()
    """The detectors whose events the scorer saw, of which these marks are no test."""


def combine(scorers: dict[str, Marks], rule: str) -> Marks:
    """The `union` or `intersection` of all scorers, or the marks of the scorer named `rule`."""
    if rule in scorers:
        return scorers[rule]
    if not scorers or rule not in ("union", "intersection"):
        return Marks(spans.as_spans(), spans.as_spans())
    join = spans.union if rule == "union" else spans.intersect
    result, *others = scorers.values()
    for other in others:
        result = Marks(join(result.events, other.events), join(result.scored, other.scored))
    return result


@dataclass(frozen=True)
class Scoring:
    """What people, or other programs (`external`), say of a recording's `channel`."""

    hypnogram: Hypnogram
    channel: str
    scorers: dict[str, Marks] = field(default_factory=dict)
    external: dict[str, Spans] = field(default_factory=dict)

    def reviewed(self, rule: str) -> set[str]:
        """The detectors that were seen in making the marks of a scorer, or else of any."""
        chosen = [self.scorers[rule]] if rule in self.scorers else self.scorers.values()
        return {name for marks in chosen for name in marks.reviewed}


@dataclass(frozen=True)
class Night:
    """A recording without its samples, as `load_night` returns it.

    Parameters
    ----------
    recording, subject : str
        The names of the recording and of the person.
    scoring : Scoring
        Its `hypnogram`, and the marks of its `scorers`. The methods below cover the usual needs.
    stages : tuple of str
        The sleep stages that the study analyses.
    clean : dict
        For each channel, the start and the end of each artefact-free stretch, in seconds.

    Examples
    --------
    >>> def analysed_minutes(night, channel):
    ...     return np.diff(night.analysed(channel)).sum() / 60
    """

    recording: str
    subject: str
    scoring: Scoring
    stages: tuple[str, ...]
    clean: dict[str, Spans]

    def analysed(self, channel: str) -> Spans:
        """Return a channel's artefact-free time in the analysed stages, in seconds."""
        return self.scoring.hypnogram.analysed(
            self.stages, self.clean.get(channel, spans.as_spans())
        )

    def by_stage(self, channel: str) -> dict[str, Spans]:
        """Return that time for each analysed stage that has any."""
        return self.scoring.hypnogram.by_stage(self.analysed(channel))

    def analysed_on_all(self) -> Spans:
        """The analysed time in which no channel is masked."""
        return reduce(spans.intersect, map(self.analysed, self.clean or [""]))

    def within(self, time: Spans) -> Night:
        """The same night with everything outside `time` masked."""
        clean = {channel: spans.intersect(kept, time) for channel, kept in self.clean.items()}
        return replace(self, clean=clean)

    @property
    def stages_present(self) -> tuple[str, ...]:
        """The stages that results are given for."""
        return (UNSTAGED,) if UNSTAGED in self.scoring.hypnogram.stages else self.stages

    @property
    def stages_measured(self) -> tuple[str, ...]:
        """`stages_present`, and then all of them together if they are several."""
        return tuple(filter(None, (*self.stages_present, pooled_name(self.stages_present))))

    def marks(self, rule: str) -> Marks:
        """The marks by `rule`, within the time that is both scored and analysed."""
        marks = combine(self.scoring.scorers, rule)
        time = spans.intersect(marks.scored, self.analysed(self.scoring.channel))
        return Marks(marks.events[spans.starting_in(marks.events, time)], time)
