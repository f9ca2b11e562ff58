"""The detector of Ferrarelli et al. (2007): two thresholds on the peaks of the rectified signal."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.numeric.dsp import local_maxima
from spindleflow.core.params import Range, setting
from spindleflow.detect.base import Channel, Detector, Model, event_table
from spindleflow.detect.standard import SFREQ, in_band

N_BINS = 120
"""The bins of the histogram that gives the commonest height of the envelope's peaks."""


@dataclass(frozen=True)
class FerrarelliParams:
    """The detector of Ferrarelli et al. (2007)."""

    band_hz: Range = setting((11.0, 15.0), "The pass band, in Hz.")
    transition_hz: float = setting(
        0.9, "The width of the filter's transition bands, in Hz.", minimum=0.5
    )
    upper_ratio: float = setting(
        8.0, "A spindle must exceed this multiple of the mean of the rectified signal.", above=0
    )
    lower_ratio: float = setting(
        2.0,
        "A spindle ends at troughs below this multiple of the envelope's most common peak.",
        above=0,
    )
    duration_s: Range = setting((0.3, 3.0), "The minimum and the maximum duration, in seconds.")


class Envelope(NamedTuple):
    times_s: np.ndarray
    heights_uv: np.ndarray
    """The peaks of the rectified signal."""
    mean_uv: float
    commonest_uv: float


def envelope_of(channel: Channel, params: FerrarelliParams) -> Envelope:
    rectified = np.abs(in_band(channel.trace.at(SFREQ), params.band_hz, params.transition_hz))
    baseline = channel.baseline(SFREQ, len(rectified))
    samples = local_maxima(rectified)
    peaks = samples[local_maxima(rectified[samples])]
    counts, edges = np.histogram(rectified[peaks[baseline[peaks]]], N_BINS)
    commonest_uv = edges[counts.argmax() :][:2].mean()
    return Envelope(samples / SFREQ, rectified[samples], rectified[baseline].mean(), commonest_uv)


def detect(x: Envelope, _: Model, params: FerrarelliParams) -> pd.DataFrame:
    troughs = local_maxima(-x.heights_uv)
    edges_s = x.times_s[troughs[x.heights_uv[troughs] <= params.lower_ratio * x.commonest_uv]]
    between = np.column_stack([edges_s[:-1], edges_s[1:]])
    hosts = spans.locate(between, x.times_s[x.heights_uv >= params.upper_ratio * x.mean_uv])
    return event_table(spans.lasting(between[np.unique(hosts[hosts >= 0])], params.duration_s))


DETECTOR = Detector(FerrarelliParams, envelope_of, detect)
