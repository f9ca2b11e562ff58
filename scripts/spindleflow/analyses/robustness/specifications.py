"""Every way in which the hypothesis is tested, and the variants of the study that those need."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from spindleflow.analyses.base import Settings
from spindleflow.analyses.robustness.hypothesis import hypothesis_of, measures_by_analysis
from spindleflow.analyses.sensitivity.tables import ABOVE, CORRECTED, MATCHED
from spindleflow.detect.registry import all_detectors, section_of

AS_IN_STUDY = "as in the study"
NO_CORRECTION = "none"
_OTHER_STAGE = {"N2": "N2+N3", "N3": "N2+N3", "N2+N3": "N2"}
Option = tuple[dict[str, str], Settings]
"""Its name under each choice that it makes, and the settings that it changes."""


@dataclass(frozen=True)
class Specification:
    choices: dict[str, str]
    variant: str
    """Empty for the study itself."""
    measure: str
    stage: str


def _detectors(settings: Settings) -> Iterator[Option]:
    robustness = settings["robustness"]
    main = settings["detectors"][0]
    yield {"detector": main, "threshold": AS_IN_STUDY}, {}
    if robustness["thresholds"] and (usual := all_detectors()[main].thresholds):
        key, *values = usual
        for value in (x for x in values if x != settings[section_of(main)][key]):
            names = {"detector": main, "threshold": f"{value:g}"}
            yield names, {section_of(main): {key: value}}
    for name in (x for x in robustness["detectors"] if x != main and x in all_detectors()):
        yield {"detector": name, "threshold": ""}, {"detectors": [name]}


def _references(settings: Settings) -> Iterator[Option]:
    yield {"reference": AS_IN_STUDY}, {}
    for text in settings["robustness"]["references"]:
        names = [] if text.lower() == "none" else re.findall(r"[^\s,;+]+", text)
        if names != settings["reference"]:
            yield {"reference": " ".join(names) or "none"}, {"reference": names}


def _maskings(settings: Settings) -> Iterator[Option]:
    is_on = settings["artefacts"]["enabled"]
    words = {True: "on", False: "off"}
    yield {"masking": words[is_on]}, {}
    if settings["robustness"]["masking"]:
        yield {"masking": words[not is_on]}, {"artefacts": {"enabled": not is_on}}


def _stages(settings: Settings) -> Iterator[Option]:
    stage = hypothesis_of(settings).stage
    yield {"stage": stage}, {}
    if settings["robustness"]["stages"] and (other := _OTHER_STAGE.get(stage)):
        is_measured = set(settings["stages"]) == {"N2", "N3"}
        yield {"stage": other}, {} if is_measured else {"stages": ["N2", "N3"]}


def _corrections(settings: Settings) -> dict[str, str]:
    """The name of each, to its measure."""
    measure = hypothesis_of(settings).measure
    found = {NO_CORRECTION: measure}
    if settings["robustness"]["corrections"]:
        found["unseen spindles"] = CORRECTED.get(measure, "")
        found["common amplitude"] = ABOVE if measure == "density_per_min" else ""
        found["equal background"] = MATCHED.get(measure, "")
    return {name: corrected for name, corrected in found.items() if corrected}


def _combinations(settings: Settings) -> Iterator[tuple[dict[str, str], str, Settings]]:
    """The choices, and the name and changes of the variant that makes them."""
    main = settings["detectors"][0]
    owner = measures_by_analysis(settings).get(hypothesis_of(settings).measure, "")
    needed = [owner] if owner else ["sensitivity"] * (len(_corrections(settings)) > 1)
    factors = (list(of(settings)) for of in (_detectors, _stages, _references, _maskings))
    for options in product(*factors):
        choices = {choice: name for names, _ in options for choice, name in names.items()}
        changes = {key: value for _, changed in options for key, value in changed.items()}
        if not changes and set(needed) <= set(settings["analyses"]):
            yield choices, "", {}
            continue
        changing = (names for names, changed in options if changed)
        words = [f"{x}-{y}" for names in changing for x, y in names.items() if y and y != main]
        name = re.sub(r"[^\w.-]+", "-", "_".join(["robustness", *words]))
        detectors = changes.get("detectors", [main])
        if needed and not owner:  # no specification uses this costly step
            changes |= {"common_level": {"size_matching": False}}
        yield choices, name, changes | {"detectors": detectors, "analyses": needed}


def variants(settings: Settings) -> dict[str, Settings]:
    """The further variants. They run only the detector and the analysis that the measure needs."""
    if settings["robustness"]["alternatives"] == "variants":
        return {}
    return {name: changes for _, name, changes in _combinations(settings) if name}


def _flat(changes: Settings) -> Iterator[tuple[str, str]]:
    for key, value in changes.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{name}", text) for name, text in _flat(value))
        else:
            yield key, " ".join(map(str, value)) if isinstance(value, list) else str(value)


def _of_own_variants(settings: Settings) -> Iterator[tuple[dict[str, str], str, str]]:
    """The choices, the name and the stage of each. A variant without that stage uses its own."""
    stage = hypothesis_of(settings).stage
    given = {"": {}} | settings["variants"]
    keys = [key for changes in given.values() for key, _ in _flat(changes) if key != "analyses"]
    for name, changes in given.items():
        made = dict(_flat(changes))
        stages = changes.get("stages", settings["stages"])
        choices = {key: made.get(key, AS_IN_STUDY) or "none" for key in keys}
        yield choices, name, stage if stages == settings["stages"] else "+".join(sorted(stages))


def specifications(settings: Settings) -> list[Specification]:
    """The first is the study's own. Some may turn out to have too few values to be tested."""
    if settings["robustness"]["alternatives"] == "variants":
        runs = list(_of_own_variants(settings))
    else:
        runs = [(choices, name, choices["stage"]) for choices, name, _ in _combinations(settings)]
    return [
        Specification(choices | {"correction": correction}, variant, measure, stage)
        for choices, variant, stage in runs
        for correction, measure in _corrections(settings).items()
    ]
