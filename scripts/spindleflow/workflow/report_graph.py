"""What users open: each recording's exports, the report and its provenance."""

from spindleflow.read.entry import Entry
from spindleflow.study.study import uses_scalp
from spindleflow.workflow.cohort_graph import CohortGraph
from spindleflow.workflow.jobs import Inputs
from spindleflow.workflow.recording_graph import transposed

EXPORTS = {
    "chirp": ("chirp.tsv",),
    "qps": ("qps.tsv",),
    "coupling": ("coupling.tsv",),
    "propagation": ("propagation_fields.tsv", "propagation_pairs.tsv"),
    "dipoles": ("dipoles.tsv",),
}


def export_names(graph: CohortGraph) -> list[str]:
    """Within a recording's folder."""
    events = [
        f"events/{name}.{kind}" for name in graph.settings["detectors"] for kind in ("tsv", "edf")
    ]
    return events + [name for analysis in graph.analyses for name in EXPORTS.get(analysis, ())]


def _add_export(graph: CohortGraph, entry: Entry) -> None:
    made = {
        "chirp": lambda: [graph.describe("chirp", entry) + ".fits.parquet"],
        "qps": lambda: [graph.describe("qps", entry) + ".parquet"],
        "coupling": lambda: [graph.describe("coupling", entry) + ".events.parquet"],
        "propagation": lambda: [
            f"{graph.fields(entry)}.{part}.parquet" for part in ("fields", "pairs")
        ],
        "dipoles": lambda: [graph.dipoles(entry)],
    }
    tables = [path for analysis in graph.analyses if analysis in made for path in made[analysis]()]
    events = graph.events(entry)
    settings = graph.take("detectors") | {"qps_start": graph.settings["qps"]["start"]}
    graph.jobs.fixed("export", settings, events | {"tables": tables}, recording=entry.recording)
    main = events | {"events": events["events"][0]}
    if uses_scalp(graph.settings):
        main["scalp"] = graph.scalp(entry)
    graph.jobs.fixed(
        "qc",
        graph.take("stages") | {"detector": graph.settings["detectors"][0]},
        main,
        recording=entry.recording,
    )


def _section_inputs(graph: CohortGraph) -> dict[str, Inputs]:
    """For each section, in order: its step's files, and any examples that it draws."""
    entry, settings = graph.example, graph.settings
    detectors, example = settings["detectors"], graph.events(entry)

    def of(step: str) -> Inputs:
        return dict(graph.files(step))

    sections = {
        "spindles": of("summarise_spindles") | {f"example_{k}": v for k, v in example.items()}
    }
    if "conceft_s" in detectors or "fusion" in detectors or "chirp" in graph.analyses:
        sections["conceft"] = example | {"tfr": graph.tfr(entry, graph.signal(entry))}
        if "conceft_s" in detectors and graph.trains("conceft_s"):
            sections["conceft"]["model"] = graph.model("conceft_s")
    if "evaluation" in graph.analyses:
        sections["evaluation"] = of("summarise_evaluation")
        if "sst_rus" in detectors:
            sections["sst_rus"] = of("summarise_evaluation") | example
    if "summarise_calibration" in graph.steps:
        sections["calibration"] = of("summarise_calibration")
    if "chirp" in graph.analyses:
        sections["chirp"] = of("summarise_chirp")
    if "qps" in graph.analyses:
        sections["qps"] = of("summarise_qps") | example | graph.tables(("summarise_chirp", "chirp"))
    if "propagation" in graph.analyses:
        parts: Inputs = {
            part: f"{graph.fields(entry)}.{part}.parquet" for part in ("fields", "links")
        }
        sections["propagation"] = of("summarise_propagation") | parts
        sections["propagation"] |= {
            "scalp": graph.scalp(entry),
            "comparisons": graph.comparisons(entry),
        }
    if "dipoles" in graph.analyses:
        own: Inputs = {
            "scalp": graph.scalp(entry),
            "atoms": graph.atoms(entry),
            "head": graph.own_head(entry),
        }
        sections["dipoles"] = of("summarise_dipoles") | own
    if "coupling" in graph.analyses:
        sections["coupling"] = of("summarise_coupling")
    sections["statistics"] = of("statistics")
    for step, name in (
        ("check_truth", "truth"),
        ("compare_variants", "variants"),
        ("reproduction", "reproduction"),
    ):
        if step in graph.steps:
            sections[name] = of(step)
    return sections


_SECTION_KEYS = {
    "conceft": ("conceft", "conceft_s", "chirp", "report"),
    "sst_rus": ("sst_rus",),
    "qps": ("qps",),
    "propagation": ("comparisons", "propagation", "scalp"),
    "dipoles": ("pursuit",),
    "statistics": ("statistics", "scalp"),
}


def add_report(graph: CohortGraph, variants: dict[str, CohortGraph]) -> list[str]:
    """Returns the files that a whole run ends in."""
    study, jobs = graph.study, graph.jobs
    findings = {
        name: [g.files(step)["findings"] for step in g.steps]
        for name, g in {"": graph, **variants}.items()
    }
    everything: Inputs = {"findings": [path for paths in findings.values() for path in paths]}
    if variants:
        graph.summarise("compare_variants", {"variants": study.given["variants"]}, everything)
    recordings = graph.tables(("summarise_spindles", "recordings"))
    resolved = {key: value for key, value in study.settings.items() if key != "out"}
    graph.summarise("reproduction", resolved, everything | recordings)

    sections = _section_inputs(graph)
    for name, inputs in sections.items():
        settings = graph.take("detectors", "stages", *_SECTION_KEYS.get(name, ()))
        settings |= {"example": graph.example.recording, "subject": graph.example.subject}
        jobs.fixed("section", settings, inputs, key=name)
    models = [name for name in graph.settings["detectors"] if graph.trains(name)]
    for name in models:
        jobs.fixed(
            "export_model", graph.take("name", "layout"), {"model": graph.model(name)}, key=name
        )
    for entry in study.entries:
        _add_export(graph, entry)
    about = {
        "resolved": resolved,
        "trained": models,
        "recordings": [e.recording for e in study.entries],
    }
    jobs.fixed("provenance", about, transposed([graph.night(entry) for entry in study.entries]))

    folders = [f"recordings/{entry.recording}" for entry in study.entries]
    parts: Inputs = {
        "sections": [f"sections/{name}.json" for name in sections],
        "provenance": "provenance.json",
        "statistics": graph.files("statistics")["findings"],
    }
    parts |= (
        {"qc": [f"{folder}/qc.png" for folder in folders]}
        | recordings
        | graph.tables(("summarise_spindles", "notes"))
    )
    jobs.fixed("report", graph.take("name", "exclude"), parts)
    tables = [
        path
        for g in (graph, *variants.values())
        for step in g.steps
        for path in g.files(step).values()
    ]
    exports = [f"{folder}/{name}" for folder in folders for name in export_names(graph)]
    return ["report.html", *tables, *exports, *(f"models/{name}.json" for name in models)]
