"""How large each recording is, for threads, requests and forecasts. No result depends on it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from spindleflow.core.messages.errors import DamagedFile, InputError, Notes
from spindleflow.read.common.channels import ALL
from spindleflow.read.common.entry import Entry
from spindleflow.read.common.source import Limits
from spindleflow.read.signal_formats.edf_header import read_header
from spindleflow.store.files import read_json, write_json
from spindleflow.study.settings import Settings

NIGHT_H = 8.0
_STORE = Path(".snakemake", "sizes.json")


@dataclass(frozen=True)
class Size:
    hours: float
    channels: int = 1
    """The channels that are analysed singly."""
    sfreq: float = 256.0
    signals: int = 19
    """All that the file has."""
    stage_hours: dict[str, float] = field(default_factory=dict)
    """Empty if the stages are not known yet."""

    def analysed_hours(self, stages: list[str]) -> float:
        known = self.stage_hours
        return sum(known.get(stage, 0) for stage in stages) if known else self.hours

    def scalp_channels(self, wanted: list[str]) -> int:
        return self.signals if wanted == [ALL] else min(self.signals, len(wanted))


def hours_of(entry: Entry) -> float:
    """A recording's length, from its header or the file's size. It is a night if neither tells."""
    path = Path(entry.signal)
    if entry.duration_s:
        return entry.duration_s / 3600
    with suppress(OSError, InputError):
        if entry.sfreq:
            return path.stat().st_size / 6 / entry.sfreq / 3600
        header = read_header(path, Limits(), Notes())
        return header.n_records * header.record_s / 3600
    return NIGHT_H


def guessed(entry: Entry, settings: Settings) -> Size:
    """The size of a recording that has not been opened yet."""
    channels = 19 if settings["channels"] == [ALL] else len(settings["channels"]) or 1
    if settings["layout"] == "demo":
        return Size(settings["demo"]["minutes"] / 60, channels, settings["demo"]["sfreq"])
    return Size(0.5 if settings["layout"] == "dreams" else hours_of(entry), channels)


def noted_sizes(out: Path) -> dict[str, Size]:
    """The size of each recording, as it was when that was last opened."""
    with suppress(OSError, DamagedFile, KeyError, TypeError):
        return {name: Size(**size) for name, size in read_json(out / _STORE)["sizes"].items()}
    return {}


def note_sizes(out: Path, sizes: Mapping[str, Size]) -> None:
    if sizes:
        both = noted_sizes(out) | dict(sizes)
        write_json(out / _STORE, {"sizes": {name: asdict(x) for name, x in both.items()}}, None)
