"""The Methods section says what the run did, and the terminal what it found."""

import json

import pytest

from spindleflow.manuscript.methods import Run, methods_section
from tests.helpers import small_study, spindleflow, table, written

SETTINGS = """detectors: [rms, wavelet]
analyses: [spectrum, evaluation]
seed: 4
rms: {percentile: 90}
measures: {fast_hz: 12.5}
artefacts: {margin_s: 1}
"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("methods")
    small_study(folder, settings=SETTINGS)
    printed = spindleflow("run", "--cores", 1, "--out", "first", cwd=folder, drawn=False)
    written(folder, printed, "said.txt")
    return folder


def paragraphs(out):
    return json.loads((out / "provenance.json").read_text())["methods_paragraphs"]


def test_it_names_what_was_done_and_nothing_else(lab):
    text = (lab / "first/methods.txt").read_text()
    for done in ("2 recordings of 2 subjects", "C3 was sampled at 100 Hz", "at 12.5 Hz", "Morlet"):
        assert done in text
    for not_done in ("spikes", "marks", "marked", "by eye", "excluded", "linear model", "YASA"):
        assert not_done not in text
    assert "Purcell, S. M. and others" in (lab / "first/references.bib").read_text()


def test_a_study_that_is_written_from_it_gives_the_same_tables(lab):
    listed = paragraphs(lab / "first")["Software"].partition("except these: ")[2].rstrip(".")
    written(lab, "\n".join(["recordings: recordings.tsv", *listed.split("; ")]), "again.yaml")
    spindleflow("run", "again.yaml", "--cores", 1, "--out", "second", "--", "tables", cwd=lab)
    tables = sorted((lab / "second/tables").glob("*.tsv"))
    assert len(tables) > 15
    for path in tables:
        assert path.read_text() == (lab / "first/tables" / path.name).read_text(), path.name


def test_the_terminal_ends_with_the_result_and_the_next_command(lab):
    said = (lab / "said.txt").read_text()
    assert "Result: RMS found" in said
    assert "Next, check the events by eye: spindleflow view --out first" in said


@pytest.fixture(scope="module")
def with_wake(data, tmp_path_factory):
    """Four short real excerpts of N2. One person also has an excerpt of wake."""
    folder = tmp_path_factory.mktemp("wake")
    groups = {"S02_N2": "a", "S04_N2": "a", "S07_N2": "b", "S07_W": "b", "S14_N2": "b"}
    rows = [f"{x},{x[:3]},{data / 'nrem' / x}.edf,{x[4:]},{group}" for x, group in groups.items()]
    written(folder, "\n".join(["recording,subject,signal,hypnogram,group", *rows]), "sheet.csv")
    settings = "channels: [C3]\nreference: [TP9, TP10]\nstatistics: {formula: group}\n"
    settings += "detectors: [adaptive]\nanalyses: [coupling, sensitivity]\n"
    settings += "coupling: {thresholds: relative, sigma_hz: [9, 16.5]}\n"
    written(folder, f"recordings: sheet.csv\n{settings}", "study.yaml")
    spindleflow("run", "--cores", 1, "--out", "out", cwd=folder, drawn=False)
    return folder / "out"


def test_the_stored_numbers_are_unchanged(with_wake, changed_numbers):
    assert not changed_numbers("with_wake", with_wake)


def test_it_claims_no_model_correction_or_test_that_the_data_did_not_allow(with_wake):
    tests, text = table(with_wake, "group_statistics"), (with_wake / "methods.txt").read_text()
    assert set(tests["model"]) == {"ordinary"}
    assert not {"coupling_phase_consistency", "corrected_density_per_min"} & set(tests["measure"])
    for not_done in (
        "random intercept",
        "were corrected",
        "phase consistency",
        "existing scorings",
    ):
        assert not_done not in text
    assert "S07_W had no clean time in the analysed stages" in text
    assert "In no recording could density be corrected" in text


def test_a_coupling_that_one_subject_has_is_not_called_the_cohorts(with_wake):
    assert table(with_wake, "coupling")["strength"].count() == 1
    said = json.loads((with_wake / "findings/summarise_coupling.json").read_text())["statements"]
    assert "in the one subject with a value" in said[0]


def test_a_recording_without_analysed_time_does_not_lower_its_groups_mean(with_wake):
    rows = table(with_wake, "participants").set_index("Characteristic")["b"]
    minutes = table(with_wake, "recordings").set_index("recording")["analysed_min"]
    mean = float(rows["Analysed time (min)"].split()[0])
    assert mean == pytest.approx(minutes[["S07_N2", "S14_N2"]].mean(), abs=0.05)
    assert rows["Recordings without analysed time"] == "1"


def test_a_recording_without_time_is_not_counted_among_the_excluded(lab):
    settings = json.loads((lab / "first/provenance.json").read_text())["parameters"]
    settings["exclude"] = {"c": "noise"}
    text = methods_section(settings, Run(2, 2, without_time=["b"]))["Recordings"]
    assert "were analysed. Of those, b had no clean time" in text
    assert "excluded: c (noise)" in text


@pytest.mark.parametrize(
    ("models", "said"),
    [
        ({}, "could not be fitted to any measure"),
        ({"mixed": 3}, "with a random intercept per subject. Tests"),
        ({"mixed": 3, "ordinary": 1}, "In 1 test no subject had more than one value"),
        ({"subject means": 1, "within subjects": 1}, "of group. In 2 tests a mixed model"),
    ],
)
def test_it_names_the_models_that_were_fitted(lab, models, said):
    settings = json.loads((lab / "first/provenance.json").read_text())["parameters"]
    settings["statistics"]["formula"] = "group"
    assert said in methods_section(settings, Run(8, 4, models=models))["Statistics"]
