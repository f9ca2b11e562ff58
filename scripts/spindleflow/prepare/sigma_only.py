"""A signal in which only the sigma band is at its true time.

Detectors miss spindles on slow waves, most of all at certain phases. In this signal they meet
the same background as before, but at other times, so their misses are unrelated to the true waves.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.numeric.dsp import bandpass
from spindleflow.core.params import Range

ORDER = 24
"""The filter is steep, so that little power is lost where the two parts meet."""
HIGHEST_SFREQ = 100.0
"""No detector looks beyond 40 Hz."""
PIECE_S = (10.0, 30.0)
"""Their lengths vary, so that waves which come at a steady rate land at random times."""


def _in_other_order(data: np.ndarray, sfreq: float) -> np.ndarray:
    """The data cut into pieces, in reverse order. The cuts depend on no seed of the study."""
    rng = np.random.default_rng(0)
    lengths_s = rng.uniform(*PIECE_S, int(len(data) / sfreq / PIECE_S[0]))
    cuts = (np.cumsum(lengths_s) * sfreq).astype(int)
    pieces = np.split(data, cuts[cuts < len(data)])
    backwards = np.concatenate(pieces[::-1])
    return np.roll(backwards, round(PIECE_S[0] / 2 * sfreq))


def with_sigma_only(trace: Trace, stages: Iterable[spans.Spans], band: Range) -> Trace:
    """Move all that lies outside `band` in time, within the clean time of each stage."""
    sfreq = min(trace.sfreq, HIGHEST_SFREQ)
    data = trace.at(sfreq)
    sigma = bandpass(data, sfreq, band, ORDER)
    rest = data - sigma
    for time in stages:
        inside = spans.to_mask(time, sfreq, len(data))
        rest[inside] = _in_other_order(rest[inside], sfreq)
    rest -= bandpass(rest, sfreq, band, ORDER)  # the steps at the joins reach into the band
    return replace(trace, data=sigma + rest, sfreq=sfreq, origin=None)
