"""Localise spindles by matching pursuit and dipole fits (Durka et al., 2024)."""

from spindleflow.analyses.base import (
    EVENTS,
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
    roster,
)
from spindleflow.analyses.dipoles.tables import MEASURES, TABLES
from spindleflow.core.data.electrodes import MIN_DIPOLE_CHANNELS
from spindleflow.detect.registry import is_curated

_OF_PURSUIT = Cost(
    mb=20,
    minutes=1.6,
    max_threads=8,
    base_mb=1200,
    scale=lambda settings: settings["pursuit"]["n_atoms"] / 200,
    per="analysed hour",
    stored_mb=5,
)


def _backgrounds(study: Planner, example: Entry) -> Job:
    """A few recordings, in case the first have no clean N2; and one or two heads."""
    simulation = study.settings["dipole_simulation"]
    heads = [study.own_head(example)]
    if simulation["other_bem"]:
        other = {
            name: simulation[f"other_{name}"] for name in ("bem", "coregistration", "talairach")
        }
        heads.append(study.own_head(example, study.settings["head"] | other))
    sources = list({entry.recording: entry for entry in [example, *study.entries[:2]]}.values())
    return Job({"nights": roster(sources)}, study.gathered(ON_SCALP, sources) | {"heads": heads})


def _for_summary(study: Planner, example: Entry) -> Job:
    """The simulation, if there is one, and the events that reviews have rejected."""
    enabled = study.settings["dipole_simulation"]["enabled"]
    inputs = study.inputs({"accuracy": "dipole_simulation"}, example) if enabled else {}
    if not is_curated(study.settings):
        return Job({}, inputs)
    rejected = {e.recording: e.review["rejected"] for e in study.entries if e.review}
    return Job({"rejected": rejected}, inputs)


def _rejected_in(study: Planner, entry: Entry) -> Job:
    review = entry.review if is_curated(study.settings) else None
    return Job({"rejected": {entry.recording: review["rejected"]} if review else {}})


def _methods(settings: Settings) -> str:
    pursuit = settings["pursuit"]
    head = "the given head model"
    if not settings["head"]["bem"]:
        head = "a three-layer fsaverage model with an approximate outer skull"
    return (
        f"Multivariate matching pursuit took {pursuit['n_atoms']} Gabor atoms from each"
        f" {pursuit['epoch_s']:g} s epoch; a dipole was fitted to each spindle-like atom in {head}."
    )


ANALYSIS = Analysis(
    params={
        "pursuit": "spindleflow.transform.pursuit:PursuitParams",
        "dipoles": ".method:DipoleParams",
        "gradients": ".gradients:GradientParams",
        "dipole_simulation": ".accuracy:DipoleSimulationParams",
    },
    stages=(
        Stage(
            "atoms",
            ".steps.atoms:main",
            needs=ON_SCALP,
            settings=("pursuit", "stages"),
            cost=_OF_PURSUIT,
        ),
        Stage(
            "dipoles",
            ".steps.dipoles:main",
            needs={**ON_SCALP, "atoms": "atoms", "head": "head"},
            settings=("dipoles", "stages"),
            cost=Cost(20, 0.05, per="analysed hour", stored_mb=0.3, fixed_s=2),
        ),
        Stage(
            "gradient",
            ".steps.gradient:main",
            needs={"dipoles": "dipoles"},
            settings=("gradients", "seed"),
            further=_rejected_in,
        ),
        Stage(
            "dipole_simulation",
            ".steps.dipole_simulation:main",
            settings=("dipole_simulation", "pursuit", "dipoles", "seed"),
            cost=Cost(max_threads=8, base_mb=1500, base_minutes=30, fixed_s=250),
            per_recording=False,
            further=_backgrounds,
            further_rules=("scalp", "scoring", "head"),
        ),
    ),
    summary=Summary(
        ".steps.summarise_dipoles:main",
        needs={**EVENTS, "dipoles": "dipoles", "scalp": "scalp"},
        settings=("gradients", "detectors", "stages", "seed"),
        tables=TABLES,
        further=_for_summary,
        further_rules=("dipole_simulation",),
    ),
    exports=(Export("dipoles.tsv", "dipoles"), Export("gradient.tsv", "gradient")),
    measures=MEASURES,
    pages=(
        Page(
            "dipoles",
            ".section",
            needs={"scalp": "scalp", "atoms": "atoms", "head": "head"},
            settings=("pursuit",),
        ),
    ),
    headlines=r"gradient\.[yz]_hz_per_mm",
    methods=_methods,
    paper="mp_dip",
    uses=("evaluation",),
    counts_atoms=True,
    in_library={"dipole_simulation": {"enabled": False}},
    free_settings=("dipole_simulation.other_",),
    suggested=lambda found: "" if found.n_scalp_channels >= MIN_DIPOLE_CHANNELS else None,
)
