"""The times and conditions of stimuli, from annotations, a trigger channel or a table."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.core.params import setting
from spindleflow.read.annotation_formats.annotation_files import read_annotation_file, read_each
from spindleflow.read.common.annotations import Annotations, Note, Wanted
from spindleflow.read.common.channels import find_channel
from spindleflow.read.common.source import Exclusion, Limits, Source
from spindleflow.read.signal_formats import bids

MOST_CONDITIONS = 8
MOST_CHANGES = 0.1
"""A channel in which more of the samples change is analogue."""
SAME_S = 0.05
"""Two rows of one condition that are closer than this are one stimulus."""
MOST_OUTSIDE = 0.1
TRIGGER_BITS = 0xFFFF
"""BioSemi keeps the state of its amplifier in the higher bits."""
MOST_PULSE_NOISE = 0.05
"""An analogue channel has clear pulses if its median size is at most this share of its largest."""


@dataclass(frozen=True)
class StimulusParams:
    """Sounds and other stimuli. They come from the sheet's `stimulus_file`, or the signal file."""

    channel: str = setting(
        "", "The trigger channel. If it is empty, the annotations of the signal are used."
    )
    conditions: dict[str, str] = setting(
        {},
        "The labels or codes of each condition, such as `{cue: 'Tone*', sham: '2'}`. `;`"
        " separates labels, and `*` stands for any text. If it is empty, each label is a"
        " condition.",
    )
    masked_s: float = setting(
        0.0, "The time after each stimulus that is masked in every analysis, in seconds.", minimum=0
    )


class Stimuli(NamedTuple):
    onsets_s: np.ndarray
    conditions: np.ndarray


def trigger_rows(source: Source, name: str) -> Annotations:
    """Each change to a code other than the resting one. An analogue pulse has the code 1."""
    index = find_channel(source, name)
    values = source.read(index)
    codes = np.nan_to_num(values, nan=np.nanmedian(values))
    if np.abs(codes - np.rint(codes)).max() < 0.1 and np.ptp(codes) > 0.9:
        codes = np.rint(codes).astype(np.int64) & TRIGGER_BITS
    if np.mean(codes[1:] != codes[:-1]) > MOST_CHANGES:
        sizes = np.abs(codes - np.median(codes))
        codes = (sizes > sizes.max() / 2).astype(np.int64)
        if np.median(sizes) > MOST_PULSE_NOISE * sizes.max():
            cause = f"'{source.labels[index]}' holds neither codes nor clear pulses"
            raise InputError(source.path, cause, "Name the trigger channel under stimuli.channel")
    changes = 1 + np.flatnonzero(np.diff(codes))
    changes = changes[codes[changes] != np.median(codes)]
    sfreq = source.sfreqs[index]
    form = "d" if codes.dtype.kind == "i" else ".3g"
    return Annotations.of(Note(at / sfreq, 0, format(codes[at], form)) for at in changes)


def _own_rows(source: Source, limits: Limits, notes: Notes) -> Iterator[Annotations]:
    yield source.annotations(notes)
    for at_s, part in source.parts or [(0.0, source)]:
        if not bids.SIGNAL.fullmatch(part.path.name):
            continue
        for path in bids.event_files(part.path):
            yield read_annotation_file(path, part, Wanted("stimuli"), limits, notes).shifted(at_s)


def _plain(label: str) -> str:
    return " ".join(label.lower().split()).removesuffix(".0")


def _condition_of(label: str, conditions: dict[str, str], where: Path | str) -> str:
    def fits(patterns: str) -> bool:
        escaped = (_plain(x).replace("[", "[[]") for x in str(patterns).split(";"))
        return any(fnmatchcase(_plain(label), pattern) for pattern in escaped)

    matching = [name for name, patterns in conditions.items() if fits(patterns)]
    if len(matching) > 1:
        cause = f"the label '{label}' belongs to both {matching[0]} and {matching[1]}"
        raise InputError(where, cause, "Make the labels under stimuli.conditions distinct")
    return matching[0] if matching else ""


def _counted(labels: list[str]) -> str:
    return ", ".join(f"'{x}' ({n})" for x, n in Counter(labels).most_common(12)) or "none"


def stimuli_among(
    rows: Annotations,
    all_are_stimuli: bool,
    params: StimulusParams,
    duration_s: float,
    where: Path | str,
    notes: Notes,
) -> Stimuli:
    labels = set(rows.labels)
    fix = "Name the stimuli under stimuli.conditions in the study"
    if params.conditions:
        names = {label: _condition_of(label, params.conditions, where) for label in labels}
    elif all_are_stimuli and len(set(map(_plain, labels))) <= MOST_CONDITIONS:
        names = {
            label: _plain(label) or ("unnamed" if len(labels) > 1 else "cue") for label in labels
        }
    else:
        raise InputError(where, f"its labels are {_counted(rows.labels)}", fix)
    order = np.argsort(rows.times[0], kind="stable")
    onsets_s = rows.times[0][order]
    conditions = np.array([names[rows.labels[k]] for k in order], str)
    inside = (onsets_s >= 0) & (onsets_s < duration_s)
    named = conditions != ""
    if np.sum(named & ~inside) > MOST_OUTSIDE * named.sum():
        cause = f"{np.sum(named & ~inside)} of its {named.sum()} stimuli lie outside the signal"
        raise InputError(where, cause, "Give their times in seconds from the first sample")
    onsets_s = onsets_s[inside & named]
    conditions = conditions[inside & named]
    repeated = np.zeros(len(onsets_s), bool)
    repeated[1:] = (np.diff(onsets_s) < SAME_S) & (conditions[1:] == conditions[:-1])
    if len(onsets_s):
        notes.info(f"Its stimuli are {_counted(conditions[~repeated].tolist())}.")
    else:
        notes.warn(f"It has no stimulus. Its labels are {_counted(rows.labels)}.")
    return Stimuli(onsets_s[~repeated], conditions[~repeated])


def read_stimuli(
    source: Source, file: str, params: StimulusParams, limits: Limits, notes: Notes
) -> Stimuli:
    def read(path: Path, part: Source) -> Annotations:
        return read_annotation_file(path, part, Wanted("stimuli"), limits, notes)

    if file:
        rows = read_each(file, source, read)
    elif params.channel:
        rows = trigger_rows(source, params.channel)
    else:
        rows = Annotations.joined(list(_own_rows(source, limits, notes)))
    is_whole = bool(file or params.channel)
    return stimuli_among(rows, is_whole, params, source.duration_s, file or source.path, notes)


def without_stimuli(source: Source, stimuli: Stimuli, params: StimulusParams) -> Source:
    """The source with the time of each stimulus artefact ruled out, on every channel."""
    artefacts = (Exclusion(at_s, at_s + params.masked_s) for at_s in stimuli.onsets_s)
    return replace(source, excluded=(*(source.excluded or ()), *artefacts))
