"""Trains, the infraslow rhythm, and the course of the night."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from spindleflow.analyses.timing.tables import LEAST_MINUTES
from spindleflow.draw.style import GREY, panels
from spindleflow.draw.subjects import beside_chance, course, from_zero
from spindleflow.report.section import MORE, Section

TITLE = "Timing"


def overview(table: pd.DataFrame, periods: pd.DataFrame, spectra: pd.DataFrame) -> Figure:
    periods = periods[(periods["minutes"] >= LEAST_MINUTES) & (periods["period"] != "half")]
    kinds = [kind for kind, of_kind in periods.groupby("period") if of_kind["number"].nunique() > 1]
    figure, axes = panels(1, 2 + bool(len(spectra)) + len(kinds), 2.3)
    trains, pauses, *others = axes
    beside_chance(trains, table, "in_trains_percent", "chance_in_trains_percent", "In trains (%)")
    beside_chance(pauses, table, "refractory_s", "chance_refractory_s", "Refractory period (s)")
    if len(spectra):
        course(axis := others.pop(0), spectra, "frequency_hz", "relative_power")
        axis.axhline(1, color=GREY, lw=0.8)
        axis.set(xlabel="Sigma's fluctuation (Hz)", ylabel="Power over 0.06-0.1 Hz")
        from_zero(axis)
    for axis, kind in zip(others, kinds, strict=True):
        course(axis, periods[periods["period"] == kind], "number", "density_per_min")
        axis.set(xlabel=kind.capitalize(), ylabel="Density (per min)")
        from_zero(axis)
        axis.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def build(section: Section) -> None:
    section.state()
    source = section.settings["detectors"][0]
    table = section.read("timing")
    table = table[table["source"] == source]
    periods = section.sample("timing_course", lambda rows: rows[rows["source"] == source])
    timed = table.dropna(subset="in_trains_percent")
    if len(timed):
        stage = timed["stage"].iloc[0]
        parts = (x[x["stage"] == stage] for x in (timed, periods, section.sample("infraslow")))
        caption = (
            f"In {stage}. A thin line is a subject, averaged over channels; black is their mean."
        )
        section.figure("timing", overview(*parts), caption)
    section.level = MORE
    section.text(
        "Surrogate data place the same spindles at random within the same time, so slow changes"
        " of density also count as trains. A detector joins spindles that nearly touch, which is"
        " part of the refractory period."
    )
    hidden = ["subject", "source", "staging"]
    section.table("timing", "The main detector's timing.", table.drop(columns=hidden))
    section.table(
        "timing_course",
        "By cycle, by hour and by half of the night.",
        periods.drop(columns=hidden[:2]),
    )
