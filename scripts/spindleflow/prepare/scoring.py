"""Gather a recording's hypnogram and marks."""

from pathlib import Path

import numpy as np

from spindleflow.core import spans
from spindleflow.core.errors import InputError, Notes
from spindleflow.core.recording import STAGES, UNSTAGED, Hypnogram, Scoring, Trace
from spindleflow.read.channels import find_channel
from spindleflow.read.entry import Entry
from spindleflow.read.hypnograms import read_hypnogram
from spindleflow.read.marks import read_marks
from spindleflow.read.source import Limits, Source

AUTO = "auto"
MIN_STAGING_S = 300


def marked_channel(entry: Entry, source: Source, channels: dict[str, int], notes: Notes) -> str:
    channel = next(iter(channels))
    if entry.marked_channel:
        index = find_channel(source, entry.marked_channel)
        if index not in channels.values():
            cause = f"the marked channel {entry.marked_channel} is not analysed"
            raise InputError(source.path, cause, "Add it to channels in the study")
        channel = next(name for name in channels if channels[name] == index)
    if entry.marks:
        notes.info(f"Marks are compared with the detections on {channel}.")
    return channel


def gather_scoring(
    entry: Entry, source: Source, channels: dict[str, int], limits: Limits, notes: Notes
) -> Scoring:
    """With `hypnogram: auto` the stages are left unstaged, for `stage_automatically`."""
    if entry.hypnogram == AUTO and source.duration_s < MIN_STAGING_S:
        cause = f"{source.duration_s:g} s are too short for automatic staging"
        raise InputError(source.path, cause, "Give a hypnogram file or a stage name in the sheet")
    if entry.hypnogram in ("", AUTO):
        hypnogram = Hypnogram.constant(UNSTAGED, source.duration_s)
        unstaged = "There is no hypnogram: the whole recording is analysed, wake included."
        notes.warn("Stages are automatic (YASA), not a scorer's." if entry.hypnogram else unstaged)
    elif entry.hypnogram in STAGES:
        hypnogram = Hypnogram.constant(entry.hypnogram, source.duration_s)
        notes.info(f"The sheet gives {entry.hypnogram} for the whole recording.")
    else:
        hypnogram = read_hypnogram(entry, source, limits, notes)

    channel = marked_channel(entry, source, channels, notes)
    scorers = {
        name: read_marks(Path(path), entry.scored.get(name, ""), channel, source, limits, notes)
        for name, path in entry.marks.items()
    }
    external = {
        name: read_marks(Path(path), "", channel, source, limits, notes).events
        for name, path in entry.detections.items()
    }
    return Scoring(hypnogram, channel, scorers, external)


def stage_automatically(trace: Trace) -> Hypnogram:
    """YASA's classifier on one EEG channel, in 30 s epochs."""
    import warnings

    import mne
    import yasa

    info = mne.create_info(["EEG"], 100.0, "eeg")
    raw = mne.io.RawArray(trace.at(100.0)[None] * 1e-6, info, verbose="error")
    with warnings.catch_warnings(action="ignore"):  # its classifier predates this scikit-learn
        labels = yasa.SleepStaging(raw, eeg_name="EEG").predict().hypno
    stages = np.array([{"WAKE": "W"}.get(label, label) for label in labels])
    starts = np.flatnonzero(np.r_[True, stages[1:] != stages[:-1]])
    runs = spans.from_onsets(30 * starts, 30 * np.diff(starts, append=len(stages)))
    return Hypnogram(runs, stages[starts], automatic=True)
