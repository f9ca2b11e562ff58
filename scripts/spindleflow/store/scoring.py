"""A recording's hypnogram and marks, as JSON."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from spindleflow.core.data.recording import Hypnogram, Marks, Scoring
from spindleflow.core.data.spans import as_spans
from spindleflow.store.files import read_json, reading, write_json


def write_scoring(path: str | Path, scoring: Scoring, info: Mapping[str, Any]) -> None:
    write_json(path, {**asdict(scoring), **info}, indent=None)


def _hypnogram(content: Mapping[str, Any]) -> Hypnogram:
    whole = content.get("with_artefacts")
    return Hypnogram(
        spans=as_spans(content["spans"]),
        stages=np.array(content["stages"], str),
        automatic=content["automatic"],
        with_artefacts=_hypnogram(whole) if whole else None,
        lights_s=tuple(content.get("lights_s", (None, None))),
        clock_s=content.get("clock_s"),
        lit_s=tuple((start, end) for start, end in content.get("lit_s", ())),
    )


def read_scoring(path: str | Path) -> Scoring:
    content = read_json(path)
    with reading(path):
        return Scoring(
            _hypnogram(content["hypnogram"]),
            content["channel"],
            {
                name: Marks(
                    as_spans(marks["events"]),
                    as_spans(marks["scored"]),
                    tuple(marks.get("reviewed", ())),
                )
                for name, marks in content["scorers"].items()
            },
            {name: as_spans(events) for name, events in content["external"].items()},
        )
