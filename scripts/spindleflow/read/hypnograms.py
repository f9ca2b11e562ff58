"""A hypnogram file of any format, as stages aligned with the signal."""

import re
from pathlib import Path

import numpy as np

from spindleflow.core import spans
from spindleflow.core.errors import InputError, Notes
from spindleflow.core.recording import STAGES, UNSCORED, Hypnogram
from spindleflow.read import edf, stage_files
from spindleflow.read.entry import Entry
from spindleflow.read.source import Limits, Source
from spindleflow.read.stage_codes import PRESETS, parse_codes, stage_of
from spindleflow.read.stage_files import Labels
from spindleflow.read.text import read_bytes

USUAL_EPOCHS_S = np.array([1, 2, 4, 5, 10, 15, 20, 30, 60])


def read_hypnogram(entry: Entry, source: Source, limits: Limits, notes: Notes) -> Hypnogram:
    path = Path(entry.hypnogram)
    codes = parse_codes(entry.stage_codes, path)
    if path.suffix.lower() in edf.SUFFIXES:
        found = stage_files.from_annotations(path, source, limits, notes)
    elif path.suffix.lower() == ".xml":
        found = stage_files.from_xml(path)
    else:
        found = stage_files.from_text(path, source, codes, entry.stage_column, notes)
    stages = np.array([stage_of(x, found.codes | codes) or "" for x in found.labels], dtype=str)
    known = stages != ""
    if found.onset is None or found.duration is None:
        _refuse_unknown(path, found, ~known)
        times = _by_epoch(path, found, entry, source, notes)
    else:
        times = _by_time(path, found.onset[known], found.duration[known], source)
        _refuse_unknown(path, found, _like_stages(found, known, times))
    meanings = {x: s for x, s in zip(found.labels, stages, strict=True) if s and x != s}
    if meanings:
        notes.info(f"{path.name}: " + ", ".join(f"{x} is {s}" for x, s in sorted(meanings.items())))
    if not known.all():
        notes.info(f"{path.name}: {np.sum(~known)} events that are no stages are ignored.")
    return _aligned(path, times, stages[known], source, notes)


def _like_stages(found: Labels, known: np.ndarray, staged: np.ndarray) -> np.ndarray:
    """Unknown labels that cannot pass as other events: they fill epochs that no stage does."""
    if not found.mixed or found.onset is None or found.duration is None or not known.any():
        return ~known
    if np.isnan(found.duration[known]).all():
        return ~known & np.array([found.labels.count(x) > 3 or x.isdigit() for x in found.labels])
    other = spans.from_onsets(found.onset, np.nan_to_num(found.duration))
    return (
        ~known
        & (found.duration % 5 == 0)
        & (found.duration > 0)
        & ~spans.starting_in(other, staged)
    )


def _refuse_unknown(path: Path, found: Labels, unknown: np.ndarray) -> None:
    if not found.labels:
        raise InputError(path, "it holds no sleep stages", "Check that it is the right file")
    if unknown.any():
        labels = list(dict.fromkeys(found.labels[k][:30] for k in np.flatnonzero(unknown)))
        cause = f"the meaning of {', '.join(map(repr, labels[:8]))} is not known"
        fix = (
            f"Fill in stage_codes in the sheet: pairs such as {' '.join(labels[0].split())}=N2, or"
            " a preset"
        )
        fix += f" ({', '.join(PRESETS)})"
        if legend := re.findall(rb"(\d): (Wake|N\d|REM)", read_bytes(path, 500)):
            fix += "; its heading suggests " + b" ".join(map(b"=".join, legend)).decode()
        raise InputError(path, f"{cause} (first: {found.places[np.argmax(unknown)]})", fix)


def _by_epoch(path: Path, found: Labels, entry: Entry, source: Source, notes: Notes) -> np.ndarray:
    epochs = np.arange(len(found.labels)) if found.epochs is None else found.epochs
    stated = entry.epoch_s or found.epoch_s or (5 if entry.stage_codes.lower() == "dreams" else 0)
    epoch_s, fitting_s = stated or 30, source.duration_s / (epochs.max() + 1)
    usual_s = USUAL_EPOCHS_S[np.argmin(np.abs(np.log(USUAL_EPOCHS_S / fitting_s)))]
    another_fits = abs(usual_s / fitting_s - 1) < 0.03 and not found.epoch_s
    if not 0.7 < epoch_s / fitting_s < 1.4 and (not stated or another_fits):
        cause = f"{epochs.max() + 1:g} epochs of {epoch_s:g} s do not fit"
        cause += f" a signal of {source.duration_s:g} s; epochs of {usual_s} s come closest"
        raise InputError(path, cause, f"Set epoch_s in the sheet, probably to {usual_s}")
    notes.info(f"{path.name}: {len(epochs)} epochs of {epoch_s:g} s.")
    return spans.from_onsets(epochs * epoch_s, epoch_s)


def _by_time(path: Path, onset: np.ndarray, duration: np.ndarray, source: Source) -> np.ndarray:
    """A stage without a duration lasts one epoch if rows are regular, else until the next."""
    if np.any(duration < 0):
        raise InputError(
            path, f"the stage at {onset[duration < 0][0]:g} s ends before it starts", "Correct it"
        )
    starts = np.unique(onset)
    steps = np.diff(starts).round(3)
    ends = np.append(starts, max(source.duration_s, starts.max(initial=0)))
    following = ends[np.searchsorted(starts, onset) + 1]
    if len(steps) > 9 and np.mean(steps == np.median(steps)) > 0.9:
        following = np.minimum(following, onset + np.median(steps))
    return np.column_stack([onset, np.where(duration > 0, onset + duration, following)])


def _aligned(
    path: Path, times: np.ndarray, stages: np.ndarray, source: Source, notes: Notes
) -> Hypnogram:
    whole = spans.as_spans([0, source.duration_s])
    covered = spans.total(spans.intersect(times, whole))
    if covered == 0:
        cause = f"its stages lie from {times.min():g} to {times.max():g} s, outside the signal"
        raise InputError(path, cause, "Check that it belongs to this recording, and its start time")
    if covered < source.duration_s - 30:
        notes.warn(f"{path.name} leaves {source.duration_s - covered:g} s of the signal unscored.")
    if times.max() > source.duration_s + 30:
        notes.warn(f"{path.name} runs {times.max() - source.duration_s:g} s past the signal's end.")
    runs = {s: spans.intersect(spans.merge(times[stages == s], 0.01), whole) for s in STAGES}
    joined = np.vstack(list(runs.values()))
    order = np.argsort(joined[:, 0])
    joined, names = joined[order], np.repeat(STAGES, [len(r) for r in runs.values()])[order]
    clash = np.flatnonzero(joined[:-1, 1] > joined[1:, 0] + 0.1)
    if len(clash):
        cause = f"it gives both {names[clash[0]]} and {names[clash[0] + 1]}"
        raise InputError(path, f"{cause} at {joined[clash[0] + 1, 0]:g} s", "Keep one scoring")
    joined[:-1, 1] = np.minimum(joined[:-1, 1], joined[1:, 0])
    if (stages == UNSCORED).all():
        notes.warn(f"{path.name} has no scored stage.")
    return Hypnogram(joined, names)
