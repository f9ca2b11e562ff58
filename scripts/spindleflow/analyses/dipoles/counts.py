"""Each recording's spindles as atoms and as merged events, with its reference."""

from collections.abc import Iterable

import pandas as pd

from spindleflow.aggregate.atom_counts import beside, named
from spindleflow.analyses.dipoles.tables import COUNTS
from spindleflow.core.data import spans
from spindleflow.core.tabular.frames import from_rows
from spindleflow.core.tabular.results import Results
from spindleflow.detect.mp_dip import atom_spans


def add_to_dipoles(
    results: Results, nights: pd.DataFrame, parts: Iterable[pd.DataFrame] | None = None
) -> None:
    """Add the counts to the results.

    `nights` has `recording`, `subject` and `reference`. `parts` are the dipoles of each.
    """
    gradients = results.tables["gradients"]
    rows = []
    if parts is None:
        whole = results.tables["dipoles"]
        parts = (whole[whole["recording"] == name] for name in nights["recording"])
    for night, dipoles in zip(nights.to_dict("records"), parts, strict=True):
        atoms = atom_spans(dipoles[dipoles["spindle"].astype(bool)])
        rows.append(night | {"n_atoms": len(atoms), "n_merged": len(spans.merge(atoms))})
    counts = from_rows(rows, COUNTS.names)
    results.tables["dipole_counts"] = counts
    by_subject = nights.groupby("subject")["reference"].agg(named).to_dict()
    overall = named(nights["reference"])
    gradients["reference"] = [by_subject.get(name, overall) for name in gradients["subject"]]
    results.findings["mp_dip.n_merged"] = counts["n_merged"].sum()
    results.statements[0] += beside(counts["n_merged"].sum(), overall)
