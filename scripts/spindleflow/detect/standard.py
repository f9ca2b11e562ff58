"""What the detectors of Mölle et al. and Ferrarelli et al. share: an equiripple band-pass."""

from functools import cache

import numpy as np
from scipy.signal import remez

from spindleflow.core.messages.errors import InputError
from spindleflow.core.numeric.dsp import convolved
from spindleflow.core.params import Range

SFREQ = 200.0
"""At a lower rate, the samples would miss the peaks of the single waves."""
FILTER_S = 2.5


@cache
def _taps(band: Range, transition_hz: float) -> np.ndarray:
    """The taps of the filter run both ways."""
    edges = [0, band[0] - transition_hz, *band, band[1] + transition_hz, SFREQ / 2]
    if edges != sorted(set(edges)):
        cause = f"with transitions of {transition_hz:g} Hz it leaves 0-{SFREQ / 2:g} Hz"
        raise InputError("band_hz", cause, "Narrow the band, or transition_hz")
    # A longer filter than the transition needs would make the design unstable.
    count = round(min(FILTER_S, 4 / transition_hz) * SFREQ) | 1
    once = remez(count, edges, [0, 1, 0], fs=SFREQ)
    return np.convolve(once, once)


def in_band(data: np.ndarray, band: Range, transition_hz: float) -> np.ndarray:
    """The band-passed signal.

    `data` is at `SFREQ`. The gain is one within the band, and zero beyond the transitions.
    """
    return convolved(data - data.mean(), _taps(band, transition_hz))
