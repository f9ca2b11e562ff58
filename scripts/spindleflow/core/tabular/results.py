"""What a cohort-level analysis gives."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from spindleflow.core.tabular.pooling import Parts
    from spindleflow.core.tabular.tables import Columns


@dataclass
class Results:
    """What the summary of an analysis gives to `write_results`.

    Parameters
    ----------
    tables : dict of pandas.DataFrame
        The declared tables, by name.
    findings : dict of float
        The main figures, by name. They are compared between variants.
    statements : list of str
        Sentences for the report. They appear only if the analysis has a `Page`, and the first then
        goes into the report's summary.
    extra : dict
        Further values that the section of the report needs.
    streamed : dict
        For built-in analyses: tables that are written piece by piece.
    columns : dict
        For a table whose declaration has a `*`, the meaning of each column that this stands for.

    Examples
    --------
    >>> table = pd.DataFrame({"theta_uv": [4.2]})
    >>> results = plugin.Results({"theta": table}, {"theta.mean_uv": 4.2}, ["Theta is 4.2 µV."])
    """

    tables: dict[str, "pd.DataFrame"] = field(default_factory=dict)
    findings: dict[str, float] = field(default_factory=dict)
    statements: list[str] = field(default_factory=list)
    extra: dict[str, Any] = field(default_factory=dict)
    streamed: dict[str, "Parts"] = field(default_factory=dict)
    columns: dict[str, "Columns"] = field(default_factory=dict)
