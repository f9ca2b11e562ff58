"""The jobs that write the cohort's tables, for a study or one of its variants."""

from spindleflow.analyses import registry
from spindleflow.analyses.base import EVENTS, Analysis, Inputs, Settings
from spindleflow.core.system.references import name_of
from spindleflow.detect.registry import DETECTORS
from spindleflow.read.scoring.corrections import corrected_amounts
from spindleflow.study import cautions
from spindleflow.study.schema import defaults, study_schema
from spindleflow.study.usage import uses_scalp
from spindleflow.workflow.graph import Graph

_SIMULATED = (
    *(".edf", "_hypnogram.edf", "_spindles_strict.tsv", "_spindles_lenient.tsv"),
    *("_truth.tsv", "_truth.json"),
)


def _warnings(graph: Graph) -> dict[str, list[str]]:
    """By recording; those on the study as a whole have no name."""
    settings = graph.settings
    found = {e.recording: list(cautions.unused_cells(e, settings)) for e in graph.entries}
    found[""] = list(cautions.study_warnings(settings, graph.entries))
    return {name: texts for name, texts in found.items() if texts}


def _add_spindles(graph: Graph) -> None:
    settings = graph.settings
    noted = {f"notes_{name}": x.notes for name, x in registry.chosen(settings).items() if x.notes}
    of_job = graph.take("detectors", "stages", "exclude") | {
        "cohorts": {entry.recording: entry.cohort for entry in graph.entries},
        "warnings": _warnings(graph),
        "corrections": {
            x.recording: of_job for x in graph.entries if (of_job := corrected_amounts(x))
        },
        "bands": cautions.analysis_bands(settings),
        "measured_bands": cautions.measured_bands(settings),
        "compare_channels": cautions.channels_may_differ(settings, graph.entries),
        "counts_atoms": any(each.counts_atoms for each in registry.involved(settings)),
        "scalp_detector": registry.scalp_detector(settings),
        "noted": list(noted),
    }
    needs = {**EVENTS, **noted}
    if of_job["scalp_detector"]:
        needs["scalp_events"] = "scalp_events"
    if uses_scalp(settings):
        needs["scalp"] = "scalp"
    graph.summarise("summarise_spindles", of_job, graph.gathered(needs, graph.entries))


def add_analysis(graph: Graph, name: str, analysis: Analysis) -> None:
    summary = analysis.summary
    further = summary.further(graph, graph.example)
    settings = (
        graph.take(*summary.settings, *registry.implied_settings(analysis)) | further.settings
    )
    inputs = graph.gathered(summary.needs, graph.entries) | further.inputs
    graph.summarise(registry.summary_rule(name), settings, inputs)


def _add_calibration(graph: Graph) -> None:
    names = [x for x in graph.settings["detectors"] if DETECTORS[x].calibrates and graph.trains(x)]
    if names:
        graph.summarise("summarise_calibration", {}, {"models": [graph.model(x) for x in names]})


def for_views(graph: Graph, analysis: Analysis) -> Settings:
    """What the `view` of an export or of measures is given: the analysis's own sections."""
    return graph.take(*analysis.params)


def _add_statistics(graph: Graph) -> None:
    names = [name for name in registry.all_analyses() if name in graph.settings["analyses"]]
    analyses = [registry.all_analyses()[name] for name in names]
    measures = registry.declared_measures(analyses)
    reviews = [name_of(each.reviews_tests, each.package) for each in analyses if each.reviews_tests]
    settings = graph.take("statistics", "detectors", "measures", "scalp", "seed", "stages") | {
        "covariates": {entry.recording: entry.covariates for entry in graph.entries},
        "declared": measures,
        "reviews": reviews,
        "code": [*(each["view"] for each in measures if each["view"]), *reviews],
    }
    for analysis in analyses:
        if any(each.view for each in analysis.measures):
            settings |= for_views(graph, analysis)
    shared = "recordings", "acquisition", "corrections", "spindle_summary", "density_by_frequency"
    tables = graph.tables(*shared, *(each["table"] for each in measures))
    graph.summarise("statistics", settings, tables)


def add_summaries(graph: Graph) -> None:
    _add_spindles(graph)
    for name, analysis in registry.chosen(graph.settings).items():
        if not analysis.summary.across_variants:
            add_analysis(graph, name, analysis)
    _add_calibration(graph)
    _add_statistics(graph)


def add_summaries_across(graph: Graph, variants: dict[str, Graph]) -> None:
    """Once the study and its variants have their own."""
    graph.variants = variants
    for name, analysis in registry.chosen(graph.settings).items():
        if analysis.summary.across_variants:
            add_analysis(graph, name, analysis)


def add_simulation(graph: Graph) -> None:
    """The recordings of the demo. Add them before the jobs that read them."""
    head = Graph(graph.study, defaults(study_schema()), graph.jobs).head("")
    demo = {key: value for key, value in graph.settings["demo"].items() if key != "n_subjects"}
    for entry in graph.entries:
        settings = graph.take("seed") | {"demo": demo, "group": entry.covariates["group"]}
        makes = [f"demo/{entry.recording}{end}" for end in _SIMULATED]
        graph.jobs.fixed("simulate", settings, {"head": head}, "", entry.recording, makes=makes)


def add_demo(graph: Graph) -> None:
    """The simulated recordings, and the comparison of every result with their truth."""
    add_simulation(graph)
    analyses = registry.chosen(graph.settings).values()
    tables = [table.name for analysis in analyses for table in analysis.summary.tables]
    truth: Inputs = {
        "truth": [f"demo/{entry.recording}_truth.tsv" for entry in graph.entries],
        "planted": f"demo/{graph.entries[0].recording}_truth.json",
    }
    graph.summarise("check_truth", {}, graph.tables("events", *tables) | truth)
