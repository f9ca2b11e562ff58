"""Spindles on slow oscillations."""

from spindleflow.analyses.coupling import draw
from spindleflow.core.tabular.frames import unpooled
from spindleflow.report.section import MORE, Section

TITLE = "Coupling with slow oscillations"
MOST_AVERAGED = 16


def build(section: Section) -> None:
    section.state()
    source = section.settings["detectors"][0]
    summary = section.read("coupling")
    by_kind = section.read("coupling_by_kind")
    summary = summary[summary["source"] == source]
    by_kind = by_kind[by_kind["source"] == source]
    if summary["strength"].notna().any():
        channel = summary.groupby("channel", sort=False)["n_coupled"].sum().idxmax()
        first = summary["recording"].unique()[:MOST_AVERAGED]
        locked = section.sample(
            "slow_oscillation_locked",
            lambda rows: rows[(rows["channel"] == channel) & rows["recording"].isin(first)],
        )
        events = section.sample(
            "coupling_events", lambda x: x[(x["source"] == source) & x["coupled"].astype(bool)]
        )
        histogram = section.sample(
            "coupling_histogram",
            lambda x: unpooled(x[(x["source"] == source) & (x["channel"] == channel)]),
        )
        caption = (
            f"The mean slow oscillation of {channel} and the change in power around it, from up to"
            f" {MOST_AVERAGED} recordings. The other panels show when and at which phase spindles"
            " peak on it (0° is the positive peak), and compare each subject with surrogate data."
        )
        section.figure(
            "coupling", draw.overview(events, unpooled(summary), locked, histogram), caption
        )
    section.level = MORE
    hidden = ["subject", "source"]
    section.table("coupling", "The main detector's coupling.", summary.drop(columns=hidden))
    section.table("coupling_by_kind", "Slow and fast spindles apart.", by_kind.drop(columns=hidden))
    section.table("slow_oscillations", "The slow oscillations.")
