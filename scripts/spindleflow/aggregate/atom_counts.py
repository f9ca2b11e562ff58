"""What belongs beside a count of MP-dip's atoms: the reference, and the merged events."""

from collections.abc import Mapping

import pandas as pd

from spindleflow.core.data.electrodes import LINKED
from spindleflow.core.data.recording import stages_in
from spindleflow.core.tabular.frames import unpooled
from spindleflow.core.tabular.results import Results

_KEYS = ["recording", "channel", "stage"]


def named(references: pd.Series | Mapping[str, str]) -> str:
    return "; ".join(pd.Series(references, dtype=str).unique())


def beside(n_merged: int, reference: str) -> str:
    return f" The atoms merge into {n_merged:,} events. Reference: {reference}."


def reference_warning(references: Mapping[str, str]) -> str:
    """A warning if any recording's reference is not the paper's, or else an empty text."""
    others = {recording: name for recording, name in references.items() if name != LINKED}
    if not others:
        return ""
    which = "" if len(others) == len(references) else f" in {', '.join(others)}"
    return (
        f"MP-dip's paper uses linked ears, and the reference here is: {named(others)}{which}. Its"
        " limits on amplitude make the count depend on the reference, by a factor of two or more."
        " To compare with the paper, set reference: [M1, M2]."
    )


def merged_counts(events: pd.DataFrame) -> dict[tuple, int]:
    """The merged counts of MP-dip's events, by recording, channel and stage."""
    return events.groupby(_KEYS)["merged_event"].nunique().to_dict()


def add_to_summary(
    results: Results, references: Mapping[str, str], statement: int, merged: dict | None = None
) -> None:
    """Add the merged counts to MP-dip's rows of `spindle_summary`, and to its `statement`."""
    summary = results.tables["spindle_summary"]
    if merged is None:
        merged = merged_counts(results.tables["events"].query("source == 'mp_dip'"))
    is_mp_dip = summary["source"] == "mp_dip"
    counts = [
        sum(merged.get((recording, channel, stage), 0) for stage in stages_in(stages))
        for recording, channel, stages in summary[_KEYS].to_numpy()
    ]
    summary["merged_count"] = summary["count"].where(~is_mp_dip, pd.Series(counts, summary.index))
    summary["reference"] = summary["recording"].map(references).where(is_mp_dip, "")
    n_merged = unpooled(summary[is_mp_dip])["merged_count"].sum()
    results.statements[statement] += beside(n_merged, named(references))
