"""Run an analysis on a recording. `library.analyses` has a function for each of ours."""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

import pandas as pd

from spindleflow.analyses.registry import all_analyses
from spindleflow.core.messages.errors import InputError, nearest
from spindleflow.library.recording import Recording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT = "plot_"


def _recording(data: Any, sfreq: float | None, arguments: dict[str, Any]) -> Recording:
    if not isinstance(data, Recording):
        return Recording(data, sfreq, **arguments)
    if arguments or sfreq:
        raise InputError("Recording", "it has its own settings", "Give them when you make it")
    return data


def _table_names(analysis: str) -> list[str]:
    return [table.name for table in all_analyses()[analysis].summary.tables]


def table_of(
    analysis: str, table: str, data: Any, sfreq: float | None, arguments: dict[str, Any]
) -> pd.DataFrame:
    names = _table_names(analysis)
    if table not in names:
        raise InputError(analysis, f"it has no table '{table}'", nearest(table, names))
    return _recording(data, sfreq, arguments).tables(analysis)[table]


def figures_of(
    analysis: str, data: Any, sfreq: float | None, arguments: dict[str, Any]
) -> dict[str, "Figure"]:
    return _recording(data, sfreq, arguments).figures(analysis)


@cache
def function_named(name: str) -> Callable[..., Any]:
    """The function of a plug-in's analysis. Pickle finds it again as `spindleflow.<name>`."""
    analysis = name.removeprefix(PLOT)
    names = _table_names(analysis)

    def compute(
        data: Any = None, sfreq: float | None = None, *, table: str = names[0], **arguments: Any
    ) -> pd.DataFrame:
        return table_of(analysis, table, data, sfreq, arguments)

    def plot(data: Any = None, sfreq: float | None = None, **arguments: Any) -> dict[str, Any]:
        return figures_of(analysis, data, sfreq, arguments)

    takes = "It takes a `Recording`, or the arguments of one."
    compute.__doc__ = f"Return one of the tables {', '.join(names)}. {takes}"
    plot.__doc__ = f"Return the report's figures of {analysis}, by name. {takes}"
    function: Callable[..., Any] = plot if name.startswith(PLOT) else compute
    function.__module__ = "spindleflow"
    function.__name__ = name
    function.__qualname__ = name
    return function
