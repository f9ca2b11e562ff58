"""Each recording's spindles as atoms and as merged events, with its reference."""

import pandas as pd

from spindleflow.aggregate.atom_counts import beside, named
from spindleflow.core import spans
from spindleflow.core.frames import frame
from spindleflow.core.results import Results
from spindleflow.detect.mp_dip import atom_spans


def add_to_dipoles(results: Results, nights: pd.DataFrame) -> None:
    """`nights` has `recording`, `subject` and `reference`."""
    dipoles, gradients = results.tables["dipoles"], results.tables["gradients"]
    spindles, rows = dipoles[dipoles["spindle"].astype(bool)], []
    for night in nights.to_dict("records"):
        own = atom_spans(spindles[spindles["recording"] == night["recording"]])
        rows.append(night | {"n_atoms": len(own), "n_merged": len(spans.merge(own))})
    counts = frame(rows, "recording subject reference n_atoms n_merged")
    results.tables["dipole_counts"] = counts
    by_subject = nights.groupby("subject")["reference"].agg(named).to_dict()
    overall = named(nights["reference"])
    gradients["reference"] = [by_subject.get(name, overall) for name in gradients["subject"]]
    results.findings["mp_dip.n_merged"] = counts["n_merged"].sum()
    results.statements[0] += beside(counts["n_merged"].sum(), overall)
