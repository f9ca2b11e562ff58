"""Test whether effects remain at an equal background and spindle size."""

from spindleflow.analyses.base import (
    Analysis,
    Cost,
    Job,
    Page,
    Planner,
    Settings,
    Stage,
    Summary,
    with_model,
)
from spindleflow.analyses.sensitivity.tables import (
    MEASURES,
    SIZE_MATCHED,
    TABLES,
)
from spindleflow.core.messages.words import counted
from spindleflow.core.tabular.formula import whole_night_formula
from spindleflow.detect.registry import (
    all_detectors,
    detection_cost,
    is_curated,
    title_of,
    underlying,
)
from spindleflow.read.common.entry import Entry

_FOR_FIGURES = ("group_statistics", "measures_wide", "density_by_amplitude")
_DETECTING = ("signal", "scoring", "detect", "train", "individual_limit")


def _detector(settings: Settings) -> str:
    return underlying(settings["detectors"][0], settings)


def _main_detector(study: Planner, entry: Entry) -> Job:
    job = study.detection(entry, study.settings["detectors"][0])
    if is_curated(study.settings):
        return Job(job.settings | {"curated_by": entry.review}, job.inputs)
    return job


def _with_parts(study: Planner, entry: Entry) -> Job:
    """The job of size matching.

    Parts of the night are matched one by one, and so only if the model has them.
    """
    job = _main_detector(study, entry)
    model = study.settings["statistics"]
    if whole_night_formula(model["formula"], entry.covariates) == model["formula"]:
        return job
    cycles = study.inputs({"cycles": "sleep.cycles"}, entry)
    return Job(job.settings | {"parts": model["parts"]}, job.inputs | cycles)


def _if_matched(study: Planner, _: Entry) -> Job:
    """A single recording is at the common level already."""
    stages = {"matched": "noise_matching", "sizes": "size_matching"}
    needs = {name: stage for name, stage in stages.items() if study.settings["common_level"][stage]}
    return Job({}, study.gathered(needs, study.entries) if len(study.entries) > 1 else {})


def _methods(settings: Settings) -> str:
    text = (
        "Simulated spindles of known size, with each person's own shapes and frequencies, were"
        f" added to spindle-free time and searched for with {title_of(_detector(settings))}."
    )
    n_corrected = settings.get("n_measured", {}).get("corrected_density_per_min", 0)
    if "n_measured" in settings and not n_corrected:
        text += " In no recording could density be corrected for the spindles that it missed."
    else:
        is_partial = 0 < n_corrected < settings.get("n_recordings", 0)
        where = f" in {counted(n_corrected, 'recording')}" if is_partial else ""
        text += (
            f" In separate measures, density and amplitude were corrected{where} for the spindles"
            " that it missed, on the assumption that true amplitudes are log-normal."
        )
    if is_curated(settings):
        text += " The corrected measures start from the detections that the review kept."
    if settings["common_level"]["noise_matching"] and settings.get("n_recordings") != 1:
        text += " Between recordings, detection was repeated at a common level of the background."
    return text + _of_size_matching(settings)


def _of_size_matching(settings: Settings) -> str:
    is_asked = settings["common_level"]["size_matching"] and settings.get("n_recordings") != 1
    density = SIZE_MATCHED["density_per_min"]
    if not is_asked or not settings.get("n_measured", {density: 1}).get(density):
        return ""
    return (
        " Each recording was also filtered to a standard background spectrum. Its 8-17 Hz band was"
        " then attenuated in steps, while added noise kept that background constant, and detection"
        " was repeated. Density and duration were compared at the median spindle size of the"
        " cohort, where size was the energy-weighted mean energy of the detections."
    ) + with_model(
        settings,
        "An effect on density or duration was said to hold only if it remained significant there.",
        density,
    )


def _errors(settings: Settings, _: list[Entry]) -> list[tuple[str, str]]:
    main = _detector(settings)
    if set(all_detectors()[main].needs) <= {"tfr"}:
        return []
    cause = f"sensitivity needs a main detector that works on one channel, which {main} does not"
    return [(cause, "Name another detector first, or leave this analysis out")]


ANALYSIS = Analysis(
    params={
        "sensitivity": ".params:SensitivityParams",
        "common_level": ".params:CommonLevelParams",
    },
    stages=(
        Stage(
            "injection",
            ".steps:injection",
            settings=("sensitivity", "seed"),
            makes={"rows": ".rows.parquet", "spectra": ".spectra.parquet"},
            cost=Cost(80, 0.015, 4, scale=detection_cost, per="channel hour", fixed_s=2),
            further=_main_detector,
            further_rules=_DETECTING,
        ),
        Stage(
            "common_background",
            ".steps:common_background",
            needs={"spectra": "injection.spectra"},
            settings=("common_level",),
            cost=Cost(),
            per_recording=False,
        ),
        Stage(
            "noise_matching",
            ".steps:noise_matching",
            needs={"target": "common_background"},
            settings=("seed",),
            cost=Cost(80, 0.01, 4, scale=detection_cost, per="channel hour"),
            further=_main_detector,
            further_rules=_DETECTING,
        ),
        Stage(
            "size_matching",
            ".steps:size_matching",
            settings=("seed",),
            cost=Cost(80, 0.03, 4, scale=detection_cost, per="channel hour"),
            further=_with_parts,
            further_rules=(*_DETECTING, "sleep"),
        ),
    ),
    summary=Summary(
        ".steps:of_cohort",
        needs={"rows": "injection.rows"},
        settings=("common_level",),
        tables=TABLES,
        further=_if_matched,
        further_rules=("noise_matching", "size_matching"),
    ),
    measures=MEASURES,
    pages=(
        Page(
            "sensitivity",
            ".section",
            settings=("statistics",),
            further=lambda study, _: Job({}, study.tables(*_FOR_FIGURES)),
        ),
    ),
    headlines=r"visibility\..*",
    methods=_methods,
    uses=("qps", "sleep", "timing"),
    suggested=lambda _: "",
    errors=_errors,
    reviews_tests=".verdicts:review",
)
