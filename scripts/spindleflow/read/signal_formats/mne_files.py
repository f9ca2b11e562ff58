"""BrainVision, EEGLAB and FIF files, and MNE's objects."""

import datetime as dt
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.core.messages.foreign import heeding
from spindleflow.read.common.annotations import Annotations, Note
from spindleflow.read.common.filters import Filters
from spindleflow.read.common.source import Limits, Source
from spindleflow.read.signal_formats import brainvision, eeglab

SUFFIXES = (".vhdr", ".set", ".fif", ".fif.gz")
_HARMLESS = "|".join(
    (
        "naming conventions",
        "'boundary' events",  # they are masked
        "Could not inspect|Data will be preloaded|Complex objects",  # how MATLAB's file is loaded
        "position|coordinate|head radius|[Ff]iducial",  # a signal's own positions are not used
        "[Ff]ilter",  # channels with different filters, of which MNE keeps the narrowest
    )
)


def open_with_mne(path: Path, limits: Limits, notes: Notes) -> Source:
    import mne

    if path.suffix.lower() == ".vhdr":
        brainvision.screen(path, limits)
    if path.suffix.lower() == ".set":
        eeglab.screen(path, limits)
    try:
        with heeding("MNE", notes, _HARMLESS):
            raw = mne.io.read_raw(path, verbose="warning")
    except Exception as error:  # each of MNE's readers fails in its own way
        fix = "Check that it is one whole, continuous recording, or export it as EDF+"
        if isinstance(error, FileNotFoundError):
            fix = "Check that its companion files lie beside it, under their original names"
        raise InputError(path, f"MNE cannot read it ({error})", fix) from None
    source = source_from_raw(raw, path)
    limits.enforce(path, source.duration_s, len(source.labels), max(source.sfreqs))
    if path.suffix.lower() == ".vhdr":
        markers = brainvision.with_marker_channels(source.annotations(notes), path)
        pauses = brainvision.pauses(path, source.sfreqs[0], notes)
        return replace(source, pauses=pauses, annotations=lambda _: markers)
    return source


def fif_parts(path: Path) -> list[Path]:
    """The further files of a large recording that MNE has split. Each names the next."""
    import mne

    try:
        return list(map(Path, mne.io.read_raw_fif(path, verbose="critical").filenames[1:]))
    except Exception:  # it holds no recording, or reading it reports the fault
        return []


def source_from_raw(raw: Any, path: Path = Path("Raw")) -> Source:
    import mne

    sfreq = float(raw.info["sfreq"])
    count = len(raw.ch_names)
    start = raw.info["meas_date"]
    start = start and start.replace(tzinfo=None) + dt.timedelta(seconds=raw.first_time)
    volts = mne.io.constants.FIFF.FIFF_UNIT_V
    units = ["V" if channel["unit"] == volts else "" for channel in raw.info["chs"]]

    def read(index: int) -> np.ndarray:
        try:
            return raw.get_data([index], verbose="warning")[0]
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(path, f"MNE cannot read it ({error})", "Copy it again") from None

    return Source(
        path,
        list(raw.ch_names),
        units,
        [sfreq] * count,
        raw.n_times / sfreq,
        read,
        start,
        annotations=lambda _: convert(raw.annotations).shifted(-raw.first_time),
        first_time_s=raw.first_time,
        bads=frozenset(map(raw.ch_names.index, raw.info["bads"])),
        types=dict(enumerate(raw.get_channel_types())),
        filters=dict.fromkeys(range(count), _filters_of(raw.info)),
        projectors=tuple(x["desc"] for x in raw.info["projs"] if not x["active"]),
    )


def _filters_of(info: Any) -> Filters:
    """The stated filters. Where a file states none, MNE has zero and the Nyquist frequency."""
    highpass_hz = round(float(info["highpass"] or 0), 3)
    lowpass_hz = round(float(info["lowpass"] or 0), 3)
    stated = lowpass_hz < 0.499 * info["sfreq"]
    return Filters.of_edges(highpass_hz or None, lowpass_hz if stated else None)


def convert(found: Any) -> Annotations:
    """Rows from `mne.Annotations`, still timed from their own origin."""
    labels = [str(text).strip() for text in found.description]
    durations = np.where(found.duration > 0, found.duration, np.nan)
    return Annotations.of(
        map(Note, found.onset, durations, labels, map(tuple, found.ch_names), strict=True)
    )


def origin_of(found: Any) -> dt.datetime | None:
    return found.orig_time and found.orig_time.replace(tzinfo=None)


def read_annotations(
    path: Path, notes: Notes, sfreq: float | str = "auto"
) -> tuple[Annotations, dt.datetime | None]:
    """An `-annot.fif` or `.vmrk` file, and the moment from which it counts."""
    import mne

    try:
        with heeding("MNE", notes, _HARMLESS), mne.use_log_level("warning"):
            annotations = mne.read_annotations(path, sfreq)
    except Exception as error:  # as above
        raise InputError(path, f"MNE cannot read it ({error})", "Save it again") from None
    return convert(annotations), origin_of(annotations)
