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
from spindleflow.read.parsing.time_zones import LEAST_REGULAR
from spindleflow.read.parsing.vocabulary import lights_of
from spindleflow.read.scoring.stage_times import read_stage_rows

COVERAGE_SLACK_S = 30
"""More unscored time than this, or more scored time past the signal's end, gets a warning."""
LEAST_DARK_S = 60
"""The lights count as on only if they were off for longer than this."""
MAX_GAP_S = 0.01
"""Rows of one stage that are closer than this are one run."""
SHORTEST_RUN_S = 1e-3
MAX_OVERLAP_S = 0.1
"""Two stages that overlap by more than this are refused."""


def read_hypnogram(entry: Entry, source: Source, limits: Limits, notes: Notes) -> Hypnogram:
    annotations = read_stage_rows(entry, source, limits, notes)
    return hypnogram_of(Path(split_paths(entry.hypnogram)[0]), annotations, source, notes)


def hypnogram_of(path: Path, found: Annotations, source: Source, notes: Notes) -> Hypnogram:
    stages = meaning.stages_of(found)
    known = stages != ""
    times = _extents(path, found, known, source)
    _refuse_unknown(path, found, _like_stages(path, found, known, times, notes))
    if not known.any():
        cause = f"it holds no sleep stages, only {meaning.listed(found.labels)}"
        raise InputError(path, cause, "Name another file, or map its labels under stage_codes")
    meanings = {
        label: stage
        for label, stage in zip(found.labels, stages, strict=True)
        if stage and label != stage
    }
    if meanings:
        notes.info(
            f"{path.name}: "
            + ", ".join(f"{label} is {stage}" for label, stage in sorted(meanings.items()))
        )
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
    """Add the first lights off and the last lights on, from the signal's and `further` rows.

    The times in between at which they were on are kept too, since they may divide sleep periods.
    """
    rows = Annotations.joined([source.annotations(Notes()), *further])
    labels = {label: lights_of(label) for label in set(rows.labels)}
    states = np.array([labels[label] for label in rows.labels], str)
    onsets = rows.times[0]
    off_s = min(onsets[states == "off"].tolist(), default=None)
    after_dark = onsets > (off_s or 0) + LEAST_DARK_S
    on_s = max(onsets[(states == "on") & after_dark].tolist(), default=None)
    lit: dict[float, float] = {}
    for at_s in np.sort(onsets[states == "on"]).tolist():
        later = onsets[(states == "off") & (onsets > at_s)]
        if len(later) and at_s > (off_s or 0):
            lit.setdefault(float(later.min()), at_s)
    asleep = hypnogram.during(("N1", "N2", "N3", "REM"))
    if on_s is not None and on_s < max(lit, default=0) < asleep.max(initial=0):
        on_s = None  # the last sleep period has no lights on
    clock_s = seconds_of_day(source.start) if source.start else None
    lit_s = tuple((start, end) for end, start in lit.items())
    return replace(hypnogram, lights_s=(off_s, on_s), clock_s=clock_s, lit_s=lit_s)


def _extents(
    path: Path, annotations: Annotations, known: np.ndarray, source: Source
) -> spans.Spans:
    """The span of each stage.

    One without a duration lasts one epoch if rows are regular, and otherwise until the next.
    """
    onset = annotations.times[0][known]
    duration = annotations.times[1][known]
    if np.any(duration < 0):
        cause = f"the stage at {onset[duration < 0][0]:g} s ends before it starts"
        raise InputError(path, cause, "Correct it")
    starts = np.unique(onset)
    steps = np.diff(starts).round(3)
    ends = np.append(starts, max(source.duration_s, starts.max(initial=0)))
    following = ends[np.searchsorted(starts, onset) + 1]
    if len(steps) > 9 and np.mean(steps == np.median(steps)) > LEAST_REGULAR:
        following = np.minimum(following, onset + np.median(steps))
    points = meaning.points_of(annotations)[known]
    return np.column_stack([onset, np.where(points, following, onset + duration)])


