"""No run, clean or kill loses a file that we did not write."""

import shutil
import subprocess
import sys

import pytest

import spindleflow as sf
from tests.helpers import small_study, spindleflow, table, written

SETTINGS = "detectors: [a7]\nanalyses: []\n"
SAVING_AFTER_PLANNING = """import spindleflow
module sleep:
    snakefile: spindleflow.snakefile()
    config: {{"study_file": "study.yaml"}}
    prefix: "out"
use rule * from sleep as sleep_*
onstart:
    for name in {names}:
        Path("out", name).parent.mkdir(parents=True, exist_ok=True)
        Path("out", name).write_text("mine: " + name)
"""


def run(folder, *words, **options):
    return spindleflow("run", "--cores", 1, *words, cwd=folder, drawn=False, **options)


def save_own(folder, *names):
    for name in names:
        written(folder, f"mine: {name}", name)


def holding(folder, name):
    files = (path for path in folder.rglob("*") if path.is_file())
    found = (path for path in files if path.read_bytes() == f"mine: {name}".encode())
    return [path.relative_to(folder).as_posix() for path in found]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    small_study(folder := tmp_path_factory.mktemp("users"), ["a"], SETTINGS, 60)
    run(folder)
    return folder


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def test_a_run_into_a_project_folder_moves_only_what_is_in_its_way(tmp_path):
    small_study(tmp_path, ["a"], SETTINGS, 60)
    early = ["tables/participants.tsv", "logs/snakemake.log", "logs/publish_statistics.log"]
    late = ["references.bib", "figures/spindles.png", "benchmarks/report.tsv"]
    staying = ["figures/mine.pdf", "outdated/thesis.docx", "outdated/references.bib"]
    staying += ["tables/sleep.tsv", "logs/failures/a-b-c.json", "edited/references.bib"]
    save_own(tmp_path, *early, *late, *staying)
    printed = run(tmp_path, "--out", ".", "--", "tables")
    assert [name for name in early if f"edited/{name}" not in printed] == []
    assert [holding(tmp_path, name) for name in late] == [[name] for name in late]
    assert "edited/figures/spindles.png" in run(tmp_path, "--out", ".")
    run(tmp_path, "--out", ".", "--set", "a7.correlation=0.8")
    spindleflow("clean", "--out", ".", cwd=tmp_path)
    expected = {name: [f"edited/{name}"] for name in early + late} | {x: [x] for x in staying}
    expected["references.bib"] = ["edited/references-2.bib"]
    assert {name: holding(tmp_path, name) for name in expected} == expected
    assert sum(path.is_file() for path in (tmp_path / "edited").rglob("*")) == 7


def test_copies_beside_the_results_stay_while_ours_are_retired_and_cleaned(copy):
    out = copy / "out"
    (detections,) = out.glob("recordings/a/detect/*")
    names = ["recordings/a/events/a7_checked.tsv", "outdated/recordings/a/events/a7.edf"]
    names += [f"recordings/a/detect/{detections.stem}.copy.parquet", "recordings/a/events/a7.tsv"]
    save_own(out, *names)
    printed = run(copy, "--set", "detectors=rms", "--", "events")
    assert "a7.tsv is no longer current. It was edited" in printed
    assert (out / "outdated/recordings/a/events/a7-2.edf").exists()
    assert "1 unused files stay" in spindleflow("clean", "--set", "detectors=rms", cwd=copy)
    assert [holding(out, name) for name in names] == [[name] for name in names]
    assert not detections.exists()
    assert [path.name for path in (out / "outdated").rglob("*.*")] == ["a7.edf"]


def test_a_file_that_is_saved_during_a_run_is_kept(tmp_path):
    small_study(tmp_path, ["a"], SETTINGS, 60)
    names = ["tables/spindle_summary.tsv", "recordings/a/events/a7.tsv"]
    written(tmp_path, SAVING_AFTER_PLANNING.format(names=names), "Snakefile")
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "sleep_tables", "sleep_events"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    assert [holding(tmp_path / "out", name) for name in names] == [[f"edited/{x}"] for x in names]
    assert table(tmp_path / "out", "spindle_summary")["count"].item() == 6


def test_a_folder_without_any_record_loses_nothing(copy):
    out = copy / "out"
    before = table(out, "spindle_summary")
    for name in ("stamps", "written"):
        shutil.rmtree(out / name)
    save_own(out, "tables/spindle_summary.tsv")
    run(copy, "--", "tables")
    assert holding(out, "tables/spindle_summary.tsv") == ["edited/tables/spindle_summary.tsv"]
    assert table(out, "spindle_summary").equals(before)
    assert (out / "report.html").exists()


@pytest.mark.parametrize("lost", ["stamps", "written"])
def test_either_record_shows_what_is_ours(copy, lost):
    """A kill leaves a job's files without a stamp. Version 1.0.0 has left only stamps."""
    shutil.rmtree(copy / "out" / lost)
    run(copy, "--set", "detectors=rms")
    assert not (copy / "out/edited").exists()
    assert not list(copy.glob("out/figures/*a7*")) + list(copy.glob("out/recordings/a/events/a7*"))
    assert (copy / "out/outdated/figures/gallery_a7.png").exists()


def test_an_input_with_the_name_of_a_result_stops_the_run(tmp_path):
    small_study(tmp_path, ["a"], SETTINGS, 60)
    sheet = "recording\tsignal\thypnogram\na\t../a.edf\tN2\n"
    path = written(tmp_path, sheet, "tables/recordings.tsv")
    words = "--out", ".", "--set", "recordings=tables/recordings.tsv"
    assert "recordings.tsv: it is an input of the study" in run(tmp_path, *words, status=1)
    assert path.read_text() == sheet


def test_a_copy_of_a_table_is_not_loaded_in_its_place(copy):
    ours = table(copy / "out", "spindle_summary")
    ours.assign(count=999).to_csv(copy / "out/tables/spindle_summary.txt", sep="\t")
    ours.assign(count=999).to_csv(copy / "out/tables/events.tsv", sep="\t")
    tables = sf.load(copy / "out").tables
    assert tables["spindle_summary"]["count"].item() == len(tables["events"]) == 6


def test_an_empty_note_of_a_failure_does_not_block_the_run(copy):
    written(copy, "", "out/logs/failures/detect-a-0123456789ab.json")
    assert "Report:" in run(copy)
