"""Summarise instantaneous frequency, and measure the methods' bias on simulated spindles."""

from spindleflow.analyses.chirp.method import ChirpParams
from spindleflow.analyses.chirp.recovery import recovery_by_snr
from spindleflow.analyses.chirp.summary import summarise_chirp
from spindleflow.analyses.qps.method import QpsParams
from spindleflow.describe.sources import main_source
from spindleflow.job.remembered import remembered_table
from spindleflow.job.step import Step
from spindleflow.job.summaries import stacked, write_results
from spindleflow.transform.conceft import ConceftParams


def main(step: Step) -> None:
    fits = stacked(step, "fits")
    source = main_source(set(fits["source"]), step.settings["detectors"])
    band = step.params(ConceftParams, "conceft").ridge_hz
    results = summarise_chirp(fits, stacked(step, "control"), source, band)
    methods = (
        step.params(ConceftParams, "conceft"),
        step.params(ChirpParams, "chirp"),
        step.params(QpsParams, "qps"),
    )
    results.tables["chirp_recovery"] = remembered_table(
        step, (methods, step.settings["seed"]), lambda: recovery_by_snr(*methods, step.rng())
    )
    write_results(step, results)
