"""What MNE's BrainVision reader leaves out: limits, companion files, channels and pauses."""

import datetime as dt
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from spindleflow.core.messages.errors import Notes
from spindleflow.read.common.annotations import Annotations
from spindleflow.read.common.source import Limits
from spindleflow.read.parsing.text import read_bytes

_SAMPLE_BYTES = {"INT_16": 2, "UINT_16": 2}
_MARKER = re.compile(rb"^Mk\d+=([^,]*),([^,]*),(\d+),[^,]*, *(\d+)", re.MULTILINE)
_SEGMENT = re.compile(rb"^Mk\d+=New Segment,[^,]*,(\d+),[^,]*,[^,]*,(\d{20})", re.MULTILINE)
SHORTEST_PAUSE_S = 0.01


def _header(path: Path) -> dict[str, str]:
    raw = read_bytes(path, 1 << 20)
    try:
        text = raw.decode("utf-8")
    except UnicodeDecodeError:
        text = raw.decode("latin-1")
    return {key.lower(): value.strip() for key, value in re.findall(r"(?m)^(\w+) *=(.*)", text)}


def _marker_file(header: Path) -> Path:
    """The header's marker file. Like MNE, it falls back on the header's own name."""
    named = header.parent / _header(header).get("markerfile", "")
    return named if named.is_file() else header.with_suffix(".vmrk")


def _headers_beside(markers: Path) -> list[Path]:
    """The headers that may belong to a marker file: of its own name, and of its data file's."""
    data = markers.parent / _header(markers).get("datafile", markers.name)
    return [markers.with_suffix(".vhdr"), data.parent / f"{data.stem}.vhdr"]


def companions(path: Path) -> list[Path]:
    """The files that are read with a header or with a marker file."""
    if path.suffix.lower() == ".vmrk":
        return _headers_beside(path)
    if path.suffix.lower() != ".vhdr":
        return []
    data = path.parent / _header(path).get("datafile", "")
    return [data if data.is_file() else path.with_suffix(".eeg"), _marker_file(path)]


def marker_rate(markers: Path) -> float:
    """The sampling rate in the header whose samples the markers count. Zero if there is none."""
    for header in filter(Path.is_file, _headers_beside(markers)):
        if interval_us := _number(_header(header).get("samplinginterval", "")):
            return 1e6 / interval_us
    return 0.0


def with_marker_channels(found: Annotations, markers: Path) -> Annotations:
    """Add each marker's channel, which MNE leaves out. Its number refers to the markers' header."""
    if markers.suffix.lower() == ".vhdr":
        headers = [markers]
        markers = _marker_file(markers)
    else:
        headers = [path for path in _headers_beside(markers) if path.is_file()]
    rows = _MARKER.findall(read_bytes(markers)) if markers.is_file() and headers else []
    if not any(int(channel) for *_, channel in rows):
        return found
    header = _header(headers[0])
    rate = 1e6 / _number(_header(headers[0])["samplinginterval"])
    waiting = defaultdict(list)
    for kind, text, position, channel in rows:
        name = header.get(f"ch{int(channel)}", "").partition(",")[0].replace(r"\1", ",")
        label = _letters(b"/".join([kind, text.replace(rb"\1", b",")]).decode("latin-1"))
        waiting[int(position) - 1, label].append((name,) if name else ())
    keys = zip(np.rint(found.times[0] * rate).astype(int), map(_letters, found.labels), strict=True)
    return replace(found, channels=[waiting[key].pop(0) if waiting[key] else () for key in keys])


def _letters(label: str) -> str:
    """What stays the same in every encoding."""
    return re.sub(r"[^A-Za-z0-9]", "", label)


def screen(path: Path, limits: Limits) -> None:
    """Enforce the limits on the header. What cannot be made out here is left for MNE to refuse."""
    header = _header(path)
    with suppress(KeyError, ArithmeticError, OSError):
        n_channels = _number(header["numberofchannels"])
        limits.enforce(path, 0, int(n_channels), 0)
        sfreq = 1e6 / _number(header["samplinginterval"])
        limits.enforce(path, _number(header.get("datapoints", "")) / sfreq, 0, sfreq)
        if header.get("dataformat", "").upper() == "BINARY":
            size = (path.parent / header["datafile"]).stat().st_size
            n_samples = size / n_channels / _SAMPLE_BYTES.get(header["binaryformat"], 4)
            limits.enforce(path, n_samples / sfreq, 0, 0)


def _number(text: str) -> float:
    return float(text) if re.fullmatch(r"\d+\.?\d*(e[+-]?\d+)?", text, re.IGNORECASE) else 0.0


def pauses(path: Path, sfreq: float, notes: Notes) -> tuple[tuple[float, float], ...]:
    """The pauses, from the clock times of the `New Segment` markers; see `Source.pauses`."""
    markers = _marker_file(path)
    segments = []
    for position, stamp in _SEGMENT.findall(read_bytes(markers) if markers.is_file() else b""):
        with suppress(ValueError):  # a withheld date is all zeros
            moment = dt.datetime.strptime(stamp.decode(), "%Y%m%d%H%M%S%f")
            segments.append(((int(position) - 1) / sfreq, moment))
    pause_times = []
    for (before_s, earlier), (at_s, later) in pairwise(segments):
        lost_s = (later - earlier).total_seconds() - (at_s - before_s)
        if lost_s > SHORTEST_PAUSE_S:
            pause_times.append((at_s, lost_s))
    if pause_times:
        notes.warn(
            f"{path.name} was paused, for {sum(x for _, x in pause_times):g} s in all."
            " Times count its samples, and clock times in other files are moved to fit."
        )
    return tuple(pause_times)
