from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np
import pandas as pd
import pytest

from spindleflow.core.data.recording import Trace
from spindleflow.core.messages.errors import DamagedFile, InputError
from spindleflow.store.arrays import SignalFile, write_signal
from spindleflow.store.files import atomic, read_json
from spindleflow.store.tables import read_table, write_table

VALUES = np.random.default_rng(0).standard_normal(40000)


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    (path := tmp_path / "a.txt").write_text("old")
    with pytest.raises(KeyError), atomic(path) as temporary:
        temporary.write_text("half")
        raise KeyError
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a.txt", "old")]


def test_text_stays_text_in_a_table(tmp_path):
    write_table(
        tmp_path / "a.tsv",
        pd.DataFrame({"recording": ["007", "NA"], "note": ["=1+1", "-3"], "x": [-1.5, np.nan]}),
    )
    assert (tmp_path / "a.tsv").read_text().splitlines() == [
        "recording\tnote\tx\tformat_version",
        "007\t'=1+1\t-1.5\t1",
        "NA\t-3\t\t1",
    ]
    assert read_table(tmp_path / "a.tsv")["recording"].tolist() == ["007", "NA"]


@pytest.mark.parametrize("suffix", [".h5", ".parquet"])
@pytest.mark.parametrize("cut", [False, True])
def test_damage_is_noticed(tmp_path, suffix, cut):
    path = tmp_path / f"a{suffix}"
    if suffix == ".h5":
        write_signal(path, [Trace("C3", VALUES, 100)], {})
    else:
        write_table(path, pd.DataFrame({"x": VALUES}))
    raw = path.read_bytes()
    middle = len(raw) // 2
    path.write_bytes(raw[:middle] + (b"" if cut else b"\1\2\3\4" + raw[middle + 4 :]))
    with pytest.raises(DamagedFile, match=path.name):
        SignalFile(path).trace("C3") if suffix == ".h5" else read_table(path)


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "a.json").write_text('{"format_version": 99}')
    with pytest.raises(InputError, match="Upgrade spindleflow"):
        read_json(tmp_path / "a.json")


def test_two_threads_can_write_one_file_at_once(tmp_path):
    both = Barrier(2)

    def write(text):
        with atomic(tmp_path / "file") as temporary:
            temporary.write_text(text)
            both.wait()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(write, ["same", "same"]))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["same"]
