"""The workflow as a module of another, and Snakemake's own report."""

import re
import shutil
import subprocess
import sys
import zipfile

import pytest

from spindleflow.core.system.paths import MANUAL
from tests.helpers import small_study, spindleflow, table, written

EXAMPLE = re.search(r"```python\n(.*?)```", (MANUAL / "how-to/snakemake.md").read_text(), re.S)[1]


def snakemake(folder, *words):
    command = [sys.executable, "-m", "snakemake", "--cores", "1", *words]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stderr


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    small_study(folder := tmp_path_factory.mktemp("module"), ["a"], seconds=60)
    written(folder, EXAMPLE, "Snakefile")
    assert "rule sleep_detect" in snakemake(folder)
    return folder


def test_the_manuals_rule_follows_ours_and_runs_again_with_them(folder):
    density = table(folder / "spindles", "spindle_summary")["density_per_min"].item()
    assert (folder / "mean_density.txt").read_text() == f"{density:.2f}\n" != "0.00\n"
    assert not (folder / "out").exists()
    with (folder / "study.yaml").open("a") as study:
        study.write("rms.percentile: 99.9\n")
    assert "rule sleep_signal" not in snakemake(folder)
    assert (folder / "mean_density.txt").read_text() == "0.00\n"


def test_the_users_rule_follows_a_change_although_snakemake_has_lost_its_state(folder):
    shutil.rmtree(folder / ".snakemake")
    with (folder / "study.yaml").open("a") as study:
        study.write("detectors: [a7]\n")
    text = (folder / "study.yaml").read_text().replace("detectors: [rms]\n", "")
    written(folder, text, "study.yaml")
    (folder / "mean_density.txt").write_text("stale")
    snakemake(folder, "--rerun-triggers", "mtime")
    density = table(folder / "spindles", "spindle_summary")["density_per_min"].item()
    assert (folder / "mean_density.txt").read_text() == f"{density:.2f}\n"


def test_a_change_to_the_users_own_rule_still_runs_it(folder):
    written(folder, EXAMPLE.replace(".2f", ".0f"), "Snakefile")
    assert "rule sleep_" not in snakemake(folder)
    assert "." not in (folder / "mean_density.txt").read_text()


def test_an_edited_table_beside_the_users_input_is_kept_and_written_again(folder):
    snakemake(folder, "sleep_tables")
    before = (path := folder / "spindles/tables/measures.tsv").read_text()
    path.write_text("mine")
    snakemake(folder, "mean_density", "sleep_tables")
    assert path.read_text() == before
    assert (folder / "spindles/edited/tables/measures.tsv").read_text() == "mine"


def test_snakemakes_report_has_our_figures_and_tables(tmp_path):
    out = small_study(tmp_path, ["a"], seconds=60)
    spindleflow("run", cwd=tmp_path)
    spindleflow("run", "--", "--report", tmp_path / "report.zip", cwd=tmp_path)
    with zipfile.ZipFile(tmp_path / "report.zip") as archive:
        held = {name.rpartition("/")[2] for name in archive.namelist()}
    ours = {path.name for x in ("figures/*.png", "tables/*.tsv") for path in out.glob(x)}
    assert {"spindle_summary.tsv", "measures.tsv"} < ours <= held
    assert any(name.endswith(".png") for name in ours)
