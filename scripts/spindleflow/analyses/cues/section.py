"""Spindles, sigma power and the slow oscillation around cues."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spindleflow.analyses.cues.steps import of_all_stages
from spindleflow.draw.style import GREY, PALETTE, panels
from spindleflow.report.section import MORE, Section

TITLE = "Spindles after cues"
CURVES = {
    "spindle_percent": "Spindle in progress (%)",
    "sigma_uv2": "Sigma power (µV²)",
    "eeg_uv": "Mean EEG (µV)",
}


def overview(curves: pd.DataFrame, cues: pd.DataFrame) -> Figure:
    figure, (*axes, phases) = panels(1, 4, 2.5)
    for colour, (condition, of_condition) in zip(
        PALETTE, curves.groupby("condition"), strict=False
    ):
        columns = [*CURVES, *(f"control_{name}" for name in CURVES)]
        means = (
            of_condition[columns]
            .astype(float)
            .groupby([of_condition["subject"], of_condition["time_s"]])
            .mean()
        )
        means = means.groupby("time_s").mean()
        for axis, name in zip(axes, CURVES, strict=True):
            axis.plot(means[name], color=colour)
            axis.plot(means[f"control_{name}"], color=colour, ls=":", lw=1)
        degrees = cues["phase_deg"][cues["condition"] == condition].astype(float)
        counts, edges = np.histogram(degrees, np.arange(-180, 181, 30))
        phases.stairs(
            100 * counts / max(int(counts.sum()), 1), edges, color=colour, label=condition
        )
    for axis, label in zip(axes, CURVES.values(), strict=True):
        axis.axvline(0, color=GREY, lw=0.8)
        axis.set(xlabel="Time from the cue (s)", ylabel=label)
    phases.set(xlabel="Phase at the cue (°)", ylabel="Cues (%)", xticks=range(-180, 181, 90))
    phases.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def build(section: Section) -> None:
    section.state(3)
    table = of_all_stages(section.read("cues")).dropna(subset="probability_percent")
    if len(table):
        channel, stage = table[["channel", "stage"]].iloc[0]
        curves = section.sample(
            "cue_curves", lambda x: x[(x["channel"] == channel) & (x["stage"] == stage)]
        )
        cues = section.sample(
            "cue_events", lambda x: x[(x["channel"] == channel) & x["used"].astype(bool)]
        )
        caption = (
            f"Means over subjects, on {channel} in {stage}. Dotted lines are the matched moments"
            " without a cue. Events that touch the cue are left out of both, which makes the gap."
            " A phase of 0° is the crest of the slow oscillation."
        )
        section.figure("cues", overview(curves, cues), caption)
    section.level = MORE
    section.text(
        "The phase comes from a filter that also sees the response to the cue. A contrast between"
        " conditions is valid only if their cues were timed by the same rule."
    )
    hidden = ["subject", "source"]
    section.table("cues", "Each condition.", section.read("cues").drop(columns=hidden))
    section.table(
        "cue_contrasts", "The contrasts.", section.read("cue_contrasts").drop(columns=hidden)
    )
