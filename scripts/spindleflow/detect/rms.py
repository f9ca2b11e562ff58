"""The RMS detector of O'Reilly and Nielsen, after Schimicek et al."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from spindleflow.core import spans
from spindleflow.core.dsp import bandpass
from spindleflow.core.params import Range, setting
from spindleflow.detect.base import Channel, Detector, Model, event_table

SFREQ = 128.0


@dataclass(frozen=True)
class RmsParams:
    """The RMS detector."""

    band_hz: Range = setting((11.0, 16.0), "Sigma band, Hz.")
    window_s: float = setting(0.2, "Length of the RMS window, s.", minimum=0.02)
    percentile: float = setting(95.0, "Threshold, within the analysed time.", above=0, maximum=100)
    duration_s: Range = setting((0.5, 3.0), "Least and greatest duration, s.")


def above_threshold(channel: Channel, params: RmsParams) -> np.ndarray:
    sigma = bandpass(channel.trace.at(SFREQ), SFREQ, params.band_hz)
    power = uniform_filter1d(sigma**2, round(params.window_s * SFREQ))
    return power > np.percentile(power[channel.baseline(SFREQ, len(power))], params.percentile)


def detect(above: np.ndarray, _: Model, params: RmsParams) -> pd.DataFrame:
    return event_table(spans.lasting(spans.from_mask(above, SFREQ), params.duration_s))


DETECTOR = Detector(RmsParams, above_threshold, detect)
