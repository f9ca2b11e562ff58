"""Signals and TFRs, as chunked HDF5 with checksums."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from spindleflow.core.data.recording import Trace
from spindleflow.core.data.spans import as_spans, subtract, union
from spindleflow.store.files import (
    FORMAT_VERSION,
    VERSION_KEY,
    atomic,
    check_version,
    reading,
    to_json,
)
from spindleflow.store.packing import PackedSamples, packed
from spindleflow.store.stamps import SAMPLES

CHUNK_VALUES = 16384
PACKED_VERSION = 2
"""The format of a file with packed samples, or with a TFR of part of the time."""
SHARED_VERSION = 3
"""The format of a signal whose samples lie in other files."""
_RECIPE = ("positions", "levels", "patched", "patches")


class ArrayWriter:
    def __init__(self, file: h5py.File) -> None:
        self._file = file
        self.info: dict[str, Any] = {}
        self.version = FORMAT_VERSION

    def append(self, name: str, block: np.ndarray, *, compress: bool = False) -> None:
        """Add rows to an array, which is created on first use."""
        if name not in self._file:
            row = block.shape[1:]
            chunks = (max(CHUNK_VALUES // int(np.prod(row)), 1), *row)
            options = {"maxshape": (None, *row), "chunks": chunks, "fletcher32": True}
            if compress:
                options |= {"shuffle": True, "compression": "gzip", "compression_opts": 1}
            self._file.create_dataset(name, (0, *row), block.dtype, **options)
        array = self._file[name]
        array.resize(len(array) + len(block), axis=0)
        array[len(array) - len(block) :] = block


@contextmanager
def write_arrays(path: str | Path) -> Iterator[ArrayWriter]:
    # Through a Python file, a full disk is an OSError; HDF5's own driver crashes on closing.
    with (
        atomic(path) as temporary,
        temporary.open("w+b") as raw,
        h5py.File(raw, "w", libver=("v110", "v110")) as file,
    ):
        writer = ArrayWriter(file)
        yield writer
        file.attrs[VERSION_KEY] = writer.version
        writer.append("info", np.frombuffer(to_json(writer.info).encode(), np.uint8))


class StoredArray:
    """An array on disk, read by slices."""

    def __init__(self, path: str | Path, dataset: h5py.Dataset) -> None:
        self._path = path
        self._dataset = dataset

    def __len__(self) -> int:
        return len(self._dataset)

    def __getitem__(self, index: Any) -> np.ndarray:
        with reading(self._path):
            return self._dataset[index]


class ArrayFile:
    """A file of arrays. It stays open for as long as it, or one of its arrays, is referenced."""

    def __init__(self, path: str | Path) -> None:
        self.path = path
        with reading(path):
            self._file = h5py.File(path, "r", locking=False)
            check_version(path, self._file.attrs[VERSION_KEY], SHARED_VERSION)
            self.info: dict[str, Any] = json.loads(self._file["info"][:].tobytes())

    def __getitem__(self, name: str) -> StoredArray:
        with reading(self.path):
            return StoredArray(self.path, self._file[name])


def _write_shared(signal: Path, codes: np.ndarray) -> str:
    """Write samples under a name from their content. Returns the path from the signal's folder."""
    name = f"{SAMPLES}/{hashlib.sha256(codes.data).hexdigest()[:12]}.h5"
    with write_arrays(signal.absolute().parent.parent / name) as writer:
        writer.append("codes", codes)
    return f"../{name}"


