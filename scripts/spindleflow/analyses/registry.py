"""The analyses, in the report's order. Each is a package that defines `ANALYSIS`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import Any

from spindleflow.aggregate.declared_measures import Measure, known_measures
from spindleflow.aggregate.tables import SHARED, SHARED_FAMILIES
from spindleflow.analyses.base import Analysis, Measures, Settings, Stage
from spindleflow.analyses.faults import naming_faults, shape_faults
from spindleflow.core.messages.errors import InputError
from spindleflow.core.system.declared import declaration_in, refuse
from spindleflow.core.system.paths import PACKAGE
from spindleflow.core.system.plug_ins import add_plug_ins, stored_keys
from spindleflow.core.system.references import name_of
from spindleflow.core.tabular.tables import column_of
from spindleflow.detect.registry import all_detectors

BUILT_IN = (
    "sleep",
    "timing",
    "spectrum",
    "epochs",
    "cooccurrence",
    "evaluation",
    "chirp",
    "qps",
    "coupling",
    "cues",
    "propagation",
    "dipoles",
    "sensitivity",
    "robustness",
)
DEFAULT = ("evaluation", "chirp", "qps")
TRAIN_ON = "evaluation.train_on"
"""The setting that says which marks detectors learn from, whether or not they are scored."""


@cache
def all_analyses() -> dict[str, Analysis]:
    """Ours, then those of installed plug-ins."""
    found = {name: _declared(import_module(f"{__package__}.{name}")) for name in BUILT_IN}

    def add(name: str, module: Any) -> None:
        analysis = checked_plug_in(module, found)
        taken = _shared_names().union(*map(_names_in, found.values()))
        if clashes := _names_in(analysis) & taken:
            raise ValueError(f"there already is the {', '.join(sorted(clashes))}")
        if f"stage {summary_rule(name)}" in taken:
            raise ValueError(f"there already is the rule {summary_rule(name)}")
        found[name] = analysis

    add_plug_ins("spindleflow.analyses", set(found), add)
    return found


def checked_plug_in(module: Any, others: dict[str, Analysis]) -> Analysis:
    """A plug-in's declaration. A faulty one raises a ValueError that says what is missing."""
    refuse(shape_faults(declaration_in(module, "ANALYSIS", Analysis)))
    stages = [stage for each in others.values() for stage in each.stages]
    sections = [name for each in others.values() for name in each.params]
    analysis = _declared(module)
    refuse(naming_faults(analysis, stages, [*stored_keys(), *all_detectors(), *sections]))
    return analysis


def _declared(module: Any) -> Analysis:
    """The module's declaration, completed from its package and from its tables."""
    analysis: Analysis = module.ANALYSIS
    gathered = {table.name: table.gathers for table in analysis.summary.tables if table.gathers}
    return replace(
        analysis,
        package=module.__package__ or module.__name__,
        stages=tuple(stage.with_outputs(gathered.values()) for stage in analysis.stages),
        summary=replace(analysis.summary, needs={**gathered, **analysis.summary.needs}),
    )


def _shared_names() -> set[str]:
    """The names that belong to no analysis, in the form of `_names_in`."""
    steps = (PACKAGE / "steps").glob("*.py")
    pages = (PACKAGE / "report/sections").glob("*.py")
    others = ("all", "events", "tables", "models", "stages", "scalp_events", "held_out_events")
    return {
        *(f"section {name}" for name in (*stored_keys(), *all_detectors())),
        *(f"stage {name}" for name in (*(path.stem for path in steps), *others)),
        *(f"table {table.name}" for tables in SHARED.values() for table in tables),
        *(f"page {name}" for name in (*(path.stem for path in pages), "truth")),
    }


def _names_in(analysis: Analysis) -> set[str]:
    return {
        *(f"section {name}" for name in analysis.params),
        *(f"stage {stage.name}" for stage in analysis.stages),
        *(f"table {table.name}" for table in analysis.summary.tables),
        *(f"export {export.file}" for export in analysis.exports),
        *(f"page {page.name}" for page in analysis.pages),
    }


