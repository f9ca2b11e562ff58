"""Figures 1-3 of the ConceFT paper."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.signal import find_peaks

from spindleflow.core.data.recording import Trace, resample
from spindleflow.core.data.spans import Spans
from spindleflow.core.numeric.dsp import bandpass, excerpt
from spindleflow.detect.conceft_s import Indices
from spindleflow.draw.style import BLUE, GREEN, ORANGE, RED, image, panels, shade, trace
from spindleflow.transform.conceft import Conceft, ConceftParams

EXCERPT_S = 10
ZOOM_SFREQ = 1000
"""The rate of the zoomed spindle, at which an interval in samples is one in milliseconds."""
ZOOM_MARGIN_S = 2
"""So much is filtered on each side of the zoomed spindle."""
ZOOM_HIDDEN_SAMPLES = 1800
"""So much of that margin is not drawn."""
TITLES = {"stft": "STFT", "sst": "Single-taper SST", "conceft": "ConceFT"}


def _tfr(
    axis: Axes, slow: np.ndarray, params: ConceftParams, method: str, start_s: float, stop_s: float
) -> None:
    first = round(start_s * params.sfreq)
    last = min(round(stop_s * params.sfreq), len(slow))
    frames = Conceft(replace(params, method=method)).frames(slow, first, last)  # type: ignore[arg-type]
    image(axis, frames.T, [first / params.sfreq, last / params.sfreq], [0, params.max_hz], 99)
    axis.set_title(TITLES[method], loc="left")


def algorithm(
    channel: Trace,
    x: Indices,
    thresholds: tuple[float, float, float],
    found: Spans,
    marks: Spans,
    start_s: float,
    params: ConceftParams,
) -> Figure:
    """The steps of ConceFT-S on ten seconds of EEG. `thresholds` are hard, soft and ε."""
    figure, (raw, tfr, relative, amplitude) = panels(
        4, 1, 6.4, sharex=True, height_ratios=(1, 1.6, 1, 1)
    )
    stop_s = start_s + EXCERPT_S
    trace(raw, channel.data, channel.sfreq, start_s, stop_s)
    shade(raw, found, BLUE, "ConceFT-S")
    shade(raw, marks, ORANGE, "Marked" if len(marks) else "", high=0.05)
    _tfr(tfr, channel.at(params.sfreq), params, params.method, start_s, stop_s)
    trace(relative, x.relative_power, x.sfreq, start_s, stop_s, lw=1)
    relative.axhline(thresholds[2], color=RED, label="ε")
    trace(amplitude, x.amplitude, x.sfreq, start_s, stop_s, lw=1)
    amplitude.axhline(thresholds[0], color=RED, label="Hard threshold")
    amplitude.axhline(thresholds[1], color=GREEN, ls="--", label="Soft threshold")
    relative.set(ylabel="Relative\nsigma power", ylim=(0, 1))
    amplitude.set(ylabel="Sigma amplitude\n(µV Hz)", xlabel="Time (s)")
    for axis in (raw, relative, amplitude):
        axis.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def frequency_curves(
    channel: Trace,
    events: Spans,
    curves: Sequence[np.ndarray],
    start_s: float,
    params: ConceftParams,
) -> Figure:
    figure, (raw, stft, plain, fitted, zoom) = panels(5, 1, 8.6)
    stop_s = start_s + 30
    slow = channel.at(params.sfreq)
    trace(raw, channel.data, channel.sfreq, start_s, stop_s)
    shade(raw, events, ORANGE)
    for axis, method in ((stft, "stft"), (plain, "conceft"), (fitted, "conceft")):
        _tfr(axis, slow, params, method, start_s, stop_s)
        axis.set_xlim(start_s, stop_s)
    shade(plain, events, ORANGE, low=0.95)
    for (onset, _), curve in zip(events, curves, strict=True):
        fitted.plot(onset + np.arange(len(curve)) / params.sfreq, curve, color=BLUE, lw=1.5)
    fitted.set(ylim=(8, 17))
    fitted.set_title("ConceFT with the fitted instantaneous frequency", loc="left")

    def size(event: np.ndarray) -> float:
        first, last = np.rint(event * params.sfreq).astype(int)
        return float(np.abs(np.diff(excerpt(slow, first, last + 3), 2)).mean())

    if len(events):
        first, last = (
            max(events, key=size) + np.array([-ZOOM_MARGIN_S, ZOOM_MARGIN_S])
        ) * channel.sfreq
        fine = resample(excerpt(channel.data, round(first), round(last)), channel.sfreq, ZOOM_SFREQ)
        times = round(first) / channel.sfreq + np.arange(len(fine)) / ZOOM_SFREQ
        sigma = bandpass(fine, ZOOM_SFREQ, params.ridge_hz)
        shown = slice(ZOOM_HIDDEN_SAMPLES, -ZOOM_HIDDEN_SAMPLES)
        zoom.plot(times[shown], fine[shown] - fine[shown].mean(), color="k", lw=0.6)
        zoom.plot(times[shown], sigma[shown], color=RED)
        margin = ZOOM_MARGIN_S * ZOOM_SFREQ
        peaks = margin + find_peaks(sigma[margin:-margin])[0]
        for at, interval in zip(times[peaks[:-1]], np.diff(peaks), strict=True):
            zoom.text(
                at + interval / (2 * ZOOM_SFREQ),
                1,
                str(interval),
                color=BLUE,
                ha="center",
                fontsize=7,
                transform=zoom.get_xaxis_transform(),
            )
    zoom.set(xlabel="Time (s)", ylabel="EEG (µV)")
    zoom.ticklabel_format(axis="x", useOffset=False)
    return figure


def representations(
    channel: Trace, events: Spans, starts_s: Sequence[float], params: ConceftParams
) -> Figure:
    figure, axes = panels(4, len(starts_s), 7, sharex="col", height_ratios=(1, 1.5, 1.5, 1.5))
    slow = channel.at(params.sfreq)
    for column, start_s in zip(axes.reshape(4, -1).T, starts_s, strict=True):
        trace(column[0], channel.data, channel.sfreq, start_s, start_s + EXCERPT_S)
        shade(column[0], events, ORANGE)
        for axis, method in zip(column[1:], TITLES, strict=True):
            _tfr(axis, slow, params, method, start_s, start_s + EXCERPT_S)
        column[-1].set_xlabel("Time (s)")
    return figure
