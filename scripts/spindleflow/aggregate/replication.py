"""Published figures beside a study's own estimates, from other data than the paper's."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from spindleflow.aggregate.reproduction import ANY_STUDY
from spindleflow.aggregate.tables import REPLICATION
from spindleflow.core.tabular.frames import from_rows

_DATA = {
    "dreams": "6 excerpts of DREAMS",
    "mass-ss2": "15 nights of MASS SS2",
    "mass-moda": "147 nights of MASS",
    "private": "the authors' 32 nights",
}
_SCORERS = ("union", "intersection", "e1", "e2")


def _own_finding(name: str, findings: Mapping[str, float], detector: str) -> tuple[str, str]:
    """The name of the study's finding, and how it differs.

    Other spindles can stand in for those of a paper's scorers.
    """
    if name in findings:
        return name, ""
    analysis, _, rest = name.partition(".")
    source, _, figure = rest.partition(".")
    stand_ins = {"union": "any scorer's marks", detector: f"the events of {detector}"}
    if source in _SCORERS:
        for other, in_words in stand_ins.items():
            candidate = f"{analysis}.{other}.{figure}"
            if (
                candidate in findings and figure != "n_spindles"
            ):  # a count reflects the cohort's size
                return candidate, f"{in_words} stand in for the paper's marks"
    return "", ""


def replicate(
    published: pd.DataFrame,
    findings: Mapping[str, float],
    layout: str,
    detector: str,
    recordings: pd.DataFrame,
    departures: Callable[[Any], list[str]],
) -> pd.DataFrame:
    """The study's estimate of each published figure.

    No row gets a status, since a difference may be one between the cohorts.
    """
    simulated = recordings["simulated"].astype(bool).any()
    rows = []
    ours = f"{len(recordings)} {'simulated' if simulated else 'other'} recordings"
    for row in published[published["data"] != ANY_STUDY].itertuples():
        name, stand_in = _own_finding(row.finding, findings, detector)
        if name and (simulated or row.data != layout):
            differences = [f"{ours}, not {_DATA[row.data]}", stand_in, *departures(row)]
            listed = "; ".join(filter(None, differences))
            figure = {"paper": row.paper, "item": row.item, "published": row.published}
            rows.append(figure | {"own": findings[name], "finding": name, "differences": listed})
    return from_rows(rows, REPLICATION.names)
