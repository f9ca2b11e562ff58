"""Tables: TSV for people, Parquet for the workflow."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TextIO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from spindleflow.core.tabular.cells import as_text
from spindleflow.core.tabular.frames import labelled, stack
from spindleflow.core.tabular.pooling import Parts
from spindleflow.store.files import (
    FORMAT_VERSION,
    VERSION_KEY,
    atomic,
    check_version,
    reading,
    to_json,
)

BATCH_ROWS = 10_000
_IDENTIFIERS = ("recording", "subject", "cohort", "channel", "source", "detector", "variant")


def _arrow(table: pd.DataFrame) -> pa.Table:
    bare = table.copy(deep=False)
    bare.attrs = {}  # they are stored apart, and pyarrow warns of arrays among them
    return pa.Table.from_pandas(bare, preserve_index=False)


def _metadata(attrs: dict) -> dict[str, str]:
    return {VERSION_KEY: str(FORMAT_VERSION), "attrs": to_json(attrs)}


def _encoding(schema: pa.Schema) -> dict[str, Any]:
    """Measured numbers seldom repeat. They pack better byte by byte than through a dictionary."""
    numbers = [x.name for x in schema if pa.types.is_floating(x.type)]
    return {
        "compression": "zstd",
        "use_byte_stream_split": numbers,
        "use_dictionary": [name for name in schema.names if name not in numbers],
        "write_page_checksum": True,
    }


def _as_text(column: pd.Series) -> pd.Series:
    """Most columns of text hold a few names, and none that needs a change."""
    plain = column.dtype != object and all(as_text(x) is x for x in column.unique())
    return column if plain else column.map(as_text)


def _write_tsv(file: TextIO, table: pd.DataFrame, *, header: bool = True) -> None:
    text = {k: _as_text(x) for k, x in table.select_dtypes(exclude=["number", "bool"]).items()}
    shown = table.assign(**text, **{VERSION_KEY: FORMAT_VERSION})
    shown.to_csv(
        file, sep="\t", index=False, header=header, float_format="%.9g", lineterminator="\n"
    )


def write_table(path: str | Path, table: pd.DataFrame) -> None:
    """Write a table, so that the file appears whole or not at all.

    Parameters
    ----------
    path : str or Path
        It ends in `.parquet`, which also keeps `table.attrs`, or in `.tsv`.
    table : pandas.DataFrame
        Its index is not written.

    Examples
    --------
    >>> plugin.write_table("theta.parquet", pd.DataFrame({"theta_uv": [4.2]}))
    """
    with atomic(path) as temporary:
        if Path(path).suffix == ".parquet":
            arrow = _arrow(table).replace_schema_metadata(_metadata(table.attrs))
            pq.write_table(arrow, temporary, **_encoding(arrow.schema))
        else:
            with temporary.open("w", encoding="utf-8", newline="") as file:
                _write_tsv(file, table)


def layout_of(parts: Parts) -> pd.DataFrame:
    """The first row of each part. They show the columns of the whole table, and their types."""
    return stack(part.head(1).copy() for part in parts)


def write_parts(path: str | Path, parts: Parts, layout: pd.DataFrame | None = None) -> None:
    """Write the parts as one table, with one in memory at a time."""
    layout = layout_of(parts) if layout is None else layout
    if layout.empty:
        write_table(path, layout)
        return
    filled = (part.reindex(columns=layout.columns) for part in parts if len(part))
    with atomic(path) as temporary:
        if Path(path).suffix == ".parquet":
            schema = _arrow(layout).schema.with_metadata(_metadata({}))
            with pq.ParquetWriter(temporary, schema, **_encoding(schema)) as writer:
                for part in filled:
                    typed = part.astype(layout.dtypes.to_dict())
                    writer.write_table(pa.Table.from_pandas(typed, schema, False, nthreads=1))
        else:
            with temporary.open("w", encoding="utf-8", newline="") as file:
                for k, part in enumerate(filled):
                    _write_tsv(file, part, header=not k)


def _read_tsv(path: str | Path, **options: Any) -> Any:
    types = dict.fromkeys(_IDENTIFIERS, str)
    return pd.read_csv(
        path, sep="\t", dtype=types, keep_default_na=False, na_values=[""], **options
    )


def _without_version(path: str | Path, table: pd.DataFrame) -> pd.DataFrame:
    for version in table.pop(VERSION_KEY).unique():
        check_version(path, version)
    return table


def read_table(path: str | Path, columns: list[str] | None = None) -> pd.DataFrame:
    """Read a table that a step has written.

    Parameters
    ----------
    path : str or Path
        A Parquet or a TSV file.
    columns : list of str, optional
        The columns to read from a Parquet file. The default is all.

    Examples
    --------
    >>> "density_per_min" in plugin.read_table(out / "tables" / "spindle_summary.tsv")
    True
    """
    with reading(path):
        if Path(path).suffix == ".parquet":
            with pq.ParquetFile(path, page_checksum_verification=True) as file:
                metadata = file.schema_arrow.metadata
                check_version(path, metadata[VERSION_KEY.encode()])
                table = file.read(columns, use_threads=False).to_pandas(use_threads=False)
            table.attrs = json.loads(metadata[b"attrs"])
            return table
        return _without_version(path, _read_tsv(path))


def count_rows(path: str | Path) -> int:
    """Count the rows of a Parquet file, without reading them."""
    with reading(path):
        return pq.read_metadata(path).num_rows


def read_batches(path: str | Path) -> Iterator[pd.DataFrame]:
    """A table's rows, some thousands at a time. An empty table gives one empty batch."""
    with reading(path):
        if Path(path).suffix != ".parquet":
            with _read_tsv(path, chunksize=BATCH_ROWS) as chunks:
                yield from (_without_version(path, chunk) for chunk in chunks)
            return
        with pq.ParquetFile(path, page_checksum_verification=True, pre_buffer=False) as file:
            check_version(path, file.schema_arrow.metadata[VERSION_KEY.encode()])
            if not file.metadata.num_rows:
                yield read_table(path)
            for group in range(file.num_row_groups if file.metadata.num_rows else 0):
                for batch in file.iter_batches(BATCH_ROWS, [group], use_threads=False):
                    yield batch.to_pandas(use_threads=False)


def read_recordings(path: str | Path) -> Iterator[pd.DataFrame]:
    """As `read_batches`, with each recording's rows in one batch."""
    waiting: list[pd.DataFrame] = []
    for batch in read_batches(path):
        rows = stack([*waiting, batch])
        last = rows["recording"].isin(rows["recording"].iloc[-1:])
        waiting = [rows[last]]
        if not last.all():
            yield rows[~last]
    yield from waiting


def read_stacked(
    paths: Iterable[str | Path], labels: Iterable[dict[str, str]], columns: list[str] | None = None
) -> pd.DataFrame:
    """Several tables as one, each with its labels as the first columns."""
    tables = []
    for path, label in zip(paths, labels, strict=True):
        table = read_table(path, columns)
        table.attrs = {}
        tables.append(labelled(table, **label))
    return stack(tables)
