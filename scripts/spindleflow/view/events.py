"""Finding the next event worth a look, and all that the run measured of one."""

from pathlib import Path

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.messages.words import in_words
from spindleflow.core.numeric.matching import match
from spindleflow.view.night import Lane, NightView, Refused, exported_rows

_PLACE = ("source", "channel", "onset", "duration", "staging", "format_version")
_MINOR_ENDS = ("_low", "_high")
_MINOR_STARTS = ("log_odds_",)
SAME_S = 0.002


def _step(order: np.ndarray, position: float, forwards: bool) -> int | None:
    """The index of the nearest value beyond `position`."""
    ahead = (order - position) * (1 if forwards else -1)
    beyond = np.flatnonzero(ahead > 1e-6)
    return int(beyond[ahead[beyond].argmin()]) if len(beyond) else None


def _found(source: str, event: np.ndarray, position: float) -> dict:
    return {"source": source, "start": event[0], "end": event[1], "position": position}


def next_event(source: str, lane: Lane, after_s: float, forwards: bool) -> dict | None:
    k = _step(lane.events[:, 0], after_s, forwards)
    return None if k is None else _found(source, lane.events[k], lane.events[k, 0])


def next_uncertain(source: str, lane: Lane, rank: float, forwards: bool) -> dict | None:
    """The next event in order of probability, from the lowest."""
    if np.isnan(lane.probability).any():
        raise Refused(f"The events of {source} have no probability.")
    order = np.argsort(lane.probability, kind="stable")
    k = _step(np.arange(len(order)), rank, forwards)
    return None if k is None else _found(source, lane.events[order[k]], k)


def next_disagreement(
    lanes: dict[str, Lane], after_s: float, forwards: bool, analysed: spans.Spans | None = None
) -> dict | None:
    """An event of one of two sources that the other lacks, in time that both have looked at."""
    if len(lanes) != 2:
        raise Refused("Choose a second source to compare with.")
    events = {name: lane.events for name, lane in lanes.items()}
    times = [analysed, *(lane.scored for lane in lanes.values())]
    for time in times:
        if time is not None:
            events = {name: kept[spans.starting_in(kept, time)] for name, kept in events.items()}
    first, second = events.values()
    pairs = match(first, second)
    alone = [
        (name, event)
        for (name, source_events), matched in zip(events.items(), pairs[:2], strict=True)
        for event in np.delete(source_events, matched, axis=0)
    ]
    k = _step(np.array([event[0] for _, event in alone]), after_s, forwards)
    return None if k is None else _found(*alone[k], alone[k][1][0])


def _shown(text: str) -> str:
    try:
        return format(float(text), ".1f" if abs(float(text)) >= 100 else ".4g")
    except ValueError:
        return {"True": "yes", "False": "no"}.get(text, text)


def _row_of(
    path: Path, source: str, channel: str, onset_s: float, is_events_file: bool
) -> list[list[str]]:
    """An event's values in a table. A detector's file of events has no column `source`."""
    for row in exported_rows(path):
        if not row.keys() >= {"channel", "onset"} or not (is_events_file or "source" in row):
            break
        here = (row.get("source", source), row["channel"]) == (source, channel)
        if here and abs(float(row["onset"]) - onset_s) < SAME_S:
            return [
                [in_words(name), _shown(text)]
                for name, text in row.items()
                if text and name not in _PLACE and (is_events_file or name != "stage")
                if not name.endswith(_MINOR_ENDS) and not name.startswith(_MINOR_STARTS)
            ]
    return []


def details(night: NightView, source: str, channel: str, onset_s: float) -> list[dict]:
    """An event's row in each table that the recording has exported."""
    files = {"Measures": night.events_file(source)} if source in night.detectors else {}
    files |= {in_words(path.stem): path for path in sorted(night.folder.glob("*.tsv"))}
    sections = {
        title: _row_of(path, source, channel, onset_s, title == "Measures")
        for title, path in files.items()
    }
    return [{"title": title, "values": values} for title, values in sections.items() if values]
