"""The ConceFT of a band and a time, at a resolution that fits on a disk."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.data.spans import Spans
from spindleflow.core.params import Range, setting
from spindleflow.transform.conceft import Conceft, ConceftParams

FRAMES_AT_ONCE = 1000


@dataclass(frozen=True)
class TfrFileParams:
    """The file `recordings/<recording>/tfr/conceft.h5`, which is made on request."""

    band_hz: Range = setting((9.0, 17.0), "The band that the file holds, in Hz.")
    step_hz: float = setting(
        0.1, "The width of a frequency bin, in Hz. It is rounded to bins of `conceft`.", above=0
    )
    step_s: float = setting(
        0.1, "The time between rows, in seconds. It is rounded to samples of `conceft`.", above=0
    )
    start_s: float = setting(0.0, "The start of the time in the file, in seconds.", minimum=0)
    stop_s: float | None = setting(
        None, "The end of that time, in seconds. The default is the end of the recording.", above=0
    )
    analysed_only: bool = setting(
        False, "Whether to leave out the time that is masked or lies outside the analysed stages."
    )


class TfrImage:
    """A coarser ConceFT: equation 7, summed over a value's bins and averaged over its samples."""

    def __init__(self, conceft: ConceftParams, params: TfrFileParams) -> None:
        self.transform = Conceft(conceft)
        self.params = params
        self.sfreq = conceft.sfreq
        self.frames_per_row = max(round(params.step_s * conceft.sfreq), 1)
        bins = np.arange(conceft.n_bins)[conceft.bins(params.band_hz)]
        width = max(min(round(params.step_hz / conceft.bin_hz), len(bins)), 1)
        self.bins = bins[: len(bins) // width * width].reshape(-1, width)
        self.frequencies_hz = conceft.frequencies[self.bins].mean(axis=1)

    def rows_in(self, time: Spans) -> np.ndarray:
        """The first row and the end of each stretch. A row lies wholly in that time."""
        wanted = spans.as_spans([self.params.start_s, self.params.stop_s or np.inf])
        edges = spans.intersect(time, wanted) * self.sfreq / self.frames_per_row
        rows = np.column_stack([np.ceil(edges[:, 0] - 1e-6), np.floor(edges[:, 1] + 1e-6)])
        return rows[rows[:, 0] < rows[:, 1]].astype(int)

    def times_s(self, rows: np.ndarray) -> np.ndarray:
        """The centre of each row of `rows_in`."""
        numbers = np.concatenate([np.empty(0), *(np.arange(*edges) for edges in rows)])
        return (numbers * self.frames_per_row + (self.frames_per_row - 1) / 2) / self.sfreq

    def _reduced(self, frames: np.ndarray) -> np.ndarray:
        values = frames[:, self.bins].sum(axis=2)
        return values.reshape(-1, self.frames_per_row, len(self.bins)).mean(axis=1)

    def blocks(self, trace: Trace, rows: np.ndarray, threads: int) -> Iterator[np.ndarray]:
        """(row, frequency), a few seconds at a time. A row whose centre is masked has NaN."""
        size = max(FRAMES_AT_ONCE // self.frames_per_row, 1) * self.frames_per_row
        is_masked = spans.locate(trace.masked, self.times_s(rows)) >= 0
        stretches = rows * self.frames_per_row
        done = 0
        for block in self.transform.stream(
            trace.at(self.sfreq), self._reduced, threads, size, stretches
        ):
            block[is_masked[done : done + len(block)]] = np.nan
            done += len(block)
            yield block
