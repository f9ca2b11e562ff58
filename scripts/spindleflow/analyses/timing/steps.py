"""The rules of this analysis."""

from typing import Any

import pandas as pd

from spindleflow.aggregate.inference import (
    against_chance,
    beyond_chance,
    of_how_many,
    p_text,
    subject_means,
)
from spindleflow.aggregate.measures import OF_EEG
from spindleflow.analyses.timing.course import course_rows, periods_of
from spindleflow.analyses.timing.infraslow import HZ, find_infraslow, sigma_amplitude
from spindleflow.analyses.timing.method import TimingParams, time_spindles
from spindleflow.analyses.timing.tables import (
    COURSE,
    INFRASLOW,
    LEAST_MINUTES,
    TIMING,
)
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Night
from spindleflow.core.params import generator
from spindleflow.core.tabular.formula import PART
from spindleflow.core.tabular.frames import empty, from_rows, labelled, stack, unpooled
from spindleflow.core.tabular.results import Results
from spindleflow.detect.base import event_spans
from spindleflow.job.nights import load_night
from spindleflow.job.sources import measured_sources
from spindleflow.job.step import Step
from spindleflow.job.summaries import stacked, write_for, write_results
from spindleflow.store.arrays import SignalFile
from spindleflow.store.tables import read_table


def _infraslow(
    night: Night, signal: SignalFile, params: TimingParams
) -> tuple[dict[tuple[str, str], dict], pd.DataFrame]:
    """The measures of the rhythm by channel and stage, and the spectra."""
    rhythms = {}
    spectra = [empty(INFRASLOW.names_in_recording)]
    for channel, clean in night.clean.items():
        amplitude = sigma_amplitude(signal.trace(channel), params.sigma_hz)
        for stage in night.stages_measured:
            bouts = night.scoring.hypnogram.during([stage])
            if not (found := find_infraslow(amplitude, bouts, clean, params.infraslow_hz)):
                continue
            rhythms[channel, stage] = {
                "infraslow_ratio": found.ratio,
                "infraslow_hz": found.peak_hz,
            }
            spectrum = pd.DataFrame({"frequency_hz": HZ, "relative_power": found.power})
            spectra.append(labelled(spectrum, channel=channel, stage=stage))
    return rhythms, stack(spectra)


def of_recording(step: Step) -> None:
    night, signal = load_night(step)
    params = step.params(TimingParams, "timing")
    hypnogram = night.scoring.hypnogram
    rhythms, spectra = _infraslow(night, signal, params)
    periods = periods_of(hypnogram, read_table(step.input.cycles))
    rows = []
    course = []
    for source, channel, events, searched in measured_sources(step, night, signal):
        for stage in night.stages_measured:
            where: dict[str, Any] = {"source": source, "channel": channel, "stage": stage}
            time = spans.intersect(searched, hypnogram.during([stage]))
            rng = generator(step.settings["seed"], step.name, source, channel, stage)
            row = where | time_spindles(event_spans(events), time, params, rng)
            rows.append(row | {"staging": hypnogram.staging} | rhythms.get((channel, stage), {}))
            course += [where | each for each in course_rows(events, time, periods)]
    write_for(step, TIMING, from_rows(rows, TIMING.names_in_recording))
    write_for(step, COURSE, from_rows(course, COURSE.names_in_recording))
    write_for(step, INFRASLOW, spectra)


def of_eeg(table: pd.DataFrame, _: dict[str, Any]) -> pd.DataFrame:
    """The infraslow rhythm is the same in every source's row."""
    return table.assign(source=OF_EEG)


def by_part(table: pd.DataFrame, _: dict[str, Any]) -> pd.DataFrame:
    long_enough = table[(table["period"] != "hour") & (table["minutes"] >= LEAST_MINUTES)]
    return long_enough.assign(
        **{PART: long_enough["period"].astype(str) + "_" + long_enough["number"].astype(str)}
    )


def summarise(table: pd.DataFrame, source: str) -> Results:
    results = Results({"timing": table})
    of_source = table[table["source"] == source]
    for stage, timed in of_source.dropna(subset="trains_p_value").groupby("stage", sort=False):
        observed, chance = subject_means(timed, "in_trains_percent", "chance_in_trains_percent")
        p = beyond_chance(timed, "trains_p_value")
        results.findings[f"timing.{stage}.in_trains_percent"] = observed
        verdict = against_chance(observed, chance, p)
        results.statements.append(
            f"{observed:.0f}% of spindles ({stage}) come in trains, {of_how_many(timed)}. That is"
            f" {verdict} random timing gives ({chance:.0f}%; {p_text(p)})."
        )
    results.statements = results.statements or [
        "There are no spindles whose timing could be measured."
    ]
    long = unpooled(of_source).dropna(subset="infraslow_ratio")
    if len(long):
        peaks = long["infraslow_hz"].dropna()
        at = f", at a median of {peaks.median():.3f} Hz" if len(peaks) else ""
        results.statements.append(
            f"Sigma has an infraslow peak in {len(peaks)} of {len(long)} combinations of recording,"
            f" channel and stage{at}."
        )
    else:
        results.statements.append(
            "The infraslow rhythm needs ten artefact-free minutes of a stage."
        )
    return results


def of_cohort(step: Step) -> None:
    write_results(step, summarise(stacked(step, TIMING.name), step.settings["detectors"][0]))
