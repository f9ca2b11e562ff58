"""Signals in the forms that the library's callers have them."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from spindleflow.core.data.stage_names import DEFAULT_EPOCH_S, DREAMS_EPOCH_S
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.read.annotation_formats.annotation_files import read_annotation_file
from spindleflow.read.common.annotations import Annotations, Wanted
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.parsing.stage_codes import parse_codes
from spindleflow.read.signal_formats.mne_files import source_from_raw

_ARRAY = Path("array")
_IN_ARGUMENTS = {
    "Fill in unit in the sheet": "Pass another unit",
    "Correct the name in the study, or give this file's under channel in the sheet": "Name one"
    " of those",
    "Name one under channels in the study": "Pass channels",
    "Set epoch_s in the sheet": "Pass epoch_s",
    ", or to 30 with hypnogram_start if only a part was scored": "",
    "Name it under stage_column in the sheet": "Pass its name as stage_column",
    "Name one under stage_column in the sheet": "Pass one as stage_column",
    "Name one under mark_label in the sheet": "Pass one as mark_label",
    "Name the spindles' label under mark_label in the sheet": "Pass the spindles' as mark_label",
    "Fill in start_time in the sheet": "Pass a Raw with its meas_date, or give seconds",
    "Analyse that channel, and name it under marked_channel": "Pass that one first in channels",
    "Choose another channel in the study": "Pass other channels",
}


def is_raw(data: Any) -> bool:
    return hasattr(data, "info") and hasattr(data, "ch_names") and hasattr(data, "n_times")


def _from_array(data: Any, sfreq: float | None, ch_names: Sequence[str]) -> Source:
    try:
        rows = np.atleast_2d(np.asarray(data, dtype=float))
    except TypeError, ValueError:
        cause = f"a {type(data).__name__} is not a signal"
        raise InputError("data", cause, "Pass an MNE Raw, or an array with sfreq") from None
    if rows.ndim != 2 or rows.shape[0] > rows.shape[1]:
        raise InputError(_ARRAY, f"its shape is {rows.shape}", "Pass it as (channels, samples)")
    if not sfreq or not sfreq > 0:
        raise InputError(_ARRAY, "it needs its sampling rate", "Pass sfreq, in Hz")
    names = [ch_names] if isinstance(ch_names, str) else list(ch_names)
    names = names or (["EEG"] if len(rows) == 1 else [f"EEG{k + 1}" for k in range(len(rows))])
    if len(names) != len(rows):
        cause = f"it has {len(rows)} channels, and ch_names has {len(names)}"
        raise InputError(_ARRAY, cause, "Give a name for each row")
    count = len(rows)
    duration_s = rows.shape[1] / sfreq
    Limits().enforce(_ARRAY, duration_s, count, sfreq)
    return Source(
        _ARRAY, names, ["uV"] * count, [float(sfreq)] * count, duration_s, lambda k: rows[k].copy()
    )


def source_of(data: Any, sfreq: float | None, ch_names: Sequence[str], unit: str) -> Source:
    """A source from an array in µV or a `Raw` in volts, unless `unit` says otherwise."""
    if is_raw(data) and (len(ch_names) or sfreq not in (None, data.info["sfreq"])):
        raise InputError("Raw", "it has its own rate and names", "Leave sfreq and ch_names out")
    if unit not in ("", "V", "mV", "uV", "µV", "nV"):
        raise InputError("unit", f"it cannot be '{unit}'", "Use V, mV, uV or nV")
    source = source_from_raw(data) if is_raw(data) else _from_array(data, sfreq, ch_names)
    return replace(source, units=[unit or stated for stated in source.units])


def _end_of(rows: Annotations) -> float:
    """The end of the last row. A stage without a duration lasts one epoch."""
    onset, duration = rows.times
    steps = np.diff(np.unique(onset))
    epoch_s = min(np.median(steps), DEFAULT_EPOCH_S) if len(steps) else DEFAULT_EPOCH_S
    point_s = 0 if rows.mixed else epoch_s
    return float(np.max(onset + np.where(duration > 0, duration, point_s)))


def timeline_for(
    hypnogram: Any, epoch_s: float | None, stage_codes: str, stage_column: str = ""
) -> Source:
    """A signal without channels that is as long as the hypnogram."""
    endless = Source(Path("hypnogram"), [], [], [], 1e7, lambda _: np.empty(0))
    epoch_s = epoch_s or (DREAMS_EPOCH_S if stage_codes.lower() == "dreams" else None)
    if hypnogram is None:
        raise InputError(
            "data", "there is none", "Pass an MNE Raw, an array with sfreq, or a hypnogram"
        )
    if hasattr(hypnogram, "hypno"):
        seconds = 60 * hypnogram.duration
    elif hasattr(hypnogram, "orig_time"):
        seconds = np.max(hypnogram.onset + hypnogram.duration)
    elif hasattr(hypnogram, "spans"):
        seconds = hypnogram.spans.max()
    elif isinstance(hypnogram, str | os.PathLike):
        wanted = Wanted("stages", stage_column, parse_codes(stage_codes, Path(hypnogram)))
        rows = read_annotation_file(Path(hypnogram), endless, wanted, Limits(), Notes())
        count = len(rows.labels) if rows.epochs is None else rows.epochs.max() + 1
        timed = rows.onset is not None
        seconds = _end_of(rows) if timed else count * (epoch_s or rows.epoch_s or DEFAULT_EPOCH_S)
    else:
        seconds = len(hypnogram) * (epoch_s or DEFAULT_EPOCH_S)
    return replace(endless, duration_s=float(seconds))


@contextmanager
def in_terms_of_arguments() -> Iterator[None]:
    """Reword an error's fix for the library's caller, who does not have a study's files."""
    try:
        yield
    except InputError as error:
        text = str(error)
        for of_study, of_call in _IN_ARGUMENTS.items():
            text = text.replace(of_study, of_call)
        error.args = (text,)
        raise
