from pathlib import Path

import mne
import pytest

from spindleflow.cli.main import main
from spindleflow.core.messages.errors import Notes
from spindleflow.init.study_file import find_recordings, init_study
from spindleflow.read.common.entry import Entry
from spindleflow.study.folders.layouts import list_files, mass_scored_by
from spindleflow.study.settings import read_settings
from spindleflow.study.sheet import format_sheet, read_sheet
from tests.helpers import eeg, warnings_in, write_edf, written

DATA = eeg(10)[0]


def make(folder, *names):
    for name in names:
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        is_signal = name.endswith(".edf") and not any(
            word in name for word in ("Hypno", "Base", "Spindle")
        )
        write_edf(path, {"C3": DATA}) if is_signal else path.write_text("N2\n")


def found(folder, notes=None):
    return [
        (
            e.recording,
            e.subject,
            Path(e.hypnogram).name,
            {k: Path(v).name for k, v in e.marks.items()},
        )
        for e in find_recordings(folder, Notes() if notes is None else notes)
    ]


def test_files_are_paired_by_name(tmp_path):
    make(
        tmp_path,
        "p1_night1.edf",
        "p1_night1_hypnogram.txt",
        "p10.edf",
        "stages/p10.csv",
        "p10 spindles AB.tsv",
        "p2_N2.edf",
        "p7_hypno.txt",
        "notes.txt",
    )
    assert found(tmp_path, notes := Notes()) == [
        ("p10", "p10", "p10.csv", {"ab": "p10 spindles AB.tsv"}),
        ("p1_night1", "p1", "p1_night1_hypnogram.txt", {}),
        ("p2_N2", "p2", "N2", {}),
    ]
    assert "p7_hypno.txt looks like stages, but is not paired" in warnings_in(notes)


@pytest.mark.parametrize(
    ("signal", "other", "paired"),
    [
        ("p2.edf", "p1_hypnogram.txt", False),
        ("p2.edf", "p1_spindles_ab.tsv", False),
        ("bob.edf", "hypnogram_anna.txt", False),
        ("p1.edf", "p1_night2_hypnogram.txt", False),
        ("p1_night1.edf", "p1_night2_hypnogram.txt", False),
        ("1.edf", "p2_night1_hypnogram.txt", False),
        ("anna/night.edf", "bob/night_hypnogram.txt", False),
        ("old/p1.edf", "young/p1_hypnogram.txt", False),
        ("p1/eeg.edf", "p1/hypnogram.txt", True),
        ("edf/p1_psg.edf", "annotations/p1_hypnogram_30s.txt", True),
        ("p1.edf", "p1.eannot", True),
        ("p1.edf", "p1.tsv", True),
        ("p1.edf", "p1_spindles_e2.tsv", True),
        ("p1.edf", "marks/anna/p1_spindles.tsv", True),
    ],
)
def test_files_pair_only_on_a_matching_identifier(tmp_path, signal, other, paired):
    folder = tmp_path / "wave 1 and 2" / "nights"  # numbers above the folder identify nobody
    folder.mkdir(parents=True)
    make(folder, signal, other)
    ((*_, stages, marks),) = found(folder, notes := Notes())
    assert (Path(other).name in (stages, *marks.values())) == paired
    assert ("is not paired" in warnings_in(notes)) != paired


def test_init_says_what_it_did_and_triggers_are_no_hypnogram(tmp_path, capsys):
    write_edf(tmp_path / "a.edf", {"C3": DATA}, annotations=[(k, None, f"S  {k}") for k in (1, 2)])
    write_edf(tmp_path / "b.edf", {"C3": DATA}, annotations=[(0, 10, "Sleep stage 2")])
    make(tmp_path, "c.edf")
    mne.Annotations([0, 4], [10, 1], ["N2", "spindle"]).save(tmp_path / "c-annot.fif")
    assert main(["init", str(tmp_path), "--out", str(tmp_path / "study")]) == 0
    printed = capsys.readouterr().out
    assert "warning: a: no hypnogram was found" in printed
    assert "b: b.edf; stages from the file's own annotations." in printed
    assert "c: c.edf; stages from c-annot.fif; marks of scorer from c-annot.fif." in printed


