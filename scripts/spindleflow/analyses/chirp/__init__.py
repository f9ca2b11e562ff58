"""Estimate the instantaneous frequency of each spindle from its ConceFT (Shimizu and Wu)."""

from spindleflow.analyses import registry
from spindleflow.analyses.base import (
    EVENTS,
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
)
from spindleflow.analyses.chirp.tables import MEASURES, TABLES
from spindleflow.core.messages.bands import hertz


def _has_conceft(settings: Settings) -> bool:
    return registry.detects_on_tfr(settings) or "chirp" in settings["analyses"]


def _of_detectors(study: Planner, example: Entry) -> Job:
    """The detectors' TFR, if they have one, and the thresholds of ConceFT-S."""
    inputs = (
        study.inputs({"tfr": "tfr"}, example) if registry.detects_on_tfr(study.settings) else {}
    )
    if "conceft_s" in study.settings["detectors"] and study.trains("conceft_s"):
        inputs["model"] = study.model("conceft_s")
    return Job(inputs=inputs)


def _methods(settings: Settings) -> str:
    return (
        "Instantaneous frequency was the ridge of the ConceFT in"
        f" {hertz(settings['conceft']['ridge_hz'])} (penalty {settings['chirp']['penalty']:g} per"
        " Hz²), fitted by a quadratic and compared with simulated constant-frequency bursts in"
        " each recording's own background."
    )


ANALYSIS = Analysis(
    params={"chirp": ".method:ChirpParams"},
    stages=(
        Stage(
            "chirp",
            ".steps.chirp:main",
            needs=EVENTS,
            settings=("chirp", "conceft", "detectors", "stages", "seed"),
            makes={"fits": ".fits.parquet", "control": ".control.parquet"},
            cost=Cost(30, 0.03, per="analysed channel hour", stored_mb=0.15, fixed_s=3),
        ),
    ),
    summary=Summary(
        ".steps.summarise_chirp:main",
        needs={"fits": "chirp.fits", "control": "chirp.control"},
        settings=("chirp", "qps", "conceft", "detectors", "seed"),
        tables=TABLES,
    ),
    exports=(Export("chirp.tsv", "chirp.fits", without=("if_hz",)),),
    measures=MEASURES,
    pages=(
        Page(
            "conceft",
            ".conceft_section",
            needs=EVENTS,
            settings=("conceft", "conceft_s", "chirp", "report"),
            further=_of_detectors,
            shown=_has_conceft,
            exhibit=True,
        ),
        Page("chirp", ".section"),
    ),
    headlines=r"chirp\.\w+\.beta1_hz_per_s",
    methods=_methods,
    paper="conceft",
    uses=("qps",),
    band="conceft.ridge_hz",
    free_settings=("chirp.n_controls",),
    suggested=lambda _: "",
)
