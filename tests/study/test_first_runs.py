"""What `init` writes for unusual folders can be read back, and study files have limits."""

import unicodedata

import pytest

from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.init.study_file import find_recordings, init_study
from spindleflow.study.settings import read_settings, resolve_path
from spindleflow.study.typed_yaml import parse_yaml
from spindleflow.study.variants import variants_of
from tests.helpers import background, opened, spindleflow, write_edf, written

SIGNAL = background(60)
NAMES = ["Anna\u2019s \u201cnights\u201d", unicodedata.normalize("NFD", "Störung"), "a\xa0b"]


@pytest.mark.parametrize("name", NAMES)
def test_a_folders_name_survives(tmp_path, name):
    (tmp_path / name).mkdir()
    signal = write_edf(tmp_path / name / "a_N2.edf", {"C3": SIGNAL})
    study = init_study(tmp_path / name, tmp_path, Notes())
    typed = read_settings(study)["name"]
    assert typed == unicodedata.normalize("NFC", name).replace("\xa0", " ")
    assert resolve_path(f"{typed}/a_N2.edf", tmp_path) == str(signal)


def test_curly_quotes_around_a_value_are_quotes():
    text = "a: \u201cC:\\it\u2019s\u201d\nb: [\u2018x\u2019, \u2018y\u2019]"
    assert parse_yaml(text, "") == {"a": "C:\\it\u2019s", "b": ["x", "y"]}


def test_an_edf_per_signal_is_one_recording(tmp_path):
    for person in ("p1", "p2"):
        stages = written(tmp_path, "N2\nN2", f"{person}/hypnogram.txt")
        for k, label in enumerate(("BATT", "EEG L", "EEG R")):
            write_edf(stages.with_name(f"{label}.edf"), {label: SIGNAL * (k + 1)})
    entries = find_recordings(tmp_path, Notes())
    assert [entry.subject for entry in entries] == ["p1", "p2"]
    assert entries[1].hypnogram == str(stages)
    source = opened(entries[0].signal)
    assert source.labels == ["EEG L", "EEG R", "BATT"]
    assert source.read(1) == pytest.approx(3 * SIGNAL, abs=0.01)
    assert read_settings(init_study(tmp_path, tmp_path, Notes()))["channels"] == ["EEG L"]


def test_a_bids_hypnogram_is_found(tmp_path):
    stem = "sub-1/eeg/sub-1_task-sleep"
    stages = written(tmp_path, "onset\tduration\tstage\n0\t60\tN2", f"{stem}_hypnogram.tsv")
    write_edf(tmp_path / f"{stem}_eeg.edf", {"C3": SIGNAL})
    assert find_recordings(tmp_path, Notes())[0].hypnogram == str(stages)


ALIASES = ", ".join(f"&a{k} [{', '.join([f'*a{k - 1}' if k else 'x'] * 9)}]" for k in range(10))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"name: [{ALIASES}]", "aliases"),
        ("name: " + "[" * 2000 + "]" * 2000, "nested"),
        ("# comment\n" * 200_000, "2.0 MB"),
    ],
    ids=["aliases", "nesting", "size"],
)
def test_a_study_file_beyond_all_bounds_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_settings(written(tmp_path, text))


def test_a_huge_sweep_is_refused(tmp_path):
    sweep = {f"a7.key{k}": list(range(10)) for k in range(7)}
    with pytest.raises(InputError, match="10,000,000 runs"):
        next(variants_of({"sweep": sweep}, tmp_path, tmp_path))


@pytest.mark.slow
def test_the_commands_advice_works(tmp_path):
    write_edf(tmp_path / "a.edf", {"C3": SIGNAL})
    written(tmp_path, "onset,duration,stage,rater\n0,60,N2,anna\n0,60,N3,ben", "h.csv")
    written(tmp_path, "onset,duration,detector\n5,1,a7\n5.1,1,sumo\n9,1,sumo", "m.csv")
    written(tmp_path, "recordings: recordings.tsv", "study.yaml")
    cells = {"recording": "a", "signal": "a.edf", "hypnogram": "h.csv", "marks_x": "m.csv"}

    def check(status):
        written(tmp_path, "\t".join(cells) + "\n" + "\t".join(cells.values()), "recordings.tsv")
        return spindleflow("check", cwd=tmp_path, status=status)

    for column, value in (("stage_column", "anna"), ("mark_label", "sumo")):
        assert f"Name one under {column} in the sheet" in check(1)
        cells[column] = value
    said = check(0)
    assert "N2 1.0" in said
    assert "2 marks" in said
