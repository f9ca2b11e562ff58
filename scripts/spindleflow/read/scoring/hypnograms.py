"""A hypnogram file of any format, as stages aligned with the signal."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.recording import STAGES, UNSCORED, Hypnogram
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.common import meaning
from spindleflow.read.common.annotations import Annotations
from spindleflow.read.common.entry import Entry, split_paths
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.parsing.numbers import seconds_of_day
from spindleflow.read.parsing.stage_codes import IGNORE, PRESETS
from spindleflow.read.parsing.text import read_bytes
from spindleflow.read.parsing.vocabulary import lights_of
from spindleflow.read.scoring.stage_times import read_stage_rows


def read_hypnogram(entry: Entry, source: Source, limits: Limits, notes: Notes) -> Hypnogram:
    found = read_stage_rows(entry, source, limits, notes)
    return hypnogram_of(Path(split_paths(entry.hypnogram)[0]), found, source, notes)


def hypnogram_of(path: Path, found: Annotations, source: Source, notes: Notes) -> Hypnogram:
    stages = meaning.stages_of(found)
    known = stages != ""
    times = _extents(path, found, known, source)
    _refuse_unknown(path, found, _like_stages(path, found, known, times, notes))
    if not known.any():
        cause = f"it holds no sleep stages, only {meaning.listed(found.labels)}"
        raise InputError(path, cause, "Name another file, or map its labels under stage_codes")
    meanings = {x: s for x, s in zip(found.labels, stages, strict=True) if s and x != s}
    if meanings:
        notes.info(f"{path.name}: " + ", ".join(f"{x} is {s}" for x, s in sorted(meanings.items())))
    artefacts = meaning.artefacts_of(found, stages) & [not names for names in found.channels]
    if others := [found.labels[k] for k in np.flatnonzero(~known & ~artefacts)]:
        notes.info(f"{path.name}: these labels are not stages: {meaning.listed(others)}.")
    _describe_coverage(path, times, times[stages[known] != UNSCORED], source, notes)
    if (stages[known] == UNSCORED).all():
        notes.warn(f"{path.name} has no scored stage.")
    if artefacts.any():
        seconds = spans.total(spans.intersect(found.spans[artefacts], times))
        notes.info(f"{path.name}: {seconds:g} s under {artefacts.sum()} artefacts are unscored.")
    whole = spans.as_spans([0, source.duration_s])
    hypnogram = _as_runs(path, times, stages[known], spans.subtract(whole, found.spans[artefacts]))
    if artefacts.any():
        with suppress(InputError):  # two stages that clash only under an artefact
            as_scored = _as_runs(path, times, stages[known], whole)
            hypnogram = replace(hypnogram, with_artefacts=as_scored)
    return with_lights(hypnogram, source, found)


def with_lights(hypnogram: Hypnogram, source: Source, *further: Annotations) -> Hypnogram:
    """From the signal's own annotations and the `further` ones: the first off, and the last on.

    The times in between at which they were on are kept too, since they may divide sleep periods.
    """
    rows = Annotations.joined([source.annotations(Notes()), *further])
    labels = {label: lights_of(label) for label in set(rows.labels)}
    states = np.array([labels[label] for label in rows.labels], str)
    onsets = rows.times[0]
    off_s = min(onsets[states == "off"].tolist(), default=None)
    on_s = max(onsets[(states == "on") & (onsets > (off_s or 0) + 60)].tolist(), default=None)
    lit: dict[float, float] = {}
    for at_s in np.sort(onsets[states == "on"]).tolist():
        if len(later := onsets[(states == "off") & (onsets > at_s)]) and at_s > (off_s or 0):
            lit.setdefault(float(later.min()), at_s)
    asleep = hypnogram.during(("N1", "N2", "N3", "REM"))
    if on_s is not None and on_s < max(lit, default=0) < asleep.max(initial=0):
        on_s = None  # the last sleep period has no lights on
    clock_s = seconds_of_day(source.start) if source.start else None
    lit_s = tuple((start, end) for end, start in lit.items())
    return replace(hypnogram, lights_s=(off_s, on_s), clock_s=clock_s, lit_s=lit_s)


def _extents(path: Path, found: Annotations, known: np.ndarray, source: Source) -> spans.Spans:
    """A stage without a duration lasts one epoch if rows are regular, else until the next."""
    onset, duration = (values[known] for values in found.times)
    if np.any(duration < 0):
        cause = f"the stage at {onset[duration < 0][0]:g} s ends before it starts"
        raise InputError(path, cause, "Correct it")
    starts = np.unique(onset)
    steps = np.diff(starts).round(3)
    ends = np.append(starts, max(source.duration_s, starts.max(initial=0)))
    following = ends[np.searchsorted(starts, onset) + 1]
    if len(steps) > 9 and np.mean(steps == np.median(steps)) > 0.9:
        following = np.minimum(following, onset + np.median(steps))
    points = meaning.points_of(found)[known]
    return np.column_stack([onset, np.where(points, following, onset + duration)])


def _like_stages(
    path: Path, found: Annotations, known: np.ndarray, staged: spans.Spans, notes: Notes
) -> np.ndarray:
    """Unknown labels that cannot pass as other events: they fill epochs that no stage does."""
    unknown = ~known & ~meaning.has_a_meaning(found)
    onset, duration = found.times
    points = meaning.points_of(found)
    if not found.mixed:
        return unknown
    if not known.any():
        return unknown & (~points | [label.isdigit() for label in found.labels])
    if not points[known].all():
        long_enough = duration >= min(20, np.median(spans.lengths(staged)))
        alone = ~spans.overlaps(spans.widen(found.spans, -0.5), staged)
        return unknown & ~points & long_enough & (duration % 5 == 0) & alone

    # Among change points, a label that only ever starts an epoch of its own may be a stage.
    grid = meaning.epoch_grid(onset, onset[known])
    if grid is None:
        grid = np.isclose((onset - onset[known][0] + 5) % 10, 5, atol=0.5)
    fits = grid & points & ~np.isin(onset, onset[known])
    unlike = {found.labels[k] for k in np.flatnonzero(~fits)}
    counts = Counter(
        found.labels[k] for k in np.flatnonzero(unknown) if found.labels[k] not in unlike
    )
    for label in (x for x, count in counts.items() if count <= 3 and not x.isdigit()):
        notes.warn(
            f"{path.name}: '{label}' starts an epoch. If it is a stage, map it in stage_codes."
        )
    return np.array([counts[x] > 3 or (x in counts and x.isdigit()) for x in found.labels])


def _refuse_unknown(path: Path, found: Annotations, unknown: np.ndarray) -> None:
    if not unknown.any():
        return
    if blank := [found.places[k] for k in np.flatnonzero(unknown) if not found.labels[k]]:
        raise InputError(path, f"{blank[0]} has no stage", "Write ? for an unscored epoch")
    labels = list(dict.fromkeys(found.labels[k][:30] for k in np.flatnonzero(unknown)))
    cause = f"the meaning of {', '.join(map(repr, labels[:8]))} is not known"
    example = " ".join(labels[0].split())
    fix = f"Give stage_codes: pairs such as {example}=N2 ({', '.join(STAGES)} or {IGNORE}),"
    fix += f" or a preset ({', '.join(PRESETS)})"
    heading = read_bytes(path, 500) if path.is_file() else b""
    if legend := re.findall(rb"(\d): (Wake|N\d|REM)", heading):
        fix += "; its heading suggests " + b" ".join(map(b"=".join, legend)).decode()
    raise InputError(path, f"{cause} (first: {found.places[np.argmax(unknown)]})", fix)


def _describe_coverage(
    path: Path, times: spans.Spans, scored: spans.Spans, source: Source, notes: Notes
) -> None:
    recorded = spans.subtract(spans.as_spans([0, source.duration_s]), source.gaps)
    if not len(spans.intersect(times, recorded)):
        cause = f"its stages lie from {times.min():g} to {times.max():g} s, outside the signal"
        raise InputError(path, cause, "Check that it belongs to this recording, and its start time")
    unscored = spans.subtract(recorded, times)
    if spans.total(unscored) > 30:
        start, end = unscored[np.argmax(spans.lengths(unscored))]
        where = f"{'most of it ' * (len(unscored) > 1)}from {start:g} to {end:g} s"
        hint = " If it starts later, fill in hypnogram_start." * bool(times.min() == 0 < start)
        total = spans.total(unscored)
        notes.warn(f"{path.name} leaves {total:g} s of the signal unscored, {where}.{hint}")
    if (beyond_s := scored.max(initial=0) - source.duration_s) > 30:
        notes.warn(f"{path.name} runs {beyond_s:g} s past the signal's end.")


def _as_runs(path: Path, times: spans.Spans, stages: np.ndarray, usable: spans.Spans) -> Hypnogram:
    runs = {s: spans.intersect(spans.merge(times[stages == s], 0.01), usable) for s in STAGES}
    runs = {s: spans.lasting(each, (1e-3, np.inf)) for s, each in runs.items()}  # not in a pause
    joined = np.vstack(list(runs.values()))
    order = np.argsort(joined[:, 0])
    joined = joined[order]
    names = np.repeat(STAGES, [len(r) for r in runs.values()])[order]
    clash = np.flatnonzero(joined[:-1, 1] > joined[1:, 0] + 0.1)
    if len(clash):
        cause = f"it gives both {names[clash[0]]} and {names[clash[0] + 1]}"
        raise InputError(path, f"{cause} at {joined[clash[0] + 1, 0]:g} s", "Keep one scoring")
    joined[:-1, 1] = np.minimum(joined[:-1, 1], joined[1:, 0])
    return Hypnogram(joined, names)
