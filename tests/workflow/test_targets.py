"""Results that are asked for by name, and why jobs run."""

import shutil
import subprocess
import sys

import pytest

from spindleflow.core.system.paths import ROOT
from tests.helpers import patch, small_study, spindleflow, table

SETTINGS = "detectors: [rms, a7]\nanalyses: [qps, sleep]\n"


def run(folder, *words, **options):
    return spindleflow("run", "--cores", 1, *words, cwd=folder, drawn=False, **options)


def ran(printed):
    lines = [line for line in printed.splitlines() if line.startswith("[")][1:]
    return sorted(line.partition("] ")[2].partition(" (")[0] for line in lines)


def why(folder, *words, **options):
    """Each kind of job, with the reason that a dry run gives for it."""
    printed = run(folder, "-n", *words, "--", "tables", **options)
    lines = printed.partition("Why they run:\n")[2].partition("\nEstimated")[0].splitlines()
    pairs = (line.strip().split(": ", 1) for line in lines)
    return {step: reason for steps, reason in pairs for step in steps.split(", ")}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    small_study(folder := tmp_path_factory.mktemp("targets"), settings=SETTINGS, seconds=60)
    run(folder, "--", "tables", "events")
    return folder


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def test_a_named_result_builds_only_what_it_needs(tmp_path):
    out = small_study(tmp_path, settings=SETTINGS, seconds=60)
    printed = run(tmp_path, "--", "recordings/a/events/a7.tsv")
    assert ran(printed) == ["detect a", "export a", "scoring a", "signal a"]
    printed = run(tmp_path, "--", "out/recordings/a/qps.tsv")
    assert ran(printed) == ["detect a", "export_table a", "qps a"]
    printed = run(tmp_path, "--", "figures/gallery_a7.png")
    assert {"section spindles", "summarise_spindles"} < set(ran(printed))
    assert not {"qps b", "statistics"} & set(ran(printed))
    run(tmp_path, "--", "tables/sleep.tsv")
    assert [path.name for path in (out / "figures").iterdir()] == ["gallery_a7.png"]
    assert "Nothing to be done" in run(tmp_path, "--", "figures/gallery_a7.png")
    run(tmp_path, "--set", "a7.correlation=0.8", "--", "events")
    assert not (out / "figures/gallery_a7.png").exists()


def test_a_whole_run_and_a_named_table_know_of_each_other(copy):
    fits = copy / "out/recordings/a/qps.tsv"
    run(copy, "--", "recordings/a/tables.json")
    before = fits.read_bytes()
    assert "Nothing to be done" in run(copy, "--", "recordings/a/qps.tsv")
    run(copy, "--set", "rms.percentile=80", "--", "recordings/a/qps.tsv")
    assert fits.read_bytes() != before
    run(copy, "--", "recordings/a/tables.json")
    assert fits.read_bytes() == before
    fits.unlink()
    assert ran(run(copy, "--", "recordings/a/tables.json")) == ["export_tables a"]
    assert fits.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("tabels", "Did you mean 'tables'"),
        ("recordings/a/events/a8.tsv", "Did you mean 'recordings/a/events/a7.tsv'"),
        ("recordings/aa/qps.tsv", "no recording of that name. Did you mean 'a'"),
        ("figures/spindle.png", "Did you mean 'figures/spindles.png'"),
        ("figures/gallery_yasa.png", "the report has no such figure"),
        ("tables/timing.tsv", "Add timing to the key analyses"),
        ("variants/x/tables/measures.tsv", "Did you mean 'tables/measures.tsv'"),
    ],
)
def test_a_wrong_name_gets_a_suggestion(copy, name, message):
    assert message in run(copy, "--", name, status=1)


def test_a_dry_run_names_the_setting_or_the_file(copy):
    reasons = why(copy, "--set", "rms.percentile=90")
    assert "signal" not in reasons
    for step in ("detect", "qps", "summarise_spindles", "statistics"):
        assert reasons[step] == "the setting rms.percentile has changed from 95.0 to 90.0."
    patch(copy / "b.edf", 256 * 3 + 2000, "zz", width=2)
    reasons = why(copy)
    assert reasons["signal"] == reasons["summarise_qps"] == "the file b.edf has changed."


