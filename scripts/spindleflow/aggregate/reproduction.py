"""Published figures beside ours."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from spindleflow.aggregate.tables import REPRODUCTION
from spindleflow.core.tabular.frames import from_rows
from spindleflow.core.tabular.results import Results

if TYPE_CHECKING:
    from spindleflow.transform.conceft import ConceftParams

DATA = {
    "dreams": "the DREAMS Sleep Spindles Database: run the study dreams",
    "mass-ss2": "MASS SS2, which needs ethics approval: run the study mass-ss2",
    "mass-moda": "MASS with the MODA marks, which needs ethics approval: run the study mass-moda",
    "private": "the authors' 32 nights, which are not public",
}
STATUSES = ("reproduced", "consistent", "smaller error", "other conditions", "differs", "not run")
ANY_STUDY = "simulation"
BY_VARIANT = "sensitivity."
"""The prefix of the findings that name their parameters, so that a variant may supply them."""


def _compare(row: Any, measured: float) -> tuple[str, str]:
    """The status and its note.

    By the row's rule: `within` its tolerance, `at_most` that above, or on its `same_side`.
    """
    gap = measured - row.published
    limit = row.tolerance
    if row.rule == "same_side":
        agrees = (measured < limit) == (row.published < limit)
        note = f"On {'the same' if agrees else 'the other'} side of {limit:g}."
        return ("consistent" if agrees else "differs"), note
    if abs(gap) <= limit + 1e-12:
        return getattr(row, "at_best", "reproduced"), f"Within {limit:g}."
    if row.rule == "at_most" and gap < 0:
        return "smaller error", "The conditions may be easier than the paper's."
    return "differs", f"Off by {abs(gap):.3g}, with a tolerance of {limit:g}."


def _judge(row: Any, measured: float, departures: list[str]) -> tuple[str, str]:
    status, note = _compare(row, measured)
    if departures:
        note += f" Unlike the paper: {'; '.join(departures)}."
        status = status if status == "differs" else "other conditions"
    reasons = {"consistent": getattr(row, "tolerance_reason", ""), "differs": row.why}
    reasons["smaller error"] = row.why
    return status, f"{note} {reasons.get(status, '')}".strip()


def reproduce(
    published: pd.DataFrame,
    findings: Mapping[str, float],
    layout: str,
    simulated: bool,
    departures: Callable[[Any], list[str]] = lambda _: [],
) -> Results:
    """The status of each published figure.

    Simulated recordings count only for a paper's own simulations. `departures` says how the study
    differs from the conditions of a row.
    """
    rows = []
    for row in published.itertuples():
        at_hand = row.data == ANY_STUDY or (row.data == layout and not simulated)
        measured = findings.get(row.finding, np.nan) if at_hand else np.nan
        if not at_hand:
            in_full = "-full" if f"{row.data}-full" in row.needs else ""
            status = "not run"
            note = f"Needs {DATA[row.data]}{in_full}."
            note += " These files are simulated." if row.data == layout else ""
        elif np.isnan(measured):
            status = "not run"
            note = f"Needs {row.needs}."
        else:
            status, note = _judge(row, measured, departures(row))
        figure = {"paper": row.paper, "item": row.item, "published": row.published}
        rows.append(figure | {"measured": measured, "status": status, "note": note})
    table = from_rows(rows, REPRODUCTION.names)
    counts = table["status"].value_counts()
    shown = [name for name in STATUSES if name in counts or name == "reproduced"]
    listed = ", ".join(f"{counts.get(name, 0)} '{name}'" for name in shown)
    statement = f"The {len(table)} published figures, by status in this study: {listed}."
    ran = published["data"][table["status"].to_numpy() != "not run"]
    if len(ran) and (ran == ANY_STUDY).all():
        statement += (
            " Those that were run are the papers' own simulations, which say nothing about your"
            " data."
        )
    return Results({"reproduction": table}, {}, [statement])


def name_conditions(
    findings: dict[str, float], conceft: "ConceftParams", stored: list[str]
) -> None:
    """Rename the detection findings whose meaning depends on how they were obtained."""
    kind = conceft.method, conceft.second_order, conceft.seed, conceft.tapers
    if "conceft.conceft_s.f1" in findings and kind == ("conceft", False, 0, "random"):
        name = f"{BY_VARIANT}M{conceft.n_bins}.J{conceft.n_hermite}.Q{conceft.n_tapers}"
        findings[name] = findings["conceft.conceft_s.f1"]
    if "sumo" in stored:  # the papers tell the retrained network from the authors' weights
        for name in [name for name in findings if ".sumo" in name]:
            findings[name.replace(".sumo", ".sumo_stored")] = findings.pop(name)
