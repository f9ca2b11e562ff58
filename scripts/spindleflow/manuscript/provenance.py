"""What was run, on what, and what a paper should cite for it."""

import json
import platform
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from spindleflow.analyses.base import Settings
from spindleflow.analyses.registry import chosen, uses_tfr
from spindleflow.core.data.recording import STAGES
from spindleflow.core.messages.words import listed
from spindleflow.core.system.libraries import version_of
from spindleflow.detect.registry import all_detectors
from spindleflow.manuscript.methods import with_shipped_model
from spindleflow.read.common.entry import Entry
from spindleflow.read.scoring.own_marks import BLIND, REVIEW
from spindleflow.study.schema import defaults, study_schema
from spindleflow.version import __version__

PACKAGES = (
    "snakemake numpy scipy numba pandas pyarrow h5py soxr pyedflib mne nilearn scikit-learn"
    " statsmodels yasa matplotlib"
)
_NO_METHOD = (
    *("name", "recordings", "layout", "data", "out", "marks_folder", "exclude", "variants"),
    *("sweep", "on_bad_recording", "report", "limits", "download", "tfr_file"),
)
_REMARKS = {
    "invert": "The polarity was inverted in",
    "duration_s": "Only the first part was read of",
    "bad_channels": "Channels that the sheet lists as bad were left out of",
}


def versions(settings: Settings) -> dict[str, str]:
    names = PACKAGES.split() + ["torch"] * ("sumo" in settings["detectors"])
    return {
        "spindleflow": __version__,
        "python": platform.python_version(),
        **{n: version_of(n) for n in names},
    }


def cited(settings: Settings, automatic: bool) -> list[str]:
    """Keys of config/papers.yaml, or whole citations."""
    keys = ["conceft"] * uses_tfr(settings) + [
        all_detectors()[name].paper for name in settings["detectors"]
    ]
    keys += ["sumov2"] * ("sumo" in settings["models"])  # the weights may be those
    keys += [analysis.paper for analysis in chosen(settings).values()] + ["yasa"] * automatic
    shipped = bool(with_shipped_model(settings))
    keys += ["dreams"] * (settings["layout"] == "dreams" or shipped) + re.findall(
        "mass|moda", settings["layout"]
    )
    return list(dict.fromkeys(filter(None, keys)))


def citations(
    settings: Settings, automatic: bool, methods: str, papers: Mapping[str, str]
) -> dict[str, str]:
    """The papers that are `cited`, and those that `methods` names by author and year."""
    keys = cited(settings, automatic)
    keys += [f"{key}_2" for key in keys if f"{key}_2" in papers]
    for key, text in papers.items():
        found = re.match(r"(\S+) [^()]*\((\d{4})\)", text)
        if found and re.search(rf"{re.escape(found[1])} [^()]{{0,20}}[( ]{found[2]}", methods):
            keys.append(key)
    return {key: papers.get(key, key) for key in keys}


def changed_settings(settings: Settings) -> Settings:
    """The settings that differ from their defaults and can change a table, by dotted key."""
    usual = defaults(study_schema())
    found: Settings = {}
    for name in (name for name in usual if name not in _NO_METHOD):
        given = json.loads(json.dumps(settings[name]))
        if isinstance(given, dict):
            differing = {key: x for key, x in given.items() if x != usual[name].get(key)}
            found |= {f"{name}.{key}": _without_folder(x) for key, x in differing.items()}
        elif given != usual[name]:
            found[name] = given
    return found


def _without_folder(value: object) -> object:
    return Path(value).name if isinstance(value, str) and value.startswith("/") else value


def _remarks(entries: list[Entry]) -> Iterator[str]:
    for column, words in _REMARKS.items():
        if names := [entry.recording for entry in entries if getattr(entry, column)]:
            yield f"{words} {listed(names, 8)}."


def about_run(settings: Settings, entries: list[Entry], trained: list[str]) -> dict[str, Any]:
    """The fields of `Run` that planning knows."""
    scorers = {}
    for entry in entries:
        for name, cell in entry.marks.items():
            mode = REVIEW if name.endswith(f"_{REVIEW}") else BLIND
            is_own = Path(cell).parent.parent == Path(settings["marks_folder"])
            scorers[name] = mode if is_own else "imported"
    changed = changed_settings(settings)
    remarks = list(_remarks(entries))
    known = {"trained": trained, "scorers": scorers, "remarks": remarks, "changed": changed}
    return known | {"n_of_one_stage": sum(entry.hypnogram in STAGES for entry in entries)}
