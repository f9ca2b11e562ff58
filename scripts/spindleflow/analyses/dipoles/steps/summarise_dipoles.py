"""Fit the gradients, and hold MP-dip against marks and against its simulation."""

import pandas as pd

from spindleflow.analyses.dipoles.counts import add_to_dipoles
from spindleflow.analyses.dipoles.gradients import GradientParams, gradient_table
from spindleflow.analyses.dipoles.summary import summarise_dipoles
from spindleflow.core.electrodes import MIN_DIPOLE_CHANNELS
from spindleflow.core.frames import frame
from spindleflow.core.recording import Marks
from spindleflow.detect.base import event_spans, searched_time
from spindleflow.job.loading import load_detections, load_nights
from spindleflow.job.step import Step
from spindleflow.job.summaries import (
    present,
    scalp_positions,
    scalp_references,
    stacked,
    write_results,
)
from spindleflow.store.tables import read_table


def main(step: Step) -> None:
    dipoles, nights, references = stacked(step, "dipoles"), load_nights(step), {}
    skipped = [
        name for name, each in scalp_positions(step).items() if len(each) < MIN_DIPOLE_CHANNELS
    ]
    for index, night in enumerate(nights):
        others = [(k, x) for k, x in load_detections(step, index).items() if k != "mp_dip"]
        if night.recording in skipped:
            continue
        night = night.within(searched_time(read_table(step.paths("dipoles")[index], [])))
        if night.scoring.scorers:
            references[night.recording] = "union", night.marks("union")
        elif others:
            (name, events), channel = others[0], next(iter(night.clean))
            references[night.recording] = (
                name,
                Marks(event_spans(events[events["channel"] == channel]), night.analysed(channel)),
            )
    subjects = list(dict.fromkeys(night.subject for night in nights))
    spindles = dipoles[dipoles["spindle"].astype(bool)]
    gradients = gradient_table(
        spindles, subjects, step.params(GradientParams, "gradients"), step.settings["seed"]
    )
    errors = present(step, "accuracy").get("accuracy", frame([], "run width_s gain head"))
    results = summarise_dipoles(dipoles, gradients, references, errors)
    roster, against = pd.DataFrame(step.settings["nights"]), scalp_references(step)
    add_to_dipoles(results, roster.assign(reference=roster["recording"].map(against)))
    if skipped:
        reason = (
            f"Dipoles are skipped for {', '.join(skipped)}: they need {MIN_DIPOLE_CHANNELS} or more"
            " live channels with positions on the scalp."
        )
        results.statements = [*results.statements * (len(skipped) < len(nights)), reason]
    write_results(step, results)
