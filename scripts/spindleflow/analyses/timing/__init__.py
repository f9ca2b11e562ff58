"""Measure spindle trains, the infraslow rhythm and the course of the night."""

from spindleflow.analyses.base import (
    EVENTS,
    Analysis,
    Cost,
    Page,
    Settings,
    Stage,
    Summary,
    with_model,
)
from spindleflow.analyses.timing.tables import MEASURES, TABLES


def _methods(settings: Settings) -> str:
    timing = settings["timing"]
    return (
        f"A train was two or more spindles whose {timing['between']} lay at most"
        f" {timing['train_s']:g} s"
        f" apart in unbroken clean time, compared with {timing['n_shuffles']} random placements"
        " of the"
        " same spindles. The infraslow rhythm came from the spectrum of the sigma amplitude."
    ) + with_model(
        settings,
        "Trains were compared by the number of close pairs, over chance.",
        "train_pair_ratio",
    )


ANALYSIS = Analysis(
    params={"timing": ".method:TimingParams"},
    stages=(
        Stage(
            "timing",
            ".steps:of_recording",
            needs={**EVENTS, "cycles": "sleep.cycles", "limit": "individual_limit"},
            settings=("timing", "measures", "detectors", "stages", "seed"),
            cost=Cost(30, 0.001, per="channel hour"),
        ),
    ),
    summary=Summary(
        ".steps:of_cohort",
        needs={},
        settings=("timing", "detectors"),
        tables=TABLES,
    ),
    measures=MEASURES,
    pages=(Page("timing", ".section"),),
    headlines=r"timing\..*",
    methods=_methods,
    paper="trains",
    uses=("sleep",),
    suggested=lambda found: "" if found.longest_s >= 600 else None,
)
