"""Checksums of the tables of the tests' studies, so that no number changes unnoticed.

Each study has a JSON file here, with a line for each table. New tables and columns are ignored.
"""

import json
import re
import zlib
from importlib.metadata import version
from pathlib import Path

import llvmlite.binding
import pandas as pd
import pytest

FOLDER = Path(__file__).parent
LIBRARIES = ("numpy", "scipy", "numba", "pandas", "mne", "statsmodels", "scikit-learn", "soxr")
FOLLOW_FROM_OTHERS = ("columns", "measures_wide")
NUMBER = re.compile(r"-?\d+\.\d+")
DIGITS = 6
LONGEST_LABEL = 30
"""Longer text is a sentence or a path, which may change without a change of the results."""


def arithmetic():
    """What decides the rounding."""
    features = llvmlite.binding.get_host_cpu_features().flatten()
    processor = f"{llvmlite.binding.get_host_cpu_name()} {zlib.crc32(features.encode()):08x}"
    return ", ".join([processor, *(f"{name} {version(name)}" for name in LIBRARIES)])


def _checksum(column):
    if column.dtype.kind == "f":
        cells = [f"{value:.{DIGITS}g}" for value in column]
    else:
        cells = [text if len(text) <= LONGEST_LABEL else "" for text in map(str, column)]
    return f"{zlib.crc32(' '.join(cells).encode()):08x}"


def checksums(table):
    return {str(name): _checksum(column) for name, column in table.items()}


def of_file(path):
    """The checksums of a table, of a step's findings and sentences, or of a trained model."""
    if path.suffix == ".parquet":
        return checksums(pd.read_parquet(path))
    if path.suffix == ".tsv":
        table = pd.read_csv(path, sep="\t", low_memory=False)
        return checksums(table.drop(columns="format_version", errors="ignore"))
    stored = json.loads(path.read_text(encoding="utf-8"))
    parts = {
        "findings": pd.Series(stored.get("findings", {}).values(), dtype=float),
        "statements": pd.Series(" ".join(stored.get("statements", ())).split(), dtype=str),
        "model": pd.Series(NUMBER.findall(json.dumps(stored.get("model"))), dtype=float),
    }
    return checksums({name: part for name, part in parts.items() if len(part)})


def _of_study(out):
    """A variant's table is left out if it equals the study's."""
    tables = {}
    for pattern in ("tables/*", "variants/*/tables/*", "findings/*.json", "models/*.json"):
        for path in sorted(out.glob(pattern)):
            if path.stem not in FOLLOW_FROM_OTHERS:
                columns = of_file(path)
                if columns != tables.get(f"tables/{path.name}"):
                    tables[path.relative_to(out).as_posix()] = columns
    return tables


def _write(path, tables):
    lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(x)}" for name, x in tables.items())
    text = f'{{"arithmetic": "{arithmetic()}", "tables": {{\n{lines}\n}}}}\n'
    path.write_text(text, encoding="utf-8")


def changed(study, out, renew=False, folder=FOLDER):
    """The columns in `out` whose values differ from the stored ones, or which are missing.

    `out` is a folder of results, or tables by name.
    """
    path = folder / f"{study}.json"
    if isinstance(out, Path):
        tables = _of_study(out)
    else:
        tables = {name: checksums(table) for name, table in out.items()}
    assert tables, f"{out} has no tables."
    if renew:
        _write(path, tables)
    stored = json.loads(path.read_text(encoding="utf-8"))
    if stored["arithmetic"] != arithmetic():
        pytest.skip(f"The numbers were stored with {stored['arithmetic']}. Use --store-numbers.")
    return [
        f"{table}: {name}"
        for table, columns in stored["tables"].items()
        for name, checksum in columns.items()
        if tables.get(table, {}).get(name) != checksum
    ]
