"""The rules of this analysis."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from spindleflow.aggregate.inference import ALPHA, beyond_chance, p_text, subject_means
from spindleflow.analyses.coupling.method import CouplingParams, find_waves
from spindleflow.analyses.cues.method import analyse
from spindleflow.analyses.cues.params import CueParams
from spindleflow.analyses.cues.tables import (
    CONTRASTS,
    CURVES,
    EVENTS,
    RESPONSES,
)
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Night, Trace
from spindleflow.core.messages.errors import Notes
from spindleflow.core.tabular.frames import empty, from_rows, is_pooled, labelled, stack
from spindleflow.core.tabular.results import Results
from spindleflow.detect.base import event_spans, searched_time
from spindleflow.job.nights import load_night
from spindleflow.job.step import Step
from spindleflow.job.summaries import stacked, write_for, write_results
from spindleflow.store.tables import read_table

MANY_ARTEFACTS_PERCENT = 10.0


def of_all_stages(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the pooled stages, where there are such."""
    return table[is_pooled(table)] if is_pooled(table).any() else table


def _warn_of_artefacts(responses: pd.DataFrame, params: CueParams, notes: Notes) -> None:
    rows = of_all_stages(responses)
    rows = rows[rows["artefact_percent"].astype(float) > MANY_ARTEFACTS_PERCENT]
    if len(rows):
        notes.warn(
            f"On {', '.join(rows['channel'].unique())}, the detector finds an event at up to"
            f" {rows['artefact_percent'].max():.0f}% more of the cues than of the matched moments."
            " These are probably artefacts. The analysis of cues leaves them out, but the other"
            f" tables count them as spindles. To mask them, set stimuli.masked_s to"
            f" {params.artefact_s:g}."
        )


def _troughs_s(step: Step, night: Night, trace: Trace) -> np.ndarray:
    """The troughs of the slow oscillations that the analysis `coupling` finds."""
    params = step.params(CouplingParams, "coupling")
    clean = night.clean[trace.name]
    baseline = spans.intersect(night.scoring.hypnogram.during(params.baseline_stages), clean)
    waves = find_waves(trace, night.analysed(trace.name), params, Notes(), baseline)
    return waves["trough_s"].to_numpy()


def of_recording(step: Step) -> None:
    night, signal = load_night(step)
    params = step.params(CueParams, "cues")
    stimuli = read_table(step.input.stimuli)
    hypnogram = night.scoring.hypnogram
    notes = Notes(stimuli.attrs["notes"])
    cues = stimuli.assign(stage=hypnogram.stage_at(stimuli["onset"].to_numpy()))
    cues.attrs = {}
    source = step.settings["detectors"][0]
    detected = read_table(step.paths("events")[0])
    responses: list[dict] = []
    contrasts: list[dict] = []
    curves = [empty(CURVES.names_in_recording)]
    events = [empty(EVENTS.names_in_recording)]
    if len(cues):
        for name in signal.names:
            clean = spans.intersect(night.clean[name], searched_time(detected))
            times = {stage: hypnogram.analysed([stage], clean) for stage in night.stages_measured}
            spindles = event_spans(detected[detected["channel"] == name])
            trace = signal.trace(name)
            where = {"source": source, "channel": name}
            rng = step.rng(trace.data)
            found = analyse(
                trace, spindles, _troughs_s(step, night, trace), cues, times, params, rng
            )
            responses += [where | row for row in found.responses]
            contrasts += [where | row for row in found.contrasts]
            curves += [labelled(table, **where) for table in found.curves]
            events.append(found.events.assign(channel=name))
    table = from_rows(responses, RESPONSES.names_in_recording)
    _warn_of_artefacts(table, params, notes)
    table.attrs["notes"] = notes
    write_for(step, RESPONSES, table)
    write_for(step, CONTRASTS, from_rows(contrasts, CONTRASTS.names_in_recording))
    write_for(step, CURVES, stack(curves))
    write_for(step, EVENTS, stack(events))


def _verdicts(table: pd.DataFrame, column: str, results: Results) -> Iterator[str]:
    for name, tested in of_all_stages(table).dropna(subset="p_value").groupby(column, sort=False):
        condition, _, control = str(name).partition("_against_")
        others = f"the '{control}' cues" if control else "the matched moments without a cue"
        share, usual = subject_means(tested, "probability_percent", "control_percent")
        p = beyond_chance(tested, "p_value")
        latencies_s = tested["latency_s"].dropna()
        results.findings[f"cues.{name}.excess_percent"] = share - usual
        text = f"A spindle follows {share:.1f}% of the '{condition}' cues, and {usual:.1f}% of"
        text += f" {others}."
        if p >= ALPHA:
            yield f"{text} No rise is found at any latency ({p_text(p)})."
        elif len(latencies_s):
            results.findings[f"cues.{name}.latency_s"] = latency_s = latencies_s.median()
            text += f" Spindles rise, with their centres {latency_s:.1f} s after the cue"
            yield f"{text} ({p_text(p)})."
        else:
            yield f"{text} Spindles rise in the subjects taken together ({p_text(p)})."


def of_cohort(step: Step) -> None:
    table = stacked(step, RESPONSES.name)
    contrasts = stacked(step, CONTRASTS.name)
    results = Results()
    results.statements += _verdicts(contrasts, "contrast", results)
    results.statements += _verdicts(table, "condition", results)
    whole = of_all_stages(table)
    if whole["follows_slow_waves"].eq(True).any():
        results.statements.append(
            "Some cues follow slow waves, so their matched moments have the same whole wave. An"
            " effect that works through an evoked slow wave then shows only against a sham."
        )
    for reason, withheld in whole.dropna(subset="withheld").groupby("withheld"):
        results.statements.append(
            f"The comparison with matched moments is left out in {len(withheld)} of {len(whole)}"
            f" combinations of recording, channel and condition: {reason}."
        )
    results.statements = results.statements or [
        "Too few cues lie in the analysed stages for a test."
    ]
    write_results(step, results)
