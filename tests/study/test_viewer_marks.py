import pytest

from spindleflow.aggregate.calibration import summarise_calibration
from spindleflow.core.data.recording import Marks
from spindleflow.core.messages.errors import InputError
from spindleflow.read.scoring.own_marks import as_marks, is_own_marks, read_own_marks
from spindleflow.study.cautions import study_warnings
from spindleflow.study.folders.layouts import list_files
from spindleflow.study.settings import read_settings
from spindleflow.study.study import resolve
from spindleflow.study.unused_marks import unused_marks
from spindleflow.workflow.contents import Contents
from spindleflow.workflow.plan import Plan
from tests.helpers import saved_as, small_study, written

HEADER = "onset\tduration\tlabel\tchannel\tmode\tdetector\tid\n"
PAGE = "0\t30\tsegmentViewed\tC3\tblind\t\tp\n"
MARKS = "4.5\t1.25\tspindle\tC3\tblind\t\ta\n44.5\t1\tspindle\tC3\tblind\t\tb\n"
ARTEFACT = "50\t2\tartefact\t\tblind\t\tc\n"


def study_with(folder, rows, scorer="anna"):
    small_study(folder, settings="detectors: [fusion]\nanalyses: []\n", seconds=60)
    written(folder, HEADER + rows, f"study_marks/a/{scorer}.tsv")
    return resolve(read_settings(folder / "study.yaml"), folder / "study.yaml")


@pytest.mark.parametrize("kind", saved_as(HEADER))
def test_only_confirmed_pages_count_however_the_file_was_saved(tmp_path, kind):
    path = written(tmp_path, saved_as(HEADER + PAGE + MARKS + ARTEFACT)[kind], "anna.tsv")
    marks = as_marks(read_own_marks(path))
    assert is_own_marks(path)
    assert (marks.events.tolist(), marks.scored.tolist()) == ([[4.5, 5.75]], [[0, 30]])
    assert marks.reviewed == Marks.reviewed


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1\t1\tspindel\tC3\tblind\n", "line 2: the label 'spindel'"),
        ("1\t-1\tspindle\tC3\tblind\n", "line 2: a spindle cannot"),
        ("1\t1\tspindle\tC3\treview\n", "line 2: the mode"),
        ("one\t1\tspindle\tC3\tblind\n", "line 2: 'one' is not a number"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, cause):
    with pytest.raises(InputError, match=f"anna.tsv: {cause}"):
        study_with(tmp_path, row)


def test_a_scorer_cannot_have_a_detectors_name(tmp_path):
    with pytest.raises(InputError, match="name of a detector"):
        study_with(tmp_path, PAGE, "rms")


def test_marks_calibrate_adaptive_and_retrain_nothing_else(tmp_path):
    study = study_with(tmp_path, PAGE + MARKS)
    assert [list(entry.marks) for entry in study.entries] == [["anna"], []]
    assert study.settings["detectors"] == ["fusion", "adaptive"]
    assert study.settings["analyses"] == ["evaluation"]
    assert study.settings["models"] == {"fusion": "default"}
    assert resolve(study.given, tmp_path / "elsewhere" / "other.yaml") == study
    assert "anna.tsv" not in [path.name for path in list_files(tmp_path)]


def test_marks_under_another_name_are_warned_of(tmp_path):
    def warnings(**changes):
        study = resolve(read_settings(tmp_path / "study.yaml") | changes, tmp_path / "study.yaml")
        return list(study_warnings(study.settings, study.entries))

    study_with(tmp_path, PAGE + MARKS)
    assert warnings() == warnings(exclude={"a": "noisy"}) == []
    (tmp_path / "study_marks" / "a").rename(tmp_path / "study_marks" / "old")
    (warning,) = warnings()
    assert warning.startswith("The marks in study_marks/old are not used")


def test_without_a_confirmed_page_only_artefacts_count(tmp_path):
    study = study_with(tmp_path, MARKS + ARTEFACT)
    assert (study.entries[0].marks, study.entries[0].marked_artefacts) == ({}, [[50, 52]])
    assert study.settings["detectors"] == ["fusion"]


def test_only_an_artefact_repeats_the_signal(tmp_path):
    def signals(rows):
        jobs = Plan(study_with(tmp_path, rows), Contents()).jobs
        return {key for key in jobs if key[0] == "signal"}

    assert signals(PAGE + ARTEFACT) == signals(PAGE + ARTEFACT + MARKS) != signals(PAGE)