@cache
def all_stages() -> dict[str, tuple[Analysis, Stage]]:
    return {stage.name: (each, stage) for each in all_analyses().values() for stage in each.stages}


def implied_settings(analysis: Analysis | None) -> tuple[str, ...]:
    """A plug-in's jobs always get the stages, since `load_night` needs them."""
    is_ours = analysis is None or analysis.package.startswith(f"{__package__}.")
    return () if is_ours else ("stages",)


def summary_rule(name: str) -> str:
    return f"summarise_{name}"


def chosen(settings: Settings) -> dict[str, Analysis]:
    """The analyses that the study runs, in its order."""
    return {name: all_analyses()[name] for name in settings["analyses"]}


def involved(settings: Settings) -> list[Analysis]:
    """The analyses that the study runs, and those whose stages its detectors take."""
    needs = (need for name in settings["detectors"] for need in all_detectors()[name].needs)
    behind = [all_stages()[need][0] for need in needs if need in all_stages()]
    return [*chosen(settings).values(), *behind]


def value_of(settings: Settings, key: str) -> Any:
    section, _, name = key.partition(".")
    return settings[section][name]


def scalp_detector(settings: Settings) -> str:
    """The detector that is run on every scalp channel, if any is."""
    keys = [each.scalp_detector for each in chosen(settings).values() if each.scalp_detector]
    names = {value_of(settings, key) for key in keys}
    if len(names) > 1:
        cause = "a study runs one detector on the scalp, and these name several"
        raise InputError(" and ".join(keys), cause, "Give them the same one")
    return names.pop() if names else ""


def detects_on_tfr(settings: Settings) -> bool:
    return any("tfr" in all_detectors()[name].needs for name in settings["detectors"])


def uses_tfr(settings: Settings) -> bool:
    """Whether any job computes the ConceFT."""
    stages = [stage for analysis in chosen(settings).values() for stage in analysis.stages]
    by_stage = any("conceft" in x.settings or "tfr" in x.needs.values() for x in stages)
    return by_stage or detects_on_tfr(settings)


@cache
def _family_owners() -> dict[str, str]:
    """A family to the first analysis that names it."""
    owners = dict.fromkeys(SHARED_FAMILIES, "") | {name: name for name in all_analyses()}
    for name, analysis in all_analyses().items():
        for measures in analysis.measures:
            owners.setdefault(measures.family, name)
    return owners


def _name_of(analysis: Analysis) -> str:
    names = (name for name, each in all_analyses().items() if each is analysis)
    return next(names, analysis.package)


def _family_of(measures: Measures, analysis: Analysis) -> str:
    """The family of these tests.

    No two analyses share one, so adding an analysis changes no other's corrected p-values.
    """
    name = _name_of(analysis)
    if not measures.family:
        return name
    is_own = _family_owners().get(measures.family, name) == name
    return measures.family if is_own else f"{name}_{measures.family}"


def _columns_of(measures: Measures, analysis: Analysis) -> dict[str, list]:
    """The declaration of each measure, which is its table's unless it has its own."""
    if isinstance(measures.columns, Mapping):
        return {name: list(column_of(name, column)) for name, column in measures.columns.items()}
    (table,) = (table for table in analysis.summary.tables if table.name == measures.table)
    declared = table.declared
    return {name: list(column_of(name, declared.get(name, ""))) for name in measures.columns}


def declared_measures(analyses: list[Analysis]) -> list[dict[str, Any]]:
    """The analyses' measures as plain data, for a job's settings."""
    return [
        vars(measures)
        | {
            "analysis": _name_of(analysis),
            "columns": list(measures.columns),
            "declared": _columns_of(measures, analysis),
            "view": name_of(measures.view, analysis.package),
            "family": _family_of(measures, analysis),
        }
        for analysis in analyses
        for measures in analysis.measures
    ]


def measures_of(settings: Settings) -> dict[str, Measure]:
    """Every measure that the study can have, by name."""
    return known_measures(declared_measures(list(chosen(settings).values())))
