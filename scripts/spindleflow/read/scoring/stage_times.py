"""The rows of a recording's hypnogram, each with its time on the signal."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.stage_names import DEFAULT_EPOCH_S, DREAMS_EPOCH_S
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.annotation_formats.annotation_files import read_annotation_file, read_each
from spindleflow.read.common import clock
from spindleflow.read.common.annotations import Annotations, Wanted
from spindleflow.read.common.crops import start_of_stages
from spindleflow.read.common.entry import Entry
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.parsing.numbers import after_start, parse_clock, parse_numbers
from spindleflow.read.parsing.stage_codes import parse_codes, stage_of
from spindleflow.read.signal_formats import edf, mne_files

USUAL_EPOCHS_S = np.array([1, 2, 4, 5, 10, 15, 20, 30, 60])
FITTING_RATIO = (0.7, 1.4)
"""Epochs fit a signal if their total length, over the signal's, lies between these."""
USUAL_EPOCH_SLACK = 0.03
"""Another usual length of epoch fits if it is off by less than this share."""


def read_stage_rows(entry: Entry, source: Source, limits: Limits, notes: Notes) -> Annotations:
    codes = parse_codes(entry.stage_codes, entry.hypnogram)

    def read(path: Path, part: Source) -> Annotations:
        wanted = Wanted("stages", entry.stage_column, codes)
        annotations = read_annotation_file(path, part, wanted, limits, notes)
        annotations = replace(annotations, codes=annotations.codes | codes)
        if not annotations.labels:
            raise InputError(path, "it holds no sleep stages", "Check that it is the right file")
        if entry.stage_column and path.name.lower().endswith(edf.SUFFIXES + mne_files.SUFFIXES):
            notes.warn(f"The sheet's stage_column is ignored: {path.name} has no columns.")
        first = not source.parts or part is source or part is source.parts[0][1]
        start_s = _start(entry, part) if first else None
        if annotations.onset is None:
            return by_epoch(path, annotations, entry, part, start_s, notes)
        _refuse_rivals(path, annotations)
        if entry.epoch_s and entry.epoch_s != np.median(annotations.times[1]):
            notes.warn(f"The sheet's epoch_s is ignored: {path.name} gives its own times.")
        if start_s is None and annotations.elapsed:
            return annotations.shifted(start_of_stages(path, annotations.spans.max(), part, notes))
        if start_s is None:
            return annotations
        if part.is_file(path) or annotations.onset.min() != 0:
            cause = "it gives its own start, and the sheet has hypnogram_start too"
            raise InputError(path, cause, "Keep that column for files whose times count from 0")
        notes.info(f"{path.name} is taken to start at {start_s:g} s, as the sheet says.")
        return annotations.shifted(start_s)

    return read_each(entry.hypnogram, source, read)


def _refuse_rivals(path: Path, annotations: Annotations) -> None:
    staged = (
        [bool(stage_of(label, annotations.codes)) for label in annotations.labels]
        if annotations.rivals
        else []
    )
    onsets = annotations.times[0][np.flatnonzero(staged)]
    if len(np.unique(onsets)) < len(onsets):
        cause = f"it has the stages of {' and '.join(annotations.rivals)}"
        raise InputError(path, cause, "Name one under stage_column in the sheet")


def _start(entry: Entry, source: Source) -> float | None:
    """The sheet's `hypnogram_start`, in seconds from the first sample."""
    if not entry.hypnogram_start:
        return None
    clock_s = parse_clock(entry.hypnogram_start)
    if clock_s is None:
        return parse_numbers(source.path, [(0, entry.hypnogram_start)])[0]
    if source.start is None:
        cause = "hypnogram_start is a clock time, and the signal does not say when it starts"
        raise InputError(source.path, cause, "Fill in start_time, or give seconds")
    elapsed_s = after_start(clock_s, source.start, source.duration_s)
    return float(clock.without_pauses(np.array([elapsed_s]), source)[0])


