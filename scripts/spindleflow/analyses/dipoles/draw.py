"""The figures of the MP-dip paper."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spindleflow.analyses.dipoles.accuracy import ERRORS
from spindleflow.analyses.dipoles.gradients import DIRECTIONS, GRADIENT
from spindleflow.analyses.dipoles.method import POSITION
from spindleflow.analyses.dipoles.summary import PROPERTIES
from spindleflow.detect.sources import at_most
from spindleflow.draw.head import VIEWS, Flat, brain, scalp_map
from spindleflow.draw.style import BLUE, GREY, INK, ORANGE, RED, WIDTH_IN, image, panels
from spindleflow.draw.subjects import each_subject
from spindleflow.transform.gabor import amplitude_columns, reconstruct, wigner_map

LABELS = dict(
    zip(
        PROPERTIES,
        (
            "SNR (dB)",
            "Amplitude (µV)",
            "Phase (rad)",
            "Frequency (Hz)",
            "Width (s)",
            "To cortex (mm)",
            "Fit (%)",
        ),
        strict=True,
    )
)


def _arrow(
    axis: Axes, view: str, start: np.ndarray, vector: np.ndarray, colour: str, width: float = 1.5
) -> None:
    a, b = VIEWS[view]
    axis.arrow(
        start[a],
        start[b],
        vector[a],
        vector[b],
        color=colour,
        width=width,
        head_width=3 * width + 1.5,
        lw=0,
        zorder=4,
    )


def epoch(
    times: np.ndarray,
    data: np.ndarray,
    atoms: pd.DataFrame,
    spindles: pd.DataFrame,
    flat: Flat,
    cortex: np.ndarray,
) -> Figure:
    """Figure 1: the EEG, its energy density, and up to three spindles with their dipoles."""
    channels = list(flat)
    shown = "C3" if "C3" in channels else channels[0]
    (column,) = amplitude_columns([shown])
    figure = Figure((WIDTH_IN, 9.5), layout="constrained")
    halves = figure.add_gridspec(2, 1, height_ratios=(3.6, 1))
    top = figure.add_subfigure(halves[0])
    bottom = figure.add_subfigure(halves[1])
    eeg, energy, summed = top.subplots(3, 1, sharex=True, height_ratios=(3.4, 2, 0.7))
    eeg.plot(times, data.T - 80 * np.arange(len(channels)), color=INK, lw=0.4)
    eeg.set(
        yticks=-80 * np.arange(len(channels)),
        yticklabels=channels,
        title="Filtered EEG, 80 µV between traces",
    )
    hz = np.linspace(0, 20, 200)
    image(
        energy,
        np.sqrt(wigner_map(atoms, atoms[column].to_numpy(), times[::2], hz)),
        times,
        hz,
        99.8,
    )
    energy.set_title(f"Energy density of {shown} (equation 4, square root)")
    summed.plot(
        times, reconstruct(spindles, spindles[[column]].to_numpy(), times)[0], color=BLUE, lw=0.7
    )
    summed.set(xlabel="Time (s)", ylabel=f"{shown} (µV)", xlim=times[[0, -1]])
    axes = bottom.subplots(1, 6).reshape(3, 2)
    for axis in axes.ravel():
        axis.axis("off")
    for letter, (scalp, source), (_, atom) in zip("ABC", axes, spindles.iterrows(), strict=False):
        energy.annotate(
            letter,
            (atom["centre_s"], atom["frequency_hz"] + 1.5),
            color=BLUE,
            fontweight="bold",
            ha="center",
        )
        values = dict(zip(channels, atom[amplitude_columns(channels)].astype(float), strict=True))
        scalp_map(scalp, flat, values, signed=True)
        scalp.set_title(
            f"{letter}: {atom['frequency_hz']:.1f} Hz, {atom['peak_amplitude_uv']:.0f} µV"
        )
        brain(source, cortex, "From the right")
        position = atom[POSITION].to_numpy(float)
        source.plot(*position[1:], "o", color=RED)
        _arrow(
            source,
            "From the right",
            position,
            25 * atom.filter(like="direction_").to_numpy(float),
            RED,
        )
        source.set_title(f"Fit {atom['gof_percent']:.0f}%")
    return figure


def gradient_map(spindles: pd.DataFrame, gradients: pd.DataFrame, cortex: np.ndarray) -> Figure:
    """Figure 5a and b. The last row of `gradients` is the pooled one."""
    figure, axes = panels(2, 3, 6.4)
    shown = spindles.iloc[at_most(len(spindles), 4000)]
    vectors = gradients[GRADIENT].dropna().to_numpy(float)
    scale = 40 / np.percentile(np.linalg.norm(vectors, axis=1), 80)
    centre = spindles[POSITION].mean().to_numpy()
    low, high = spindles["frequency_hz"].quantile([0.03, 0.97])
    for (dots, arrows), view in zip(axes.reshape(2, 3).T, VIEWS, strict=True):
        a, b = (POSITION[k] for k in VIEWS[view])
        points = dots.scatter(
            shown[a],
            shown[b],
            9,
            shown["frequency_hz"],
            cmap="viridis",
            vmin=low,
            vmax=high,
            rasterized=True,
        )
        for vector in vectors[:-1]:
            _arrow(arrows, view, centre, scale * vector, BLUE, 0.6)
        for axis in (dots, arrows):
            brain(axis, cortex, view)
            _arrow(axis, view, centre, scale * vectors[-1], RED)
    axes[3].set_title(f"10 mm of arrow is {10 / scale:.4f} Hz/mm")
    figure.colorbar(points, ax=list(axes[:3]), label="Frequency (Hz)", shrink=0.8)
    return figure


def correlations(subjects: pd.DataFrame) -> Figure:
    """Figure 5c."""
    figure, (rho, p) = panels(1, 2, 2.8)
    each_subject(rho, {name: subjects[f"spearman_{name}"] for name in DIRECTIONS})
    rho.axhline(0, color=GREY, lw=0.8)
    rho.set(ylabel="Spearman, with frequency", xlabel="Position along")
    columns = {name: f"p_{name}" for name in DIRECTIONS} | {"gradient,\nrefitted": "p_permutation"}
    each_subject(
        p,
        {name: np.log10(subjects[column].clip(1e-30)) for name, column in columns.items()},
    )
    p.axhline(np.log10(0.05), color=GREY, ls="--")
    p.set(ylabel="log10 p", xlabel="Position along")
    return figure


def by_snr(table: pd.DataFrame) -> Figure:
    """Figure 3, left."""
    figure, (axis,) = panels(1, 1, 2.7)
    for name, of_reference in table[np.isfinite(table["min_snr_db"])].groupby("against"):
        axis.plot(of_reference["min_snr_db"], of_reference["f1"], "o-", label=f"Against {name}")
    axis.axvline(-7, color=GREY, ls="--", label="The paper's filter")
    axis.set(xlabel="Least SNR (dB)", ylabel="Mean F1", ylim=(0, 1))
    axis.legend()
    return figure


def marked(atoms: pd.DataFrame, tests: pd.DataFrame) -> Figure:
    """Figure 4."""
    figure, axes = panels(2, 4, 4.8)
    for axis, (column, label) in zip(axes, LABELS.items(), strict=False):
        edges = np.histogram_bin_edges(atoms[column], 20)
        for word, colour, name in (("yes", BLUE, "Marked"), ("no", ORANGE, "Unmarked")):
            values = atoms[column][atoms["marked"] == word]
            axis.stairs(
                100 * np.histogram(values, edges)[0] / max(len(values), 1),
                edges,
                color=colour,
                label=f"{name} ({len(values)})",
            )
        axis.set(xlabel=label, ylabel="Spindles (%)")
    each_subject(
        axes[-1],
        {
            label.split(" (")[0]: tests["p_value"][tests["property"] == k]
            for k, label in LABELS.items()
        },
        rotate=True,
    )
    axes[-1].axhline(0.05, color=GREY, ls="--")
    axes[-1].set_ylabel("p per recording")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure


def accuracy(errors: pd.DataFrame) -> Figure:
    """Figures 6 and 7, a row per run."""
    heads = list(dict.fromkeys(errors["head"]))
    shown = [(heads[0], name) for name in ERRORS[:3]] + [(head, ERRORS[3]) for head in heads]
    labels = dict(
        zip(
            ERRORS,
            (
                "Frequency error (Hz)",
                "Time error (s)",
                "Amplitude error (µV)",
                "Location error (mm)",
            ),
            strict=True,
        )
    )
    runs = list(errors.groupby("run", sort=False))
    figure, axes = panels(len(runs), len(shown), 2.4 * len(runs))
    for row, (run, of_run) in zip(axes.reshape(len(runs), -1), runs, strict=True):
        for axis, (head, name) in zip(row, shown, strict=True):
            x = of_run[of_run["head"] == head].dropna(subset=name).sort_values("snr_db")
            axis.plot(x["snr_db"], x[name], ".", color=BLUE, ms=2, rasterized=True)
            axis.plot(
                x["snr_db"], x[name].rolling(max(len(x) // 5, 1), 1, center=True).mean(), color=RED
            )
            axis.set(
                xlabel="SNR (dB)",
                ylabel=labels[name],
                title=f"{head.capitalize()} MRI" * (name == ERRORS[3]),
            )
        row[0].set_title(run.replace("_", " ").capitalize(), loc="left", fontweight="bold")
    return figure
