"""Record what was run, and on what, and write the Methods section and its references."""

from collections import Counter

import yaml

from spindleflow.core.system.paths import CONFIG
from spindleflow.core.system.plug_ins import plug_ins_among
from spindleflow.job.step import Step
from spindleflow.manuscript.bibtex import as_bibtex
from spindleflow.manuscript.methods import Run, methods_section
from spindleflow.manuscript.provenance import citations
from spindleflow.read.scoring.exclusions import AS_MARKED
from spindleflow.store.arrays import SignalFile
from spindleflow.store.files import read_json, write_json, write_text
from spindleflow.store.tables import read_batches, read_table


def _rows(path: str) -> list[dict]:
    table = read_table(path).astype(object)
    return table.where(table.notna(), None).to_dict("records")


def _recordings_by_measure(path: str) -> dict[str, int]:
    """The table of a large cohort is never in memory as a whole."""
    found: set[tuple[str, str]] = set()
    for rows in read_batches(path):
        found.update(zip(rows["measure"].tolist(), rows["recording"].tolist(), strict=True))
    return dict(Counter(measure for measure, _ in found))


def main(step: Step) -> None:
    settings = step.settings["resolved"]
    names = step.settings["recordings"]
    inputs = {}
    analysed = [row for row in _rows(step.input.recordings) if row["status"] == "analysed"]
    tests = read_table(step.input.group_statistics)
    run = Run(
        n_recordings=len(names),
        n_subjects=len({row["subject"] for row in analysed}),
        staging=Counter(row["staging"] for row in analysed),
        stages=[x for x in settings["stages"] if any(row[f"{x}_min"] for row in analysed)],
        acquisition=_rows(step.input.acquisition),
        corrections=_rows(step.input.corrections),
        without_time=[str(row["recording"]) for row in analysed if not row["analysed_min"]],
        n_measured=_recordings_by_measure(step.input.measures),
        tested=set(tests["measure"]),
        models=Counter(tests["model"]),
        plug_ins=plug_ins_among(step.settings["versions"]),
        **step.settings["of_run"],
    )
    for name, path, scoring in zip(names, step.paths("signal"), step.paths("scoring"), strict=True):
        signal = SignalFile(path)
        inputs[name] = signal.info["checksums"] | read_json(scoring)["checksums"]
        run.simulated = run.simulated or signal.info["simulated"]
        run.n_with_spikes += any(len(signal.uncounted(channel)) for channel in signal.names)
        run.n_with_marked_time += any(x.startswith(AS_MARKED) for _, x in signal.info["notes"])
    paragraphs = methods_section(settings, run)
    papers = yaml.safe_load((CONFIG / "papers.yaml").read_text(encoding="utf-8"))
    methods = " ".join(paragraphs.values())
    cited = citations(settings, "automatic" in run.staging, methods, papers)
    content = {
        "methods": methods,
        "methods_paragraphs": paragraphs,
        "cite": list(cited.values()),
        "versions": step.settings["versions"],
        "made_with": step.settings["made_with"],
        "seeds": {"study": settings["seed"], "conceft_tapers": settings["conceft"]["seed"]},
        "input_sha256": inputs,
        "other_sha256": step.settings["other_sha256"],
        "parameters": settings,
        "intermediates": step.settings["intermediates"],
    }
    write_json(step.output[0], content)
    sections = paragraphs | {"References": "\n".join(sorted(cited.values()))}
    write_text(step.output[1], "\n".join(f"{x}\n\n{text}\n" for x, text in sections.items()))
    write_text(step.output[2], as_bibtex(cited))