def rate_if_per_sample(count: int, epoch_s: float | None, source: Source) -> float | None:
    """The rate of a hypnogram that has a value for each sample, before or after a crop."""
    if epoch_s:
        return 1 / epoch_s if epoch_s < 0.5 else None
    lengths_s = (source.duration_s, source.duration_s + source.first_time_s)
    rates = [
        sfreq
        for sfreq in source.sfreqs
        if sfreq > 2 and any(abs(count / sfreq - length_s) <= 30 for length_s in lengths_s)
    ]
    return rates[0] if rates and count > 2 * source.duration_s else None


def by_sample(
    path: Path,
    values: np.ndarray,
    sfreq: float,
    source: Source,
    start_s: float | None,
    notes: Notes,
) -> Annotations:
    """A row for each run of one value."""
    if start_s is None:
        start_s = start_of_stages(path, len(values) / sfreq, source, notes)
    notes.info(f"{path.name}: a stage for each of {len(values)} samples at {sfreq:g} Hz.")
    firsts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
    labels = list(map(str, values[firsts].tolist()))
    places = [f"sample {k + 1}" for k in firsts]
    duration = np.diff(firsts, append=len(values)) / sfreq
    return Annotations(labels, places, start_s + firsts / sfreq, duration)


def by_epoch(
    path: Path,
    found: Annotations,
    entry: Entry,
    source: Source,
    start_s: float | None,
    notes: Notes,
) -> Annotations:
    """Give times to a list of epochs. `start_s` is where the first lies, if that is stated."""
    sfreq = rate_if_per_sample(len(found.labels), entry.epoch_s or found.epoch_s, source)
    if sfreq and found.epochs is None:
        runs = by_sample(path, np.array(found.labels), sfreq, source, start_s, notes)
        return replace(runs, codes=found.codes)
    epochs = np.arange(len(found.labels)) if found.epochs is None else found.epochs
    count = epochs.max() + 1
    preset_s = DREAMS_EPOCH_S if entry.stage_codes.lower() == "dreams" else 0
    stated = entry.epoch_s or found.epoch_s or preset_s
    epoch_s = stated or DEFAULT_EPOCH_S
    if start_s is None:
        start_s = start_of_stages(path, count * epoch_s, source, notes)
    room_s = source.duration_s - start_s
    if room_s <= 0:
        cause = f"hypnogram_start is {start_s:g} s, after the signal's end"
        raise InputError(path, cause, "Correct it in the sheet")
    onset = start_s + epochs * float(epoch_s)
    gaps_s = spans.total(source.gaps)
    misfit_s = abs(count * epoch_s - (room_s - gaps_s))
    if gaps_s >= epoch_s and misfit_s < min(gaps_s / 2, 2 * epoch_s):
        notes.warn(f"{path.name} is as long as the signal without its gaps, so it skips them.")
        for gap_start, gap_end in source.gaps:
            onset[onset >= gap_start - epoch_s / 2] += gap_end - gap_start
    elif all(stage_of(label, found.codes) for label in set(found.labels)):
        _refuse_misfit(path, float(count), epoch_s, room_s, bool(stated), bool(found.epoch_s))
    starting = f", from {start_s:g} s" if start_s else ""
    notes.info(f"{path.name}: {count:g} epochs of {epoch_s:g} s{starting}.")
    return replace(found, onset=onset, duration=np.full(len(onset), float(epoch_s)), epochs=epochs)


def _refuse_misfit(
    path: Path, count: float, epoch_s: float, room_s: float, stated: bool, by_file: bool
) -> None:
    fitting_s = room_s / count
    usual_s = USUAL_EPOCHS_S[np.argmin(np.abs(np.log(USUAL_EPOCHS_S / fitting_s)))]
    another_fits = abs(usual_s / fitting_s - 1) < USUAL_EPOCH_SLACK and not by_file
    fits = FITTING_RATIO[0] < epoch_s / fitting_s < FITTING_RATIO[1]
    if not fits and (not stated or another_fits):
        cause = f"{count:g} epochs of {epoch_s:g} s do not fit a signal of {room_s:g} s"
        if fitting_s < 0.7:
            fix = f"Set epoch_s in the sheet to {fitting_s:.9g}, if it has a value per sample"
            raise InputError(path, cause, fix)
        fix = f"Set epoch_s in the sheet, probably to {usual_s}"
        fix += ", or to 30 with hypnogram_start if only a part was scored"
        raise InputError(path, f"{cause}; epochs of {usual_s} s come closest", fix)
