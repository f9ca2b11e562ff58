from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spindleflow.core.tabular import pooling
from spindleflow.core.tabular.frames import labelled, stack
from spindleflow.core.tabular.pooling import EvenSample, Parts, Pool
from spindleflow.store import tables

SIZES = st.lists(st.integers(0, 40), min_size=1, max_size=8)


def pieces(table, sizes):
    edges = np.cumsum([0, *sizes])
    return [table.iloc[start:stop] for start, stop in pairwise(edges)]


def sampled(parts, most):
    sample = EvenSample(most)
    for part in parts:
        sample.add(part)
    return sample.rows["k"].tolist()


@given(sizes=SIZES, most=st.integers(1, 100))
def test_a_sample_is_whole_while_it_fits_and_depends_on_no_name_or_order(sizes, most):
    parts = pieces(pd.DataFrame({"k": np.arange(sum(sizes))}), sizes)
    forwards = sampled(parts, most)
    assert len(forwards) == min(most, sum(sizes))
    assert forwards == sorted(set(forwards))
    assert sorted(sampled([part.assign(name="a") for part in parts[::-1]], most)) == forwards


def test_a_sample_takes_the_same_share_of_every_part():
    parts = pieces(pd.DataFrame({"k": np.arange(40_000)}), [4_000] * 10)
    counts = np.bincount(np.array(sampled(parts, 10_000)) // 4_000)
    np.testing.assert_allclose(counts, 1_000, atol=100)


@pytest.mark.slow
@given(sizes=SIZES)
def test_means_and_variances_are_exact_beyond_the_rows_kept(sizes):
    values = 1e6 + np.random.default_rng(0).standard_normal(sum(sizes))
    values[::7] = np.nan
    table = pd.DataFrame({"x": values, "above": values > 1e6})
    with pytest.MonkeyPatch.context() as patched:
        patched.setattr(pooling, "MOST_POOLED", 10)
        pool = Pool()
    for piece in pieces(table, sizes):
        pool.add(piece[["x"]], piece[["above"]])
    assert len(pool.rows) <= 10
    assert (len(pool), pool.total("above")) == (len(table), table["above"].sum())
    expected = [table["x"].mean(), table["x"].var()]
    np.testing.assert_allclose([pool.mean("x"), pool.var("x")], expected, rtol=1e-8)


@pytest.mark.parametrize("suffix", ["tsv", "parquet"])
@pytest.mark.parametrize("rows", [0, 7])
def test_a_table_written_in_parts_reads_as_one_written_whole(tmp_path, monkeypatch, suffix, rows):
    parts = [
        pd.DataFrame(columns=["recording", "n"]),
        pd.DataFrame({"recording": "007", "n": np.arange(rows), "note": "=1"}),
        pd.DataFrame({"recording": "b", "n": np.arange(rows) / 2, "other": 1.5}),
    ]
    whole, parted = tmp_path / f"whole.{suffix}", tmp_path / f"parted.{suffix}"
    tables.write_table(whole, stack(parts))
    tables.write_parts(parted, Parts(lambda: iter(parts)))
    pd.testing.assert_frame_equal(tables.read_table(parted), tables.read_table(whole))

    monkeypatch.setattr(tables, "BATCH_ROWS", 3)
    found = [batch["recording"].tolist() for batch in tables.read_recordings(parted)]
    assert found == ([["007"] * 7, ["b"] * 7] if rows else [[]])


def test_labels_come_first_and_replace_their_columns_in_a_copy():
    table = pd.DataFrame({"value": [1, 2], "stage": ["N2", "N3"]})
    found = labelled(table, stage="N1", recording=["a", "b"])
    assert found.to_numpy().tolist() == [["N1", "a", 1], ["N1", "b", 2]]
    assert list(labelled(table, source="rms")) == ["source", "value", "stage"]
    assert table.to_dict("list") == {"value": [1, 2], "stage": ["N2", "N3"]}
