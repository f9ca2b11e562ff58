"""Measure how spindles propagate across the scalp (O'Reilly and Nielsen, 2013)."""

import re

from spindleflow.analyses.base import (
    ON_SCALP,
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
    Survey,
    roster,
)
from spindleflow.analyses.propagation.tables import (
    EXPORTED_FIELDS,
    MEASURES,
    TABLES,
)
from spindleflow.core.messages.bands import hertz
from spindleflow.detect.registry import title_of

COMPARISONS = {"comparisons": "comparisons"}
LEAST_CHANNELS = 6
SHORT_S = 3600
_POOL = """\
# These recordings are too short to give delays one by one, so they are also pooled.
# The detector a7 keeps more spindles than the paper's detector, rms.
propagation:
  pool: true
  detector: a7
"""


def _all_nights(study: Planner, entry: Entry) -> Job:
    """The comparisons of all the subject's nights, because a subject has one set of thresholds."""
    nights = study.nights_of(entry.subject)
    propagation = study.settings["propagation"]
    criteria = {key: value for key, value in propagation.items() if key not in ("detector", "pool")}
    settings = {"propagation": criteria, "nights": roster(nights)}
    return Job(settings, study.gathered(COMPARISONS, nights))


def _if_pooled(study: Planner, _: Entry) -> Job:
    pool = study.settings["propagation"]["pool"]
    return Job(inputs=study.gathered(COMPARISONS, study.entries) if pool else {})


def _groups(study: Planner, _: Entry) -> Job:
    """Each recording's level of the formula's first factor; or else its group, or its cohort."""
    names = [*re.findall(r"\w+", study.settings["statistics"]["formula"]), "group"]
    groups = {}
    for entry in study.entries:
        levels = [x for name in names if isinstance(x := entry.covariates.get(name), str)]
        groups[entry.recording] = levels[0] if levels else entry.cohort
    return Job({"groups": groups})


def _methods(settings: Settings) -> str:
    comparisons = settings["comparisons"]
    criteria = settings["propagation"]
    pooled = ", pooled over subjects" if criteria["pool"] else ""
    return (
        "Delays between channels came from cross-correlated S-transforms"
        f" ({hertz(comparisons['band_hz'])}, {comparisons['norm']} norm) of"
        f" {title_of(criteria['detector'])} spindles, with α = {criteria['alpha']:g}{pooled}. A"
        " plane wave was fitted to the phases of each spindle, and was kept if it fitted better"
        " than surrogates with shuffled electrodes, and better than a fixed source on the same"
        f" background (p ≤ {settings['waves']['alpha']:g})."
    )


def _suggested(found: Survey) -> str | None:
    if found.n_scalp_channels < LEAST_CHANNELS:
        return None
    return _POOL if found.longest_s < SHORT_S else ""


ANALYSIS = Analysis(
    params={
        "comparisons": ".comparisons:ComparisonParams",
        "propagation": ".method:PropagationParams",
        "waves": ".waves:WaveParams",
    },
    stages=(
        Stage(
            "comparisons",
            ".steps.comparisons:main",
            needs={**ON_SCALP, "events": "scalp_events"},
            settings=("comparisons", "stages", "seed"),
            cost=Cost(50, 0.15, max_threads=4, per="analysed hour", stored_mb=3, fixed_s=3),
        ),
        Stage(
            "fields",
            ".steps.fields:main",
            makes={part: f".{part}.parquet" for part in ("pairs", "subject", "fields", "links")},
            cost=Cost(100, 0.02, per="analysed hour", stored_mb=1, fixed_s=3),
            further=_all_nights,
            further_rules=("comparisons",),
        ),
        Stage(
            "waves",
            ".steps.waves:main",
            needs={**ON_SCALP, "events": "scalp_events"},
            settings=("waves", "stages", "seed"),
            cost=Cost(20, 0.15, per="analysed hour", stored_mb=0.1, fixed_s=2),
            further=lambda study, _: Job({"band_hz": study.settings["comparisons"]["band_hz"]}),
        ),
    ),
    summary=Summary(
        ".steps.summarise_propagation:main",
        needs={
            "pairs": "fields.pairs",
            "subject": "fields.subject",
            "fields": "fields.fields",
            "scalp": "scalp",
            "waves": "waves",
        },
        settings=("propagation", "waves", "stages"),
        tables=TABLES,
        further=_if_pooled,
        further_rules=("comparisons",),
    ),
    exports=(
        Export(
            "propagation_fields.tsv",
            "fields.fields",
            without=("member_onsets", "member_durations"),
            columns=EXPORTED_FIELDS,
        ),
        Export("propagation_pairs.tsv", "fields.pairs"),
    ),
    measures=MEASURES,
    notes="waves",
    pages=(
        Page(
            "propagation",
            ".section",
            {"fields": "fields.fields", "links": "fields.links", "scalp": "scalp", **COMPARISONS},
            settings=("comparisons", "propagation", "scalp"),
            further=_groups,
        ),
    ),
    headlines=r"propagation\..*",
    methods=_methods,
    free_settings=("waves.",),
    paper="oreilly_nielsen",
    band="comparisons.band_hz",
    scalp_detector="propagation.detector",
    suggested=_suggested,
)
