"""What is wrong with a plug-in's declaration. Each fault says what is missing."""

from collections.abc import Collection, Iterator
from importlib import import_module

from spindleflow.analyses.base import Analysis, Measures, Page, Stage, Summary
from spindleflow.core.messages.errors import nearest
from spindleflow.core.system.declared import function_faults, parameter_faults
from spindleflow.core.system.references import Reference, load, name_of
from spindleflow.core.tabular.tables import Table

PRODUCTS = (
    *("signal", "scalp", "scoring", "stages", "head", "stimuli", "tfr"),
    *("events", "held_out_events", "scalp_events"),
)
_KEYS_OF_MEASURES = ("recording", "source", "channel", "stage")
_SEQUENCES = ("stages", "exports", "measures", "pages")


def products_of(stage: Stage) -> list[str]:
    return [stage.name, *(f"{stage.name}.{part}" for part in stage.makes)]


def _unknown(names: Collection[str], known: Collection[str], what: str) -> Iterator[str]:
    for name in (x for x in names if x not in known):
        fix = nearest(name, known)
        yield f"{what} '{name}', which does not exist ({fix[0].lower()}{fix[1:]})"


def shape_faults(analysis: Analysis) -> Iterator[str]:
    """The faults that keep the other checks from reading the declaration."""
    if not isinstance(analysis.summary, Summary):
        yield "its summary must be a Summary"
        return
    sequences = {name: getattr(analysis, name) for name in _SEQUENCES}
    for name, value in (sequences | {"tables": analysis.summary.tables}).items():
        if not isinstance(value, tuple | list):
            yield f"{name} must be a tuple, which for a single item ends in a comma"


def _measure_faults(measures: Measures, tables: dict[str, Table]) -> Iterator[str]:
    yield from _unknown([measures.table], tables, "its measures name the table")
    if measures.table not in tables or measures.view:
        return
    table = tables[measures.table]
    columns = table.names
    for name in (x for x in _KEYS_OF_MEASURES if x not in columns):
        yield f"{table.file} needs the column {name}, by which its measures are averaged"
    if not any("*" in name for name in columns):
        yield from _unknown(measures.columns, columns, "its measures name the column")


def naming_faults(
    analysis: Analysis, stages: Collection[Stage], keys: Collection[str]
) -> Iterator[str]:
    """The names that do not exist.

    `stages` and `keys` are those that exist without this analysis.
    """
    products = [
        *PRODUCTS,
        *(x for stage in (*stages, *analysis.stages) for x in products_of(stage)),
    ]
    parts: dict[str, Stage | Summary | Page] = {f"the stage {x.name}": x for x in analysis.stages}
    parts |= {"the summary": analysis.summary, **{f"the page {x.name}": x for x in analysis.pages}}
    for what, part in parts.items():
        yield from _unknown(part.needs.values(), products, f"{what} needs the product")
        if isinstance(part.settings, str):
            yield f"the settings of {what} must be a tuple, which for one key ends in a comma"
        else:
            yield from _unknown(part.settings, [*keys, *analysis.params], f"{what} sees the key")
    exported = [export.product for export in analysis.exports]
    yield from _unknown(exported, products, "an export takes the product")
    tables = {table.name: table for table in analysis.summary.tables}
    if not tables:
        yield "the summary needs at least one table"
    for table in (x for x in tables.values() if not x.file.endswith((".tsv", ".parquet"))):
        yield f"the name of the table {table.file} must end in .tsv or .parquet"
    for measures in analysis.measures:
        yield from _measure_faults(measures, tables)
    for cls in analysis.params.values():
        yield from parameter_faults(load(name_of(cls, analysis.package)))


def _run_faults(run: Reference, package: str, what: str) -> Iterator[str]:
    try:
        function = load(name := name_of(run, package))
    except (ImportError, AttributeError, ValueError) as error:
        yield f"{what} must run a function at the top of a module ({error})"
    else:
        yield from function_faults(function, name, "step")


def code_faults(analysis: Analysis) -> Iterator[str]:
    """This imports the plug-in's steps and pages, so it is only for a study that runs them."""
    for stage in analysis.stages:
        yield from _run_faults(stage.run, analysis.package, f"the stage {stage.name}")
    yield from _run_faults(analysis.summary.run, analysis.package, "the summary")
    if analysis.methods is not None:
        yield from function_faults(analysis.methods, "methods", "settings")
    for page in analysis.pages:
        try:
            module = import_module(name := name_of(page.module, analysis.package))
        except ImportError as error:
            yield f"the module of the page {page.name} cannot be imported ({error})"
            continue
        if not hasattr(module, "TITLE"):
            yield f"{name} must define TITLE, the heading of its page"
        yield from function_faults(getattr(module, "build", None), f"{name}.build", "section")
