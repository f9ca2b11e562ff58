"""Find slow oscillations, and the phase of every source's spindles on them."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from spindleflow.analyses.coupling.locked import locked_average
from spindleflow.analyses.coupling.method import SUMMARY, Coupling, CouplingParams
from spindleflow.analyses.coupling.tables import (
    DENSITIES,
    FURTHER_COLUMNS,
    HISTOGRAM_COLUMNS,
    KIND_COLUMNS,
    WAVE_COLUMNS,
    WAVE_MEASURES,
    WAVE_SUMMARY,
)
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Night, stages_in
from spindleflow.core.messages.errors import Notes
from spindleflow.core.params import generator, signature_of
from spindleflow.core.tabular.frames import frame, in_stage, labelled, stack
from spindleflow.detect.base import event_spans
from spindleflow.detect.measures import KINDS
from spindleflow.job.nights import load_night
from spindleflow.job.sources import Found, measured_sources
from spindleflow.job.step import Step
from spindleflow.store.tables import write_table

FEW_PER_MIN = 0.3


def _wave_rows(
    waves: pd.DataFrame, too_large_s: np.ndarray, night: Night, channel: str
) -> Iterator[dict]:
    hypnogram = night.scoring.hypnogram
    waves = waves.assign(duration_s=waves["duration"])
    for stage in night.stages_measured:
        minutes = spans.total(hypnogram.analysed([stage], night.clean[channel])) / 60
        own = in_stage(waves, stage)
        row = {"channel": channel, "stage": stage, "staging": hypnogram.staging, "minutes": minutes}
        row |= {"count": len(own), "density_per_min": len(own) / minutes if minutes else None}
        row["n_too_large"] = np.isin(hypnogram.stage_at(too_large_s), stages_in(stage)).sum()
        yield row | own[[*WAVE_MEASURES, "transition_hz"]].mean().to_dict()


def _with_phases(coupling: Coupling, found: Found) -> pd.DataFrame:
    events = found.events.reset_index(drop=True).assign(source=found.source)
    where = events[["source", "channel", "onset", "duration", "stage", "staging"]]
    return where.join(coupling.phases(event_spans(events))).assign(kind=events["kind"])


def _densities(phases: pd.DataFrame, time: spans.Spans) -> dict[str, float]:
    counts = np.array([phases["coupled"].sum(), len(phases) - phases["coupled"].sum()])
    return dict(zip(DENSITIES, 60 * counts / (spans.total(time) or np.nan), strict=True))


def main(step: Step) -> None:
    night, signal = load_night(step)
    params = step.params(CouplingParams, "coupling")
    hypnogram = night.scoring.hypnogram
    notes = Notes()
    seed = step.settings["seed"]
    sources = list(measured_sources(step, night, signal))
    tables: dict[str, list[pd.DataFrame]] = defaultdict(list)
    rows: dict[str, list[dict]] = defaultdict(list)
    for name in signal.names:
        baseline = spans.intersect(hypnogram.during(params.baseline_stages), night.clean[name])
        coupling = Coupling(signal.trace(name), night.analysed(name), params, baseline)
        notes += coupling.notes
        stream = partial(generator, seed, step.name, signature_of(coupling.data))
        waves = coupling.wave_table.assign(
            channel=name, **hypnogram.stage_columns(coupling.waves[:, 0])
        )
        tables["waves"].append(waves[WAVE_COLUMNS.split()])
        rows["wave_summary"] += _wave_rows(waves, coupling.too_large_s, night, name)
        locked = locked_average(coupling.data, waves["trough_s"].to_numpy(), night.clean[name])
        tables["locked"].append(labelled(locked, channel=name))
        minutes = spans.total(night.analysed(name)) / 60
        is_fixed = (params.method, params.thresholds) == ("yasa", "fixed")
        if is_fixed and minutes >= 30 and len(waves) < FEW_PER_MIN * minutes:
            notes.warn(
                f"{name} has only {len(waves)} slow oscillations in {minutes:.0f} min. If its EEG"
                " is small, as in older adults, set coupling.thresholds to relative."
            )
        own = [(x, _with_phases(coupling, x)) for x in sources if x.channel == name]
        tables["events"] += [events for _, events in own]
        own = [
            (x, events)
            for x, events in own
            if len(events) or x.source in step.settings["detectors"]
        ]
        for stage in night.stages_measured:
            time = hypnogram.analysed([stage], night.clean[name])
            for found, events in own:
                phases = in_stage(events, stage)
                seen = spans.intersect(time, found.time)
                where = {"source": found.source, "channel": name, "stage": stage}
                is_blind = found.source in step.settings["sigma_only"]
                where["detection"] = "sigma_only" if is_blind else "as_detected"
                row = coupling.summary(phases, time, stream(stage))
                row |= coupling.against_chance(phases, seen)
                row |= _densities(phases, seen)
                rows["summary"].append(where | {"staging": hypnogram.staging} | row)
                histogram = coupling.histogram(events["peak_s"].to_numpy(), seen)
                tables["histogram"].append(labelled(histogram, **where)[HISTOGRAM_COLUMNS.split()])
                for kind in KINDS:
                    some = phases[phases["kind"] == kind]
                    row = coupling.summary(some, time, stream(stage, kind)) | _densities(some, seen)
                    row |= coupling.against_chance(some, seen)
                    rows["kinds"].append(where | {"kind": kind} | row)
    for part, pieces in tables.items():
        write_table(step.output[part], stack(pieces))
    summary = frame(rows["summary"], f"source channel stage staging {SUMMARY} {FURTHER_COLUMNS}")
    summary.attrs["notes"] = notes
    write_table(step.output.summary, summary)
    write_table(step.output.kinds, frame(rows["kinds"], KIND_COLUMNS))
    write_table(step.output.wave_summary, frame(rows["wave_summary"], WAVE_SUMMARY))
