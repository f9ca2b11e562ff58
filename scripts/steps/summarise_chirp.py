"""Summarise instantaneous frequency, and measure the methods' bias on simulated spindles."""

from spindleflow.aggregate.chirp import summarise_chirp
from spindleflow.describe.chirp import ChirpParams
from spindleflow.describe.qps import QpsParams
from spindleflow.describe.sources import main_source
from spindleflow.simulate.chirp_recovery import recovery_by_snr
from spindleflow.transform.conceft import ConceftParams
from spindleflow.workflow.step import Step, run
from spindleflow.workflow.summaries import stacked, write_results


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
    results.tables["chirp_recovery"] = recovery_by_snr(*methods, step.rng())
    write_results(step, results)


run(main, globals())
