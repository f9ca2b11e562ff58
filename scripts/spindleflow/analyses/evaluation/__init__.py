"""Score detectors against the marks of scorers, and scorers against each other."""

from spindleflow.analyses.base import (
    HELD_OUT,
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
from spindleflow.analyses.evaluation.tables import TABLES


def _splits(study: Planner, _: Entry) -> Job:
    job = study.with_marks("sst_rus")
    evaluation = study.settings["evaluation"].items()
    used = {key: value for key, value in evaluation if key.startswith(("sst_rus", "min_overlap"))}
    return Job(job.settings | {"evaluation": used}, job.inputs)


def _with_splits(study: Planner, example: Entry) -> Job:
    settings = study.settings
    wanted = "sst_rus" in settings["evaluation"]["protocols"] and "sst_rus" in settings["detectors"]
    runs = {"sst_rus": "sst_rus_protocol.runs", "segments": "sst_rus_protocol.segments"}
    inputs = study.inputs(runs, example) if wanted and study.marked else {}
    return Job({"stored": list(settings["models"])}, inputs)


def _has_sst_rus(settings: Settings) -> bool:
    return "evaluation" in settings["analyses"] and "sst_rus" in settings["detectors"]


def _all_tables(study: Planner, _: Entry) -> Job:
    return Job(inputs=study.tables(*(table.name for table in TABLES)))


def _methods(settings: Settings) -> str:
    every = " Under MP-dip's protocol, every event that overlapped a mark was a true positive."
    return (
        "Where there were marks, events were matched to them one to one at an intersection over"
        f" union above {settings['evaluation']['min_overlap']:g}."
    ) + every * ("mp_dip" in settings["evaluation"]["protocols"])


ANALYSIS = Analysis(
    example='marks={"expert": marks}',
    params={"evaluation": ".protocols:EvaluationParams"},
    stages=(
        Stage(
            "sst_rus_protocol",
            ".steps.sst_rus_protocol:main",
            makes={"runs": ".parquet", "segments": ".segments.parquet"},
            cost=Cost(30, 3, max_threads=8, base_mb=2000, base_minutes=60),
            per_recording=False,
            further=_splits,
            further_rules=("signal", "scoring"),
        ),
    ),
    summary=Summary(
        ".steps.summarise_evaluation:main",
        needs=HELD_OUT,
        settings=("evaluation", "detectors", "stages", "seed", "conceft"),
        tables=TABLES,
        further=_with_splits,
        further_rules=("sst_rus_protocol",),
    ),
    pages=(
        Page("evaluation", ".section"),
        Page(
            "sst_rus",
            ".sst_rus_section",
            HELD_OUT,
            ("sst_rus",),
            _all_tables,
            _has_sst_rus,
            exhibit=True,
        ),
    ),
    headlines=r"(conceft|moda|mp_dip|sst_rus)\.\w+\.f1",
    methods=_methods,
    free_settings=(
        "evaluation.n_bootstrap",
        "evaluation.protocols",
        "evaluation.sst_rus_experiments",
    ),
    suggested=lambda found: "" if found.has_marks else None,
)
