"""One recording at a glance."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Hypnogram, Trace
from spindleflow.draw.style import BLUE, GREY, INK, PALETTE, RED, WIDTH_IN, shade

ORDER = ("N3", "N2", "N1", "REM", "W")
SFREQ = 64.0
MAX_COLUMNS = 600
MOST_NAMED_ELECTRODES = 32
WINDOW_SAMPLES = 256
STEP_SAMPLES = 128
SHOWN_BINS = slice(2, 101)
"""The bins of a window's spectrum from 0.5 to 25 Hz."""
VIEWS = {
    "above": ("Electrodes from above, nose up", [0, 1]),
    "side": ("From the right, nose to the right", [1, 2]),
    "behind": ("From behind", [0, 2]),
}


def _spectrogram(trace: Trace) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Frequencies from 0.5 to 25 Hz, times, and power density in 4 s windows every 2 s."""
    windows = np.lib.stride_tricks.sliding_window_view(trace.at(SFREQ), WINDOW_SAMPLES)
    segments = windows[::STEP_SAMPLES]
    taper = np.hanning(WINDOW_SAMPLES)
    spectra = np.fft.rfft((segments - segments.mean(axis=1, keepdims=True)) * taper)[:, SHOWN_BINS]
    power = 2 * np.abs(spectra.T) ** 2 / (SFREQ * taper @ taper) + 1e-6
    hz = np.fft.rfftfreq(WINDOW_SAMPLES, 1 / SFREQ)[SHOWN_BINS]
    times_s = STEP_SAMPLES / SFREQ * np.arange(1, len(segments) + 1)
    return hz, times_s, power


def _faces_viewer(point: Any, view: str) -> bool:
    if view == "side":
        return point[0] > -10
    if view == "behind":
        return point[1] < 15
    return True


def _positions(axes: list[Axes], positions: Mapping[str, Any], outline: Mapping[str, Any]) -> None:
    named = positions if len(positions) <= MOST_NAMED_ELECTRODES else {}
    points = np.reshape(list(positions.values()), (-1, 3))
    for ax, (view, (title, columns)) in zip(axes, VIEWS.items(), strict=True):
        ax.fill(*np.transpose(outline[view]), color=GREY, alpha=0.25, lw=0)
        ax.plot(*points[:, columns].T, "o", color=BLUE, markersize=3)
        for name, point in named.items():
            if _faces_viewer(point, view):
                where = point[columns[0]], point[columns[1]]
                ax.annotate(name, where, (0, 3), textcoords="offset points", ha="center", size=6)
        ax.set(aspect="equal", title=title, xlabel="mm")


def overview(
    trace: Trace,
    hypnogram: Hypnogram,
    onsets_s: np.ndarray,
    detector: str,
    positions: Mapping[str, Any] | None = None,
    outline: Mapping[str, Any] | None = None,
) -> Figure:
    """The hypnogram, the spectrogram, the density of events and the spectra of a recording.

    With the scalp channels' `positions` and the head's `outline`, those are drawn below.
    """
    whole = Figure((WIDTH_IN, 6.2 if positions else 3.9), layout="constrained")
    figure: Any = whole
    if positions and outline:
        figure, below = np.ravel(whole.subfigures(2, squeeze=False, height_ratios=(3.9, 2.3)))
        _positions(below.subplots(1, 3), positions, outline)
    axes = figure.subplot_mosaic("AD;BD;CD", width_ratios=(3.2, 1), height_ratios=(1, 1.7, 0.9))
    unit = "h" if trace.duration_s > 7200 else "min"
    per_unit = 3600 if unit == "h" else 60
    end = trace.duration_s / per_unit
    for level, stage in enumerate(ORDER):
        bars = [(a, b - a) for a, b in hypnogram.during([stage]) / per_unit]
        axes["A"].broken_barh(bars, (level - 0.4, 0.8), color=PALETTE[level])
    staging = " (automatic, by YASA)" if hypnogram.automatic else ""
    title = f"Hypnogram{staging}; masked time in red"
    axes["A"].set(
        xlim=(0, end), ylim=(-0.6, 5.3), yticks=range(5), yticklabels=ORDER, xticklabels=[]
    )
    axes["A"].set_title(title, loc="left")
    shade(axes["A"], spans.widen(trace.masked, trace.duration_s / 2000) / per_unit, RED, low=0.9)

    hz, times, power = _spectrogram(trace)
    step = -(-len(times) // MAX_COLUMNS)
    columns = np.arange(0, len(times), step)
    seen = spans.locate(trace.clean, times) >= 0  # masked time holds filling, not EEG
    with np.errstate(invalid="ignore"):
        mean = np.add.reduceat(power * seen, columns, axis=1) / np.add.reduceat(1 * seen, columns)
    level_db = 10 * np.log10(mean)
    low, high = np.nanpercentile(level_db, [3, 98]) if seen.any() else (0, 1)
    shown = axes["B"].imshow(
        level_db, aspect="auto", origin="lower", extent=(0, end, hz[0], hz[-1]), vmin=low, vmax=high
    )
    axes["B"].set(ylabel=f"{trace.name} (Hz)", xticklabels=[])
    figure.colorbar(shown, cax=axes["B"].inset_axes((1.01, 0, 0.015, 1)), label="dB re 1 µV²/Hz")

    edges = np.linspace(0, trace.duration_s, int(np.clip(trace.duration_s // 30, 1, 96)) + 1)
    axes["C"].stairs(
        np.histogram(onsets_s, edges)[0] * 60 / edges[1], edges / per_unit, fill=True, color=BLUE
    )
    axes["C"].set(xlim=(0, end), xlabel=f"Time ({unit})", ylabel=f"{detector}\n(per min)")

    clean = spans.locate(spans.widen(trace.clean, -2), times) >= 0
    stages = hypnogram.stage_at(times)
    for stage in dict.fromkeys(stages[clean]):
        colour = PALETTE[ORDER.index(stage)] if stage in ORDER else GREY
        axes["D"].plot(
            hz,
            10 * np.log10(power[:, clean & (stages == stage)].mean(axis=1)),
            color=colour,
            label=stage,
        )
    axes["D"].axvspan(11, 16, color=INK, alpha=0.06, lw=0)
    axes["D"].set(
        xlabel="Frequency (Hz)", ylabel="Power (dB re 1 µV²/Hz)", title="Spectrum of clean time"
    )
    if clean.any():
        axes["D"].legend()
    return whole
