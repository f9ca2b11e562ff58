"""A finished recording, as the viewer asks about it."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.recording import UNSTAGED
from spindleflow.core.data.spans import Spans
from spindleflow.detect.registry import CURATED, title_of
from spindleflow.library.outputs import Outputs

DENSITY_BINS = 240
EPOCHS_S = (30, 20, 10, 5, 4)
LONG_STRETCH_S = 120
LEAST_ANALYSED = 0.8
"""The share of a page that is clean and in the study's stages, for it to enter the sample."""
LEAST_DENSITY_S = 15
"""A part of the night with less analysed time has no density."""


class Refused(Exception):
    """A request that makes no sense, with a sentence for the user."""


class Lane(NamedTuple):
    """One source's events on one channel, in order of time."""

    events: Spans
    probability: np.ndarray
    scored: Spans | None = None
    """What a scorer looked at."""


def lane_of(events: Spans, scored: Spans | None = None) -> Lane:
    return Lane(events[np.argsort(events[:, 0])], np.full(len(events), np.nan), scored)


def exported_rows(path: Path) -> Iterator[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        yield from csv.DictReader(file, delimiter="\t")


def _lanes(path: Path) -> dict[str, Lane]:
    rows: dict[str, list[list[float]]] = {}
    for row in exported_rows(path):
        values = row["onset"], row["duration"], row.get("probability") or "nan"
        rows.setdefault(row["channel"], []).append([*map(float, values)])
    lanes = {}
    for channel, channel_rows in rows.items():
        onset, duration, probability = np.array(sorted(channel_rows)).T
        lanes[channel] = Lane(spans.from_onsets(onset, duration), probability)
    return lanes


class NightView:
    """One recording's results. It holds the times of events, and reads all else when asked."""

    def __init__(self, outputs: Outputs, name: str) -> None:
        self.name = name
        self.folder = outputs.out / "recordings" / name
        self.settings = outputs.provenance["parameters"]
        self.signal = outputs.signal_file(name)
        self.scoring = outputs.scoring(name)
        self.channels = self.signal.names
        self.duration_s = self.signal.info["duration_s"]
        self.detectors: list[str] = self.settings["detectors"]
        self.reviewable = [name for name in self.detectors if name != CURATED]
        leads = {x["channel"]: x["lead"] for x in self.signal.info.get("acquisition", ())}
        self.leads: dict[str, str] = {name: leads.get(name, name) for name in self.channels}
        """The electrode of each analysed channel, by which a correction names it."""
        self._lanes = {name: _lanes(self.events_file(name)) for name in self.detectors}

    def events_file(self, detector: str) -> Path:
        return self.folder / "events" / f"{detector}.tsv"

    def lanes(self, channel: str) -> dict[str, Lane]:
        """The lanes of the detectors, and of the scorers and other programs that the run knew."""
        lanes = {
            name: by_channel.get(channel, lane_of(spans.as_spans()))
            for name, by_channel in self._lanes.items()
        }
        if channel == self.scoring.channel:
            lanes |= {
                name: lane_of(marks.events, marks.scored)
                for name, marks in self.scoring.scorers.items()
            }
            lanes |= {name: lane_of(events) for name, events in self.scoring.external.items()}
        return lanes

    def analysed(self, channel: str) -> Spans:
        return self.scoring.hypnogram.analysed(
            self.settings["stages"], self.signal.clean()[channel]
        )

    def _seconds_in(self, time: Spans, edges: np.ndarray) -> np.ndarray:
        """The seconds of `time` between each edge and the next."""
        totals = np.repeat(np.r_[0, np.cumsum(spans.lengths(time))], 2)[1:-1]
        return np.diff(np.interp(edges, time.ravel(), totals)) if len(time) else 0 * edges[1:]

    def density(self, channel: str, detector: str) -> list[float | None]:
        """Events per analysed minute in equal parts of the night; None if little is analysed."""
        count = int(np.clip(self.duration_s // 60, 1, DENSITY_BINS))
        edges = np.linspace(0, self.duration_s, count + 1)
        counts = np.histogram(self.lanes(channel)[detector].events[:, 0], edges)[0]
        seconds = self._seconds_in(self.analysed(channel), edges)
        return [
            60 * n_events / analysed_s if analysed_s >= LEAST_DENSITY_S else None
            for n_events, analysed_s in zip(counts, seconds, strict=True)
        ]

    def sample(self, channel: str, page_s: float) -> list[float]:
        """The starts of all pages worth scoring. However many are taken, they span the night."""
        edges = np.arange(0, self.duration_s + 1e-6, page_s)
        starts = edges[:-1][
            self._seconds_in(self.analysed(channel), edges) >= LEAST_ANALYSED * page_s
        ]
        # The van der Corput order: each next page halves a longest gap.
        order = [int(f"{k:032b}"[::-1], 2) for k in range(len(starts))]
        return starts[np.argsort(order)].tolist()

    def epoch(self) -> dict[str, float]:
        """The longest usual epoch on whose grid every change of stage lies."""
        hypnogram = self.scoring.hypnogram
        starts = (hypnogram.with_artefacts or hypnogram).spans[:, 0]
        starts = starts[1:] if len(starts) > 1 else starts  # the signal may begin within an epoch
        first = starts[0] if len(starts) else 0.0
        misfits = {x: np.abs((starts - first + x / 2) % x - x / 2) for x in EPOCHS_S}
        seconds = next((x for x in EPOCHS_S if np.all(misfits[x] < 0.01)), EPOCHS_S[0])
        return {"seconds": seconds, "offset": first % seconds}

    def first_sleep_s(self) -> float:
        """The start of the first long stretch that is analysed on the main channel."""
        time = self.analysed(self.channels[0])
        starts = [*spans.lasting(time, (LONG_STRETCH_S, np.inf))[:, 0], *time[:, 0], 0.0]
        return float(starts[0])

    def about(self) -> dict[str, Any]:
        hypnogram = self.scoring.hypnogram
        return {
            "epoch": self.epoch(),
            "staged": UNSTAGED not in hypnogram.stages,
            "firstSleep": self.first_sleep_s(),
            "duration": self.duration_s,
            "channels": self.channels,
            "detectors": [{"name": name, "title": title_of(name)} for name in self.reviewable],
            "hypnogram": [
                [*span, stage]
                for span, stage in zip(hypnogram.spans.tolist(), hypnogram.stages, strict=True)
            ],
            "analysedStages": [*self.settings["stages"], UNSTAGED],
            "automatic": hypnogram.automatic,
            "simulated": self.signal.info["simulated"],
            "clock": hypnogram.clock_s,
        }
