"""Simulate spindles on a model of the longest clean stretch of N2, and measure MP-dip's errors."""

from pathlib import Path

import numpy as np

from spindleflow.analyses.dipoles.accuracy import DipoleSimulationParams, simulate_accuracy
from spindleflow.analyses.dipoles.method import DipoleParams
from spindleflow.analyses.dipoles.tables import SIMULATED
from spindleflow.core.data.electrodes import MIN_DIPOLE_CHANNELS
from spindleflow.core.tabular.frames import empty
from spindleflow.job.loading import load_night
from spindleflow.job.remembered import digest_of, remembered_file
from spindleflow.job.step import Step
from spindleflow.store.arrays import SignalFile
from spindleflow.store.head import read_head
from spindleflow.store.tables import write_table
from spindleflow.transform.pursuit import PursuitParams

LEAST_SAMPLE_S = 30
MOST_SAMPLE_S = 300


def _rank(stretch: tuple[float, float, SignalFile]) -> tuple[float, float, float]:
    """A key to sort by.

    Among stretches of one length the data decide, and not the order of the sheet.
    """
    length_s, start_s, scalp = stretch
    first = round(start_s * scalp.info["sfreq"])
    return length_s, -start_s, -float(scalp.window(first, first + 1000).std())


def _longest_stretch(step: Step) -> tuple[np.ndarray, SignalFile] | None:
    stretches = []
    for index in range(len(step.settings["nights"])):
        night, scalp = load_night(step, index)
        if len(scalp.names) >= MIN_DIPOLE_CHANNELS:
            for start_s, end_s in night.analysed_on_all():
                if end_s - start_s >= LEAST_SAMPLE_S:
                    stretches.append((min(end_s - start_s, MOST_SAMPLE_S), start_s, scalp))
    if not stretches:
        return None
    length_s, start_s, scalp = max(stretches, key=_rank)
    first, last = (round(at * scalp.info["sfreq"]) for at in (start_s, start_s + length_s))
    return scalp.window(first, last).astype(float), scalp


def main(step: Step) -> None:
    if not (found := _longest_stretch(step)):
        write_table(step.output[0], empty(SIMULATED.names))
        return
    sample, scalp = found
    heads = dict(zip(("matching", "other"), map(read_head, step.paths("heads")), strict=False))
    background = sample, scalp.names, scalp.info["sfreq"]
    params = (
        step.params(DipoleSimulationParams, "dipole_simulation"),
        step.params(PursuitParams, "pursuit"),
        step.params(DipoleParams, "dipoles"),
    )

    def simulate() -> None:
        errors = simulate_accuracy(*background, heads, *params, step.rng(), step.threads)
        write_table(step.output[0], errors)

    contents = digest_of(sample.tobytes(), *(Path(x).read_bytes() for x in step.paths("heads")))
    key = contents, background[1:], params, step.settings["seed"]
    remembered_file(step, step.output[0], key, simulate)
