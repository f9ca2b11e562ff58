"""Every file that a setting names counts by its content, and other text counts as it is."""

import shutil

import pytest

from spindleflow.study.settings import read_settings
from spindleflow.study.study import resolve
from spindleflow.workflow.plan import Plan
from tests.helpers import small_study, spindleflow, written

CAP = "name\tx\ty\tz\nC3\t-66\t20\t108\nCz\t0\t25\t140\nC4\t66\t20\t108\n"


def keys_of(folder, step):
    plan = Plan(resolve(read_settings(folder / "study.yaml"), folder / "study.yaml"))
    return [plan.jobs.version(job) for job in plan.jobs if job[0] == step]


def test_a_cohort_step_follows_the_content_of_a_named_file_but_not_its_folder(tmp_path):
    (first := tmp_path / "first").mkdir()
    small_study(first, ["a"], "detectors: [a7]\nanalyses: []\nscalp: {montage: cap.tsv}\n", 30)
    written(first, CAP, "cap.tsv")
    moved = shutil.copytree(first, tmp_path / "moved")
    assert keys_of(first, "statistics") == keys_of(moved, "statistics")
    edited = shutil.copytree(first, tmp_path / "edited")
    written(edited, CAP.replace("140", "130"), "cap.tsv")
    assert keys_of(first, "statistics") != keys_of(edited, "statistics")
    assert keys_of(first, "detect") == keys_of(edited, "detect")


@pytest.mark.parametrize(
    ("key", "step"),
    [
        *((f"head.{name}", "dipoles") for name in ("bem", "coregistration", "talairach")),
        *(
            (f"dipole_simulation.other_{name}", "dipole_simulation")
            for name in ("bem", "coregistration", "talairach")
        ),
    ],
)
def test_each_file_of_a_head_counts_by_its_content(tmp_path, key, step):
    settings = "detectors: [a7]\nanalyses: [dipoles]\ndipole_simulation.enabled: true\n"
    named = dict.fromkeys(["head.bem", "dipole_simulation.other_bem"], "same.fif") | {key: "x.fif"}
    settings += "".join(f"{name}: {file}\n" for name, file in named.items())
    small_study(tmp_path, ["a"], settings, 30)
    written(tmp_path, "unchanged", "same.fif")
    found = []
    for content in ("one head", "another head"):
        written(tmp_path, content, "x.fif")
        found.append(keys_of(tmp_path, step))
    assert found[0] != found[1]


def test_a_label_that_looks_like_a_path_counts_whole(tmp_path):
    found = []
    for label in ("/left/tone", "/right/tone"):
        settings = f"detectors: [a7]\nanalyses: [cues]\nstimuli: {{conditions: {{cue: {label}}}}}\n"
        small_study(tmp_path, ["a"], settings, 30)
        found.append(keys_of(tmp_path, "stimuli"))
    assert found[0] != found[1]


def test_the_variants_of_an_analysis_count_against_the_limit(tmp_path):
    references = [f"E{k}" for k in range(200)]
    settings = "detectors: [a7]\nanalyses: [robustness]\nstatistics: {formula: group}\n"
    settings += f"robustness: {{measure: density_per_min, references: {references}}}\n"
    small_study(tmp_path, ["a"], settings, 30)
    assert "and the limit is 1,000" in spindleflow("check", cwd=tmp_path, status=1)
