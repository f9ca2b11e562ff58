"""Stages in the forms that the library's callers have them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spindleflow.core.data.recording import STAGES, UNSCORED, UNSTAGED, Hypnogram
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.annotation_formats.annotation_tables import from_origin
from spindleflow.read.common import clock, meaning
from spindleflow.read.common.annotations import Annotations
from spindleflow.read.common.entry import Entry
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.parsing.stage_codes import parse_codes, stage_named
from spindleflow.read.scoring.exclusions import with_exclusions, with_further
from spindleflow.read.scoring.hypnograms import hypnogram_of, read_hypnogram
from spindleflow.read.scoring.stage_times import by_epoch, by_sample, rate_if_per_sample
from spindleflow.read.signal_formats import mne_files

_WHERE = Path("hypnogram")


def stage_names(names: Iterable[Any]) -> tuple[str, ...]:
    """The names of the stages in their usual spelling."""
    stages = {name: stage_named(name) if isinstance(name, str) else None for name in names}
    wrong = [name for name, stage in stages.items() if stage not in STAGES and name != UNSTAGED]
    if wrong or not stages:
        cause = f"{wrong[0]!r} is not a stage" if wrong else "it is empty"
        raise InputError("stages", cause, f"Use one or more of {', '.join(STAGES)}")
    return tuple(stage or name for name, stage in stages.items())


def codes_as_text(stage_codes: str | Mapping[Any, str]) -> str:
    if isinstance(stage_codes, str):
        return stage_codes
    return ",".join(f"{code}={stage}" for code, stage in stage_codes.items())


def with_stages(
    source: Source,
    given: Any,
    epoch_s: float | None,
    stage_codes: str,
    leave_out: tuple[str, ...],
    notes: Notes,
    stage_column: str = "",
) -> tuple[Source, Hypnogram]:
    """The source with the time that it and `given` rule out, and the hypnogram."""
    entry = Entry(epoch_s=epoch_s, stage_codes=stage_codes, stage_column=stage_column)
    if isinstance(given, str) and stage_named(given) in STAGES:
        given = Hypnogram.constant(str(stage_named(given)), source.duration_s)
    if isinstance(given, str | os.PathLike):
        entry = replace(entry, hypnogram=os.fspath(given))
        hypnogram = read_hypnogram(entry, source, Limits(), notes)
        return with_exclusions(source, entry, leave_out, Limits(), notes), hypnogram
    source = with_exclusions(source, entry, leave_out, Limits(), notes)
    if given is None:
        return source, Hypnogram.constant(UNSTAGED, source.duration_s)
    if isinstance(given, Hypnogram):
        if wrong := set(map(str, given.stages)) - {*STAGES, UNSCORED, UNSTAGED}:
            raise InputError(_WHERE, f"'{min(wrong)}' is not a stage", f"Use {', '.join(STAGES)}")
        return source, given
    rows = _rows(source, given, entry, notes)
    further = meaning.exclusions_of(rows, meaning.stages_of(rows), leave_out)
    return with_further(source, further, notes), hypnogram_of(_WHERE, rows, source, notes)


def timed_from_signal(where: Path, given: Any, source: Source, notes: Notes) -> Annotations:
    """Rows from `mne.Annotations`. Those of the Raw itself, or some of them, include its crop."""
    rows = mne_files.convert(given)
    signal_rows = source.annotations(Notes())

    def keys(annotations: Annotations) -> set[tuple[str, float]]:
        return set(zip(annotations.labels, annotations.times[0].round(4).tolist(), strict=True))

    uncropped = rows.shifted(-source.first_time_s)
    if keys(uncropped) <= keys(signal_rows):
        return uncropped
    return from_origin(where, rows, mne_files.origin_of(given), source, notes)


def _rows(source: Source, given: Any, entry: Entry, notes: Notes) -> Annotations:
    codes = parse_codes(entry.stage_codes, _WHERE)
    if hasattr(given, "orig_time"):  # mne.Annotations
        return replace(timed_from_signal(_WHERE, given, source, notes), codes=codes)
    epoch_s = None
    start_s = None
    if hasattr(given, "hypno"):  # yasa.Hypnogram
        if given.start is not None:
            start = pd.Timestamp(given.start).to_pydatetime().replace(tzinfo=None)
            start_s = clock.shift_between(_WHERE, start, 60 * given.duration, source, notes)
        epoch_s = 1 / given.sampling_frequency
        given = given.hypno
    values = np.asarray(given)
    if values.ndim != 1 or not len(values):
        fix = "Pass a file, a label per epoch, MNE's annotations or a yasa.Hypnogram"
        raise InputError(_WHERE, f"a {type(given).__name__} of this shape gives no stages", fix)
    if sfreq := rate_if_per_sample(len(values), entry.epoch_s or epoch_s, source):
        return replace(by_sample(_WHERE, values, sfreq, source, start_s, notes), codes=codes)
    labels = list(map(str, values.tolist()))
    places = [f"epoch {k + 1}" for k in range(len(values))]
    rows = Annotations(labels, places, epoch_s=epoch_s, codes=codes)
    return by_epoch(_WHERE, rows, entry, source, start_s, notes)
