"""How far a spindle's sigma power spreads, whether or not a detector finds it elsewhere."""

from collections.abc import Mapping

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.data.spans import Spans
from spindleflow.core.numeric.dsp import bandpass

SFREQ = 50
RATE = 10
SIGMA_HZ = (9.0, 16.5)


def sigma_energy(trace: Trace) -> np.ndarray:
    """The running sum of the sigma power, `RATE` times a second."""
    sigma = bandpass(trace.at(SFREQ), SFREQ, SIGMA_HZ)
    size = SFREQ // RATE
    power = np.square(sigma[: len(sigma) // size * size]).reshape(-1, size).mean(axis=1)
    return np.r_[0, np.cumsum(power)] / RATE


def _rise(energy: np.ndarray, events: Spans, time: Spans) -> np.ndarray:
    """Each event's power less the mean of `time`; NaN for an event that starts outside it."""

    def within(stretches: Spans) -> np.ndarray:
        return spans.lengths(energy[spans.to_samples(stretches, RATE, len(energy) - 1)])

    usual = within(time).sum() / (spans.total(time) or np.nan)
    rise = within(events) / np.maximum(spans.lengths(events), 1 / RATE) - usual
    return np.where(spans.starting_in(events, time), rise, np.nan)


def spread_percent(
    events: Spans, channel: str, channels: Mapping[str, tuple[np.ndarray, Spans]]
) -> float:
    """The rise of sigma power on the other channels, as a share of that on the spindle's own.

    `channels` has each one's `sigma_energy` and its clean time in the stage.
    """
    rises = {name: _rise(energy, events, time) for name, (energy, time) in channels.items()}
    of_channel = rises.pop(channel)
    shares = np.array(list(rises.values()))[:, of_channel > 0] / of_channel[of_channel > 0]
    known = shares[np.isfinite(shares)]
    return 100 * float(known.clip(-1, 1).mean()) if len(known) else np.nan
