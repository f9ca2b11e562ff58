"""Make one simulated recording with its hypnogram, two scorers' marks and its truth."""

import datetime as dt

from spindleflow.core.params import generator
from spindleflow.detect.base import event_table
from spindleflow.job.step import Step
from spindleflow.simulate.eeg import (
    CHANNELS,
    COUPLING_PHASE_DEG,
    DemoParams,
    channel_delays_ms,
    simulate_scorer,
    simulate_sleeper,
)
from spindleflow.store.arrays import ArrayFile
from spindleflow.store.edf_export import write_edf
from spindleflow.store.files import write_json
from spindleflow.store.head import read_head
from spindleflow.store.tables import write_table


def main(step: Step) -> None:
    params = step.params(DemoParams, "demo")
    positions = ArrayFile(step.input.head).info["positions"]
    delays_ms = channel_delays_ms(positions, params)
    rng = generator(step.settings["seed"], step.name, step.recording)
    patient = step.settings["group"] == "patient"
    sleeper = simulate_sleeper(read_head(step.input.head), delays_ms, patient, params, rng)

    start = dt.datetime(2000, 1, 1, 23, 0)
    signals = {f"EEG {name}-LER": row for name, row in zip(CHANNELS, sleeper.data, strict=True)}
    write_edf(step.output.signal, start, (), signals, params.sfreq)
    epochs = zip(sleeper.hypnogram.spans, sleeper.hypnogram.stages, strict=True)
    write_edf(
        step.output.hypnogram, start, [(a, b - a, f"Sleep stage {s}") for (a, b), s in epochs]
    )
    for scorer, least_uv in (("strict", 14), ("lenient", 9)):
        write_table(step.output[scorer], event_table(simulate_scorer(sleeper, least_uv, rng)))
    write_table(step.output.truth, sleeper.spindles)
    planted = {
        "gradient_hz_per_mm": params.gradient_hz_per_mm,
        "delays_ms": dict(zip(CHANNELS, delays_ms, strict=True)),
        "coupling_phase_deg": COUPLING_PHASE_DEG,
        "artefacts": sleeper.artefacts,
    }
    write_json(step.output.planted, planted)
