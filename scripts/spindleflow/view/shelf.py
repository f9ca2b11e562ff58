"""The study that is being viewed. It follows a run that ends meanwhile."""

import hashlib
import threading
from pathlib import Path
from typing import Any

from spindleflow.library.outputs import Outputs
from spindleflow.read.scoring.corrections import FILE, reason_to_exclude
from spindleflow.read.scoring.own_marks import SPINDLE, Mark, as_marks, channels_of, time_of
from spindleflow.study.study import Study
from spindleflow.study.viewer_marks import scorers_in
from spindleflow.view.mark_files import stored_marks
from spindleflow.view.night import Lane, NightView, lane_of
from spindleflow.view.polysomnogram import Polysomnogram

OPEN_NIGHTS = 3


class Shelf:
    def __init__(self, study: Study, marks_folder: Path) -> None:
        self.study = study
        self.marks_folder = marks_folder
        self.entries = {entry.recording: entry for entry in study.entries}
        self._lock = threading.Lock()
        self._stamp = 0
        self._nights: dict[str, NightView] = {}
        self._opened: dict[str, Polysomnogram] = {}
        self._refresh()

    def _refresh(self) -> None:
        stamp = (self.study.out / "provenance.json").stat().st_mtime_ns
        if stamp != self._stamp:
            self._outputs = Outputs(self.study.out)
            self._stamp = stamp
            self._nights = {}

    @property
    def recordings(self) -> list[str]:
        """The recordings of the study that the last run analysed."""
        return [name for name in self._outputs.recordings if name in self.entries]

    def about(self) -> dict[str, Any]:
        key = hashlib.sha256(bytes(self.marks_folder)).hexdigest()[:12]
        return {"name": self.study.settings["name"], "key": key, "recordings": self.recordings}

    def excluded(self) -> dict[str, str]:
        """The reasons of those recordings without results that the viewer's files exclude."""
        names = [name for name in self.study.settings["exclude"] if name not in self.recordings]
        reasons = {name: reason_to_exclude(self.corrections(name)) for name in names}
        return {name: reason for name, reason in reasons.items() if reason}

    def corrections(self, name: str) -> list[Mark]:
        return stored_marks(self.marks_folder / name / FILE)

    def has_others_than(self, name: str) -> bool:
        others = (other for other in self.entries if other != name)
        return any(not reason_to_exclude(self.corrections(other)) for other in others)

    def polysomnogram(self, name: str) -> Polysomnogram:
        """The recording's own file. Only one is kept open, since it holds whole channels."""
        with self._lock:
            if name not in self._opened:
                self._opened = {name: Polysomnogram(self.study, self.entries[name])}
            return self._opened[name]

    def night(self, name: str) -> NightView | None:
        with self._lock:
            self._refresh()
            if name not in self.recordings:
                return None
            night = self._nights.pop(name, None) or NightView(self._outputs, name)
            self._nights = dict([*self._nights.items(), (name, night)][-OPEN_NIGHTS:])
            return night

    def lanes(self, night: NightView, channel: str) -> dict[str, Lane]:
        """A channel's lanes, with the viewer's marks as they are now."""
        lanes = night.lanes(channel)
        for scorer, path in scorers_in(self.marks_folder / night.name).items():
            rows = stored_marks(path)
            if channel in channels_of(rows):
                lanes[scorer] = lane_of(time_of(rows, SPINDLE), as_marks(rows).scored)
        return lanes
