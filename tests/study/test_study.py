import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spindleflow.core.messages.errors import InputError
from spindleflow.core.system.paths import CONFIG
from spindleflow.study.settings import read_settings
from spindleflow.study.sheet import read_sheet
from spindleflow.study.study import resolve
from tests.helpers import saved_as

SHEET = (
    "recording\tsignal\thypnogram\tsfreq\tage\tgroup\n007\tnuit été/a"
    " b.edf\tn2\t200.5\t31.5\t=A1\nNA\tb.edf\tAuto\t\t\t<b>\n"
)
STUDY = "recordings: recordings.tsv\n"


def study(folder, text=STUDY, sheet=SHEET):
    (folder / "recordings.tsv").write_text(sheet)
    (path := folder / "study.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return resolve(read_settings(path), path)


def check_sheet(path):
    first, second = read_sheet(path)
    assert (first.recording, first.subject, first.hypnogram, first.sfreq) == (
        "007",
        "007",
        "N2",
        200.5,
    )
    assert (first.signal, first.covariates) == (
        str(path.parent / "nuit été/a b.edf"),
        {"age": 31.5, "group": "=A1"},
    )
    assert (second.recording, second.hypnogram, second.sfreq, second.covariates) == (
        "NA",
        "auto",
        None,
        {"group": "<b>"},
    )


@pytest.mark.parametrize("way", saved_as(SHEET))
def test_a_sheet_however_it_is_saved(tmp_path, way):
    (tmp_path / "sheet.csv").write_bytes(saved_as(SHEET.replace("/", "\\"))[way])
    check_sheet(tmp_path / "sheet.csv")


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for line in ["My cohort", "", *SHEET.replace("=A1", "'=A1").splitlines()]:
        book.active.append([None, *(float(x) if x.endswith(".5") else x for x in line.split("\t"))])
    book.save(tmp_path / "sheet.xlsx")
    check_sheet(tmp_path / "sheet.xlsx")


@pytest.mark.parametrize("name", ["a/b", "..", "a..b", "{x}", "$(ls)", "a b", "-rf", "pooled"])
def test_unsafe_names_are_refused(tmp_path, name):
    with pytest.raises(InputError, match=r"line 2: the recording .* cannot name a folder"):
        study(tmp_path, sheet=f"recording\tsignal\n{name}\ta.edf\n")


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("recording\tsignal\thypnogramm\na\ta.edf\tN2\n", "Did you mean 'hypnogram'"),
        ("recording\tsignal\tmark_a\na\ta.edf\tm.txt\n", "Did you mean 'marks_a'"),
        ("recording\tsignal\na\ta.edf\nA\tb.edf\n", "2 recordings are called 'a'"),
        (
            "recording\tsignal\tsfreq\na\ta.txt\tfast\nb\t\t\n",
            r"line 2: 'fast' is not a number.*\n.*line 3: the signal is empty",
        ),
        ("recording\tsignal\tstage_codes\na\ta.edf\tdream\n", "Did you mean 'dreams'"),
    ],
)
def test_mistakes_in_the_sheet_are_named(tmp_path, sheet, message):
    with pytest.raises(InputError, match=message):
        study(tmp_path, sheet=sheet)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_study_file_as_people_type_it(tmp_path, encoding):
    text = (
        "# é\r\nRecordings: “recordings.tsv”\r\nchannels: C3, Cz\r\nstages:"
        " n2\r\nconceft:\r\n\tn_bins: 4e3\r\nconceft_s.epsilon: 0,35\r\nartefacts: {enabled:"
        " No}\r\n"
    )
    settings = study(tmp_path, text.encode(encoding)).settings
    assert (settings["channels"], settings["stages"], settings["conceft"]["n_bins"]) == (
        ["C3", "Cz"],
        ["N2"],
        4000,
    )
    assert (settings["conceft_s"]["epsilon"], settings["artefacts"]["enabled"]) == (0.35, False)
    assert settings["conceft"]["n_tapers"] == 30


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "conceft: {nbins: 4}\ndetector: [a7]",
            r"Did you mean 'conceft.n_bins'.*\n.*'detector' is not a known key",
        ),
        ("n_bins: 400", "It belongs in another section: conceft.n_bins"),
        ("detectors: [conceft]", "Did you mean 'conceft_s'"),
        ("conceft: {n_bins: many}", "conceft.n_bins: 'many' is not of type 'integer'"),
        ("rms: {band_hz: [16, 11]}", "lower limit first"),
        ("seed: 1\nseed: 2", "line 3: 'seed' is given twice"),
        ("detectors: [sst_rus]", "marks of two or more subjects"),
        ("statistics: {formula: grup}", "Did you mean 'group'"),
        ("statistics: {formula: diagnosis}", "Add a column diagnosis to the sheet"),
        ("statistics: {formula: 'exit()'}", "Join columns of the sheet"),
        (
            "analyses: [sensitivity]\nstatistics: {formula: part}",
            "no analysis measures parts of the night. Add timing or epochs to",
        ),
        ("variants: {a: {conceft.nbins: 1}}", "variant a: 'conceft.nbins' is not a known key"),
    ],
)
def test_mistakes_in_the_study_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        study(tmp_path, STUDY + text)


@given(st.integers(0, 200), st.sampled_from(list("\"'\n\t:[{&*,-\0")), st.booleans())
def test_a_damaged_study_or_sheet_is_valid_or_a_clear_error(tmp_path, at, junk, in_sheet):
    texts = [STUDY + "stages: [N2]\nconceft:\n  n_bins: 40\nsweep: {seed: [1, 2]}\n", SHEET]
    at %= len(texts[in_sheet])
    texts[in_sheet] = texts[in_sheet][:at] + junk + texts[in_sheet][at:]
    try:
        assert len(study(tmp_path, *texts).entries) in (1, 2, 3)
    except InputError as error:
        assert str(tmp_path) in str(error)


def test_a_sweep_is_a_grid_of_variants_and_resolving_again_changes_nothing(tmp_path):
    found = study(tmp_path, STUDY + "sweep: {conceft.n_bins: [40, 4000], stages: [[N2], [N2, N3]]}")
    assert list(found.variants) == [
        "n_bins-40_stages-N2",
        "n_bins-40_stages-N2+N3",
        "n_bins-4000_stages-N2",
        "n_bins-4000_stages-N2+N3",
    ]
    assert found.variants["n_bins-40_stages-N2+N3"]["conceft"] == found.settings["conceft"] | {
        "n_bins": 40
    }
    assert resolve(found.given, tmp_path / "elsewhere" / "x.json") == found


def test_several_sheets_are_several_cohorts(tmp_path):
    (tmp_path / "clinic.tsv").write_text("recording\tsignal\nc\tc.edf\n")
    entries = study(tmp_path, "recordings: [recordings.tsv, clinic.tsv]").entries
    assert [entry.cohort for entry in entries] == ["recordings", "recordings", "clinic"]


def test_the_full_dreams_study_is_the_default_one_with_more():
    default, full = (
        resolve(read_settings(CONFIG / name), CONFIG / name)
        for name in ("dreams.yaml", "dreams-full.yaml")
    )
    assert {key for key, value in default.settings.items() if full.settings[key] != value} == {
        "name",
        "out",
        "detectors",
        "variants",
    }
    assert full.variants["M4000"]["conceft"]["n_bins"] == 4000
    assert full.variants["M40"]["detectors"] == ["conceft_s"]
