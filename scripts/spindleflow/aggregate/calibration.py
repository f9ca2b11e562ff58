"""F1 before and after calibration, from what training has stored of its held-out tests."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from spindleflow.aggregate.spindle_tables import CALIBRATION
from spindleflow.core.tabular.frames import from_rows
from spindleflow.core.tabular.results import Results
from spindleflow.detect.lineage import is_among
from spindleflow.detect.registry import title_of

FEW_MARKS = 30
WORSE = 0.02


def _start_has_seen(trained: Mapping[str, Any]) -> bool:
    fingerprints = chain(*trained["fingerprints"].values())
    return any(is_among(fingerprint, trained["inherited"]) for fingerprint in fingerprints)


def _effect(before: Mapping[str, float], after: Mapping[str, float]) -> str:
    text = (
        "In the marked recordings, the density is"
        f" {before['density_per_min']:.2f} a minute before calibration and"
        f" {after['density_per_min']:.2f} after"
    )
    if before["density_per_min"] and after["density_per_min"]:
        text += (
            f", and the mean duration {before['duration_s']:.2f} s and {after['duration_s']:.2f} s"
        )
    return f"{text}. Every recording is measured with the calibrated model."


def _statements(trained: Mapping[str, Any]) -> Iterator[str]:
    name = trained["detector"]
    curve = trained["calibration"]
    marked = trained["trained_on"]
    before = curve[0]
    after = curve[-1]
    by = "subjects" if after["held_out"] == "subjects" else "blocks of time"
    tested = (
        f"On held-out {by}, its F1 is {before['f1']:.2f} before and {after['f1']:.2f} after."
        if after["minutes"] and np.isfinite(after["f1"])
        else "There are too few marks for cross-validation."
    )
    if trained.get("reviewed"):
        tested += " Marks were made by reviewing its events, so neither is an independent test."
    if after["f1"] < before["f1"] - WORSE:
        tested += f" Calibration makes it worse: mark more people, or set models.{name} to default."
    if unmarked := trained["unmarked_minutes"]:
        tested += (
            f" Of the scored time, {unmarked:g} minutes are left out: nothing is marked there. If"
            " nobody scored that time, fill in the sheet's column scored_<scorer>. Otherwise the"
            " other scores are wrong."
        )
    minutes = marked["minutes"] - unmarked
    learnt = f"{marked['n_events']:,} marks in {round(minutes, 1):g} minutes"
    yield f"{title_of(name)} is calibrated on {learnt}. {tested}"
    if "outcomes" in trained:
        yield _effect(*trained["outcomes"])
    if marked["n_events"] < FEW_MARKS:
        yield f"With fewer than {FEW_MARKS} marks an F1 is uncertain by about 0.1 or more."
    if by != "subjects":
        yield (
            "One person's marks say little about the accuracy in other people. Mark a second"
            " person to test that."
        )
    if _start_has_seen(trained):
        yield "The shipped model was trained on these recordings, so neither F1 is a test of it."
    yield f"To use it in another study, name models/{name}.json under models.{name}."


def summarise_calibration(models: Sequence[Mapping[str, Any]]) -> Results:
    results = Results()
    rows = []
    for trained in (each for each in models if "calibration" in each):
        name = trained["detector"]
        curve = trained["calibration"]
        about = {"detector": name, "seen_in_training": "yes" if _start_has_seen(trained) else "no"}
        about["marks_from_review"] = "yes" if trained.get("reviewed") else "no"
        curve_rows = [about | row for row in curve]
        if "outcomes" in trained:
            shipped, calibrated = trained["outcomes"]
            curve_rows[-1] |= calibrated
            curve_rows[0] |= shipped
        rows += curve_rows
        results.statements += _statements(trained)
        if about["seen_in_training"] == about["marks_from_review"] == "no":
            results.findings[f"calibration.{name}.f1_before"] = curve[0]["f1"]
            results.findings[f"calibration.{name}.f1_after"] = curve[-1]["f1"]
    results.tables["calibration"] = from_rows(rows, CALIBRATION.names)
    return results
