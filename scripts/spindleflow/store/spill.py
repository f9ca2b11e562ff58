"""Regroup a table that is too large for memory, through a temporary file."""

import tempfile
from collections import defaultdict
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import pandas as pd
import pyarrow as pa

from spindleflow.core.tabular.frames import stack


class Spill:
    """Rows on disk. Groups are added in any order, and each is read back in its own order."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._layout = pd.DataFrame()
        self._offsets: dict[Hashable, list[int]] = defaultdict(list)

    def add(self, rows: pd.DataFrame, groups: Any) -> None:
        """Store more rows. `groups` is what pandas groups the rows by."""
        self._layout = rows.iloc[:0].copy()
        for group, group_rows in rows.groupby(groups, observed=True, sort=False):
            self._offsets[group].append(self._file.seek(0, 2))
            table = pa.Table.from_pandas(group_rows, preserve_index=False, nthreads=1)
            with pa.ipc.new_stream(self._file, table.schema) as stream:
                stream.write_table(table)

    def _piece(self, offset: int) -> pd.DataFrame:
        self._file.seek(offset)
        return pa.ipc.open_stream(self._file).read_pandas(use_threads=False)

    def __getitem__(self, group: Hashable) -> pd.DataFrame:
        return stack([self._layout, *map(self._piece, self._offsets.get(group, ()))])

    def __iter__(self) -> Iterator[pd.DataFrame]:
        return (self[group] for group in self._offsets)


@contextmanager
def spilled(folder: str | Path) -> Iterator[Spill]:
    """A `Spill` in that folder. Its file has no name, so even a kill leaves nothing behind."""
    with tempfile.TemporaryFile(dir=folder) as file:
        yield Spill(file)
