"""Record what was run, and on what."""

import yaml

from spindleflow.core.paths import CONFIG
from spindleflow.job.step import Step
from spindleflow.store.arrays import SignalFile
from spindleflow.store.files import read_json, write_json
from spindleflow.study.provenance import cited, methods_paragraph


def main(step: Step) -> None:
    settings, inputs, automatic, simulated = step.settings["resolved"], {}, False, False
    for name, signal, scoring in zip(
        step.settings["recordings"], step.paths("signal"), step.paths("scoring"), strict=True
    ):
        info, stages = SignalFile(signal).info, read_json(scoring)
        inputs[name] = info["checksums"] | stages["checksums"]
        automatic, simulated = (
            automatic or stages["hypnogram"]["automatic"],
            simulated or info["simulated"],
        )
    papers = yaml.safe_load((CONFIG / "papers.yaml").read_text(encoding="utf-8"))
    content = {
        "methods": methods_paragraph(
            settings, len(inputs), step.settings["trained"], automatic, simulated
        ),
        "cite": [papers.get(key, key) for key in cited(settings, automatic)],
        "versions": step.settings["versions"],
        "made_with": step.settings["made_with"],
        "seeds": {"study": settings["seed"], "conceft_tapers": settings["conceft"]["seed"]},
        "input_sha256": inputs,
        "other_sha256": step.settings["other_sha256"],
        "parameters": settings,
        "intermediates": step.settings["intermediates"],
    }
    write_json(step.output[0], content)
