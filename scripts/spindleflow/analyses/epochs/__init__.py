"""Give the stage, band power, spindle count and masked share of each 30 s epoch."""

from spindleflow.analyses.base import EVENTS, Analysis, Cost, Stage, Summary
from spindleflow.analyses.epochs.tables import MEASURES, TABLES

ANALYSIS = Analysis(
    params={"epochs": ".steps:EpochParams"},
    stages=(
        Stage(
            "epochs",
            ".steps:of_recording",
            needs={**EVENTS, "cycles": "sleep.cycles"},
            settings=("epochs", "spectrum", "detectors", "stages"),
            cost=Cost(40, 0.001, per="channel hour", stored_mb=0.015),
        ),
    ),
    summary=Summary(".steps:of_cohort", needs={}, tables=TABLES),
    measures=MEASURES,
    uses=("sleep", "spectrum", "timing"),
    suggested=lambda found: "" if found.has_night else None,
)
