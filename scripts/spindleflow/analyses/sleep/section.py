"""Sleep statistics, and one night's cycles."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spindleflow.core.data.recording import Hypnogram
from spindleflow.core.data.stage_names import SLEEP_STAGES
from spindleflow.draw.qc import ORDER
from spindleflow.draw.style import BLUE, INK, RED, panels, shade
from spindleflow.draw.subjects import each_subject
from spindleflow.report.section import MORE, Section
from spindleflow.store.scoring import read_scoring

TITLE = "Sleep"


def overview(hypnogram: Hypnogram, cycles: pd.DataFrame, nights: pd.DataFrame) -> Figure:
    figure, (stages, shares) = panels(1, 2, 2.2, width_ratios=(3, 1))
    scored = hypnogram.with_artefacts or hypnogram
    levels = np.array([ORDER.index(x) if x in ORDER else np.nan for x in scored.stages], float)
    hours = scored.spans.ravel() / 3600
    heights = np.repeat(levels, 2)
    gaps = 2 + 2 * np.flatnonzero(scored.spans[1:, 0] > scored.spans[:-1, 1] + 1)
    stages.plot(np.insert(hours, gaps, np.nan), np.insert(heights, gaps, np.nan), color=INK, lw=0.8)
    stages.hlines(
        np.full(len(rem := scored.during(["REM"])), ORDER.index("REM")), *rem.T / 3600, RED, lw=3
    )
    stages.set(yticks=range(5), yticklabels=ORDER, ylim=(-0.4, 5.1), xlabel="Time (h)")
    if len(asleep := scored.during(SLEEP_STAGES) / 3600):  # the day around a night is left out
        stages.set_xlim(max(hours.min(), asleep.min() - 1), min(hours.max(), asleep.max() + 1))
    edges = cycles[["start_s", "end_s"]].to_numpy(float) / 3600
    shade(stages, edges[::2], BLUE)
    for centre, cycle in zip(edges.mean(axis=1), cycles.itertuples(), strict=True):
        name = f"Cycle {cycle.cycle}" if cycle.complete else f"({cycle.cycle})"
        stages.text(centre, 4.55, name, ha="center", size=8)
    means = nights.groupby("subject")[[f"{stage}_percent" for stage in SLEEP_STAGES]].mean()
    each_subject(shares, {stage: means[f"{stage}_percent"] for stage in SLEEP_STAGES})
    shares.set(ylabel="Share of sleep (%)", ylim=(0, None))
    return figure


def build(section: Section) -> None:
    section.state()
    table = section.read("sleep")
    cycles = section.read("sleep_cycles")
    example = section.settings["example"]
    nights = table.dropna(subset="sleep_period_min")
    if len(nights):
        hypnogram = read_scoring(section.inputs["scoring"]).hypnogram
        figure = overview(hypnogram, cycles[cycles["recording"] == example], nights)
        caption = (
            f"The night of {example}; a cycle in brackets has no REM period. Right: a dot is a"
            " subject."
        )
        section.figure("sleep", figure, caption)
    section.level = MORE
    shown = table.drop(columns=["subject", "start_s", "end_s"]).dropna(axis=1, how="all")
    section.table("sleep", "Each recording's sleep.", shown)
    if table["n_periods"].max() > 1:
        periods = section.read("sleep_periods").drop(columns="subject").dropna(axis=1, how="all")
        section.table("sleep_periods", "Each night or nap.", periods)
    section.table("sleep_cycles", "The cycles.", cycles.drop(columns="subject"))
