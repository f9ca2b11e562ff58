"""One recording from a night that was saved in several files: in parts, or a file per signal."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.common.annotations import Annotations, Note
from spindleflow.read.common.source import UNKNOWN_DATE, Limits, Source
from spindleflow.read.parsing.numbers import DAY_S, seconds_of_day

ROUNDING_S = 1.0
"""A header gives its start to the second, so files this close follow each other."""


def are_side_by_side(files: list[Source]) -> bool:
    """Whether they hold different channels of the same time."""
    labels = [label for file in files for label in file.labels]
    first = files[0]
    starts = {file.header_start or file.start for file in files}
    same_length = all(abs(file.duration_s - first.duration_s) <= ROUNDING_S for file in files)
    return len(set(labels)) == len(labels) and len(starts) == 1 and same_length


def _side_by_side(files: list[Source], notes: Notes) -> Source:
    channels = [(file, k) for file in files for k in range(len(file.labels))]
    duration_s = min(file.duration_s for file in files)
    notes.info(f"Its channels come from {', '.join(file.path.name for file in files)}.")

    def read(index: int) -> np.ndarray:
        file, k = channels[index]
        return file.read(k)[: round(duration_s * file.sfreqs[k])]

    return replace(
        files[0],
        labels=[file.labels[k] for file, k in channels],
        units=[file.units[k] for file, k in channels],
        sfreqs=[file.sfreqs[k] for file, k in channels],
        duration_s=duration_s,
        read=read,
        gaps=spans.union(*(file.gaps for file in files)),
        annotations=lambda notes: Annotations.joined([x.annotations(notes) for x in files]),
        bads=frozenset(j for j, (file, k) in enumerate(channels) if k in file.bads),
        types={j: file.types[k] for j, (file, k) in enumerate(channels) if k in file.types},
        filters={j: file.filters[k] for j, (file, k) in enumerate(channels) if k in file.filters},
    )


def join(parts: list[Source], limits: Limits, notes: Notes) -> Source:
    """One source from several files, with gaps between them. A channel must be in all of them."""
    first = parts[0]
    if are_side_by_side(parts):
        return _side_by_side(parts, notes)
    shared = [k for k, label in enumerate(first.labels) if all(label in p.labels for p in parts)]
    if not shared:
        cause = "the night's files have no channel in common"
        raise InputError(first.path, cause, "Check that they belong together")
    if lost := sorted({x for p in parts for x in p.labels} - {first.labels[k] for k in shared}):
        notes.warn(f"Not all of the night's files have {', '.join(lost)}: left out.")
    indices = [[_same_channel(first, k, part) for k in shared] for part in parts]
    stated = {tuple(map(p.filters.get, in_part)) for p, in_part in zip(parts, indices, strict=True)}
    if len(stated) > 1:
        notes.warn("The night's files state different filters. Those of the first are reported.")
    placed = tuple(zip(_offsets(parts, notes), parts, strict=True))
    duration_s = placed[-1][0] + parts[-1].duration_s
    held = spans.as_spans([[at_s, at_s + part.duration_s] for at_s, part in placed])
    between = spans.subtract(spans.as_spans([0, duration_s]), held)
    gaps = spans.union(between, *(at_s + part.gaps for at_s, part in placed))
    sfreqs = [first.sfreqs[k] for k in shared]
    limits.enforce(first.path, duration_s, 0, 0)
    limits.enforce_gaps(first.path, duration_s, spans.total(gaps), max(sfreqs))
    notes.info("Joined: " + ", ".join(f"{p.path.name} from {at:g} s" for at, p in placed) + ".")

    def read(index: int) -> np.ndarray:
        out = np.full(round(duration_s * sfreqs[index]), np.nan)
        for (at_s, part), in_part in zip(placed, indices, strict=True):
            room = out[round(at_s * sfreqs[index]) :]
            values = part.read(in_part[index])
            room[: len(values)] = values[: len(room)]
        return out

    def annotations(notes: Notes) -> Annotations:
        cuts = Annotations.of(Note(at_s, np.nan, "boundary") for at_s, _ in placed[1:])
        return Annotations.joined([cuts, *(p.annotations(notes).shifted(at) for at, p in placed)])

    return Source(
        path=first.path,
        labels=[first.labels[k] for k in shared],
        units=[first.units[k] for k in shared],
        sfreqs=sfreqs,
        duration_s=duration_s,
        read=read,
        start=first.start,
        gaps=gaps,
        simulated=any(part.simulated for part in parts),
        annotations=annotations,
        header_start=first.header_start,
        pauses=tuple((at_s + when_s, lost_s) for at_s, p in placed for when_s, lost_s in p.pauses),
        parts=placed,
        bads=frozenset(
            j
            for p, in_part in zip(parts, indices, strict=True)
            for j, k in enumerate(in_part)
            if k in p.bads
        ),
        types={j: first.types[k] for j, k in enumerate(shared) if k in first.types},
        filters={j: first.filters[k] for j, k in enumerate(shared) if k in first.filters},
    )


def _same_channel(first: Source, index: int, part: Source) -> int:
    label = first.labels[index]
    part_index = index if part.labels == first.labels else part.labels.index(label)
    here = f"{first.sfreqs[index]:.9g} Hz in {first.units[index]}"
    there = f"{part.sfreqs[part_index]:.9g} Hz in {part.units[part_index]}"
    if here != there:
        cause = f"its '{label}' is at {there}, and that of {first.path.name} at {here}"
        raise InputError(part.path, cause, "Export the files alike, or give each a row of its own")
    return part_index


def _offsets(parts: list[Source], notes: Notes) -> list[float]:
    offsets = [0.0]
    for earlier, later in pairwise(parts):
        gap_s = _gap(earlier, later)
        if gap_s is None:
            notes.warn(
                f"{later.path.name} has no start time of its own, so it is taken to follow"
                f" {earlier.path.name} at once."
            )
        elif gap_s < -ROUNDING_S or gap_s > DAY_S / 2:
            relation = f"{-gap_s:g} s before" if gap_s < 0 else f"{gap_s / 3600:.1f} h after"
            cause = f"it starts {relation} the end of {earlier.path.name}"
            raise InputError(later.path, cause, "List the files of one night, in their order")
        gap_s = gap_s if gap_s and gap_s > ROUNDING_S else 0.0
        offsets.append(offsets[-1] + earlier.duration_s + gap_s)
    return offsets


def _gap(earlier: Source, later: Source) -> float | None:
    """Seconds from the end of one to the start of the next, if their headers tell."""
    start = earlier.header_start or earlier.start
    following = later.start
    if start is None or following is None or start == following:
        return None
    apart_s = (following - start).total_seconds()
    if UNKNOWN_DATE in (start.date(), following.date()):
        apart_s = (seconds_of_day(following) - seconds_of_day(start)) % DAY_S
    return apart_s - earlier.duration_s - sum(lost_s for _, lost_s in earlier.pauses)
