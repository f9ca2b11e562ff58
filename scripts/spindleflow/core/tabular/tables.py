"""The declaration of a table: its file, and the unit and the meaning of each column."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import NamedTuple

_UNITS = {
    "uv2_per_hz": "µV²/Hz",
    "uv_per_s": "µV/s",
    "hz_per_s2": "Hz/s²",
    "hz_per_mm": "Hz/mm",
    "hz_per_s": "Hz/s",
    "rad_per_s2": "rad/s²",
    "rad_per_s": "rad/s",
    "m_per_s": "m/s",
    "per_s2": "1/s²",
    "per_s": "1/s",
    "per_min": "1/min",
    "uv2_s": "µV²·s",
    "uv2": "µV²",
    "uv": "µV",
    "hz": "Hz",
    "ms": "ms",
    "mm": "mm",
    "s": "s",
    "min": "min",
    "rad": "rad",
    "deg": "°",
    "db": "dB",
    "nam": "nAm",
    "percent": "%",
}
"""By the end of a column's name; the first that fits."""
_PLAIN = {"onset": "s", "duration": "s", "minutes": "min"}


def split_unit(column: str) -> tuple[str, str]:
    """A column's name without its unit, and the unit."""
    stem = column.removesuffix("_low").removesuffix("_high").removesuffix("_sd")
    for end, unit in _UNITS.items():
        if stem.endswith(f"_{end}"):
            return stem.removesuffix(f"_{end}") + column.removeprefix(stem), unit
    return column, _PLAIN.get(column, "")


class Column(NamedTuple):
    meaning: str
    unit: str = ""
    """It is needed only if the name does not end in its unit."""
    optional: bool = False
    """Whether some studies lack the column."""


Columns = Mapping[str, str | Column]
"""For each name, its meaning, or a `Column` if there is more to say."""


def column_of(name: str, declared: str | Column) -> Column:
    """The declaration in full, with the unit that the name gives."""
    column = Column(declared) if isinstance(declared, str) else declared
    return column._replace(unit=column.unit or split_unit(name)[1])


def declared_name(name: str, names: Collection[str]) -> str | None:
    """The name itself, or else the longest name with a `*` that covers it."""
    if name in names:
        return name
    patterns = [pattern for pattern in names if "*" in pattern and fnmatchcase(name, pattern)]
    return max(patterns, key=len, default=None)


def column_faults(present: Collection[str], declared: Mapping[str, Column]) -> Iterator[str]:
    """The ways in which the columns of a table differ from their declaration."""
    for name in present:
        if declared_name(name, declared) is None:
            yield f"its column {name} is not declared"
    for name, column in declared.items():
        if name not in present and "*" not in name and not column.optional:
            yield f"it lacks the declared column {name}"


@dataclass(frozen=True)
class Table:
    """The declaration of one file in `tables/`.

    Parameters
    ----------
    file : str
        Its name, which ends in `.tsv` or `.parquet`.
    row : str
        What one row stands for.
    columns : dict or str
        The meaning of each column, by its name. The end of a name gives its unit, as in `_uv` or
        `_hz`. A `*` stands for names that the study decides. A table that differs from this
        declaration is not written. A string of names with spaces between them is accepted too,
        and a difference from it gives only a warning.
    units : dict
        The units of the columns whose names do not end in theirs.
    gathers : str, optional
        A product of each recording, as `<stage>` or `<stage>.<output>`. The table is then those
        products joined, with the columns `recording` and `subject` first. The stage has that
        output, and the summary has an input of the table's name, without further declaration.

    Examples
    --------
    >>> columns = {"channel": "The channel.", "theta_uv": "The amplitude of theta activity."}
    >>> plugin.Table("theta.tsv", "Spindle", columns).unit_of("theta_uv")
    'µV'
    """

    file: str
    row: str
    columns: Columns | str
    units: dict[str, str] = field(default_factory=dict)
    gathers: str = ""

    @property
    def name(self) -> str:
        return self.file.partition(".")[0]

    @property
    def row_in_sentence(self) -> str:
        """What one row stands for, without its capital."""
        return re.sub(r"\w", lambda letter: letter[0].lower(), self.row, count=1)

    @property
    def names(self) -> list[str]:
        return self.columns.split() if isinstance(self.columns, str) else list(self.columns)

    @property
    def names_in_recording(self) -> list[str]:
        """The columns of the product that it gathers."""
        return [name for name in self.names if name not in ("recording", "subject")]

    @property
    def declared(self) -> dict[str, Column]:
        given = dict.fromkeys(self.names, "") if isinstance(self.columns, str) else self.columns
        columns = {name: column_of(name, column) for name, column in given.items()}
        for name in self.units.keys() & columns.keys():
            columns[name] = columns[name]._replace(unit=self.units[name])
        return columns

    @property
    def listed_columns(self) -> str:
        """The columns with their units, as Markdown."""
        units = ((name, column.unit) for name, column in self.declared.items())
        return ", ".join(f"`{name}` ({unit})" if unit else f"`{name}`" for name, unit in units)

    def unit_of(self, column: str) -> str:
        declared = self.declared.get(column)
        return declared.unit if declared else self.units.get(column) or split_unit(column)[1]
