"""Detect slow oscillations, and measure the phase at which spindles occur on them."""

from spindleflow.analyses.base import (
    NIGHT,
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
from spindleflow.analyses.coupling.tables import (
    MEASURES,
    TABLES,
)
from spindleflow.core.messages.bands import hertz
from spindleflow.detect.registry import CURATED, all_detectors

_WIDER = """\
# This sigma band covers all spindle frequencies that adaptive finds.
coupling:
  sigma_hz: [9, 16.5]
  # `relative` compares each slow oscillation with the person's other waves.
  # `fixed` uses the amplitude limits of YASA, in µV.
  thresholds: relative
  baseline_stages: [N2, N3]
"""
_METHODS = {"staresina": "Staresina et al. (2015)", "ngo": "Ngo et al. (2015)"}
_KEPT_HZ = (8.5, 17.0)


def _events(study: Planner, entry: Entry) -> Job:
    """The events of each detector.

    A detector that is built on another analysis cannot be run on a changed signal.
    """
    coupling = study.settings["coupling"]
    events = []
    sigma_only = []
    band = min(_KEPT_HZ[0], coupling["sigma_hz"][0]), max(_KEPT_HZ[1], coupling["sigma_hz"][1])
    for name in study.settings["detectors"]:
        listing = all_detectors()[name]
        again = coupling["spindles"] == "sigma_only" and set(listing.needs) <= {"tfr"}
        again = again and not listing.sigma_only and name != CURATED
        events.append(
            study.detect_in_sigma(entry, name, band) if again else study.detect(entry, name)
        )
        if again or listing.sigma_only:
            sigma_only.append(name)
    return Job({"sigma_only": sigma_only}, {"events": events})


def _methods(settings: Settings) -> str:
    coupling = settings["coupling"]
    limits = "fixed thresholds"
    if coupling["thresholds"] == "relative":
        limits = f"over {coupling['times_median']:g} times each channel's median amplitude"
    again = (
        " For this analysis, spindles were detected again after all activity outside the sigma"
        " band had been shifted in time, so that slow waves could not affect their detection."
    )
    how = f"({hertz(coupling['slow_hz'])}, {limits}) were detected by YASA's rule"
    if coupling["method"] in _METHODS:
        how = f"were detected by the rule of {_METHODS[coupling['method']]}"
        how += ", as Wonambi implements it" if coupling["like_wonambi"] else ""
    compared = with_model(
        settings,
        "Groups were compared by pairwise phase consistency.",
        "coupling_phase_consistency",
    )
    return (
        f"Slow oscillations {how}, and the mean vector length of their phase at spindle peaks was"
        f" compared with {coupling['n_shuffles']} surrogates.{compared}"
    ) + again * (coupling["spindles"] == "sigma_only")


ANALYSIS = Analysis(
    params={"coupling": ".method:CouplingParams"},
    stages=(
        Stage(
            "coupling",
            ".steps.coupling:main",
            needs={**NIGHT, "limit": "individual_limit"},
            settings=("coupling", "measures", "detectors", "stages", "seed"),
            cost=Cost(60, 0.008, per="channel hour", stored_mb=0.05, fixed_s=2),
            further=_events,
            further_rules=("detect",),
        ),
    ),
    summary=Summary(
        ".steps.summarise_coupling:main",
        needs={},
        settings=("detectors",),
        tables=TABLES,
    ),
    exports=(Export("coupling.tsv", "coupling.events"),),
    measures=MEASURES,
    pages=(Page("coupling", ".section"),),
    headlines=r"coupling\..*",
    methods=_methods,
    paper="yasa",
    band="coupling.sigma_hz",
    notes="coupling.summary",
    suggested=lambda _: _WIDER,
    in_library={"coupling": {"thresholds": "fixed", "baseline_stages": []}},
    measured_bands=("coupling.slow_hz",),
)
