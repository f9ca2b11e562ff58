"""Compute band power, the aperiodic (1/f) slope and the sigma peaks of each stage."""

from spindleflow.analyses.base import Analysis, Cost, Page, Settings, Stage, Summary
from spindleflow.analyses.spectrum.tables import BANDS, MEASURES, TABLES
from spindleflow.core.messages.bands import hertz


def _methods(settings: Settings) -> str:
    spectrum = settings["spectrum"]
    return (
        f"Band power came from the {spectrum['average']} of Welch's {spectrum['window_s']:g} s"
        " Hamming"
        " windows"
        f" in clean time. The aperiodic slope was fitted in {hertz(spectrum['fit_hz'])}, and"
        " sigma peaks"
        " were read from the mean spectrum above it."
    )


ANALYSIS = Analysis(
    params={"spectrum": ".method:SpectrumParams"},
    stages=(
        Stage(
            "spectrum",
            ".steps:of_recording",
            needs={"signal": "signal", "scoring": "stages"},
            settings=("spectrum", "stages"),
            cost=Cost(40, 0.001, per="channel hour"),
        ),
    ),
    summary=Summary(
        ".steps:of_cohort",
        needs={},
        settings=("stages",),
        tables=TABLES,
    ),
    measures=MEASURES,
    pages=(Page("spectrum", ".section"),),
    headlines=r"spectrum\..*",
    methods=_methods,
    paper="sigma_peaks",
    notes="spectrum.bands",
    suggested=lambda _: "",
    measured_bands=tuple(f"spectrum.{band}_hz" for band in BANDS),
)
