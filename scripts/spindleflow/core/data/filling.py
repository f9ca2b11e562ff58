"""What methods see in place of masked time."""

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.spans import Spans


def clean_stretches(masked: Spans, sfreq: float, count: int) -> np.ndarray:
    """The first sample and the end of each stretch that is not masked."""
    return spans.from_mask(~spans.to_mask(masked, sfreq, count), 1).astype(int)


def filled(data: np.ndarray, sfreq: float, masked: Spans) -> np.ndarray:
    """The data with the clean signal mirrored into each masked stretch, from both sides.

    Filters and smoothed features reach into masked time. Silence there would look like a sudden
    loss of background to them; the neighbouring signal does not.
    """
    if not len(masked):
        return data
    stretches = clean_stretches(masked, sfreq, len(data))
    data = data.copy()
    nothing = data[:0]
    pieces = [nothing, *(data[start:stop] for start, stop in stretches), nothing]
    gaps = np.r_[0, stretches.ravel(), len(data)].reshape(-1, 2)
    for (start, stop), before, after in zip(gaps, pieces, pieces[1:], strict=False):
        count = stop - start
        if not count:
            continue
        angle = np.linspace(0 if len(before) else 1, 1 if len(after) else 0, count) * np.pi / 2
        forwards = _continued(before, count)
        backwards = _continued(after[::-1], count)[::-1]
        data[start:stop] = np.cos(angle) * forwards + np.sin(angle) * backwards
    return data


def _continued(piece: np.ndarray, count: int) -> np.ndarray:
    if not len(piece):
        return np.zeros(count)
    return np.pad(piece[-count - 1 :], (0, count), "reflect")[-count:]