@pytest.mark.parametrize(
    ("cohort", "channels", "reference"),
    [
        ([["C3-M2"], ["C3", "M2"]], ["C3-M2"], []),
        ([["C3", "M1", "M2"]], ["C3"], ["M1", "M2"]),
        ([[f"{bank}{k}" for bank in "ABCD" for k in range(1, 33)]], ["D19"], ["average"]),
        ([[f"E{k}" for k in range(1, 129)]], ["E36"], ["average"]),
    ],
)
def test_init_proposes_one_lead_for_everyone(tmp_path, cohort, channels, reference):
    for k, labels in enumerate(cohort):
        write_edf(tmp_path / f"p{k}_N2.edf", dict.fromkeys(labels, DATA))
    settings = read_settings(init_study(tmp_path, tmp_path, Notes()))
    assert (settings["channels"], settings["reference"]) == (channels, reference)


def test_the_sheet_keeps_formulas_as_text(tmp_path):
    cells = {"a": "=1+1", "b": "@x's", "c": "-2", "d": "+SUM(A1)"}
    text = format_sheet([Entry("p", str(tmp_path / "-p.edf"), covariates=cells)], tmp_path)
    assert text.splitlines()[1] == "p\t'-p.edf\t'=1+1\t'@x's\t-2\t'+SUM(A1)"
    (entry,) = read_sheet(written(tmp_path, text))
    assert (Path(entry.signal).name, entry.covariates) == ("-p.edf", cells | {"c": -2})


def test_moda_is_scored_against_a2_where_a_night_has_it(tmp_path):
    for night, labels in (("01", ["EEG C3-CLE", "EEG A2-CLE"]), ("02", ["EEG C3-LER"])):
        write_edf(tmp_path / f"01-02-00{night} PSG.edf", dict.fromkeys(labels, DATA))
        make(tmp_path, f"01-02-00{night}_MODA_GS.txt", f"01-02-00{night} Spindles_E1.edf")
    files = list_files(tmp_path)
    assert [entry.channel for entry in mass_scored_by(files, ("moda",))] == ["C3-A2", ""]
    assert [entry.channel for entry in mass_scored_by(files, ("e1",))] == ["", ""]


def test_sleep_edf(tmp_path):
    make(
        tmp_path,
        "SC4001E0-PSG.edf",
        "SC4001EC-Hypnogram.edf",
        "SC4002E0-PSG.edf",
        "SC4002EH-Hypnogram.edf",
    )
    assert found(tmp_path) == [
        ("SC4001", "SC400", "SC4001EC-Hypnogram.edf", {}),
        ("SC4002", "SC400", "SC4002EH-Hypnogram.edf", {}),
    ]


def test_mass_and_moda(tmp_path):
    names = "01-02-0001 Spindles_E1.edf", "01-02-0001 SpindleE2.edf", "01-02-0001_MODA_GS.txt"
    make(
        tmp_path, "01-02-0001 PSG.edf", "01-02-0001 Base.edf", *(f"marks/{name}" for name in names)
    )
    assert found(tmp_path) == [
        (
            "01-02-0001",
            "01-02-0001",
            "01-02-0001 Base.edf",
            dict(zip(("e1", "e2", "moda"), names, strict=True)),
        )
    ]


def test_bids_with_its_participants(tmp_path):
    stem = "sub-01/ses-a/eeg/sub-01_ses-a_task-sleep"
    make(tmp_path, f"{stem}_eeg.edf", f"{stem}_events.tsv", f"derivatives/x/{stem}_eeg.edf")
    (tmp_path / "participants.tsv").write_text("participant_id\tAge\tsex\nsub-01\t30\tn/a\n")
    assert found(tmp_path) == [
        ("sub-01_ses-a_task-sleep", "sub-01", "sub-01_ses-a_task-sleep_events.tsv", {})
    ]
    assert find_recordings(tmp_path, Notes())[0].covariates == {"age": "30"}


