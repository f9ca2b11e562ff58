"""YASA's detector (Vallat and Walker 2021), through the library itself."""

from dataclasses import dataclass

import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.messages.foreign import heeding_yasa
from spindleflow.core.params import Range, setting
from spindleflow.detect.base import Channel, Detector, Model, event_table

SFREQ = 100.0


@dataclass(frozen=True)
class YasaParams:
    """The detector of YASA (Vallat and Walker, 2021), with its defaults."""

    sigma_hz: Range = setting((12.0, 15.0), "The sigma band, in Hz.")
    broadband_hz: Range = setting((1.0, 30.0), "The band of the broadband EEG, in Hz.")
    duration_s: Range = setting((0.5, 2.0), "The minimum and the maximum duration, in seconds.")
    gap_s: float = setting(0.5, "Events with a shorter gap are merged, in seconds.", minimum=0)
    relative_power: float = setting(0.2, "The threshold on the relative sigma power.")
    correlation: float = setting(0.65, "The threshold on the moving correlation.")
    rms_sd: float = setting(1.5, "The threshold on the moving RMS, in SDs above its mean.")


def run_yasa(channel: Channel, params: YasaParams) -> spans.Spans:
    import yasa

    data = channel.trace.at(SFREQ)
    with heeding_yasa(channel.trace.name, channel.notes):
        detections = yasa.spindles_detect(
            data,
            SFREQ,
            hypno=2 * channel.baseline(SFREQ, len(data)).astype(int),
            include=2,
            freq_sp=params.sigma_hz,
            freq_broad=params.broadband_hz,
            duration=params.duration_s,
            min_distance=1000 * params.gap_s,
            thresh={
                "rel_pow": params.relative_power,
                "corr": params.correlation,
                "rms": params.rms_sd,
            },
            verbose="warning",
        )
    return spans.as_spans(() if detections is None else detections.summary()[["Start", "End"]])


def detect(found: spans.Spans, _: Model, __: YasaParams) -> pd.DataFrame:
    return event_table(found)


DETECTOR = Detector(YasaParams, run_yasa, detect, exclusive_limit=True)
