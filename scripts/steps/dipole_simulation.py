"""Simulate spindles on a model of the longest clean stretch of N2, and measure MP-dip's errors."""

from spindleflow.core.electrodes import MIN_DIPOLE_CHANNELS
from spindleflow.core.frames import frame
from spindleflow.describe.dipoles import DipoleParams
from spindleflow.simulate.dipole_accuracy import ERRORS, DipoleSimulationParams, simulate_accuracy
from spindleflow.store.head import read_head
from spindleflow.store.tables import write_table
from spindleflow.transform.pursuit import PursuitParams
from spindleflow.workflow.loading import load_night
from spindleflow.workflow.step import Step, run


def main(step: Step) -> None:
    params, stretches = step.params(DipoleSimulationParams, "dipole_simulation"), []
    for index in range(len(step.settings["nights"])):
        night, scalp = load_night(step, index)
        if len(scalp.names) >= MIN_DIPOLE_CHANNELS:
            stretches += [
                (min(b - a, 300), a, scalp) for a, b in night.analysed_on_all() if b - a >= 30
            ]
    errors = frame([], " ".join(["run width_s gain head snr_db", *ERRORS]))
    if stretches:
        length_s, start_s, scalp = max(stretches, key=lambda stretch: stretch[0])
        sfreq = scalp.info["sfreq"]
        sample = scalp.window(round(start_s * sfreq), round((start_s + length_s) * sfreq)).astype(
            float
        )
        heads = dict(zip(("matching", "other"), map(read_head, step.paths("heads")), strict=False))
        methods = step.params(PursuitParams, "pursuit"), step.params(DipoleParams, "dipoles")
        errors = simulate_accuracy(
            sample, scalp.names, sfreq, heads, params, *methods, step.rng(), step.threads
        )
    write_table(step.output[0], errors)


run(main, globals())
