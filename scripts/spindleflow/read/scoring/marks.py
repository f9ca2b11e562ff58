"""A scorer's spindles on one channel, from annotations of any format."""

import re
from pathlib import Path

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.electrodes import parse_label
from spindleflow.core.data.recording import Marks
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.annotation_formats.annotation_files import read_annotation_file, read_each
from spindleflow.read.common import meaning
from spindleflow.read.common.annotations import Annotations, Wanted
from spindleflow.read.common.channels import channel_in_label, names_channel, names_some_channel
from spindleflow.read.common.entry import split_paths
from spindleflow.read.common.source import Limits, Source

LONGEST_S = 30.0
LONGEST_TYPICAL_S = 10.0
MOST_KINDS = 20
"""More labels than that number the marks, and are no kinds."""
MOST_DOUBLED = 0.1


def parse_scored(text: str, where: str | Path) -> spans.Spans:
    """Spans in seconds, such as `0-1000` or `0-600; 900-1500`."""
    pattern = r"(\d+(?:\.\d+)?)\s*(?:-|–|to)\s*(\d+(?:\.\d+)?)"
    times = spans.as_spans([[float(a), float(b)] for a, b in re.findall(pattern, text)])
    if re.sub(pattern, "", text).strip(" ;,") or np.any(spans.lengths(times) <= 0):
        fix = "Write seconds from start to end, such as 0-1000 or 0-600; 900-1500"
        raise InputError(where, f"'{text}' is not a scored time", fix)
    return spans.merge(times)


def picks_for(scorer: str, cell: str, scorers: list[str], shared: bool) -> tuple[str, ...]:
    """A scorer's labels in `mark_label`: `anna=SS` is one file's, and a bare `SS` is `shared`."""
    picks = []
    for piece in filter(None, map(str.strip, cell.split(";"))):
        name, _, label = map(str.strip, piece.partition("="))
        if name.lower() not in scorers or not label:
            if shared:
                picks.append(piece)
        elif name.lower() == scorer:
            picks.append(label)
    return tuple(picks)


def read_marks(
    path: Path,
    scored: str,
    channel: str,
    source: Source,
    limits: Limits,
    notes: Notes,
    *,
    scorer: str = "",
    picks: tuple[str, ...] = (),
    label: str = "",
) -> Marks:
    """Read the marks on `channel`. `label` is what the signal's file calls that channel."""
    wanted = Wanted("marks", scorer, labels=picks)
    annotations = read_each(
        str(path),
        source,
        lambda file, part: read_annotation_file(file, part, wanted, limits, notes),
    )
    path = Path(split_paths(str(path))[0])
    ours = (channel, label or channel)
    if annotations.elapsed and source.first_time_s:
        notes.warn(
            f"The signal is cropped by {source.first_time_s:g} s, and the marks of {path.name} are"
            " taken to count from after the crop."
        )
    return marks_among(path, annotations, scored, ours, source, picks, notes)


def marks_among(
    path: Path,
    found: Annotations,
    scored: str,
    ours: tuple[str, str],
    source: Source,
    picks: tuple[str, ...],
    notes: Notes,
) -> Marks:
    """The marks among the rows. `ours` are the marked channel's name and its label."""
    picks = tuple(pick for pick in picks if pick not in found.used_picks)
    spindles = meaning.marks_of(path, found, picks)
    viewed = meaning.viewed_of(found)
    if others := [found.labels[k] for k in np.flatnonzero(~spindles & ~viewed)]:
        say = notes.warn if picks and not spindles.any() else notes.info
        say(f"{path.name}: these labels are not spindle marks: {meaning.listed(others)}.")
    on_channel = _on_channel(path, found, spindles, ours, source, notes)
    _check_kinds(path, found, on_channel, len(picks) > 1, notes)
    events = _checked(path, spans.from_onsets(*found.times)[on_channel], source, notes)

    whole = spans.as_spans([0, source.duration_s])
    seen = spans.intersect(found.spans[viewed], whole) if viewed.any() else whole
    if scored:
        seen = spans.intersect(seen, parse_scored(scored, path))
    events = events[spans.starting_in(events, seen)]
    notes.info(f"{path.name}: {len(events)} marks in {spans.total(seen):g} s of scored time.")
    return Marks(events, seen)


