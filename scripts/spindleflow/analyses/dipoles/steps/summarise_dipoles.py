"""Fit the gradients, and hold MP-dip against marks and against its simulation."""

from collections.abc import Iterator, Mapping
from functools import partial

import pandas as pd

from spindleflow.analyses.dipoles.counts import add_to_dipoles
from spindleflow.analyses.dipoles.gradients import GradientParams, gradients_by_subject
from spindleflow.analyses.dipoles.summary import References, summarise_recordings, with_marks
from spindleflow.analyses.dipoles.tables import SIMULATED
from spindleflow.core.data import spans
from spindleflow.core.data.electrodes import MIN_DIPOLE_CHANNELS
from spindleflow.core.data.recording import Marks
from spindleflow.core.tabular.frames import empty
from spindleflow.core.tabular.pooling import Parts
from spindleflow.detect.base import event_spans, searched_time
from spindleflow.detect.mp_dip import atom_spans
from spindleflow.job.loading import load_detections, load_night
from spindleflow.job.step import Step
from spindleflow.job.summaries import (
    by_subject,
    in_parts,
    present,
    scalp_positions,
    scalp_references,
    write_results,
)
from spindleflow.store.tables import read_table


def _references(step: Step, index: int) -> References:
    """The marks, or else another detector's events on the first channel."""
    searched = searched_time(read_table(step.paths("dipoles")[index], []))
    night = load_night(step, index)[0].within(searched)
    if night.scoring.scorers:
        return {night.recording: ("union", night.marks("union"))}
    channel = next(iter(night.clean))
    for name, events in load_detections(step, index).items():
        if name != "mp_dip":
            of_channel = event_spans(events[events["channel"] == channel])
            return {night.recording: (name, Marks(of_channel, night.analysed(channel)))}
    return {}


def without_rejected(dipoles: pd.DataFrame, rejected: Mapping[str, list]) -> pd.DataFrame:
    """An atom on a rejected event is no spindle. `rejected` has the spans of each recording."""
    is_spindle = dipoles["spindle"].to_numpy(bool, copy=True)
    times = atom_spans(dipoles)
    for name in rejected.keys() & set(dipoles["recording"]):
        is_own = (dipoles["recording"] == name).to_numpy()
        is_spindle &= ~(is_own & spans.overlaps(times, spans.as_spans(rejected[name])))
    return dipoles.assign(spindle=is_spindle) if rejected else dipoles


def main(step: Step) -> None:
    reviewed = partial(without_rejected, rejected=step.settings.get("rejected", {}))
    by_recording = Parts(lambda: map(reviewed, in_parts(step, "dipoles")))
    nights = pd.DataFrame(step.settings["nights"])
    skipped = [name for name, x in scalp_positions(step).items() if len(x) < MIN_DIPOLE_CHANNELS]

    def parts() -> Iterator[tuple[pd.DataFrame, References]]:
        for index, dipoles in enumerate(by_recording):
            yield dipoles, {} if nights["recording"][index] in skipped else _references(step, index)

    of_subjects = map(reviewed, by_subject(step, "dipoles"))
    spindles = (of_subject[of_subject["spindle"].astype(bool)] for of_subject in of_subjects)
    gradients = gradients_by_subject(
        zip(nights["subject"].unique(), spindles, strict=True),
        step.params(GradientParams, "gradients"),
        step.settings["seed"],
    )
    errors = present(step, "accuracy").get("accuracy", empty(SIMULATED.names))
    results = summarise_recordings(parts(), gradients, errors)
    results.streamed["dipoles"] = Parts(lambda: (with_marks(*part) for part in parts()))
    nights["reference"] = nights["recording"].map(scalp_references(step))
    add_to_dipoles(results, nights, by_recording)
    if skipped:
        reason = (
            f"Dipoles are skipped for {', '.join(skipped)}: they need {MIN_DIPOLE_CHANNELS} or more"
            " usable channels with positions on the scalp."
        )
        results.statements = [*results.statements * (len(skipped) < len(nights)), reason]
    write_results(step, results)
