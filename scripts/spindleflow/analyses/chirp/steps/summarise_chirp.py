"""Summarise instantaneous frequency, and measure the methods' bias on simulated spindles."""

from spindleflow.analyses.chirp.method import ChirpParams
from spindleflow.analyses.chirp.recovery import recovery_by_snr
from spindleflow.analyses.chirp.summary import only_curves, summarise_subjects, without_curves
from spindleflow.analyses.qps.method import QpsParams
from spindleflow.job.remembered import remembered_table
from spindleflow.job.step import Step
from spindleflow.job.summaries import by_subject, cohorts_source, in_parts, write_results
from spindleflow.transform.conceft import ConceftParams


def main(step: Step) -> None:
    source = cohorts_source(step, "fits")
    band = step.params(ConceftParams, "conceft").ridge_hz
    parts = zip(by_subject(step, "fits"), by_subject(step, "control"), strict=True)
    results = summarise_subjects(parts, source, band)
    controls = in_parts(step, "control").map(lambda rows: rows[rows["source"] == source])
    results.streamed = {
        "chirp": in_parts(step, "fits").map(without_curves),
        "chirp_curves": in_parts(step, "fits").map(only_curves),
        "chirp_control": controls.map(without_curves),
    }
    methods = (
        step.params(ConceftParams, "conceft"),
        step.params(ChirpParams, "chirp"),
        step.params(QpsParams, "qps"),
    )
    results.tables["chirp_recovery"] = remembered_table(
        step, (methods, step.settings["seed"]), lambda: recovery_by_snr(*methods, step.rng())
    )
    results.extra["source"] = source
    write_results(step, results)
