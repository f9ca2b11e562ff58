"""Compute the sleep statistics and the sleep cycles of a hypnogram."""

from spindleflow.analyses.base import (
    Analysis,
    Cost,
    Entry,
    Job,
    Page,
    Planner,
    Settings,
    Stage,
    Summary,
)
from spindleflow.analyses.sleep.tables import MEASURES, TABLES

LIGHTS = ("lights_off", "lights_on")


def _lights(_: Planner, entry: Entry) -> Job:
    return Job({"lights": {name: entry.covariates.get(name, "") for name in LIGHTS}})


def _methods(settings: Settings) -> str:
    sleep = settings["sleep"]
    return (
        "Sleep statistics covered the time from lights off to lights on, or else the scored time."
        " A recording of over 14 h without lights was divided into sleep periods wherever two"
        " hours had no sleep. Cycles followed Feinberg and Floyd, with at least"
        f" {sleep['min_nrem_min']:g} min of NREM and {sleep['min_rem_min']:g} min of REM sleep; the"
        " first cycle had its own minimum of REM sleep."
    )


ANALYSIS = Analysis(
    params={"sleep": ".method:SleepParams"},
    stages=(
        Stage(
            "sleep",
            ".steps:of_recording",
            needs={"scoring": "stages"},
            settings=("sleep",),
            cost=Cost(),
            further=_lights,
        ),
    ),
    summary=Summary(
        ".steps:of_cohort",
        needs={},
        tables=TABLES,
    ),
    measures=MEASURES,
    pages=(Page("sleep", ".section", {"scoring": "stages"}, whole_night=True),),
    headlines=r"sleep\..*",
    methods=_methods,
    paper="cycles",
    notes="sleep.sleep",
    columns=LIGHTS,
    suggested=lambda found: "" if found.has_night else None,
)
