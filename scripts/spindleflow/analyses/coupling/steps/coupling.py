"""Find slow oscillations, and the phase of every source's spindles on them."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from spindleflow.analyses.coupling.locked import locked_average
from spindleflow.analyses.coupling.method import Coupling, CouplingParams
from spindleflow.analyses.coupling.tables import (
    COUPLING,
    EVENTS,
    HISTOGRAM,
    KINDS_APART,
    LOCKED,
    WAVE_MEANS,
    WAVE_SUMMARY,
    WAVES,
)
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Night, Trace, stages_in
from spindleflow.core.messages.errors import Notes
from spindleflow.core.params import generator, signature_of
from spindleflow.core.tabular.common_columns import KINDS
from spindleflow.core.tabular.frames import from_rows, in_stage, labelled, stack
from spindleflow.detect.base import event_spans
from spindleflow.job.nights import load_night
from spindleflow.job.sources import Found, measured_sources
from spindleflow.job.step import Step
from spindleflow.job.summaries import write_for

FEW_PER_MIN = 0.3
LEAST_TO_WARN_MIN = 30


def _wave_rows(
    waves: pd.DataFrame, too_large_s: np.ndarray, night: Night, channel: str
) -> Iterator[dict]:
    hypnogram = night.scoring.hypnogram
    waves = waves.assign(duration_s=waves["duration"])
    for stage in night.stages_measured:
        minutes = spans.total(hypnogram.analysed([stage], night.clean[channel])) / 60
        of_stage = in_stage(waves, stage)
        row = {"channel": channel, "stage": stage, "staging": hypnogram.staging, "minutes": minutes}
        row |= {
            "count": len(of_stage),
            "density_per_min": len(of_stage) / minutes if minutes else None,
        }
        row["n_too_large"] = np.isin(hypnogram.stage_at(too_large_s), stages_in(stage)).sum()
        yield row | of_stage[[*WAVE_MEANS, "transition_hz"]].mean().to_dict()


def _with_phases(coupling: Coupling, found: Found) -> pd.DataFrame:
    events = found.events.reset_index(drop=True).assign(source=found.source)
    where = events[["source", "channel", "onset", "duration", "stage", "staging"]]
    return where.join(coupling.phases(event_spans(events))).assign(kind=events["kind"])


def _densities(phases: pd.DataFrame, time: spans.Spans) -> dict[str, float]:
    n_coupled = phases["coupled"].sum()
    seconds = spans.total(time) or np.nan
    return {
        "coupled_density_per_min": 60 * n_coupled / seconds,
        "uncoupled_density_per_min": 60 * (len(phases) - n_coupled) / seconds,
    }


class _Recording:
    """The rows of each table, which it gathers one channel at a time."""

    def __init__(self, step: Step, night: Night) -> None:
        self.step = step
        self.night = night
        self.params = step.params(CouplingParams, "coupling")
        self.notes = Notes()
        self.pieces: dict[str, list[pd.DataFrame]] = defaultdict(list)
        self.rows: dict[str, list[dict]] = defaultdict(list)

    def add_channel(self, trace: Trace, sources: list[Found]) -> None:
        night = self.night
        in_baseline = night.scoring.hypnogram.during(self.params.baseline_stages)
        baseline = spans.intersect(in_baseline, night.clean[trace.name])
        coupling = Coupling(trace, night.analysed(trace.name), self.params, baseline)
        self.notes += coupling.notes
        self._add_waves(coupling, trace.name)
        stream = partial(
            generator, self.step.settings["seed"], self.step.name, signature_of(coupling.data)
        )
        with_phases = [(found, _with_phases(coupling, found)) for found in sources]
        self.pieces[EVENTS.name] += [events for _, events in with_phases]
        for stage in night.stages_measured:
            for found, events in with_phases:
                if len(events) or found.source in self.step.settings["detectors"]:
                    self._add_spindles(coupling, found, events, stage, stream)

    def _add_waves(self, coupling: Coupling, channel: str) -> None:
        night = self.night
        stages = night.scoring.hypnogram.stage_columns(coupling.waves[:, 0])
        waves = coupling.wave_table.assign(channel=channel, **stages)
        self.pieces[WAVES.name].append(waves[WAVES.names_in_recording])
        self.rows[WAVE_SUMMARY.name] += _wave_rows(waves, coupling.too_large_s, night, channel)
        locked = locked_average(coupling.data, waves["trough_s"].to_numpy(), night.clean[channel])
        self.pieces[LOCKED.name].append(labelled(locked, channel=channel))
        minutes = spans.total(night.analysed(channel)) / 60
        is_fixed = (self.params.method, self.params.thresholds) == ("yasa", "fixed")
        if is_fixed and minutes >= LEAST_TO_WARN_MIN and len(waves) < FEW_PER_MIN * minutes:
            self.notes.warn(
                f"{channel} has only {len(waves)} slow oscillations in {minutes:.0f} min. If its"
                " EEG is small, as in older adults, set coupling.thresholds to relative."
            )

    def _add_spindles(
        self,
        coupling: Coupling,
        found: Found,
        events: pd.DataFrame,
        stage: str,
        stream: Callable[..., np.random.Generator],
    ) -> None:
        hypnogram = self.night.scoring.hypnogram
        time = hypnogram.analysed([stage], self.night.clean[found.channel])
        searched = spans.intersect(time, found.time)
        where = {"source": found.source, "channel": found.channel, "stage": stage}
        is_blind = found.source in self.step.settings["sigma_only"]

        def measured(phases: pd.DataFrame, rng: np.random.Generator) -> dict:
            return {
                **where,
                "detection": "sigma_only" if is_blind else "as_detected",
                **coupling.summary(phases, time, rng),
                **coupling.against_chance(phases, searched),
                **_densities(phases, searched),
            }

        phases = in_stage(events, stage)
        row = measured(phases, stream(stage))
        self.rows[COUPLING.name].append(row | {"staging": hypnogram.staging})
        histogram = coupling.histogram(events["peak_s"].to_numpy(), searched)
        self.pieces[HISTOGRAM.name].append(labelled(histogram, **where))
        for kind in KINDS:
            row = measured(phases[phases["kind"] == kind], stream(stage, kind))
            del row["n_slow_oscillations"], row["slow_oscillations_per_min"]
            self.rows[KINDS_APART.name].append(row | {"kind": kind})


def main(step: Step) -> None:
    night, signal = load_night(step)
    sources = list(measured_sources(step, night, signal))
    recording = _Recording(step, night)
    for name in signal.names:
        recording.add_channel(signal.trace(name), [x for x in sources if x.channel == name])
    for table in (EVENTS, HISTOGRAM, WAVES, LOCKED):
        write_for(step, table, stack(recording.pieces[table.name]))
    for table in (KINDS_APART, WAVE_SUMMARY):
        write_for(step, table, from_rows(recording.rows[table.name], table.names_in_recording))
    summary = from_rows(recording.rows[COUPLING.name], COUPLING.names_in_recording)
    summary.attrs["notes"] = recording.notes
    write_for(step, COUPLING, summary)
