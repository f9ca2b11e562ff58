"""The manual's example, installed and run as it stands."""

import os
import re
import subprocess
import sys

import pytest

from tests.helpers import REPOSITORY, small_study, spindleflow, table, written

MANUAL = (REPOSITORY / "docs" / "extending.md").read_text()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plug_in")
    for name, text in re.findall(r"^`([\w/.]+)`:\n\n```\w+\n(.*?)```", MANUAL, re.S | re.M):
        written(folder / "source", text, name)
    written(folder / "source", "", "mylab/__init__.py")
    install = ["install", "--no-deps", "--no-build-isolation", "--target", folder / "site"]
    command = [sys.executable, "-m", "pip", *install, folder / "source"]
    subprocess.run(command, check=True, capture_output=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(folder / "site"), prepend=os.pathsep)
        yield folder / "site"


def test_the_example_reaches_the_tables_the_report_and_reruns_when_edited(site, tmp_path):
    out = small_study(tmp_path, ["a"])
    words = re.search(r"^spindleflow (run .*)", MANUAL, re.M)[1].split()
    spindleflow(*words, cwd=tmp_path)
    assert table(out, "spindle_summary")[["source", "count"]].to_numpy().tolist() == [
        ["envelope", 12]
    ]
    assert table(out, "measures").set_index("measure")["value"]["gap_s"] == pytest.approx(
        10, abs=0.1
    )
    assert len((out / "recordings/a/gaps.tsv").read_text().splitlines()) == 12
    page = (out / "report.html").read_text()
    assert "after a median of 10 s" in page
    assert "Gaps of up to 30 s were measured." in page

    module = site / "mylab" / "gaps.py"
    module.write_text(module.read_text().replace(".diff()", ".diff(2)"))
    spindleflow(*words, "--", "tables/gaps.tsv", cwd=tmp_path)
    assert table(out, "gaps")["gap_s"].median() == pytest.approx(20, abs=0.2)


def test_its_settings_are_checked_and_a_broken_one_stops_no_other_study(site, tmp_path):
    small_study(tmp_path, ["a"])
    printed = spindleflow("check", "--set", "gaps.longest=3", cwd=tmp_path, status=1)
    assert "Did you mean 'gaps.longest_s'" in printed
    (site / "mylab" / "envelope.py").write_text("import absent")
    assert "the plug-in envelope (mylab.envelope) is left out" in spindleflow("check", cwd=tmp_path)


def test_one_that_takes_a_name_in_use_is_left_out(site, tmp_path):
    small_study(tmp_path, ["a"])
    module = site / "mylab" / "gaps.py"
    module.write_text(module.read_text().replace('Stage("gaps"', 'Stage("qc"'))
    assert "there already is the stage qc" in spindleflow("check", cwd=tmp_path)
