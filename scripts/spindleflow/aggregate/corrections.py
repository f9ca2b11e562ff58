"""How much of each recording was corrected in the viewer, and whether that goes with a term."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from spindleflow.aggregate.acquisition import CONFOUNDED, Confound
from spindleflow.aggregate.design import Design
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Night
from spindleflow.core.messages.words import counted
from spindleflow.detect.curated import COUNTS

_AMOUNTS = {
    "reviewed_percent": "share of the time in which spindles were reviewed",
    "n_decisions": "number of rejected and added spindles",
    "restaged_min": "time with corrected stages",
    "marked_artefact_min": "time that was marked as an artefact",
}


def correction_row(
    night: Night, given: Mapping[str, Any], curated: pd.DataFrame | None
) -> dict[str, Any]:
    """A recording's row.

    `given` are the corrections that planning knows: stages, artefacts and bad channels.
    """
    row = {"recording": night.recording, "subject": night.subject, "reviewed_percent": 0.0}
    row |= dict.fromkeys(COUNTS, 0) | {"restaged_min": 0.0, "marked_artefact_min": 0.0, **given}
    channels = {} if curated is None else curated.attrs["channels"]
    for name, about in channels.items():
        if "reviewed_min" in about:
            analysed_min = spans.total(night.analysed(name)) / 60
            row |= {"reviewed_channel": name} | {key: int(about[key]) for key in COUNTS}
            row["reviewed_percent"] = 100 * about["reviewed_min"] / (analysed_min or np.inf)
    return row


def statements(table: pd.DataFrame) -> Iterator[str]:
    reviewed = table.dropna(subset="reviewed_channel")
    if len(reviewed):
        shares = dict.fromkeys(f"{x:.0f}%" for x in reviewed["reviewed_percent"].quantile([0, 1]))
        accepted, rejected, added = (int(reviewed[name].sum()) for name in COUNTS)
        yield (
            f"Spindles were reviewed in {len(reviewed)} of {counted(len(table), 'recording')}, on"
            f" confirmed pages that cover {' to '.join(shares)} of the analysed time of one"
            f" channel. The review accepted {counted(accepted, 'event')}, rejected {rejected} and"
            f" added {added}."
        )


def confounds(table: pd.DataFrame, design: Design) -> Iterator[Confound]:
    table = table.assign(n_decisions=table["n_rejected"] + table["n_added"])
    amounts = table.set_index("recording").reindex(design.matrix.index)
    for term, meaning in design.meanings.items():
        values = design.matrix[term]
        varying = [x for x in _AMOUNTS if amounts[x].nunique() > 1 and values.nunique() > 1]
        found = [x for x in varying if abs(amounts[x].astype(float).corr(values)) >= CONFOUNDED]
        if found:
            yield Confound(
                term,
                f"Corrections in the viewer differ along with the term {meaning}: the"
                f" {', and the '.join(_AMOUNTS[x] for x in found)}. An effect of that term may come"
                " from the corrections. See corrections.tsv.",
            )
