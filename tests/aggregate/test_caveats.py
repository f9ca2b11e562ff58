"""The numbers and conditions in the sentences that qualify a result."""

import numpy as np
import pandas as pd
import pytest

from spindleflow.aggregate import acquisition, corrections
from spindleflow.aggregate.atom_counts import reference_warning
from spindleflow.aggregate.calibration import summarise_calibration
from spindleflow.aggregate.design import build_design
from spindleflow.aggregate.inference import against_chance, correlation
from spindleflow.aggregate.manuscript import _mean_and_sd
from spindleflow.analyses.evaluation.review import flag_review
from spindleflow.core.data import spans
from spindleflow.core.data.electrodes import LINKED
from spindleflow.core.data.recording import Hypnogram, Night, Scoring
from spindleflow.core.tabular.results import Results

NAMES = list("abcdefgh")


@pytest.mark.parametrize(
    ("rates_hz", "warns"), [([100, 200] * 4, False), ([100] * 4 + [200] * 4, True)]
)
def test_equipment_is_a_confound_only_if_it_goes_with_the_term(rates_hz, warns):
    design = build_design(pd.DataFrame({"group": list("xxxxyyyy")}, NAMES), "group", {})
    table = pd.DataFrame({"recording": NAMES, "channel": "C3", "sfreq_hz": rates_hz})
    table = table.assign(lead="C3", reference="M2", highpass_hz=0.3, lowpass_hz=35, notch_hz=50)
    assert len(list(acquisition.confounds(table, design))) == warns


def test_an_indicator_keeps_its_zero_and_another_number_is_centred():
    sheet = pd.DataFrame({"drug": [0, 1] * 4, "age": range(20, 28)}, NAMES)
    matrix = build_design(sheet, "drug + age", {}).matrix
    assert matrix["drug"].tolist() == [0, 1] * 4
    assert matrix["age"].tolist() == [age - 23.5 for age in range(20, 28)]


def test_a_numbered_level_is_named_without_decimals():
    design = build_design(pd.DataFrame({"dose": [1.0, 2.0] * 4}, NAMES), "dose", {"dose": "2"})
    assert list(design.meanings.values()) == ["dose 1 against 2"]


def test_the_reviewed_share_is_that_of_the_analysed_time():
    scoring = Scoring(Hypnogram.constant("N2", 600), "C3")
    night = Night("a", "a", scoring, ("N2",), {"C3": spans.as_spans([0, 480])})
    curated = pd.DataFrame()
    counts = {"n_accepted": 5, "n_rejected": 2, "n_added": 1}
    curated.attrs["channels"] = {"C3": counts | {"reviewed_min": 2}}
    row = corrections.correction_row(night, {}, curated)
    assert row["reviewed_percent"] == 25
    assert row.items() >= counts.items()


def test_recordings_are_named_only_if_some_have_the_papers_reference():
    assert "here is: Cz. " in reference_warning({"a": "Cz", "b": "Cz"})
    assert "here is: Cz in b. " in reference_warning({"a": LINKED, "b": "Cz"})
    assert not reference_warning({"a": LINKED})


def test_time_without_marks_does_not_count_as_calibration():
    curve = [{"held_out": "subjects", "minutes": x, "f1": f1} for x, f1 in [(0, 0.6), (7, 0.7)]]
    trained = {"detector": "adaptive", "calibration": curve, "fingerprints": {}, "inherited": []}
    trained |= {"trained_on": {"minutes": 10, "n_events": 40}, "unmarked_minutes": 3}
    statement = summarise_calibration([trained]).statements[0]
    assert "40 marks in 7 minutes" in statement
    assert "0.60 before and 0.70 after" in statement


def test_a_review_withholds_only_the_findings_of_the_detector_that_was_seen():
    scores = pd.DataFrame({"protocol": "conceft", "detector": ["a7", "rms"], "recording": "a"})
    results = Results()
    results.tables = {"detection_scores": scores, "detection_summary": scores.copy()}
    results.findings = {"conceft.a7.f1": 0.9, "conceft.rms.f1": 0.6}
    results.statements = ["These are the scores."]
    flag_review(results, {"a": {"union": ["a7"]}})
    assert results.findings == {"conceft.rms.f1": 0.6}
    assert results.tables["detection_summary"]["marks_from_review"].tolist() == ["yes", "no"]
    assert results.statements[0].startswith("These are the scores. Marks were made by reviewing")


def test_a_correlation_is_pearsons_unless_ranks_are_asked_for():
    x = [1, 2, 3, 4]
    y = [0, 0.001, 0.002, 1]
    assert correlation(x, y)[0] == pytest.approx(np.corrcoef(x, y)[0, 1])
    assert correlation(x, y, ranks=True)[0] == pytest.approx(1)


def test_a_mean_says_how_many_subjects_it_has_if_some_lack_a_value():
    values = pd.Series([1.0, 2.0, 3.0])
    assert _mean_and_sd(values, values, 3) == "2.0 (1.0)"
    assert _mean_and_sd(values, values, 4) == "2.0 (1.0), n = 3"


def test_a_small_p_value_below_chance_is_not_called_more_than_chance():
    assert against_chance(12, 10, 0.01) == "more than"
    assert against_chance(8, 10, 0.01) == "in some subjects but not on average more than"
