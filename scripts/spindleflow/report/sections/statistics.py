"""Scalp maps and group statistics."""

import pandas as pd

from spindleflow.draw import cohort as draw
from spindleflow.draw.head import flat_positions
from spindleflow.prepare.montage import montage_positions
from spindleflow.report.section import Section

TITLE = "Cohort statistics"
MAPPED = {
    "density_per_min": "Density (per min)",
    "frequency_hz": "Frequency (Hz)",
    "sigma_ptp_uv": "Sigma peak to peak (µV)",
    "duration_s": "Duration (s)",
}
MIN_CHANNELS = 4


def _scalp_maps(section: Section, measures: pd.DataFrame, tests: pd.DataFrame) -> None:
    """Of the source with the most channels, in the first stage."""
    counts = measures.groupby("source", sort=False)["channel"].nunique()
    if counts.empty or counts.max() < MIN_CHANNELS:
        return
    source, stage = counts.idxmax(), measures["stage"].iloc[0]
    flat = flat_positions(montage_positions(section.settings["scalp"]["montage"]))

    def chosen(table: pd.DataFrame, name: str) -> pd.DataFrame:
        return table[
            (table["source"] == source)
            & (table["stage"] == stage)
            & (table["measure"] == name)
            & table["channel"].isin(flat)
        ]

    means = {
        title: (
            chosen(measures, name)
            .groupby(["channel", "subject"])["value"]
            .mean()
            .groupby("channel")
            .mean()
        )
        for name, title in MAPPED.items()
    }
    if means := {title: x for title, x in means.items() if len(x) >= MIN_CHANNELS}:
        section.figure(
            "scalp_maps",
            draw.scalp_maps(means, flat),
            f"Means over subjects of {source} in {stage}. A source that ends in _scalp is a"
            " detector that was run on every channel, so its density is not the main detector's.",
        )
    for k, (term, own) in enumerate(tests.groupby("term", sort=False)):
        rows = {
            title: x.set_index("channel")
            for name, title in MAPPED.items()
            if len(x := chosen(own, name)) >= MIN_CHANNELS
        }
        found = {
            title: list(x.index[x["p_fdr"] <= section.settings["statistics"]["fdr"]])
            for title, x in rows.items()
        }
        if rows:
            figure = draw.scalp_maps(
                {title: x["estimate"] for title, x in rows.items()}, flat, found
            )
            section.figure(
                f"scalp_effect_{k + 1}",
                figure,
                f"The effect of {term} ({own['meaning'].iloc[0]}) on {source} in {stage}. White"
                " dots pass the FDR correction.",
            )


def build(section: Section) -> None:
    section.state()
    params, measures, tests = (
        section.settings["statistics"],
        section.read("measures"),
        section.read("group_statistics"),
    )
    section.in_summary = bool(params["formula"])
    if len(tests):
        where = tests[["source", "channel", "stage"]]
        first = tests[(where == where.iloc[0]).all(axis=1)]
        caption = (
            f"The model {params['formula']} for {', '.join(where.iloc[0])}. Red passes the FDR"
            " correction, which covers all of a term's tests."
        )
        section.figure("group_effects", draw.effects(first, params["fdr"]), caption)
        section.table(
            "group_statistics",
            "The tests, by p-value. Estimates are in each measure's unit.",
            tests.sort_values("p_value").drop(columns=["n_recordings", "left_out", "meaning"]),
            20,
        )
    _scalp_maps(section, measures, tests)
    section.table(
        "measures",
        "Every measure per recording, source, channel and stage, for your own statistics.",
        limit=5,
    )
