"""Matching pursuit, dipoles and gradients."""

import numpy as np
import pandas as pd

from spindleflow.aggregate.inference import ALPHA
from spindleflow.analyses.dipoles import draw
from spindleflow.core.params import build as build_params
from spindleflow.draw.head import flat_positions
from spindleflow.report.section import LEAD, MORE, PAPER, Section
from spindleflow.store.arrays import ArrayFile, SignalFile
from spindleflow.transform.pursuit import PursuitParams, filtered_window

TITLE = "Dipoles and gradients"
INTRO = (
    "This section follows Durka et al. (2024). Matching pursuit decomposes the multichannel EEG"
    " into waveforms, which are called atoms. For source localisation, a dipole is fitted to each"
    " spindle-like atom. Frequency is then regressed on the dipole's position (their equation 6)."
)


def _epoch(section: Section, spindles: pd.DataFrame, cortex: np.ndarray) -> None:
    params = build_params(PursuitParams, section.settings["pursuit"])
    scalp = SignalFile(section.inputs["scalp"])
    epoch = int(spindles["epoch"].value_counts().idxmax())
    sfreq = scalp.sfreq(scalp.names[0])
    size = round(params.epoch_s * sfreq)
    atoms = section.read("atoms")
    data = filtered_window(scalp.window, epoch * size, (epoch + 1) * size, sfreq, params)
    shown = spindles[spindles["epoch"] == epoch].nlargest(3, "energy_uv2_s").sort_values("centre_s")
    flat = flat_positions({name: scalp.info["positions"][name] for name in scalp.names})
    figure = draw.epoch(
        (epoch * size + np.arange(size)) / sfreq,
        data,
        atoms[atoms["epoch"] == epoch],
        shown,
        flat,
        cortex,
    )
    caption = (
        f"The paper's Figure 1 ({section.settings['example']}): an epoch, its atoms, the sum of its"
        " strongest spindles, and their topographies and dipoles seen from the right."
    )
    section.figure("dipoles_epoch", figure, caption)


def build(section: Section) -> None:
    section.state()
    dipoles = section.sample("dipoles")
    gradients = section.read("gradients")
    head = ArrayFile(section.inputs["head"])
    spindles = dipoles[dipoles["spindle"].astype(bool)]
    cortex = head["cortex"][:]
    if head.info["approximate"] and len(dipoles):
        section.text(
            "The head model is fsaverage with an approximate outer skull and standard electrode"
            " positions, so locations are accurate to one or two centimetres at best."
        )
    section.level = MORE
    section.table(
        "dipole_counts",
        "Spindles per recording: atoms, as the paper counts them, and the events that remain when"
        " atoms that overlap in time are merged.",
    )
    if gradients["size_hz_per_mm"].notna().any():
        caption = (
            "The paper's Figure 5a and b: each spindle's dipole by frequency, and each subject's"
            " gradient in blue. The pooled gradient is red. The outline is the cortex, and its"
            " Table 1"
            " lets a dipole lie up to 20 mm outside it."
        )
        if not gradients["p_permutation"].iloc[-1] <= ALPHA:
            caption += " The pooled gradient is not significant."
        section.level = LEAD
        section.figure("gradient_map", draw.gradient_map(spindles, gradients, cortex), caption)
        section.level = MORE
        columns = (
            "subject n_spindles x_hz_per_mm y_hz_per_mm z_hz_per_mm spearman_gradient p_gradient"
            " p_permutation n_merged reference"
        )
        caption = (
            "Equation 6. The paper's p-value along the gradient is too small, since the direction"
            " is fitted to the data; the permutation test refits it, to the strongest atom of"
            " each merged event."
        )
        section.table(
            "gradients",
            caption,
            gradients[columns.split()].iloc[np.roll(np.arange(len(gradients)), 1)],
        )
    section.level = PAPER
    subjects = gradients.iloc[:-1].dropna()
    if len(subjects):
        section.figure(
            "gradient_correlations",
            draw.correlations(subjects),
            "The paper's Figure 5c; a dot is a subject.",
        )
    of_example = section.sample(
        "dipoles", lambda x: x[x["recording"] == section.settings["example"]]
    )
    of_example = of_example[of_example["spindle"].astype(bool)]
    if len(of_example):
        _epoch(section, of_example, cortex)
    snr = section.read("dipole_snr").dropna(subset="f1")
    if len(snr):
        caption = "The paper's Figure 3, left: agreement when weak atoms are left out."
        section.figure("dipoles_snr", draw.by_snr(snr), caption)
    judged = dipoles[dipoles["dipolar"].astype(bool) & dipoles["marked"].isin(["yes", "no"])]
    if len(judged):
        caption = (
            "The paper's Figure 4: marked against unmarked spindles, with a Kolmogorov-Smirnov test"
            " for each recording that has five of each."
        )
        section.figure(
            "dipoles_marked", draw.marked(judged, section.read("dipole_marked")), caption
        )
    errors = section.read("dipole_errors")
    if len(errors):
        section.text(
            "The simulation adds Gabor spindles to an autoregressive model of this study's N2. As"
            " the paper words it, they are 3 s wide and 3 s apart, so they merge, and most stay"
            " below Table 1's least amplitude. The separated run has the width that the paper's"
            " Table 2 implies, and a fixed gain. The default gain of two was inferred from the"
            " paper's count, so a count that agrees reproduces nothing."
        )
        section.table("dipole_accuracy", "The paper's Table 2 (simulated).")
        section.figure(
            "dipoles_accuracy",
            draw.accuracy(errors),
            "The paper's Figures 6 and 7 (simulated), with running means. SNR is on each spindle's"
            " best channel.",
        )
