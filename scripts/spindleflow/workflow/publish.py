"""The jobs that write what users open: each recording's exports, the report and its provenance."""

from collections.abc import Iterator
from pathlib import Path

from spindleflow.analyses import registry
from spindleflow.analyses.base import EVENTS, NIGHT, Analysis, Export, Inputs, Job, Page, Settings
from spindleflow.core.system.references import name_of
from spindleflow.manuscript.provenance import about_run
from spindleflow.read.common.entry import Entry, split_paths
from spindleflow.study.usage import uses_scalp
from spindleflow.workflow.cohort import for_views
from spindleflow.workflow.graph import Graph

_SECTIONS = "spindleflow.report.sections"


def export_names(graph: Graph) -> list[str]:
    """Within a recording's folder."""
    detectors = graph.settings["detectors"]
    analyses = registry.chosen(graph.settings).values()
    events = [f"events/{name}.{kind}" for name in detectors for kind in ("tsv", "edf")]
    return events + [export.file for analysis in analyses for export in analysis.exports]


def _add_for_recording(
    graph: Graph, step: str, entry: Entry, job: Job, files: list[str], key: str = ""
) -> list[str]:
    """`files` are within the recording's folder. Returns their paths."""
    makes = [f"recordings/{entry.recording}/{name}" for name in files]
    graph.jobs.fixed(step, job.settings, job.inputs, "", entry.recording, key, makes)
    return makes


def _add_events(graph: Graph, entry: Entry) -> Iterator[str]:
    """Yields the files."""
    detectors = graph.settings["detectors"]
    for name, events in zip(detectors, graph.product("events", entry), strict=True):
        job = Job({}, {"signal": graph.signal(entry), "events": events})
        files = [f"events/{name}.tsv", f"events/{name}.edf"]
        yield from _add_for_recording(graph, "export", entry, job, files, name)


def _exported(graph: Graph) -> Iterator[tuple[Export, Settings]]:
    """Each table that a recording's folder gets, with the settings that write it."""
    for analysis in registry.chosen(graph.settings).values():
        for export in analysis.exports:
            view = name_of(export.view, analysis.package)
            settings: Settings = {"code": [view] if view else [], "without": list(export.without)}
            if view:
                settings |= graph.take("detectors") | for_views(graph, analysis)
            yield export, settings


def _add_tables(graph: Graph) -> Iterator[str]:
    """Each table has a job, so that it can be asked for alone. Yields the files of a whole run.

    That run has one job for all tables of a recording, because Snakemake is slow to plan jobs.
    """
    exported = list(_exported(graph))
    views = [view for _, settings in exported for view in settings["code"]]
    of_all = {"tables": {export.file: settings for export, settings in exported}, "code": views}
    for entry in graph.entries if exported else ():
        stored = [graph.product(export.product, entry) for export, _ in exported]
        for table, (export, settings) in zip(stored, exported, strict=True):
            job = Job(settings, {"table": table})
            _add_for_recording(graph, "export_table", entry, job, [export.file], export.file)
        job = Job(of_all, {"tables": stored})
        yield from _add_for_recording(graph, "export_tables", entry, job, ["tables.json"])


def _add_held_out(graph: Graph) -> Iterator[str]:
    """Yields the files."""
    for entry in graph.entries:
        for name in (x for x in graph.settings["detectors"] if graph.holds_out(entry, x)):
            job = Job({}, {"events": graph.held_out(entry, name)})
            file = f"events/held_out/{name}.tsv"
            yield from _add_for_recording(graph, "export_held_out", entry, job, [file], name)


def _add_qc(graph: Graph, entry: Entry) -> None:
    inputs = graph.inputs(NIGHT, entry) | {"events": graph.product("events", entry)[0]}
    if uses_scalp(graph.settings):
        inputs["scalp"] = graph.scalp(entry)
    settings = graph.take("stages") | {"detector": graph.settings["detectors"][0]}
    _add_for_recording(graph, "qc", entry, Job(settings, inputs), ["qc.png"])


def _add_tfr_file(graph: Graph, entry: Entry) -> None:
    """It is no part of the default target."""
    settings = graph.take("conceft", "tfr_file", "stages")
    settings["whole"] = not settings["tfr_file"]["analysed_only"]
    inputs: Inputs = {"signal": graph.signal(entry), "scoring": graph.stages(entry)}
    _add_for_recording(graph, "export_tfr", entry, Job(settings, inputs), ["tfr/conceft.h5"])


def _named(example: Entry) -> Settings:
    return {"example": example.recording, "subject": example.subject}


def page_job(graph: Graph, name: str, analysis: Analysis, page: Page) -> Job:
    example = graph.typical_night if page.whole_night else graph.shown
    further = page.further(graph, example)
    inputs = graph.inputs(page.needs, example) | further.inputs
    if not page.shown:
        inputs |= graph.files(registry.summary_rule(name))
    code: Settings = {"code": [name_of(page.module, analysis.package)], "exhibit": page.exhibit}
    code |= _named(example)
    return Job(graph.take(*page.settings) | further.settings | code, inputs)