def write_signal(
    path: str | Path,
    traces: Iterable[Trace],
    info: Mapping[str, Any],
    *,
    shared: bool = False,
    sfreq: float | None = None,
) -> None:
    """Store the traces. `info` is read after the last one, so their generator may add to it.

    With `shared`, packed samples go to files of their own beside the signal's folder, where the
    recording's other signals find the same ones. With `sfreq`, the traces are read at that rate.
    """
    with write_arrays(path) as writer:
        channels = {}
        for index, given in enumerate(traces):
            # Samples at more than twice the rate take more room than those that are asked for.
            keeps_rate = not sfreq or (shared and given.sfreq <= 2 * sfreq)
            small = packed(given) if keeps_rate else None
            trace = given
            if sfreq and not small:
                trace = replace(given, data=given.at(sfreq), sfreq=sfreq)
            about = {
                "sfreq": sfreq or trace.sfreq,
                "masked": trace.masked,
                "uncounted": trace.uncounted,
                "outlying": trace.outlying,
            }
            channels[trace.name] = about
            if not small:
                writer.append(f"data/{index}", trace.data.astype(np.float32))
                continue
            about["packing"], arrays = small
            writer.version = SHARED_VERSION if shared else PACKED_VERSION
            if shared:
                about["codes"] = _write_shared(Path(path), arrays.pop("codes"))
            if sfreq:
                about["stored_sfreq"] = trace.sfreq
            for name, array in arrays.items():
                writer.append(f"{name}/{index}", array, compress=name in _RECIPE)
        writer.info = {**info, "channels": channels}


class SignalFile(ArrayFile):
    """The prepared channels of one recording, as `load_night` returns them.

    Parameters
    ----------
    path : str or Path
        The file of the product `signal` or `scalp`.

    Examples
    --------
    >>> def mean_square_uv2(signal):
    ...     return {name: np.mean(signal.trace(name).at(100) ** 2) for name in signal.names}
    """

    def __init__(self, path: str | Path) -> None:
        super().__init__(path)
        self._folder = Path(path).absolute().parent
        self._opened: dict[str, StoredArray | PackedSamples | np.ndarray] = {}

    @property
    def names(self) -> list[str]:
        """The names of the channels."""
        return list(self.info["channels"])

    @property
    def shared_files(self) -> list[str]:
        """The paths of the files with its samples, from this file's folder."""
        return [about["codes"] for about in self.info["channels"].values() if "codes" in about]

    def _shared_codes(self, name: str) -> StoredArray:
        """Samples from a shared file. A fault is the signal's, whose job writes them again."""
        with reading(self.path):
            file = h5py.File(self._folder / name, "r", locking=False)
            return StoredArray(self.path, file["codes"])

    def _open(self, name: str) -> StoredArray | PackedSamples | np.ndarray:
        index = self.names.index(name)
        about = self.info["channels"][name]
        if "packing" not in about:
            return self[f"data/{index}"]
        codes = self._shared_codes(about["codes"]) if "codes" in about else self[f"codes/{index}"]
        arrays = {part: self[f"{part}/{index}"][:] for part in _RECIPE}
        samples = PackedSamples(codes, about["packing"] | arrays)
        if "stored_sfreq" not in about:
            return samples
        stored = Trace(name, samples[:], about["stored_sfreq"], self.masked(name))
        resampled = stored.at(about["sfreq"]).astype(np.float32)
        resampled.flags.writeable = False  # every reader gets this one array
        return resampled

    def samples(self, name: str) -> StoredArray | PackedSamples | np.ndarray:
        if name not in self._opened:
            self._opened[name] = self._open(name)
        return self._opened[name]

    def masked(self, name: str) -> np.ndarray:
        return as_spans(self.info["channels"][name]["masked"])

    def uncounted(self, name: str) -> np.ndarray:
        return as_spans(self.info["channels"][name].get("uncounted", ()))

    def outlying(self, name: str) -> np.ndarray:
        return as_spans(self.info["channels"][name].get("outlying", ()))

    def sfreq(self, name: str) -> float:
        return self.info["channels"][name]["sfreq"]

    def clean(self) -> dict[str, np.ndarray]:
        """The unmasked time of each channel."""
        whole = as_spans([0, self.info["duration_s"]])
        return {x: subtract(whole, union(self.masked(x), self.uncounted(x))) for x in self.names}

    def trace(self, name: str) -> Trace:
        """Read one channel, in µV."""
        data = self.samples(name)[:]
        uncounted = self.uncounted(name)
        return Trace(name, data, self.sfreq(name), self.masked(name), uncounted=uncounted)

    def window(self, start: int, stop: int) -> np.ndarray:
        """(channel, sample) of channels that share a rate, with zeros outside the recording."""
        out = np.zeros((len(self.names), stop - start), np.float32)
        first = max(start, 0)
        for row, name in zip(out, self.names, strict=True):
            piece = self.samples(name)[first : max(stop, first)]
            row[first - start : first - start + len(piece)] = piece
        return out