def _on_channel(
    path: Path,
    annotations: Annotations,
    spindles: np.ndarray,
    ours: tuple[str, str],
    source: Source,
    notes: Notes,
) -> np.ndarray:
    """The spindles of the marked channel. A row that names none belongs to it."""
    rows = {
        k: annotations.channels[k] or channel_in_label(annotations.labels[k], source)
        for k in np.flatnonzero(spindles).tolist()
    }
    named = {name for names in rows.values() for name in names}
    matching = {name for name in named if any(names_channel(name, x, source) for x in ours)}
    # With both C3-M2 and C3-M1 in the file, the reference decides.
    same = {name for name in matching if parse_label(name) == parse_label(ours[1])}
    if same:
        matching = {x for x in matching if x in same or not _reference_of(x)}
    if len(named) == 1 and not matching:
        (name,) = named
        unknown = not parse_label(ours[0]) and not any(
            names_channel(name, x, source) for x in source.labels
        )
        if unknown or not names_some_channel(name, source):
            notes.warn(f"{path.name}: its channel '{name}' is taken to be {ours[0]}.")
            return spindles
    on_channel = np.zeros(len(spindles), dtype=bool)
    on_channel[[k for k, names in rows.items() if not names or matching & set(names)]] = True
    if rows and not on_channel.any():
        cause = f"its marks are for {', '.join(sorted(named))}, and none is for {ours[0]}"
        raise InputError(path, cause, "Analyse that channel, and name it under marked_channel")
    if left := int(np.sum(spindles & ~on_channel)):
        others = sorted(named - matching)
        say = notes.info if all(names_some_channel(x, source) for x in others) else notes.warn
        say(f"{path.name}: {left} marks on {', '.join(others)[:200]} are left out.")
    return on_channel


def _check_kinds(
    path: Path, annotations: Annotations, on_channel: np.ndarray, are_picked: bool, notes: Notes
) -> None:
    """Check whether scorers, detectors or frequencies that share a file mark a spindle twice."""
    times = annotations.spans[on_channel]
    labels = np.array(annotations.labels, str)[on_channel]
    kinds = annotations.rivals or tuple(dict.fromkeys(labels.tolist()))
    if not 1 < len(kinds) <= MOST_KINDS or len(times) < 2:
        return
    order = np.argsort(times[:, 0], kind="stable")
    times = times[order]
    labels = labels[order]
    doubled = (times[1:, 0] < times[:-1, 1]) & (
        (labels[1:] != labels[:-1]) | bool(annotations.rivals)
    )
    listed = " and ".join(map(repr, kinds))
    if doubled.mean() > MOST_DOUBLED and not are_picked:
        cause = f"it has the marks of {listed}, and {doubled.sum()} of them overlap"
        raise InputError(path, cause, "Name one under mark_label in the sheet")
    if annotations.rivals or doubled.any():
        notes.warn(f"{path.name}: the marks of {listed} are pooled. mark_label chooses one.")
    else:
        notes.info(f"{path.name}: the marks of {listed} are all used.")


def _reference_of(label: str) -> str:
    derivation = parse_label(label)
    return derivation.reference if derivation else ""


def _checked(path: Path, times: spans.Spans, source: Source, notes: Notes) -> spans.Spans:
    events = np.unique(times, axis=0)
    for start, end in events:
        if not 0 < end - start <= LONGEST_S:
            cause = f"the mark at {start:g} s lasts {end - start:g} s"
            raise InputError(path, cause, "Give onsets and durations in seconds, under a header")
    if len(events) and (typical := np.median(spans.lengths(events))) > LONGEST_TYPICAL_S:
        cause = f"its rows typically last {typical:g} s, which spindles do not"
        raise InputError(path, cause, "Check that it is the file of marks, and is in seconds")
    outside = ~spans.starting_in(events, spans.as_spans([0, source.duration_s]))
    if len(events) and outside.all():
        cause = f"all its marks lie outside the signal's {source.duration_s:g} s"
        raise InputError(path, cause, "Check that it belongs to this recording, and is in seconds")
    if outside.any():
        notes.warn(f"{path.name}: {outside.sum()} marks outside the signal are left out.")
    return events
