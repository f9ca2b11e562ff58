"""The formula of the group statistics, for those that must not import its libraries."""

import re
from collections.abc import Collection

PART = "part"
"""Names the part of the night, in a formula and in the measures. It is empty for the whole."""
PERIOD_OF_PARTS = {"halves": "half", "cycles": "cycle"}
"""For each value of `statistics.parts`, the word before the number of a part."""


def right_side(formula: str) -> str:
    """The part of a formula after any `~`, in lower case like the columns of the sheet."""
    return formula.rpartition("~")[2].lower()


def formula_columns(formula: str) -> list[str]:
    return list(dict.fromkeys(re.findall(r"\w+", right_side(formula))))


def without_column(formula: str, column: str) -> str:
    """The formula without a column: `group * part + age` without `part` is `group + age`."""
    terms = []
    for term in right_side(formula).split("+"):
        factors = [x.strip() for x in term.split("*") if column not in re.findall(r"\w+", x)]
        terms += [" * ".join(factors)] if any(factors) else []
    return " + ".join(terms)


def whole_night_formula(formula: str, columns: Collection[str]) -> str:
    """The formula for whole nights.

    `part` stands for the parts of the night, unless the sheet has such a column.
    """
    is_of_parts = PART in formula_columns(formula) and PART not in columns
    return without_column(formula, PART) if is_of_parts else formula
