"""Fit the quadratic parameter sinusoid (QPS) to each spindle (Palliyali et al., 2015)."""

from spindleflow.analyses.base import (
    EVENTS,
    Analysis,
    Cost,
    Export,
    Job,
    Page,
    Settings,
    Stage,
    Summary,
)
from spindleflow.analyses.qps.tables import MEASURES, TABLES
from spindleflow.core.messages.bands import hertz


def _methods(settings: Settings) -> str:
    qps = settings["qps"]
    return (
        f"The quadratic parameter sinusoid was fitted to the {hertz(qps['band_hz'])} signal by"
        f" Levenberg-Marquardt from the {qps['start']} start."
    )


ANALYSIS = Analysis(
    params={"qps": ".method:QpsParams"},
    stages=(
        Stage(
            "qps",
            ".steps.qps:main",
            needs=EVENTS,
            settings=("qps", "detectors", "stages", "seed"),
            cost=Cost(100, 0.02, per="channel hour", stored_mb=0.2, fixed_s=2),
        ),
    ),
    summary=Summary(
        ".steps.summarise_qps:main",
        needs={"fits": "qps"},
        settings=("qps", "detectors", "seed"),
        tables=TABLES,
    ),
    exports=(Export("qps.tsv", "qps", view=".views:reported_fits"),),
    measures=MEASURES,
    pages=(
        Page("qps", ".section", EVENTS, ("qps",), lambda study, _: Job({}, study.tables("chirp"))),
    ),
    headlines=r"qps\.\w+\.median_frequency_error_percent",
    methods=_methods,
    paper="qps",
    uses=("chirp",),
    band="qps.band_hz",
    free_settings=("qps.n_repeats",),
    suggested=lambda _: "",
)
