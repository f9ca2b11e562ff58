"""Measure on how many channels each spindle occurs, against surrogate data."""

from spindleflow.analyses.base import (
    Analysis,
    Cost,
    Entry,
    Export,
    Job,
    Page,
    Planner,
    Settings,
    Stage,
    Summary,
    with_model,
)
from spindleflow.analyses.cooccurrence.tables import MEASURES, TABLES
from spindleflow.core.messages.errors import InputError, nearest
from spindleflow.detect.registry import all_detectors
from spindleflow.read.common.channels import ALL


def _detector(settings: Settings) -> str:
    """The detector whose events are compared.

    One that is built on an analysis of the whole scalp gives every channel the same events.
    """
    usable = [name for name, listing in all_detectors().items() if set(listing.needs) <= {"tfr"}]
    chosen = [name for name in settings["detectors"] if name in usable]
    name = settings["cooccurrence"]["detector"] or (chosen or usable)[0]
    if name not in usable:
        raise InputError("cooccurrence.detector", f"it cannot be '{name}'", nearest(name, usable))
    return name


def _events(study: Planner, entry: Entry) -> Job:
    settings = study.settings
    detector = _detector(study.settings)
    named = [name.lower() for name in settings["channels"]]
    several = len(named) > 1 or named == [ALL]
    on_scalp = {"auto": not several, "scalp": True}.get(settings["cooccurrence"]["channels"], False)
    inputs = study.inputs({"signal": "scalp" if on_scalp else "signal", "scoring": "stages"}, entry)
    events = study.detect(entry, detector, str(inputs["signal"]))
    return Job({"source": detector + "_scalp" * on_scalp}, inputs | {"events": events})


def _methods(settings: Settings) -> str:
    share = settings["cooccurrence"]["global_percent"]
    return (
        "Channels shared a spindle if their events overlapped in time. A spindle on more than"
        f" {share:g}% of the artefact-free channels was global. Surrogate data were made by"
        " shifting the channels against each other by 10-60 s."
    ) + with_model(
        settings,
        "Groups were compared by the rise of sigma power on the other channels during a spindle,"
        " relative to that on its own.",
        "sigma_spread_percent",
    )


ANALYSIS = Analysis(
    params={"cooccurrence": ".method:CooccurrenceParams"},
    stages=(
        Stage(
            "cooccurrence",
            ".steps:of_recording",
            settings=("cooccurrence", "stages"),
            cost=Cost(20, 0.0005, per="channel hour"),
            further=_events,
            further_rules=("signal", "scalp", "scoring", "detect"),
        ),
    ),
    summary=Summary(
        ".steps:of_cohort",
        needs={},
        tables=TABLES,
    ),
    exports=(Export("cooccurrence.tsv", "cooccurrence.events"),),
    measures=MEASURES,
    pages=(Page("cooccurrence", ".section"),),
    headlines=r"cooccurrence\..*",
    methods=_methods,
    paper="local_spindles",
    notes="cooccurrence.channels",
    suggested=lambda found: "" if found.n_scalp_channels > 1 else None,
)