@pytest.mark.slow
def test_dreams_is_recognised_and_checks_clean(data, tmp_path, capsys):
    assert main(["init", str(data / "dreams"), "--out", str(tmp_path)]) == 0
    assert main(["check", str(tmp_path)]) == 0
    printed = capsys.readouterr().out
    assert "Recordings: 6. Errors: 0." in printed
    assert "C3 is 'C3-A1' at 50 Hz" in printed


def test_check_lists_every_problem_and_init_overwrites_nothing(tmp_path, capsys):
    make(tmp_path, "a.edf")
    (tmp_path / "study.yaml").write_text("recordings: recordings.tsv\nchannels: [Oz]\n")
    (tmp_path / "recordings.tsv").write_text(
        "recording\tsignal\tmarks_x\na\ta.edf\tm.txt\nb\tb.edf\n"
    )
    assert main(["check", str(tmp_path / "study.yaml")]) == 1
    errors = capsys.readouterr().err.splitlines()
    for error, text in zip(
        errors,
        [
            "m.txt: there is no such file",
            "no channel 'Oz', only C3",
            "b.edf: there is no such file",
        ],
        strict=True,
    ):
        assert text in error
    assert main(["init", str(tmp_path), "--out", str(tmp_path)]) == 1
    assert "Oz" in (tmp_path / "study.yaml").read_text()


@pytest.mark.parametrize(
    "words", [["run", "nothing.yaml"], ["run", "mass-ss2"], ["run", "demo", "--set", "seed"]]
)
def test_a_wrong_command_gives_one_line(words, capsys):
    assert main(words) == 1
    assert len(capsys.readouterr().err.splitlines()) == 1


@pytest.mark.parametrize(
    "name", ["p1b_hypnogram.txt", "p1_nap_hypnogram.txt", "p1_arousal_scoring.csv", "p1b_marks.csv"]
)
def test_a_longer_identifier_is_another_recordings(tmp_path, name):
    make(tmp_path, "p1.edf", "p2.edf", name)
    assert found(tmp_path, notes := Notes())[0] == ("p1", "p1", "", {})
    assert f"{name} looks like" in warnings_in(notes)


def test_the_plainest_name_wins_and_a_further_word_is_doubted(tmp_path):
    stages = "p1_hypnogram_old.txt", "p1_stages.txt", "p2_hypnogram_nap.txt"
    make(tmp_path, "p1.edf", "p2.edf", "p3.edf", *stages, "manual_scoring/p3.txt")
    notes = Notes()
    hypnograms = [row[2] for row in found(tmp_path, notes)]
    assert hypnograms == ["p1_stages.txt", "p2_hypnogram_nap.txt", "p3.txt"]
    assert "p2_hypnogram_nap.txt is taken as p2's stages" in warnings_in(notes)


@pytest.mark.parametrize(("label", "used"), [("arousal", ""), ("BAD_muscle", "p1_events.csv")])
def test_a_file_of_events_is_used_for_its_artefacts(tmp_path, label, used):
    make(tmp_path, "p1.edf", "p1_hypnogram.txt")
    written(tmp_path, f"onset,duration,label\n2,1,{label}\n", "p1_events.csv")
    (entry,) = find_recordings(tmp_path, Notes())
    assert Path(entry.artefact_file).name == used


def test_a_night_number_is_not_silently_a_stage(tmp_path):
    make(tmp_path, "p1_n2.edf")
    found(tmp_path, notes := Notes())
    assert "taken as all N2" in warnings_in(notes)


def test_init_by_force_keeps_the_users_edits(tmp_path):
    write_edf(tmp_path / "a.edf", {"C3": eeg(60)[0]})
    sheet = init_study(tmp_path, tmp_path, Notes()).with_name("recordings.tsv")
    fresh = sheet.read_text()
    for edit in ("first", "second"):
        sheet.write_text(edit)
        init_study(tmp_path, tmp_path, Notes(), force=True)
    assert sheet.read_text() == fresh
    assert [x.read_text() for x in sorted(tmp_path.glob("*.old*"))] == ["first", "second"]
