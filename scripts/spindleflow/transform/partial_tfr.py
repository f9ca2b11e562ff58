"""A TFR of only the time that is used. Frames are independent, so its values are the whole's."""

from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.spans import Spans
from spindleflow.core.data.tfr import Tfr
from spindleflow.core.params import build
from spindleflow.store.arrays import ArrayFile, SignalFile
from spindleflow.transform.conceft import Conceft, ConceftParams
from spindleflow.transform.tfr_summary import band_summaries, encode_band, ridge_frequencies

CONTEXT_S = 10.0
"""How far beyond an event a detector's smoothing and its search for edges can reach."""
STORED_MARGIN_S = CONTEXT_S + 5
"""The margin that is stored around the analysed time, in which events start."""


def stretches_of(time: Spans | None, sfreq: float, count: int) -> np.ndarray:
    """The first sample and the end of each part of `time`; None is all of it."""
    if time is None:
        return np.array([[0, count]])
    return spans.merge(spans.to_samples(time, sfreq, count)).astype(int)


class BandOnDemand:
    """The `band_code` of a `Tfr`, computed when a slice is asked for.

    A slice inside one of the `stretches` computes all of that, for the next that overlaps it.
    """

    def __init__(self, data: Any, params: ConceftParams, stretches: Any = ()) -> None:
        self._data = data
        self._params = params
        self._stretches = spans.as_spans(stretches)
        self._first = 0
        self._codes = np.empty((0, len(ridge_frequencies(params))), np.uint8)

    @cached_property
    def _transform(self) -> Conceft:
        return Conceft(self._params)

    def __len__(self) -> int:
        return len(self._data)

    def _coded(self, frames: np.ndarray) -> np.ndarray:
        return encode_band(frames[:, self._params.bins(self._params.ridge_hz)])

    def __getitem__(self, index: Any) -> np.ndarray:
        if not isinstance(index, slice) or index.step not in (None, 1):
            return self[:][index]
        start, stop, _ = index.indices(len(self))
        if stop <= start:
            return self._codes[:0]
        if not self._first <= start < stop <= self._first + len(self._codes):
            (host,) = spans.locate(self._stretches, np.array([start]))
            around = self._stretches[host].astype(int) if host >= 0 else (start, stop)
            wanted = np.array([[around[0], max(around[1], stop)]])
            blocks = self._transform.stream(self._data[:], self._coded, stretches=wanted)
            self._first = around[0]
            self._codes = np.vstack(list(blocks))
        return self._codes[start - self._first : stop - self._first]


def stream_summaries(
    data: np.ndarray, params: ConceftParams, stretches: np.ndarray, threads: int = 1
) -> Iterator[dict[str, np.ndarray]]:
    reduce = partial(band_summaries, params=params)
    return Conceft(params).stream(data, reduce, threads, stretches=stretches)


def _samples_of(stretches: np.ndarray) -> np.ndarray:
    return np.concatenate([np.empty(0, int), *(np.arange(*edges) for edges in stretches)])


def _blank(data: Any, params: ConceftParams) -> Tfr:
    amplitude = np.zeros(len(data), np.float32)
    power = np.zeros((len(data), 4), np.float32)
    band = BandOnDemand(data, params)
    return Tfr(params.sfreq, amplitude, power, ridge_frequencies(params), band)


def _fill(tfr: Tfr, data: Any, params: ConceftParams, stretches: np.ndarray) -> None:
    samples = _samples_of(stretches)
    if not len(samples):
        return
    done = 0
    for block in stream_summaries(data[:], params, stretches):
        rows = samples[done : done + len(block["band_power"])]
        tfr.sigma_amplitude[rows] = block["sigma_amplitude"]
        tfr.band_power[rows] = block["band_power"]
        done += len(rows)


def partial_tfr(data: np.ndarray, params: ConceftParams, time: Spans | None) -> Tfr:
    """The TFR of a signal at `params.sfreq`. The summaries are zero outside `time`."""
    tfr = _blank(data, params)
    _fill(tfr, data, params, stretches_of(time, params.sfreq, len(data)))
    return tfr


def time_for(settings: dict[str, Any], analysed: Spans) -> Spans | None:
    """What one of our detectors reads of a TFR under its settings; None is all of it."""
    if settings.get("baseline") == "whole":
        return None
    return spans.widen(analysed, CONTEXT_S + settings["duration_s"][1])


class _StoredChannel:
    """The samples that a TFR was made from, read when they are first needed."""

    def __init__(self, path: Path, name: str, sfreq: float, count: int) -> None:
        self._path = path
        self._name = name
        self._sfreq = sfreq
        self._count = count

    def __len__(self) -> int:
        return self._count

    @cached_property
    def _data(self) -> np.ndarray:
        return SignalFile(self._path).trace(self._name).at(self._sfreq)

    def __getitem__(self, index: Any) -> np.ndarray:
        return self._data[index]


def read_tfr(path: str | Path, channel: str, time: Spans | None = None) -> Tfr:
    """A channel's TFR in `time`, by default all of it. What the file lacks is computed."""
    file = ArrayFile(path)
    info = file.info
    group = file.info["channels"].index(channel)
    if "stretches" not in info:
        amplitude = file[f"{group}/sigma_amplitude"][:]
        power = file[f"{group}/band_power"][:]
        band = file[f"{group}/band_code"]
        return Tfr(info["sfreq"], amplitude, power, np.array(info["band_hz"]), band)
    params = build(ConceftParams, info["params"])
    count = info["counts"][group]
    data = _StoredChannel(
        Path(path).absolute().parent / info["signal"], channel, params.sfreq, count
    )
    tfr = _blank(data, params)
    stored = spans.as_spans(info["stretches"][group])
    rows = _samples_of(stored.astype(int))
    if len(rows):
        tfr.sigma_amplitude[rows] = file[f"{group}/sigma_amplitude"][:]
        tfr.band_power[rows] = file[f"{group}/band_power"][:]
    lacking = spans.subtract(stretches_of(time, params.sfreq, count).astype(float), stored)
    _fill(tfr, data, params, lacking.astype(int))
    return tfr
