"""A lab marks five minutes of one person, from `init` to a model that it uses elsewhere."""

import numpy as np
import pandas as pd
import pytest

from spindleflow import detect_spindles
from tests.detect.test_calibration import person
from tests.helpers import as_raw, spindleflow, table, write_edf, written


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    for seed, name in enumerate(("marked", "other")):
        channel, large = person(seed)
        write_edf(folder / f"{name}.edf", {"C3": channel.trace.data})
    written(folder, "onset\tduration\n" + "".join(f"{x}\t1\n" for x in large[:30, 0]), "m.tsv")
    spindleflow("init", ".", cwd=folder)
    sheet = "recording,signal,hypnogram,marks_a,scored_a\n"
    written(
        folder, f"{sheet}marked,marked.edf,N2,m.tsv,0-300\nother,other.edf,N2,,\n", "recordings.tsv"
    )
    assert "detectors: [adaptive]" in (folder / "study.yaml").read_text()
    changes = (
        "analyses=[evaluation]",
        "detectors=[adaptive, wavelet]",
        "wavelet.centres_hz=[11, 15]",
    )
    spindleflow("run", "--out", "out", "--cores", 1, "--set", *changes, cwd=folder, drawn=False)
    return folder / "out"


def test_the_stored_numbers_are_unchanged(out, changed_numbers):
    assert not changed_numbers("calibration", out)


def test_both_people_get_the_scorers_detector_and_their_own_frequency(out):
    summary = table(out, "spindle_summary").query("source == 'adaptive' and stage == 'N2'")
    assert summary["count"].between(60, 85).all()  # the shipped model finds all 120
    assert summary["own_frequency_hz"].tolist() == pytest.approx([13, 13], abs=0.1)
    assert not list(out.glob("recordings/*/tfr"))


def test_the_report_has_the_held_out_gain(out):
    curve, scores = table(out, "calibration"), table(out, "detection_scores")
    assert curve["minutes"].tolist() == [0, 1, 2, 3, 4]
    assert curve["f1"].iloc[0] < 0.7 < 0.8 < curve["f1"].iloc[-1]
    own = scores.query("detector == 'adaptive' and protocol == 'conceft'")
    assert own["f1"].item() == pytest.approx(curve["f1"].iloc[-1])
    assert "On held-out blocks of time" in (out / "report.html").read_text()
    assert (out / "figures" / "calibration.png").is_file()


def test_the_marked_person_is_measured_with_the_cohorts_model(out):
    raw = as_raw({"C3": person(0)[0].trace.data})
    events = detect_spindles(raw, ["C3"], "adaptive", model=str(out / "models" / "adaptive.json"))
    stored, held_out = (
        pd.read_csv(out / "recordings/marked/events" / name, sep="\t")
        for name in ("adaptive.tsv", "held_out/adaptive.tsv")
    )
    np.testing.assert_allclose(events["probability"], stored["probability"], atol=0.01)
    assert not held_out["probability"].equals(stored["probability"])
    assert not (out / "recordings/other/events/held_out").exists()


def test_the_report_says_what_calibration_did_to_the_measures(out):
    curve = table(out, "calibration")
    marked = table(out, "spindle_summary").query("source == 'adaptive'").iloc[0]
    assert curve["density_per_min"].iloc[0] == pytest.approx(12, abs=0.2)
    for name in ("density_per_min", "duration_s"):
        assert curve[name].iloc[-1] == pytest.approx(marked[name], rel=0.02)
    assert "a minute before calibration" in (out / "report.html").read_text()


def test_the_stored_model_gives_the_same_events_in_the_library(out):
    raw = as_raw({"C3": person(1)[0].trace.data})
    events = detect_spindles(raw, ["C3"], "adaptive", model=str(out / "models" / "adaptive.json"))
    stored = pd.read_csv(out / "recordings/other/events/adaptive.tsv", sep="\t")
    np.testing.assert_allclose(events["onset"], stored["onset"], atol=0.01)
    assert '"marked"' not in (out / "models" / "adaptive.json").read_text()


def test_each_centre_of_the_wavelet_has_its_own_rows(out):
    counts = table(out, "spindle_summary").groupby("source")["count"].sum()
    assert counts["wavelet"] == counts["wavelet_11hz"] + counts["wavelet_15hz"] > 0
    assert "counts twice" in (out / "report.html").read_text()
