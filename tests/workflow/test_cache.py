"""A finished study that is moved, touched, changed and cleaned."""

import os
import shutil

import pytest

from tests.helpers import patch, small_study, spindleflow, table

SETTINGS = "detectors: [conceft_s]\nanalyses: []\n"
TARGETS = ("--", "tables", "events")


def run(folder, *words, **options):
    return spindleflow("run", "--cores", 1, *words, *TARGETS, cwd=folder, **options)


def ran(printed):
    """The jobs on a recording."""
    jobs = [line.split()[1:3] for line in printed.splitlines() if line.startswith("[")]
    return sorted(" ".join(job) for job in jobs if job[-1] in ("a", "b"))


def files(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    small_study(folder, settings=SETTINGS, seconds=60)
    return folder, run(folder)


@pytest.fixture
def copy(finished, tmp_path):
    """Without the files' times, and with each input newer than what was made from it."""
    folder = shutil.copytree(finished[0], tmp_path / "elsewhere", copy_function=shutil.copyfile)
    for step in ("detect", "tfr", "signal"):
        for path in folder.glob(f"out/recordings/*/{step}/*"):
            path.touch()
    return folder


def test_a_run_forecasts_and_counts_its_recordings(finished):
    first, *rest = finished[1].splitlines()
    assert first.startswith("[0/14] Estimated: ")
    assert "MB of disk" in first
    assert len(ran(finished[1])) == 10
    assert any("1 of 2 recordings done, about" in line for line in rest)


def test_a_dry_run_forecasts_what_is_due(copy):
    assert "Estimated" not in run(copy, "-n")
    printed = run(copy, "-n", "--set", "conceft_s.delta=3")
    assert "detect 2" in printed.partition("Jobs to run:")[2]
    assert "tfr" not in printed.partition("Jobs to run:")[2]
    assert "Estimated: " in printed


def test_a_copy_repeats_nothing_and_a_changed_sample_repeats_its_recording(copy):
    assert ran(run(copy)) == []
    os.utime(copy / "a.edf", (0, 0))
    assert ran(run(copy)) == []

    before, status = table(copy / "out", "spindle_summary"), (copy / "b.edf").stat()
    patch(copy / "b.edf", 256 * 3 + 2000, "zz", width=2)
    os.utime(copy / "b.edf", ns=(status.st_atime_ns, status.st_mtime_ns))
    assert ran(run(copy)) == ["detect b", "export b", "scoring b", "signal b", "tfr b"]
    unchanged = (table(copy / "out", "spindle_summary") == before)["sigma_ptp_uv"]
    assert unchanged.tolist() == [True, False]


def test_clean_removes_only_intermediates_that_are_not_used(copy):
    out = copy / "out"
    own = ["recordings/a/detect/notes.txt", "cohort/train/0123456789ab.json", "models/x.json"]
    for name in own:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_text("mine")
    first = files(out)
    run(copy, "--set", "conceft.n_bins=40")
    run(copy)
    both = files(out)
    variant = "variants={coarse: {conceft.n_bins: 40}}"
    unused = {name for name in both - first if name.startswith(("recordings/", "cohort/"))}
    assert sum(name.startswith("recordings/") for name in unused) == 4
    assert f"Would remove {len(unused)} files" in spindleflow("clean", "--dry-run", cwd=copy)
    assert files(out) >= both
    other = shutil.copytree(copy, copy.with_name("with_variant"))
    spindleflow("clean", "--set", variant, cwd=other)
    assert files(other / "out") >= {name for name in both if name.startswith("recordings/")}
    spindleflow("clean", cwd=copy)
    assert {name for name in files(out) ^ first if not name.startswith(".snakemake")} == set()
    assert "Nothing to be done" in run(copy)


def test_clean_removes_nothing_while_an_input_is_missing(copy):
    (copy / "b.edf").unlink()
    before = files(copy / "out" / "recordings")
    assert "b.edf: there is no such file" in spindleflow("clean", cwd=copy, status=1)
    assert files(copy / "out" / "recordings") == before


def test_a_run_that_the_disk_cannot_hold_stops_before_any_job(tmp_path):
    fault = (
        "import shutil\nreal = shutil.disk_usage\n"
        "shutil.disk_usage = lambda path: real(path)._replace(free=1_000_000)\n"
    )
    out = small_study(tmp_path, ["a"], seconds=30)
    assert "and 1.0 MB are free. Try spindleflow clean" in run(tmp_path, status=1, fault=fault)
    assert not (out / "recordings").exists()
    assert "detect a" in ran(run(tmp_path, "--no-disk-check", fault=fault))
