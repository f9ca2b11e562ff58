"""One channel's responses to cues, by stage and condition."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from spindleflow.aggregate.inference import ALPHA
from spindleflow.analyses.cues import matching
from spindleflow.analyses.cues.params import CueParams
from spindleflow.analyses.cues.responses import LAGS_S, SFREQ, Moments, Surroundings, compare
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.data.spans import Spans
from spindleflow.core.messages.errors import InputError, nearest
from spindleflow.core.tabular.frames import in_stage, labelled

BEFORE_S = 0.05
"""An artefact may start this long before its cue."""
LEAST_MATCHED = 0.8
FREE_S = ((-2.0, 3.0), (-1.0, 3.0))
"""No control lies within the first time of a cue. If that leaves too little, the second is taken,
and some controls then hold the start of a response."""
LEAST_FREE_S = 1.0
"""The time without cues that is needed for each cue."""
OFTEN_MASKED = 0.25
"""If a larger share of the cues is masked, the mask is taken to be their artefact."""
MASK_REACH_S = (-1, 2)
MASK_MARGIN_S = 0.02
OF_A_TEST = ("latency_s", "onset_latency_s", "rise_percent")
"""These mean something only where there is a rise."""


@dataclass
class Found:
    responses: list[dict] = field(default_factory=list)
    contrasts: list[dict] = field(default_factory=list)
    curves: list[pd.DataFrame] = field(default_factory=list)
    events: pd.DataFrame = field(default_factory=pd.DataFrame)


def control_condition(conditions: list[str], named: str) -> str:
    if named and conditions and named not in conditions and named.lower() not in conditions:
        raise InputError(
            "cues.control", f"there is no condition '{named}'", nearest(named, conditions)
        )
    wanted = [named, named.lower(), *(x for x in conditions if x.lower() in ("sham", "control"))]
    return next((name for name in (*wanted, *conditions) if name in conditions), "")


def blank_of(trace: Trace, cues_s: np.ndarray, params: CueParams) -> np.ndarray:
    """The time around a cue that is not counted. It covers a mask that many cues have."""
    blank_s = np.array([-BEFORE_S, params.artefact_s])
    hosts = spans.locate(trace.masked, cues_s + 0.01)
    if len(cues_s) and np.mean(hosts >= 0) > OFTEN_MASKED:
        masks_s = np.median(trace.masked[hosts[hosts >= 0]] - cues_s[hosts >= 0, None], axis=0)
        start_s, end_s = masks_s.clip(*MASK_REACH_S)
        blank_s[0] = min(blank_s[0], start_s - MASK_MARGIN_S)
        blank_s[1] = max(blank_s[1], end_s + MASK_MARGIN_S)
    return blank_s


def _is_usable(times_s: np.ndarray, analysed: Spans, blanks: Spans) -> np.ndarray:
    """Whether the time around each is analysed. A cue's own artefact does not count against it."""
    lacking = spans.subtract(spans.as_spans([-np.inf, np.inf]), spans.union(analysed, blanks))
    return ~spans.overlaps(times_s[:, None] + LAGS_S[[0, -1]], lacking)


def _tested(row: dict) -> dict:
    has_rise = row.get("p_value", 1) < ALPHA
    return {name: value for name, value in row.items() if has_rise or name not in OF_A_TEST}


