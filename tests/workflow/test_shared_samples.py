"""A channel that is both analysed and on the scalp is stored once."""

import shutil

import numpy as np
import pytest

from spindleflow.store.arrays import SignalFile
from tests.helpers import eeg, prepared, spindleflow, write_edf, written

NAMES = ("F3", "C3", "O1")
STUDY = """recordings: recordings.tsv
out: out
channels: [C3, F3, O1]
detectors: [rms]
analyses: [cooccurrence]
cooccurrence: {channels: scalp}
report: {formats: [pdf]}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shared")
    write_edf(folder / "a.edf", {name: eeg(300, seed=k)[0] for k, name in enumerate(NAMES)})
    written(folder, "recording\tsignal\thypnogram\na\ta.edf\tN2\n", "recordings.tsv")
    written(folder, STUDY, "study.yaml")
    spindleflow("run", "--cores", 2, cwd=folder, drawn=False)
    return folder


def stored(folder, step):
    return sorted((folder / "out" / "recordings" / "a" / step).iterdir())


def test_both_read_their_own_rate_from_the_same_files(folder):
    (signal,), (scalp,) = (map(SignalFile, stored(folder, step)) for step in ("signal", "scalp"))
    assert len(stored(folder, "samples")) == 3
    assert sorted(signal.shared_files) == sorted(scalp.shared_files)
    for trace in prepared(folder / "a.edf", NAMES):
        assert np.array_equal(signal.trace(trace.name).data, trace.data)
        assert np.array_equal(scalp.trace(trace.name).data, trace.at(128).astype(np.float32))


def test_figures_come_in_the_formats_that_are_asked_for(folder):
    assert {path.suffix for path in (folder / "out" / "figures").iterdir()} == {".png", ".pdf"}
    assert 'href="figures/spindles.pdf"' in (folder / "out" / "report.html").read_text()


def test_lost_samples_are_made_again_and_only_unused_ones_are_cleaned(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    before = {path.name: path.read_bytes() for path in stored(copy, "samples")}
    stored(copy, "samples")[0].unlink()
    spindleflow("run", "--cores", 1, "--", "tables", cwd=copy)
    assert {path.name: path.read_bytes() for path in stored(copy, "samples")} == before
    write_edf(copy / "b.edf", {name: eeg(300, seed=k + 5)[0] for k, name in enumerate(NAMES)})
    written(copy, "recording\tsignal\thypnogram\na\tb.edf\tN2\n", "other.tsv")
    spindleflow("run", "--cores", 1, "--set", "recordings=other.tsv", "--", "events", cwd=copy)
    assert len(stored(copy, "samples")) > len(before)
    spindleflow("clean", cwd=copy)
    assert [path.name for path in stored(copy, "samples")] == list(before)