def test_a_dry_run_lists_a_damaged_file_and_leaves_it(copy):
    (path,) = copy.glob("out/recordings/a/scoring/*.json")
    path.write_text("{")
    assert why(copy)["scoring"].startswith("a result is damaged")
    assert path.read_text() == "{"


def test_a_dry_run_names_the_library(copy):
    site = copy / "site/scipy-99.0.dist-info"
    site.mkdir(parents=True)
    (site / "METADATA").write_text("Metadata-Version: 2.1\nName: scipy\nVersion: 99.0\n")
    with pytest.MonkeyPatch.context() as changed:
        changed.setenv("PYTHONPATH", str(site.parent), prepend=":")
        reason = why(copy)["detect"]
    assert reason.startswith("the library scipy has changed from 1.")
    assert reason.endswith("to 99.0.")


def test_a_dry_run_names_the_code(copy, monkeypatch):
    for name in ("scripts", "rules", "config", "envs"):
        shutil.copytree(ROOT / name, copy / "code" / name)
    shutil.copy(ROOT / "Snakefile", copy / "code")
    with (copy / "code/scripts/spindleflow/analyses/qps/summary.py").open("a") as code:
        code.write("EDITED = True\n")
    monkeypatch.setenv("PYTHONPATH", str(copy / "code/scripts"))
    reasons = why(copy, cold=True)
    assert reasons["summarise_qps"] == "the code in qps/summary.py has changed."
    assert "detect" not in reasons


def test_earlier_settings_are_only_published_again(copy):
    before = table(copy / "out", "spindle_summary")
    run(copy, "--set", "rms.percentile=80", "--", "tables")
    assert not table(copy / "out", "spindle_summary").equals(before)
    assert "rms.percentile has changed from 80.0 to 95.0" in why(copy)["publish_statistics"]
    assert all(job.startswith("publish_") for job in ran(run(copy, "--", "tables")))
    assert table(copy / "out", "spindle_summary").equals(before)


def test_a_forced_job_is_followed_and_until_publishes(copy):
    printed = run(copy, "--", "tables", "--forcerun", "qps")
    assert {"qps a", "qps b", "summarise_qps", "statistics"} <= set(ran(printed))
    assert "detect a" not in ran(printed)
    run(copy, "--set", "rms.percentile=80", "--", "--until", "summarise_spindles")
    assert (copy / "out/tables/spindle_summary.tsv").exists()
    assert not (copy / "out/tables/measures.tsv").exists()


def plain_snakemake(folder, *words):
    command = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", "--cores", "1"]
    command += ["--configfile", "study.yaml", *words]
    return subprocess.check_output(command, cwd=folder, stderr=subprocess.STDOUT, text=True)


def test_plain_snakemake_shows_the_users_files_and_reruns_nothing_in_a_moved_study(copy):
    assert "Nothing to be done" in plain_snakemake(copy, "-n", "--", "tables", "events")
    assert "input: ../a.edf" in plain_snakemake(copy, "-n", "--forcerun", "signal", "--", "events")


def test_moved_inputs_do_not_hide_a_changed_setting_from_plain_snakemake(copy):
    (copy / "data").mkdir()
    for name in ("a.edf", "b.edf"):
        (copy / name).rename(copy / "data" / name)
    sheet = copy / "recordings.tsv"
    sheet.write_text(sheet.read_text().replace("\ta.", "\tdata/a.").replace("\tb.", "\tdata/b."))
    assert "Nothing to be done" in run(copy, "--", "events")
    with (copy / "study.yaml").open("a") as study:
        study.write("rms.percentile: 99.9\n")
    plain_snakemake(copy, "--", "tables/spindle_summary.tsv")
    assert table(copy / "out", "spindle_summary").query("source == 'rms'")["count"].sum() == 0
