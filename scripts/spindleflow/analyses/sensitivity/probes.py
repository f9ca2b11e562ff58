"""Probes: QPS spindles of known size, with a person's own shapes and frequencies."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from spindleflow.analyses.qps.method import QpsParams, analytic_start, complex_model, fit
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.numeric.dsp import analytic, bandpass, centred_times, excerpt
from spindleflow.detect.base import event_spans
from spindleflow.detect.sources import at_most

LARGEST_SHARE = 0.4
"""Shapes come from the largest spindles, which are found whether they are short or long."""
MOST_SHAPES = 50
LEAST_SHAPES = 5
"""A channel with fewer shapes of its own gets the usual widths and frequencies."""
WIDTH_LIMITS_S = (0.08, 0.6)
"""The limits of the SD of a Gaussian envelope. A wider probe would not fit its slot."""
USUAL_WIDTHS_S = (0.2, 0.25, 0.3, 0.35)
USUAL_HZ = (12.5, 13.0, 13.5)
STEEPEST_HZ_PER_S = 3.0
AROUND_S = 0.4
"""A fit takes this much time on each side of the event too."""
REACH_HZ = 3.0
"""A fit takes this band on each side of the event's frequency."""
SIZE_RANGE = (0.25, 2.5)
"""The sizes of the probes, in multiples of the median size of the detected spindles."""
USUAL_OVER_BACKGROUND = 10.0
EDGE_SHARE = 0.25
"""A probe lasts while its envelope is above this share of its peak."""


class Repertoire(NamedTuple):
    """What probes are drawn from."""

    shapes: np.ndarray
    """(shape, 2): the envelope's SD in s, and the change of frequency in Hz/s."""
    frequencies_hz: np.ndarray
    typical_uv: float

    def drawn(self, count: int, rng: np.random.Generator) -> pd.DataFrame:
        """Random probes. Sizes are peak to peak, and evenly spread on a logarithmic scale."""
        widths_s, slopes = self.shapes[rng.integers(len(self.shapes), size=count)].T
        places = (rng.permutation(count) + rng.random(count)) / max(count, 1)
        low, high = SIZE_RANGE
        columns = {
            "size_uv": self.typical_uv * low * (high / low) ** places,
            "width_s": widths_s,
            "true_duration_s": 2 * widths_s * np.sqrt(-2 * np.log(EDGE_SHARE)),
            "frequency_hz": rng.choice(self.frequencies_hz, count),
            "slope_hz_per_s": slopes,
            "phase_rad": rng.uniform(0, 2 * np.pi, count),
        }
        return pd.DataFrame(columns)


def _shape(trace: Trace, span: np.ndarray, hz: float) -> tuple[float, float]:
    start, stop = np.rint((span + np.array([-AROUND_S, AROUND_S])) * trace.sfreq).astype(int)
    margin = round(trace.sfreq)
    piece = excerpt(trace.data, start - margin, stop + margin).astype(float)
    sigma = analytic(bandpass(piece, trace.sfreq, (hz - REACH_HZ, hz + REACH_HZ)))[margin:-margin]
    first = analytic_start(sigma, trace.sfreq)
    fitted = fit(np.ascontiguousarray(sigma.real), first, QpsParams(sfreq=trace.sfreq))
    return (np.sqrt(-0.5 / fitted[2]) if fitted[2] < 0 else np.nan), fitted[5] / np.pi


def repertoire_of(trace: Trace, events: pd.DataFrame, background_uv: float) -> Repertoire:
    """The shapes, frequencies and typical size of the measured events of one stage."""
    largest = events.nlargest(round(LARGEST_SHARE * len(events)), "sigma_ptp_uv")
    largest = largest.iloc[at_most(len(largest), MOST_SHAPES)]
    pairs = zip(event_spans(largest), largest["frequency_hz"], strict=True)
    shapes = spans.as_spans([_shape(trace, span, hz) for span, hz in pairs])
    shapes = shapes[np.isfinite(shapes).all(axis=1)]
    if len(shapes) < LEAST_SHAPES:
        usual = np.column_stack([USUAL_WIDTHS_S, np.zeros(len(USUAL_WIDTHS_S))])
        return Repertoire(usual, np.array(USUAL_HZ), USUAL_OVER_BACKGROUND * background_uv)
    low, high = WIDTH_LIMITS_S
    shapes = shapes.clip([low, -STEEPEST_HZ_PER_S], [high, STEEPEST_HZ_PER_S])
    return Repertoire(shapes, events["frequency_hz"].to_numpy(), events["sigma_ptp_uv"].median())


def waveforms(probes: pd.DataFrame, count: int, sfreq: float) -> np.ndarray:
    """The signals as (probe, sample), with each probe's peak in the middle."""
    parameters = [
        np.log(probes["size_uv"] / 2),
        np.zeros(len(probes)),
        -0.5 / probes["width_s"] ** 2,
        probes["phase_rad"],
        2 * np.pi * probes["frequency_hz"],
        np.pi * probes["slope_hz_per_s"],
    ]
    return complex_model(np.array(parameters, float)[..., None], centred_times(count, sfreq)).real
