"""Fit dipoles to the spindle-like atoms of the analysed time, and select the spindles."""

import numpy as np

from spindleflow.analyses.dipoles.method import DipoleParams, dipole_atoms, spindle_like
from spindleflow.core.data import spans
from spindleflow.detect.mp_dip import atom_spans
from spindleflow.job.loading import load_night
from spindleflow.job.step import Step
from spindleflow.store.head import read_head
from spindleflow.store.tables import read_table, write_table


def main(step: Step) -> None:
    night, _ = load_night(step)
    params = step.params(DipoleParams, "dipoles")
    atoms = read_table(step.input.atoms)
    channels = atoms.attrs["channels"]
    candidates = spindle_like(atoms, channels, params)
    times = atom_spans(candidates)
    clean = night.analysed_on_all()
    masked = spans.subtract(
        night.scoring.hypnogram.analysed(night.stages, spans.as_spans([0, np.inf])), clean
    )
    candidates = candidates.assign(**night.scoring.hypnogram.stage_columns(times[:, 0]))
    candidates = candidates[spans.starting_in(times, clean) & ~spans.overlaps(times, masked)]
    candidates = candidates.sort_values("centre_s", ignore_index=True)
    table = dipole_atoms(candidates, channels, read_head(step.input.head), params)
    table.attrs = {"searched": clean if channels else []}
    write_table(step.output[0], table)