@pytest.mark.parametrize("reviewed", [False, True])
def test_a_calibration_on_its_own_reviewed_events_is_no_test(reviewed):
    curve = [{"held_out": "subjects", "minutes": 5.0 * k, "f1": 0.8 + k / 10} for k in (0, 1)]
    model = {"detector": "adaptive", "calibration": curve, "fingerprints": {}, "reviewed": reviewed}
    model |= {"unmarked_minutes": 0, "trained_on": {"minutes": 5, "n_events": 40}}
    results = summarise_calibration([model])
    assert ("neither is an independent test" in results.statements[0]) == reviewed
    assert bool(results.findings) != reviewed


def warnings_of(study):
    return " ".join(study_warnings(study.settings, study.entries))


@pytest.mark.parametrize(
    ("rows", "words"), [(PAGE, "only 30 s of confirmed pages"), (MARKS, "2 marks are left out")]
)
def test_a_stray_page_and_unconfirmed_marks_are_named_and_not_scored(tmp_path, rows, words):
    study = study_with(tmp_path, rows)
    assert not study.entries[0].marks
    assert words in warnings_of(study)


def test_many_pages_without_a_spindle_are_a_finding(tmp_path):
    assert study_with(tmp_path, PAGE.replace("30", "150")).entries[0].marks


@pytest.mark.parametrize("onset", [29.5, 30])
def test_a_spindle_that_began_before_the_page_is_no_scored_time(tmp_path, onset):
    rows = f"30\t30\tsegmentViewed\tC3\tblind\n{onset}\t{31 - onset}\tspindle\tC3\tblind\n"
    marks = as_marks(read_own_marks(written(tmp_path, HEADER + rows + MARKS, "anna.tsv")))
    assert (marks.events.tolist(), marks.scored.tolist()) == ([[44.5, 45.5]], [[31, 60]])


CORRECTIONS = "30\t30\tn3\t\tcorrect\n5\t2.5\tartefact\tC3\tcorrect\n"


@pytest.mark.parametrize("kind", saved_as(HEADER))
def test_corrections_are_read_however_the_file_was_saved(tmp_path, kind):
    study_with(tmp_path, "")
    written(tmp_path, saved_as(HEADER + CORRECTIONS)[kind], "study_marks/a/_corrections.tsv")
    entry = resolve(read_settings(tmp_path / "study.yaml"), tmp_path / "study.yaml").entries[0]
    assert (entry.corrected_stages, entry.channel_artefacts) == ([[30, 60, "N3"]], [[5, 7.5, "C3"]])


@pytest.mark.parametrize(
    ("rows", "file", "cause"),
    [
        (CORRECTIONS + "40\t5\tW\t\tcorrect\n", "_corrections", "both N3 and W at 40 s"),
        ("0\t60\texcluded\t\tcorrect\n", "_corrections", "needs its reason"),
        (MARKS, "_corrections", "mode is not correct"),
        (CORRECTIONS, "anna", "it holds corrections"),
    ],
)
def test_corrections_that_cannot_be_used_are_refused(tmp_path, rows, file, cause):
    with pytest.raises(InputError, match=cause):
        study_with(tmp_path, rows, file)


def test_a_review_adds_the_curated_source_and_shares_the_other_recordings_jobs(tmp_path):
    study = study_with(tmp_path, "4\t1\trejected\tC3\treview\tfusion\n", "anna_review")
    assert study.settings["detectors"] == ["fusion", "curated"]
    assert resolve(study.given, tmp_path / "study.yaml") == study
    jobs = Plan(study, Contents()).jobs
    assert [recording for step, _, recording, _ in jobs if step == "detect"] == ["a", "a", "b"]


def test_reviews_warn_if_the_sheet_has_taken_the_name_curated(tmp_path):
    study_with(tmp_path, "4\t1\trejected\tC3\treview\tfusion\n", "anna_review")
    written(tmp_path, "recording,signal,detections_curated\na,a.edf,found.tsv\n", "recordings.tsv")
    study = resolve(read_settings(tmp_path / "study.yaml"), tmp_path / "study.yaml")
    warnings = unused_marks(study.settings, study.entries)
    assert any("The reviews correct no table" in text for text in warnings)


def test_imported_detections_may_have_a_newer_detectors_name_unless_that_is_run(tmp_path):
    study_with(tmp_path, "")
    written(tmp_path, "recording,signal,detections_sumov2\na,a.edf,found.tsv\n", "recordings.tsv")
    settings = read_settings(tmp_path / "study.yaml")
    assert list(resolve(settings, tmp_path / "study.yaml").entries[0].detections) == ["sumov2"]
    with pytest.raises(InputError, match="'sumov2' is the name of a detector"):
        resolve(settings | {"detectors": ["sumov2"]}, tmp_path / "study.yaml")