class _Channel:
    def __init__(
        self,
        trace: Trace,
        events: Spans,
        troughs_s: np.ndarray,
        cues: pd.DataFrame,
        times: Mapping[str, Spans],
        params: CueParams,
    ) -> None:
        self.params = params
        self.events = events
        self.times = times
        cues_s = cues["onset"].to_numpy()
        analysed = spans.union(*times.values())
        self.blank_s = blank_of(trace, cues_s, params)
        blanks = cues_s[:, None] + self.blank_s
        self.near = Surroundings(trace, events, blanks, params)
        sigma = matching.sigma_amplitude(self.near.eeg, SFREQ, params.sigma_hz, blanks)
        self.courses = matching.Courses(self.near.eeg, sigma, SFREQ, self.blank_s, troughs_s)
        is_used = _is_usable(cues_s, analysed, blanks) & cues["stage"].isin(list(times))
        self.cues = cues.assign(used=is_used)
        grid_s = np.arange(0, trace.duration_s, matching.STEP_S)
        grid_s = grid_s[_is_usable(grid_s, analysed, blanks)]
        for around_s in FREE_S:
            self.free_s = grid_s[spans.locate(spans.merge(cues_s[:, None] + around_s), grid_s) < 0]
            if len(self.free_s) * matching.STEP_S >= LEAST_FREE_S * is_used.sum():
                break
        self._controls: dict[tuple[str, str], matching.Controls] = {}

    def _matched(self, used: pd.DataFrame) -> tuple[Moments, dict]:
        """Pairs of a cue and a control. Each stage is matched once, and on its own."""
        pairs = []
        found = []
        for (stage, condition), of_condition in used.groupby(["stage", "condition"]):
            cues_s = of_condition["onset"].to_numpy()
            count = self.params.n_controls
            if (stage, condition) not in self._controls:
                free_s = self.free_s[spans.locate(self.times[stage], self.free_s) >= 0]
                self._controls[stage, condition] = matching.match(
                    self.courses, cues_s, free_s, count
                )
            controls = self._controls[stage, condition]
            found.append((len(of_condition), controls))
            pairs.append(np.column_stack([np.repeat(cues_s, count), controls.times_s.ravel()]))
        known = np.vstack(pairs)[np.isfinite(np.vstack(pairs)[:, 1])]
        imbalance = sum(n * np.nan_to_num(x.imbalance) for n, x in found) / len(used)
        about = {"imbalance": imbalance, "follows_slow_waves": any(x.is_timed for _, x in found)}
        return Moments(*known.T), about

    def _touched_percent(self, times_s: np.ndarray) -> float:
        return 100 * spans.overlaps(times_s[:, None] + self.blank_s, self.events).mean()

    def response(self, cues: pd.DataFrame, rng: np.random.Generator) -> tuple[dict, dict]:
        """The row and the curves of one stage and condition."""
        used = cues[cues["used"]]
        near = self.near
        row: dict = {"n_cues": len(cues), "n_used": len(used)}
        if len(used) < self.params.min_cues:
            return row | {"withheld": "too few cues in clean time"}, {}
        cues_s = used["onset"].to_numpy()
        mean = np.exp(1j * near.at(near.phase, cues_s)).mean()
        row |= {"cue_phase_deg": np.angle(mean, deg=True), "phase_strength": abs(mean)}
        row["probability_percent"] = 100 * near.probability(cues_s)
        pairs, about = self._matched(used)
        if len(pairs.times_s) < LEAST_MATCHED * self.params.n_controls * len(used):
            curves = near.curves(Moments.alone(cues_s))
            return row | {"withheld": "too little time without cues"}, curves
        curves = near.curves(pairs)
        curves |= {f"control_{name}": x for name, x in near.curves(pairs.partners).items()}
        row |= about
        touched_by_chance = self._touched_percent(pairs.partners_s)
        row["artefact_percent"] = self._touched_percent(cues_s) - touched_by_chance
        if row["imbalance"] > matching.MOST_IMBALANCE:
            lacking = "such slow waves" if row["follows_slow_waves"] else "the same EEG before them"
            return row | {"withheld": f"no moments without a cue have {lacking}"}, curves
        return row | _tested(compare(near, pairs, pairs.partners, rng)), curves

    def contrasts(
        self, cues: pd.DataFrame, control: str, rng: np.random.Generator
    ) -> Iterator[dict]:
        by_condition = cues[cues["used"]].groupby("condition")["onset"]
        enough = {
            name: Moments.alone(x.to_numpy())
            for name, x in by_condition
            if len(x) >= self.params.min_cues
        }
        for name in (x for x in enough if x != control and control in enough):
            row = {"contrast": f"{name}_against_{control}", "n_used": len(enough[name].times_s)}
            row["n_control"] = len(enough[control].times_s)
            yield row | _tested(compare(self.near, enough[name], enough[control], rng))

    def event_table(self) -> pd.DataFrame:
        cues_s = self.cues["onset"].to_numpy()
        index, relative = self.near.spindles_near(Moments.alone(cues_s))
        centres_s = pd.Series(relative.mean(axis=1), index)
        phases_deg = np.degrees(self.near.at(self.near.phase, cues_s))
        latencies_s = centres_s[centres_s > 0].groupby(level=0).min()
        lags_s = self.courses.lags_s(cues_s)
        return self.cues.assign(
            phase_deg=phases_deg, trough_lag_s=lags_s, spindle_latency_s=latencies_s
        )


def analyse(
    trace: Trace,
    events: Spans,
    troughs_s: np.ndarray,
    cues: pd.DataFrame,
    times: Mapping[str, Spans],
    params: CueParams,
    rng: np.random.Generator,
) -> Found:
    """The responses of one channel.

    `cues` has `onset`, `condition` and `stage`. `times` has the analysed time of each stage.
    """
    channel = _Channel(trace, events, troughs_s, cues.reset_index(drop=True), times, params)
    found = Found(events=channel.event_table())
    control = control_condition(sorted(set(cues["condition"])), params.control)
    for stage in times:
        of_stage = in_stage(channel.cues, stage)
        for condition, some in of_stage.groupby("condition"):
            row, curves = channel.response(some, rng)
            found.responses.append({"stage": stage, "condition": condition} | row)
            if curves:
                table = pd.DataFrame({"time_s": LAGS_S, **curves})
                found.curves.append(labelled(table, stage=stage, condition=condition))
        found.contrasts += [
            {"stage": stage} | row for row in channel.contrasts(of_stage, control, rng)
        ]
    return found
