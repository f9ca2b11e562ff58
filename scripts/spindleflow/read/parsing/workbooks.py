"""The sheets of an .xlsx workbook, as rows of text."""

import io
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any

from spindleflow.core.messages.errors import InputError

MOST_CELLS = 10_000_000
Rows = list[tuple[int, list[str]]]
"""Rows of cells, each with the number of its line."""


def _rows(path: Path, sheet: Any) -> Rows:
    """A sheet's filled rows. Its stated size is ignored: one formatted cell can make that huge."""
    sheet.reset_dimensions()
    rows = []
    n_cells = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        n_cells += len(values) or 1
        if n_cells > MOST_CELLS:
            cause = f"its sheet '{sheet.title}' spans more than {MOST_CELLS:,} cells"
            raise InputError(path, cause, "Copy the table into a new workbook")
        if any(value is not None for value in values):
            rows.append((line, ["" if value is None else str(value) for value in values]))
    return rows


def read_sheets(path: Path) -> dict[str, Rows]:
    """The sheets that hold something, by name."""
    return _parsed(path, path.read_bytes())


@lru_cache(maxsize=2)
def _parsed(path: Path, content: bytes) -> dict[str, Rows]:
    import openpyxl

    try:
        # Its warnings are about styles and extensions that it would lose on saving.
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {sheet.title: _rows(path, sheet) for sheet in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl has no common base for its errors
        cause = f"it is not a readable .xlsx workbook ({error})"
        raise InputError(path, cause, "Save it again as .xlsx or as text") from None
    return {name: rows for name, rows in sheets.items() if rows}
