"""The mistakes that no schema can see: between settings, and against the sheet."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from spindleflow.analyses import registry
from spindleflow.analyses.faults import code_faults
from spindleflow.core.data.electrodes import is_laplacian
from spindleflow.core.messages.errors import InputError, nearest
from spindleflow.core.tabular.formula import PART, formula_columns
from spindleflow.detect.registry import CURATED, DETECTORS
from spindleflow.read.common.entry import Entry
from spindleflow.study.settings import Settings
from spindleflow.study.usage import detectors_run


def listing_errors(entries: list[Entry], settings: Settings, path: Path) -> Iterator[InputError]:
    where = ", ".join(settings["recordings"]) or path
    for name, count in Counter(entry.recording.lower() for entry in entries).items():
        if count > 1:
            yield InputError(
                where, f"{count} recordings are called '{name}'", "Give each its own name"
            )
    names = [entry.recording for entry in entries]
    for name in {*settings["exclude"], settings["report"]["recording"]} - {"", *names}:
        yield InputError(path, f"there is no recording '{name}'", nearest(name, names))


def _model_errors(settings: Settings, entries: list[Entry], path: Path) -> Iterator[InputError]:
    marked = {entry.subject for entry in entries if entry.marks}
    trainable = [name for name, x in DETECTORS.items() if x.training != "none" or x.takes_weights]
    for name in settings["models"].keys() - trainable:
        yield InputError(
            path, f"models.{name} is not a detector that takes a model", nearest(name, trainable)
        )
    for name in detectors_run(settings):
        model = settings["models"].get(name, "")
        if DETECTORS[name].training == "required" and (
            model == "default" or (not model and len(marked) < 2)
        ):
            cause = (
                f"{name} has no default model, and trains only on the marks of two or more subjects"
            )
            yield InputError(path, cause, f"Add marks, or name a stored model under models.{name}")
    rules = {"union", "intersection", *(name for entry in entries for name in entry.marks)}
    rule = registry.value_of(settings, registry.TRAIN_ON)
    if rule not in rules:
        yield InputError(path, f"{registry.TRAIN_ON} is '{rule}'", nearest(rule, rules))


def _name_errors(settings: Settings, entries: list[Entry], path: Path) -> Iterator[InputError]:
    named = {name for entry in entries for name in (*entry.marks, *entry.detections)}
    for name in sorted(named.intersection(settings["detectors"])):
        cause = f"'{name}' is the name of a detector, and of marks or detections in the sheet"
        yield InputError(path, cause, "Give those another name")
    others = [name for name in DETECTORS if name != CURATED]
    name = settings[CURATED]["detector"]
    if name not in ("", *others):
        yield InputError(path, f"curated.detector is '{name}'", nearest(name, others))


def _transform_errors(settings: Settings, path: Path) -> Iterator[InputError]:
    conceft = settings["conceft"]
    if conceft["max_hz"] > conceft["sfreq"] / 2:
        yield InputError(path, "conceft.max_hz is above half of conceft.sfreq", "Lower it")
    low, high = conceft["ridge_hz"]
    if (min(high, conceft["max_hz"]) - low) * conceft["n_bins"] < 2 * conceft["max_hz"]:
        yield InputError(path, "conceft.ridge_hz holds fewer than two bins", "Widen it")


def _part_errors(settings: Settings, entries: list[Entry], path: Path) -> Iterator[InputError]:
    formula = settings["statistics"]["formula"]
    if PART not in formula_columns(formula) or any(PART in x.covariates for x in entries):
        return
    analyses = registry.all_analyses().items()
    measuring = {name: x.measures for name, x in analyses if not x.reviews_tests}
    able = [
        name for name, measures in measuring.items() if any(each.by == PART for each in measures)
    ]
    if not set(able) & set(settings["analyses"]):
        cause = f"statistics.formula names {PART}, but no analysis measures parts of the night"
        yield InputError(path, cause, f"Add {' or '.join(able)} to the analyses")


def _formula_errors(settings: Settings, entries: list[Entry], path: Path) -> Iterator[InputError]:
    formula = settings["statistics"]["formula"]
    columns = {name for entry in entries for name in entry.covariates} | {"cohort"}
    term = r"\s*[^\W\d]\w*\s*"
    if formula and not re.fullmatch(rf"(\s*(value)?\s*~)?{term}([+*:]{term})*", formula):
        yield InputError(
            path,
            f"statistics.formula is '{formula}'",
            "Join columns of the sheet by +, * and :. It is fitted to every measure",
        )
        return
    for name in {*formula_columns(formula), *settings["statistics"]["baseline"]} - columns - {PART}:
        yield InputError(
            path,
            f"statistics names '{name}', which the sheet does not have",
            nearest(name, columns, f"Add a column {name} to the sheet"),
        )
    for name in set(formula_columns(formula)) & columns:
        yield from _column_errors(name, settings, entries, path)


def _column_errors(
    name: str, settings: Settings, entries: list[Entry], path: Path
) -> Iterator[InputError]:
    values = {str(e.covariates.get(name, e.cohort if name == "cohort" else "")) for e in entries}
    values.discard("")
    level = settings["statistics"]["baseline"].get(name)
    if level and not {level, f"{level}.0"} & values:
        yield InputError(path, f"no recording has {name} '{level}'", nearest(level, values))
    texts = sorted(value for value in values if not re.fullmatch(r"[-+\d.,e]+", value))
    mixed_kinds = 0 < len(texts) < len(values) / 2
    if mixed_kinds or len({value.lower() for value in values}) < len(values):
        shown = ", ".join(texts[:5])
        cause = f"the column {name} mixes numbers and words, or letter cases: {shown}"
        fix = "Make it uniform; leave a missing value empty"
        yield InputError(", ".join(settings["recordings"]), cause, fix)


def _tfr_file_errors(settings: Settings, path: Path) -> Iterator[InputError]:
    file = settings["tfr_file"]
    if file["stop_s"] and file["stop_s"] <= file["start_s"]:
        yield InputError(path, "tfr_file.stop_s is not after start_s", "Give a later time")
    low_hz, high_hz = file["band_hz"]
    max_hz = settings["conceft"]["max_hz"]
    if min(high_hz, max_hz) - low_hz < max_hz / settings["conceft"]["n_bins"]:
        cause = f"tfr_file.band_hz is narrower than a bin of the ConceFT, or above {max_hz:g} Hz"
        yield InputError(path, cause, "Widen it, or raise conceft.n_bins or conceft.max_hz")


def setting_errors(
    settings: Settings, entries: list[Entry], path: Path, is_variant: bool = False
) -> Iterator[InputError]:
    if errors := list(_name_errors(settings, entries, path)):
        yield from errors
        return
    yield from _model_errors(settings, entries, path)
    yield from _transform_errors(settings, path)
    yield from _tfr_file_errors(settings, path)
    yield from _formula_errors(settings, entries, path)
    yield from analysis_errors(settings, entries, path)
    if not is_variant:  # which may leave out analyses
        yield from _part_errors(settings, entries, path)


def reference_errors(settings: Settings, path: Path) -> Iterator[InputError]:
    needs_head = any(analysis.takes("head") for analysis in registry.involved(settings))
    if needs_head and is_laplacian(settings["reference"]):
        cause = "a head model describes potentials, and the reference is a Laplacian"
        yield InputError(path, cause, "Choose another reference for this analysis")


def analysis_errors(settings: Settings, entries: list[Entry], path: Path) -> Iterator[InputError]:
    yield from reference_errors(settings, path)
    for name, analysis in registry.chosen(settings).items():
        for fault in () if name in registry.BUILT_IN else code_faults(analysis):
            yield InputError(f"the plug-in {name}", fault, "Correct its declaration")
        for cause, fix in analysis.errors(settings, entries):
            yield InputError(path, cause, fix)
