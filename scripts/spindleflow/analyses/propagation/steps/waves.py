"""Fit a travelling wave to each spindle of the scalp."""

from spindleflow.analyses.propagation.travel import travel_of_spindles
from spindleflow.analyses.propagation.waves import WaveParams
from spindleflow.core.data.electrodes import electrode_of
from spindleflow.core.messages.errors import Notes
from spindleflow.detect.sources import spindle_free
from spindleflow.job.loading import load_night
from spindleflow.job.step import Step
from spindleflow.prepare.reference import AVERAGE
from spindleflow.store.tables import read_table, write_table


def main(step: Step) -> None:
    night, scalp = load_night(step)
    params = step.params(WaveParams, "waves")
    notes = Notes()
    events = read_table(step.input.events).iloc[: None if len(scalp.names) > 1 else 0]
    positions = {name: scalp.info["positions"][name] for name in scalp.names}
    for pair in params.pairs:
        names = [electrode_of(name) for name in pair.split("-")]
        if len(names) != 2 or not all(name in positions for name in names):
            notes.warn(f"'{pair}' in waves.pairs is not a pair of its scalp channels.")
    if scalp.info["reference"] == AVERAGE:
        notes.warn(
            "An average reference subtracts much of a wave from itself, so delays and speeds are"
            " distorted. Use the mastoids."
        )
    clean = night.analysed_on_all()
    band = tuple(step.settings["band_hz"])
    times = (clean, spindle_free(clean, events))
    sfreq = scalp.info["sfreq"]
    rng = step.rng(scalp.trace(min(scalp.names)).data if scalp.names else None)
    table = travel_of_spindles(
        scalp.window, sfreq, positions, events, times, band, params, rng, notes
    )
    table.attrs["notes"] = notes
    write_table(step.output[0], table)