def _like_stages(
    path: Path, annotations: Annotations, known: np.ndarray, staged: spans.Spans, notes: Notes
) -> np.ndarray:
    """Unknown labels that cannot pass as other events: they fill epochs that no stage does."""
    unknown = ~known & ~meaning.has_a_meaning(annotations)
    onset, duration = annotations.times
    points = meaning.points_of(annotations)
    if not annotations.mixed:
        return unknown
    if not known.any():
        return unknown & (~points | [label.isdigit() for label in annotations.labels])
    if not points[known].all():
        long_enough = duration >= min(20, np.median(spans.lengths(staged)))
        alone = ~spans.overlaps(spans.widen(annotations.spans, -0.5), staged)
        return unknown & ~points & long_enough & (duration % 5 == 0) & alone

    # Among change points, a label that only ever starts an epoch of its own may be a stage.
    grid = meaning.epoch_grid(onset, onset[known])
    if grid is None:
        grid = np.isclose((onset - onset[known][0] + 5) % 10, 5, atol=0.5)
    fits = grid & points & ~np.isin(onset, onset[known])
    unlike = {annotations.labels[k] for k in np.flatnonzero(~fits)}
    counts = Counter(
        annotations.labels[k]
        for k in np.flatnonzero(unknown)
        if annotations.labels[k] not in unlike
    )
    rare = [label for label, count in counts.items() if count <= 3 and not label.isdigit()]
    for label in rare:
        notes.warn(
            f"{path.name}: '{label}' starts an epoch. If it is a stage, map it in stage_codes."
        )
    return np.array([counts[x] > 3 or (x in counts and x.isdigit()) for x in annotations.labels])


def _refuse_unknown(path: Path, annotations: Annotations, unknown: np.ndarray) -> None:
    if not unknown.any():
        return
    if blank := [
        annotations.places[k] for k in np.flatnonzero(unknown) if not annotations.labels[k]
    ]:
        raise InputError(path, f"{blank[0]} has no stage", "Write ? for an unscored epoch")
    labels = list(dict.fromkeys(annotations.labels[k][:30] for k in np.flatnonzero(unknown)))
    cause = f"the meaning of {', '.join(map(repr, labels[:8]))} is not known"
    example = " ".join(labels[0].split())
    fix = f"Give stage_codes: pairs such as {example}=N2 ({', '.join(STAGES)} or {IGNORE}),"
    fix += f" or a preset ({', '.join(PRESETS)})"
    heading = read_bytes(path, 500) if path.is_file() else b""
    if legend := re.findall(rb"(\d): (Wake|N\d|REM)", heading):
        fix += "; its heading suggests " + b" ".join(map(b"=".join, legend)).decode()
    raise InputError(path, f"{cause} (first: {annotations.places[np.argmax(unknown)]})", fix)


def _describe_coverage(
    path: Path, times: spans.Spans, scored: spans.Spans, source: Source, notes: Notes
) -> None:
    recorded = spans.subtract(spans.as_spans([0, source.duration_s]), source.gaps)
    if not len(spans.intersect(times, recorded)):
        cause = f"its stages lie from {times.min():g} to {times.max():g} s, outside the signal"
        raise InputError(path, cause, "Check that it belongs to this recording, and its start time")
    unscored = spans.subtract(recorded, times)
    if spans.total(unscored) > COVERAGE_SLACK_S:
        start, end = unscored[np.argmax(spans.lengths(unscored))]
        where = f"from {start:g} to {end:g} s"
        if len(unscored) > 1:
            where = f"most of it {where}"
        hint = " If it starts later, fill in hypnogram_start." if times.min() == 0 < start else ""
        total = spans.total(unscored)
        notes.warn(f"{path.name} leaves {total:g} s of the signal unscored, {where}.{hint}")
    beyond_s = scored.max(initial=0) - source.duration_s
    if beyond_s > COVERAGE_SLACK_S:
        notes.warn(f"{path.name} runs {beyond_s:g} s past the signal's end.")


def _as_runs(path: Path, times: spans.Spans, stages: np.ndarray, usable: spans.Spans) -> Hypnogram:
    runs = {}
    for stage in STAGES:
        time = spans.intersect(spans.merge(times[stages == stage], MAX_GAP_S), usable)
        runs[stage] = spans.lasting(time, (SHORTEST_RUN_S, np.inf))  # not in a pause
    joined = np.vstack(list(runs.values()))
    order = np.argsort(joined[:, 0])
    joined = joined[order]
    names = np.repeat(STAGES, [len(r) for r in runs.values()])[order]
    clash = np.flatnonzero(joined[:-1, 1] > joined[1:, 0] + MAX_OVERLAP_S)
    if len(clash):
        cause = f"it gives both {names[clash[0]]} and {names[clash[0] + 1]}"
        raise InputError(path, f"{cause} at {joined[clash[0] + 1, 0]:g} s", "Keep one scoring")
    joined[:-1, 1] = np.minimum(joined[:-1, 1], joined[1:, 0])
    return Hypnogram(joined, names)
