"""The manual's example, installed and run as it stands."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest

from tests.helpers import REPOSITORY, eeg, small_study, spindleflow, table, write_edf, written

MANUAL = (REPOSITORY / "docs" / "how-to" / "extending.md").read_text()
THETA_UV = 20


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
    theta = THETA_UV * np.sin(2 * np.pi * 6.3 * np.arange(12000) / 100)
    write_edf(tmp_path / "a.edf", {"C3": eeg()[0] + theta})
    out = small_study(tmp_path, ["a"])
    words = re.search(r"^spindleflow (run .*)", MANUAL, re.M)[1].split()
    spindleflow(*words, cwd=tmp_path)
    assert table(out, "spindle_summary")[["source", "count"]].to_numpy().tolist() == [
        ["envelope", 12]
    ]
    theta_uv = table(out, "measures").set_index("measure")["value"]["theta_uv"]
    assert theta_uv == pytest.approx(THETA_UV / 2**0.5, rel=0.05)
    assert len((out / "recordings/a/theta.tsv").read_text().splitlines()) == 13
    page = (out / "report.html").read_text()
    assert f"a median amplitude of {table(out, 'theta')['theta_uv'].median():.1f} µV" in page
    assert "Theta was the root mean square in 5-8 Hz" in page
    assert "plug-ins from mylab 1.0." in (out / "methods.txt").read_text()
    assert (out / "figures" / "theta.png").exists()

    module = site / "mylab" / "theta.py"
    module.write_text(module.read_text().replace("np.sqrt(", "2 * np.sqrt("))
    spindleflow(*words, "--", "tables/theta.tsv", cwd=tmp_path)
    assert table(out, "theta")["theta_uv"].mean() == pytest.approx(2 * theta_uv)


def test_its_settings_are_checked_and_a_broken_one_stops_no_other_study(site, tmp_path):
    small_study(tmp_path, ["a"])
    printed = spindleflow("check", "--set", "theta.band=3", cwd=tmp_path, status=1)
    assert "Did you mean 'theta.band_hz'" in printed
    (site / "mylab" / "envelope.py").write_text("import absent")
    assert "the plug-in envelope (mylab.envelope) is left out" in spindleflow("check", cwd=tmp_path)


def test_one_that_takes_a_name_in_use_is_left_out(site, tmp_path):
    small_study(tmp_path, ["a"])
    module = site / "mylab" / "theta.py"
    text = module.read_text().replace('Stage("theta"', 'Stage("qc"').replace('"theta"}', '"qc"}')
    module.write_text(text.replace('.tsv", "theta")', '.tsv", "qc")'))
    assert "there already is the stage qc" in spindleflow("check", cwd=tmp_path)
