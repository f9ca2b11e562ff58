"""A table is written only with the columns that it declares, and each of them is explained."""

import pandas as pd
import pytest

from spindleflow.analyses import outputs
from spindleflow.analyses.outputs import tables_by_step
from spindleflow.core.tabular.frames import from_rows
from spindleflow.core.tabular.tables import Column, Table
from spindleflow.job.declared_tables import DeclaredTable

COLUMNS = {
    "channel": "The channel.",
    "theta_uv": "The amplitude.",
    "gain_*": Column("The gain of that stage.", "dB"),
    "note": Column("A remark.", optional=True),
}


@pytest.fixture
def declared(monkeypatch):
    def as_a_job_has_it(columns):
        tables = {"step": (Table("theta.tsv", "Channel", columns),)}
        monkeypatch.setattr(outputs, "tables_by_step", lambda: tables)
        return DeclaredTable(outputs.declared_tables("step")[0])

    return as_a_job_has_it


def test_a_misspelt_name_in_a_row_is_refused():
    with pytest.raises(ValueError, match="thetta_uv"):
        from_rows([{"channel": "C3", "thetta_uv": 1}], COLUMNS)


def test_a_misspelt_column_is_refused_with_both_names(declared):
    table = pd.DataFrame({"channel": ["C3"], "thetta_uv": 1})
    with pytest.raises(ValueError, match=r"thetta_uv is not declared; .* column theta_uv\.$"):
        declared(COLUMNS).checked(table)


def test_a_string_of_names_gives_only_a_warning(declared, capsys):
    table = pd.DataFrame({"channel": ["C3"], "further": 1})
    assert declared("channel theta_uv").checked(table) is table
    assert "further is not declared" in capsys.readouterr().err


def test_a_table_without_rows_gets_its_columns(declared):
    assert list(declared(COLUMNS).checked(pd.DataFrame())) == ["channel", "theta_uv"]


def test_the_dictionary_has_the_columns_of_the_file(declared):
    table = pd.DataFrame(columns=["channel", "theta_uv", "gain_a", "gain_b"])
    rows = declared(COLUMNS).dictionary(table, {"gain_b": "The last gain."})
    assert [tuple(row.values()) for row in rows] == [
        ("theta", "channel", "", "The channel."),
        ("theta", "theta_uv", "µV", "The amplitude."),
        ("theta", "gain_a", "dB", "The gain of that stage."),
        ("theta", "gain_b", "", "The last gain."),
        ("theta", "format_version", "", "The version of the file format."),
    ]


def test_every_built_in_column_is_explained_in_a_sentence():
    for table in (table for tables in tables_by_step().values() for table in tables):
        assert not isinstance(table.columns, str), table.file
        for name, column in table.declared.items():
            assert column.meaning.endswith("."), (table.file, name)
