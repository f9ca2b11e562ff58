"""The spectrum by stage, and the sigma peaks."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spindleflow.core.data.recording import UNSTAGED
from spindleflow.core.tabular.frames import unpooled
from spindleflow.draw.qc import ORDER
from spindleflow.draw.style import GREY, PALETTE, panels
from spindleflow.draw.subjects import course, each_subject, from_zero
from spindleflow.report.section import MORE, Section

TITLE = "Spectrum"
MOST_SUBJECTS = 40


def overview(density: pd.DataFrame, bands: pd.DataFrame, stages: list[str]) -> Figure:
    figure, (whole, sigma, waves) = panels(1, 3, 2.4, width_ratios=(1.5, 1.3, 1))
    density = density.assign(level=10 * np.log10(density["mean_uv2_per_hz"].clip(1e-12)))
    for stage, of_stage in density.groupby("stage", sort=False):
        colour = PALETTE[ORDER.index(stage)] if stage in ORDER else GREY
        whole.plot(of_stage.groupby("frequency_hz")["level"].mean(), color=colour, label=stage)
    whole.set(xlabel="Frequency (Hz)", ylabel="Power (dB re 1 µV²/Hz)")
    whole.legend(ncols=2)
    near = density[density["stage"].isin(stages) & density["frequency_hz"].between(7, 18)]
    above = near.assign(excess=near["level"] - 10 * np.log10(near["aperiodic_uv2_per_hz"]))
    course(sigma, above, "frequency_hz", "excess")
    sigma.axhline(0, color=GREY, lw=0.8)
    sigma.set(xlabel="Frequency (Hz)", ylabel="Above the aperiodic line (dB)")
    means = bands.groupby(["stage", "subject"], sort=False)["slow_wave_activity_uv2"].mean()
    each_subject(waves, dict(list(means.groupby("stage", sort=False))))
    waves.set(ylabel="Slow-wave activity (µV²)")
    from_zero(waves)
    return figure


def build(section: Section) -> None:
    section.state()
    bands = section.read("spectrum")
    stages = [*section.settings["stages"], UNSTAGED]
    if len(bands):
        channel = bands["channel"].value_counts(sort=False).idxmax()
        of_channel = unpooled(bands[bands["channel"] == channel])
        recordings = of_channel["recording"].unique()[:MOST_SUBJECTS]

        def drawn(rows: pd.DataFrame) -> pd.DataFrame:
            kept = (rows["channel"] == channel) & rows["recording"].isin(recordings)
            return unpooled(rows[kept & rows["frequency_hz"].between(0.5, 30)])

        some = f", of the first {MOST_SUBJECTS} recordings" * (
            of_channel["recording"].nunique() > MOST_SUBJECTS
        )
        caption = (
            f"The mean power spectrum of {channel}{some}, its excess over the aperiodic (1/f) fit"
            " in the analysed stages, and slow-wave activity. A thin line or a dot is a subject."
        )
        section.figure(
            "spectrum",
            overview(section.sample("spectrum_density", drawn), of_channel, stages),
            caption,
        )
    section.level = MORE
    section.text(
        "A slow peak that also appears in REM sleep or wake may be alpha activity, not slow"
        " spindles."
    )
    section.table(
        "spectrum",
        "Band power and peaks, on clean time.",
        bands.drop(columns=["subject", "staging"]),
    )
