"""The XML of Profusion, the NSRR, Luna and Wonambi."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.annotation_formats import luna
from spindleflow.read.annotation_formats.timed_table import plain
from spindleflow.read.common import clock
from spindleflow.read.common.annotations import Annotations, Note, Wanted, split_channels
from spindleflow.read.common.source import Source
from spindleflow.read.parsing.numbers import parse_clock, parse_numbers, seconds_of_day
from spindleflow.read.parsing.stage_codes import parse_codes
from spindleflow.read.parsing.text import read_bytes, read_text, refuse_huge

_OF_PROFUSION = ("ScoredEvents", "ScoredEvent", "SleepStage")


def parse(path: Path) -> Element:
    read_bytes(path, 1)
    refuse_huge(path, path.stat().st_size)
    try:
        return ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", read_text(path)))
    except ElementTree.ParseError as error:
        raise InputError(path, f"it is not whole XML ({error})", "Export it again") from None


def read_xml(path: Path, source: Source, wanted: Wanted, notes: Notes) -> Annotations:
    root = parse(path)
    if root.find("rater") is not None:
        return _wonambi(path, root, source, wanted, notes)
    if root.find("Instances") is not None:
        return _luna(path, root)
    if not any(next(root.iter(tag), None) is not None for tag in _OF_PROFUSION):
        cause = "it is not the XML of Profusion, the NSRR, Luna or Wonambi"
        raise InputError(path, cause, "Export it as EDF+ or as a table")
    for event in root.iter("ScoredEvent"):  # the NSRR's first: a date and a time
        date, _, time = _text(event, "ClockTime").rpartition(" ")
        if (clock_s := parse_clock(time)) is not None:
            clock.compare_start(path, clock_s, date, 0, source, notes)
            break
    epochs = profusion_epochs(path, root)
    events = scored_events(path, root)
    if not epochs.labels or wanted.what != "stages":
        return events
    if epochs.epoch_s is None:
        return epochs
    onset = np.arange(len(epochs.labels)) * epochs.epoch_s
    timed = replace(epochs, onset=onset, duration=np.full(len(onset), epochs.epoch_s))
    return Annotations.joined([timed, events]) if events.labels else timed


def _text(parent: Element, *tags: str) -> str:
    return next(filter(None, ((parent.findtext(tag) or "").strip() for tag in tags)), "")


def _numbers(path: Path, parents: list[Element], tag: str) -> list[float]:
    return parse_numbers(path, [(k, _text(parent, tag)) for k, parent in enumerate(parents, 1)])


def profusion_epochs(path: Path, root: Element) -> Annotations:
    labels = [(stage.text or "").strip() for stage in root.iter("SleepStage")]
    epoch_s = _numbers(path, [root], "EpochLength")[0] if _text(root, "EpochLength") else None
    places = [f"epoch {k + 1}" for k in range(len(labels))]
    return Annotations(labels, places, epoch_s=epoch_s, codes=parse_codes("profusion", path))


def scored_events(path: Path, root: Element) -> Annotations:
    events = [e for e in root.iter("ScoredEvent") if _text(e, "EventConcept", "Name")]
    events = [e for e in events if _text(e, "EventConcept") != "Recording Start Time"]
    return Annotations.of(
        map(
            Note,
            _numbers(path, events, "Start"),
            _numbers(path, events, "Duration"),
            (_text(event, "EventConcept", "Name") for event in events),
            (split_channels(_text(event, "SignalLocation", "Input")) for event in events),
            strict=True,
        )
    )


def _luna(path: Path, root: Element) -> Annotations:
    events = root.findall("Instances/Instance")
    onsets = _numbers(path, events, "Start")
    durations = _numbers(path, events, "Duration")
    labels = (event.get("class", "") for event in events)
    channels = (split_channels(_text(event, "Channel")) for event in events)
    rows = map(Note, onsets, durations, labels, channels, strict=True)
    return Annotations.of(rows, parse_codes(luna.CODES, path))


def _wonambi(
    path: Path, root: Element, source: Source, wanted: Wanted, notes: Notes
) -> Annotations:
    with suppress(ValueError):
        start = dt.datetime.fromisoformat(_text(root, "dataset/start_time"))
        clock.compare_start(path, seconds_of_day(start), str(start.date()), 0, source, notes)
    rater = _rater(path, root, wanted)
    notes.info(f"{path.name}: the rater is '{rater.get('name', '')}'.")

    def rows(parents: list[Element], kind: str, labels: list[str]) -> list[Note]:
        starts = _numbers(path, parents, f"{kind}_start")
        ends = _numbers(path, parents, f"{kind}_end")
        channels = [split_channels(_text(parent, "event_chan")) for parent in parents]
        return list(map(Note, starts, np.subtract(ends, starts), labels, channels, strict=True))

    epochs = rater.findall("stages/epoch")
    rater_rows = rows(epochs, "epoch", [_text(epoch, "stage") for epoch in epochs])
    poor = [epoch for epoch in epochs if _text(epoch, "quality") == "Poor"]
    rater_rows += rows(poor, "epoch", ["Artefact"] * len(poor))
    if wanted.what == "marks":  # every rater has epochs, whether or not they were scored
        rater_rows = []
    for kind in rater.findall("events/event_type"):
        events = kind.findall("event")
        rater_rows += rows(events, "event", [kind.get("type", "")] * len(events))
    return Annotations.of(rater_rows)


def _rater(path: Path, root: Element, wanted: Wanted) -> Element:
    """The rater that the sheet names, or the only one who has scored what is wanted."""

    def has_scored(rater: Element) -> bool:
        if wanted.what == "stages":
            return any(stage.text != "Unknown" for stage in rater.iter("stage"))
        return rater.find("events/event_type/event") is not None

    raters = root.findall("rater")
    named = [r for r in raters if wanted.name and plain(r.get("name", "")) == plain(wanted.name)]
    options = named or list(filter(has_scored, raters)) or raters[:1]
    if len(options) > 1 or (wanted.what == "stages" and wanted.name and not named):
        cause = f"it has the raters {', '.join(rater.get('name', '') for rater in raters)}"
        fix = "Call the sheet's column marks_<rater>"
        raise InputError(path, cause, fix if wanted.what == "marks" else "Name one in stage_column")
    return options[0]
