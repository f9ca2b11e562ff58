import json
import shutil

import numpy as np
import pytest

from spindleflow.core.numeric.matching import score
from spindleflow.core.system.paths import default_model_path
from spindleflow.detect import adaptive
from spindleflow.detect.base import event_spans
from tests import manual_figures
from tests.benchmarks import shipped_models
from tests.benchmarks.changes import changed
from tests.helpers import spindleflow, table


@pytest.fixture(scope="module")
def out(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dreams")
    changes = (
        "detectors=[fusion, adaptive, conceft_s, a7, a7_tuned]",
        "evaluation.protocols=[conceft]",
    )
    spindleflow(
        "run",
        "dreams",
        "--data",
        data / "dreams",
        "--out",
        folder,
        "--cores",
        1,
        "--set",
        *changes,
        "--",
        "tables",
        "models",
    )
    return folder


def test_the_stored_numbers_are_unchanged(out, changed_numbers):
    assert not changed_numbers("dreams", out)


@pytest.fixture(scope="module")
def scores(out):
    return table(out, "detection_scores").query("protocol == 'conceft'")


def test_the_manual_has_the_figures_of_this_study(out):
    assert manual_figures.stale(out, manual_figures.OF_SHORT_DREAMS) == []


def test_scoring_gives_the_reference_figures(out, scores):
    own = scores.query("detector == 'dreams_automatic'")
    assert (own["tp"] + own["fn"]).tolist() == [101, 68, 38, 25, 82, 90]
    assert own[["sensitivity", "precision", "f1"]].mean().tolist() == pytest.approx(
        [0.694, 0.763, 0.720], abs=0.001
    )
    experts = table(out, "detection_summary").query(
        "protocol == 'scorer_expert1' and detector == 'expert2'"
    )
    assert experts["f1"].item() < 0.7


def test_a7_and_fusion(scores):
    f1 = scores.groupby("detector")["f1"].mean()
    assert f1["a7"] == pytest.approx(0.66, abs=0.02)
    assert f1["fusion"] >= 0.78
    assert f1.idxmax() == "fusion"


def test_adaptive_on_unseen_subjects_as_they_are_and_at_other_speeds(out, scores, dreams):
    assert scores.query("detector == 'adaptive'")["f1"].mean() >= 0.76
    contents = (json.loads(path.read_text()) for path in out.glob("cohort/train/*.json"))
    (folds,) = (each["folds"] for each in contents if each["detector"] == "adaptive")
    for speed, least in ((0.8, 0.73), (1.12, 0.735)):
        f1 = []
        for night, channel in dreams:
            other, marks = changed(channel, night.marks("union"), speed, 1)
            events = adaptive.DETECTOR.run(other, folds[night.subject], adaptive.AdaptiveParams())
            f1.append(score(marks.events, event_spans(events), marks.scored).f1)
        assert np.mean(f1) >= least


def test_the_shipped_adaptive_model_is_what_its_recipe_makes(out, dreams):
    """By its events: some traces are nearly collinear, so their weights are not well determined."""
    by_rule, shipped = (
        json.loads(path.read_text())
        for path in (out / "models" / "adaptive.json", default_model_path("adaptive"))
    )
    assert set(by_rule["trained_on"]["fingerprints"]) == set(shipped["trained_on"]["fingerprints"])
    made = shipped_models.default_model()
    assert made["threshold"] == pytest.approx(shipped["model"]["threshold"], abs=0.01)
    for _, channel in dreams:
        ours, theirs = (
            event_spans(adaptive.DETECTOR.run(channel, model, adaptive.AdaptiveParams()))
            for model in (made, shipped["model"])
        )
        assert score(theirs, ours, channel.analysed).f1 > 0.97


def test_tuning_inside_the_fold_helps_a7(out, scores):
    f1 = scores.groupby("detector")["f1"].mean()
    assert f1["a7_tuned"] > f1["a7"] + 0.05
    assert set(scores["seen_in_training"]) == {"no"}


def test_conceft_s_keeps_its_documented_f1_and_stands_beside_the_published_one(out, scores):
    f1 = scores.query("detector == 'conceft_s'")["f1"].mean()
    row = table(out, "reproduction").set_index("item").loc["Table 1: ConceFT-S F1 on DREAMS"]
    assert f1 == pytest.approx(0.70, abs=0.015)
    assert (row["published"], row["measured"], row["status"]) == (
        0.749,
        pytest.approx(f1),
        "differs",
    )


def test_instantaneous_frequency_and_its_control(out):
    fits = table(out, "chirp").query("source == 'union'")
    assert fits["beta0_hz"].mean() == pytest.approx(13.3, abs=0.15)
    assert -0.9 < fits["beta1_hz_per_s"].mean() < -0.3
    assert 0.58 < (fits["beta1_hz_per_s"] < 0).mean() < 0.72
    assert (
        abs(table(out, "chirp_control").query("control == 'constant'")["beta1_hz_per_s"].mean())
        < 0.2
    )
    verdicts = table(out, "chirp_effects").set_index("effect")["verdict"]
    assert verdicts["beta1_hz_per_s"] == "survives"
    assert verdicts["beta2_hz_per_s2"] == "does not survive"


def test_qps(out):
    fits = table(out, "qps").query("source == 'union'")
    assert len(fits) == 404
    assert fits["converged"].mean() >= 0.95
    assert fits["frequency_error_percent"].median() < 3


def test_the_shipped_coefficients_are_what_the_rule_makes(out):
    made, shipped = (
        json.loads(path.read_text())
        for path in (out / "models" / "fusion.json", default_model_path("fusion"))
    )
    assert made["trained_on"] == shipped["trained_on"]
    for stage in ("moments", "events"):
        np.testing.assert_allclose(
            made["model"][stage]["weights"], shipped["model"][stage]["weights"], atol=0.05
        )
    assert made["conceft"] == shipped["conceft"]


def test_the_shipped_model_is_flagged_on_the_recordings_that_it_learnt_from(data, out, tmp_path):
    again = shutil.copytree(out, tmp_path / "again")
    # With conceft_s, the stored TFR serves again.
    changes = "detectors=[fusion, conceft_s]", "models.fusion=default", "analyses=[evaluation]"
    where = "--data", data / "dreams", "--out", again
    spindleflow("run", "dreams", *where, "--set", *changes, "--", "tables/detection_scores.tsv")
    assert set(
        table(again, "detection_scores").query("detector == 'fusion'")["seen_in_training"]
    ) == {"yes"}
    assert "no test of it" in (again / "findings" / "summarise_evaluation.json").read_text()
