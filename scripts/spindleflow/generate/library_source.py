"""The source of the library's function for each analysis, which follows from its declaration."""

import textwrap
from collections.abc import Iterator
from importlib import import_module

from spindleflow.analyses.base import Analysis
from spindleflow.analyses.registry import BUILT_IN, all_analyses
from spindleflow.core.messages.words import without_links
from spindleflow.core.tabular.tables import Table

_GENERATED = "`python -m spindleflow.generate` writes this file."
_CALLED = "spindleflow.library.functions"
_HEAD = f'''"""A function for each analysis, and one for its figures.

{_GENERATED}
"""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from {_CALLED} import figures_of, table_of
'''
_DATA = """\
    data : Recording, mne.io.Raw or array
        The recording. An array has the shape (channels, samples), in µV.
    sfreq : float, optional
        The sampling rate of an array, in Hz."""
_ARGUMENTS = """\
    **arguments
        Further arguments of `Recording`, unless `data` is one."""
_COMPUTE = '''

def {name}(
    data: Any = None,
    sfreq: float | None = None,
    *,
    table: str = "{first}",
    **arguments: Any,
) -> pd.DataFrame:
    """{summary}

    Parameters
    ----------
{data}
    table : str
{tables}
{arguments}

    Returns
    -------
    pandas.DataFrame
{columns}

    Examples
    --------
    >>> night = sf.Recording(raw, {example})
    >>> table = sf.{name}(night)
    """
    return table_of("{name}", table, data, sfreq, arguments)
'''
_PLOT = '''

def plot_{name}(
    data: Any = None,
    sfreq: float | None = None,
    **arguments: Any,
) -> dict[str, Figure]:
    """Draw the figures that the report has for `{name}`.

    Parameters
    ----------
{data}
{arguments}

    Returns
    -------
    dict of matplotlib.figure.Figure
        The figures, by name.

    Examples
    --------
    >>> figures = sf.plot_{name}(raw, {example})
    """
    return figures_of("{name}", data, sfreq, arguments)
'''


def _wrapped(text: str) -> str:
    return textwrap.fill(
        without_links(text), 100, initial_indent=" " * 8, subsequent_indent=" " * 8
    )


def _described(table: Table) -> str:
    row = table.row_in_sentence
    return f"`{table.name}` has a row for each {row}. Its columns are {table.listed_columns}."


def _functions(name: str, analysis: Analysis) -> Iterator[tuple[str, str]]:
    tables = analysis.summary.tables
    parts = {
        "name": name,
        "first": tables[0].name,
        "summary": str(import_module(analysis.package).__doc__).partition("\n")[0],
        "data": _DATA,
        "arguments": _ARGUMENTS,
        "tables": _wrapped(f"The table to return: {', '.join(f'`{x.name}`' for x in tables)}."),
        "columns": _wrapped(_described(tables[0])),
        "example": ", ".join(filter(None, ("hypnogram=stages", analysis.example))),
    }
    yield name, _COMPUTE.format(**parts)
    if analysis.pages:
        yield f"plot_{name}", _PLOT.format(**parts)


def library_sources() -> dict[str, str]:
    """The text of two files in `library/`. An analysis that needs a study gets no function."""
    functions: dict[str, str] = {}
    for name in BUILT_IN:
        if not all_analyses()[name].summary.across_variants:
            functions.update(_functions(name, all_analyses()[name]))
    names = "".join(f'    "{name}",\n' for name in functions)
    heading = f'"""The functions of `library.analyses`. {_GENERATED}"""'
    return {
        "analyses.py": _HEAD + "".join(functions.values()),
        "names.py": f"{heading}\n\nANALYSIS_FUNCTIONS = (\n{names})\n",
    }
