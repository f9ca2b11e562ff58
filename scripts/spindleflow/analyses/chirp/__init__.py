"""The instantaneous frequency of each spindle, against matched controls (Shimizu and Wu)."""

from spindleflow.analyses.base import (
    EVENTS,
    Analysis,
    Cost,
    Entry,
    Export,
    Job,
    Measures,
    Page,
    Planner,
    Settings,
    Stage,
    Summary,
)
from spindleflow.analyses.chirp.tables import TABLES
from spindleflow.core.bands import hertz
from spindleflow.detect.registry import all_detectors

WITH_TFR = {**EVENTS, "tfr": "tfr"}


def _has_conceft(settings: Settings) -> bool:
    by_detector = any("tfr" in all_detectors()[name].needs for name in settings["detectors"])
    return by_detector or "chirp" in settings["analyses"]


def _thresholds(study: Planner, _: Entry) -> Job:
    trained = "conceft_s" in study.settings["detectors"] and study.trains("conceft_s")
    return Job(inputs={"model": study.model("conceft_s")} if trained else {})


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
            needs=WITH_TFR,
            settings=("chirp", "conceft", "detectors", "stages", "seed"),
            makes={"fits": ".fits.parquet", "control": ".control.parquet"},
            cost=Cost(100, 0.5),
        ),
    ),
    summary=Summary(
        ".steps.summarise_chirp:main",
        needs={"fits": "chirp.fits", "control": "chirp.control"},
        settings=("chirp", "qps", "conceft", "detectors", "seed"),
        tables=TABLES,
    ),
    exports=(Export("chirp.tsv", "chirp.fits", without=("if_hz",)),),
    measures=(Measures("chirp", ("beta0_hz", "beta1_hz_per_s", "beta2_hz_per_s2"), "chirp_"),),
    pages=(
        Page(
            "conceft",
            ".conceft_section",
            needs=WITH_TFR,
            settings=("conceft", "conceft_s", "chirp", "report"),
            further=_thresholds,
            shown=_has_conceft,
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