def _sections(graph: Graph) -> Iterator[tuple[str, Job]]:
    """In the report's order. The setting `code` names the module that builds each."""

    def of(step: str, module: str, *keys: str) -> Job:
        return Job(graph.take(*keys) | {"code": [module]}, dict(graph.files(step)))

    spindles = of("summarise_spindles", f"{_SECTIONS}.spindles")
    example = graph.shown
    spindles.inputs.update({f"example_{k}": v for k, v in graph.inputs(EVENTS, example).items()})
    yield "spindles", spindles
    if "summarise_calibration" in graph.steps:
        yield "calibration", of("summarise_calibration", f"{_SECTIONS}.calibration")
    for name, analysis in registry.all_analyses().items():
        for page in analysis.pages:
            if page.shown(graph.settings) if page.shown else name in graph.settings["analyses"]:
                yield page.name, page_job(graph, name, analysis, page)
    statistics = of("statistics", f"{_SECTIONS}.statistics", "statistics", "scalp")
    statistics.inputs.update(graph.tables("density_by_frequency"))
    yield "statistics", statistics
    if "check_truth" in graph.steps:
        yield "truth", of("check_truth", "spindleflow.demo.section")
    if "compare_variants" in graph.steps:
        variants = of("compare_variants", f"{_SECTIONS}.variants")
        analyses = registry.all_analyses().values()
        variants.settings["headlines"] = [each.headlines for each in analyses if each.headlines]
        yield "variants", variants
    yield "reproduction", of("reproduction", f"{_SECTIONS}.reproduction")


def of_every_section(graph: Graph) -> Settings:
    report = graph.settings["report"]
    formats = {"formats": list(dict.fromkeys(["png", *report["formats"]]))}
    formats |= {"journal_widths_mm": report["journal_widths_mm"]} if report["journal"] else {}
    return graph.take("detectors", "stages") | _named(graph.shown) | formats


def _add_sections(graph: Graph) -> list[str]:
    shared = of_every_section(graph)
    paths = []
    for name, job in _sections(graph):
        settings = shared | job.settings | {"section": name}
        (stored,) = graph.jobs.outputs(graph.jobs.of_cohort("section", settings, job.inputs))
        paths.append(f"sections/{name}.json")
        graph.jobs.fixed("publish_section", {}, {"stored": stored}, key=name, makes=paths[-1:])
    return paths


def _add_comparisons(graph: Graph, variants: dict[str, Graph], resolved: dict) -> None:
    """Compare every finding between the variants, and with the published figures."""
    graphs = (graph, *variants.values())
    findings: Inputs = {"findings": [g.files(step)["findings"] for g in graphs for step in g.steps]}
    names = ("", *variants)
    origins = {"findings_of": [x for x, g in zip(names, graphs, strict=True) for _ in g.steps]}
    if variants:
        changes = {"variants": graph.study.given["variants"]}
        graph.summarise("compare_variants", changes | origins, findings)
    declared = origins | {"code": [each.package for each in registry.all_analyses().values()]}
    unnamed = {key: value for key, value in resolved.items() if key not in ("name", "recordings")}
    graph.summarise("reproduction", unnamed | declared, findings | graph.tables("recordings"))


def _add_dictionary(graph: Graph, variants: dict[str, Graph]) -> None:
    """Add it last: it takes what every other step says of its tables."""
    graphs = (graph, *variants.values())
    findings = [each.files(step)["findings"] for each in graphs for step in each.steps]
    graph.summarise("data_dictionary", {}, {"findings": findings})


def _add_provenance(graph: Graph, resolved: dict, trained: list[str]) -> None:
    products = {**EVENTS, "tfr": "tfr"} if registry.detects_on_tfr(graph.settings) else EVENTS
    files = [*resolved["recordings"], *resolved["models"].values(), *resolved["head"].values()]
    files += [path for entry in graph.entries for path in split_paths(entry.stimulus_file)]
    files = [path for path in map(str, files) if Path(path).is_file()]
    settings = {
        "other_sha256": {path: graph.jobs.contents.of(path) for path in files},
        "resolved": resolved,
        "of_run": about_run(graph.settings, graph.entries, trained),
        "recordings": [entry.recording for entry in graph.entries],
        "intermediates": {e.recording: graph.inputs(products, e) for e in graph.entries},
        "code": [each.package for each in registry.chosen(graph.settings).values()],
    }
    tables = graph.tables(
        "recordings", "acquisition", "corrections", "measures", "group_statistics"
    )
    inputs = graph.gathered(NIGHT, graph.entries) | tables
    makes = ["provenance.json", "methods.txt", "references.bib"]
    graph.jobs.fixed("provenance", settings, inputs, makes=makes)


def add_report(graph: Graph, variants: dict[str, Graph]) -> list[str]:
    """Returns the files that a whole run ends in."""
    resolved = {key: value for key, value in graph.settings.items() if key != "out"}
    trained = [name for name in graph.settings["detectors"] if graph.trains(name)]
    _add_comparisons(graph, variants, resolved)
    _add_dictionary(graph, variants)
    _add_provenance(graph, resolved, trained)
    for name in trained:
        model: Inputs = {"model": graph.model(name)}
        settings = graph.take("name", "layout")
        makes = [f"models/{name}.json"]
        graph.jobs.fixed("export_model", settings, model, key=name, makes=makes)
    for entry in graph.entries:
        _add_qc(graph, entry)
        _add_tfr_file(graph, entry)

    folders = [f"recordings/{entry.recording}" for entry in graph.entries]
    parts = graph.tables("recordings", "notes", "spindle_summary")
    parts |= {
        "sections": _add_sections(graph),
        "provenance": "provenance.json",
        "statistics": graph.files("statistics")["findings"],
        "qc": [f"{folder}/qc.png" for folder in folders],
        "linked_tables": [path for step in graph.steps for path in graph.published(step)],
    }
    graph.jobs.fixed("report", graph.take("name", "exclude"), parts, makes=["report.html"])
    graphs = graph, *variants.values()
    return [
        *("report.html", "methods.txt", "references.bib"),
        *(path for each in graphs for step in each.steps for path in each.published(step)),
        *(path for entry in graph.entries for path in _add_events(graph, entry)),
        *_add_tables(graph),
        *_add_held_out(graph),
        *(f"models/{name}.json" for name in trained),
    ]
