"""A primary hypothesis under other choices, on simulated spindles in real EEG."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from spindleflow.aggregate.design import build_design
from spindleflow.analyses.robustness.method import fit_specification, joint_p
from spindleflow.analyses.robustness.specifications import specifications
from spindleflow.core.messages.errors import InputErrors
from spindleflow.study.study import resolve
from tests.confounds import visibility
from tests.confounds.visibility import Change
from tests.helpers import spindleflow, table, written

ROBUSTNESS = """robustness:
  {measure: density_per_min, term: group, channel: c3, detectors: [wavelet], masking: false,
   stages: false}
"""


@pytest.fixture(scope="module")
def out(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("robustness")
    groups = {"a": Change(), "b": Change(rate=0.45)}
    visibility.write_study(folder, groups, [range(4), range(4, 8)], 20, ROBUSTNESS)
    changes = "analyses=sensitivity,robustness", "sensitivity.n_probes=200"
    changes += ("sensitivity.min_spindles=15",)
    drawn = "robustness", "sensitivity"
    spindleflow("run", "--cores", 1, "--set", *changes, cwd=folder, drawn=drawn)
    return folder / "out"


def test_the_stored_numbers_are_unchanged(out, changed_numbers):
    assert not changed_numbers("robustness", out)


def test_each_specification_is_the_group_test_of_its_variant(out):
    rows = table(out, "robustness")
    assert len(rows) == 4 * 4
    assert set(rows["threshold"].dropna()) == {"as in the study", "0.25", "0.6"}
    for row in rows.dropna(subset="p_value").fillna({"variant": ""}).itertuples():
        tests = table(out / "variants" / row.variant if row.variant else out, "group_statistics")
        own = tests.set_index("measure").loc[row.measure]
        assert (row.estimate, row.p_value) == pytest.approx((own["estimate"], own["p_value"]))
        assert own["source"] == row.detector
    assert len(list((out / "recordings" / "a0" / "signal").iterdir())) == 1


def test_a_true_deficit_survives(out):
    page = (out / "report.html").read_text()
    assert float(page.partition("(joint p = ")[2].partition(")")[0]) < 0.05
    assert (table(out, "robustness").query("correction == 'none'")["estimate"] < 0).all()
    choices = table(out, "robustness_choices")
    means = table(out, "robustness").groupby("correction")["effect_size"].mean()
    assert choices.query("choice == 'correction'")["choice_range"].max() == pytest.approx(
        np.ptp(means)
    )
    assert choices["choice_range"].is_monotonic_decreasing


def test_groups_that_are_drawn_at_random_seldom_differ(out):
    values, rng = list(visibility.specification_values(out)), np.random.default_rng(0)
    names = [f"{'ab'[k // 4]}{k}" for k in range(8)]
    found = [
        visibility.joint_p_of(
            values, names, pd.DataFrame({"group": rng.permutation(list("ab" * 4))}), "group", rng
        )
        for _ in range(100)
    ]
    assert np.mean(np.array(found) < 0.05) <= 0.1


def test_the_joint_test_is_the_literal_one():
    rng, names = np.random.default_rng(0), list("abcdefgh")
    groups = pd.DataFrame({"group": list("xy" * 4)}, names)
    shared = rng.normal(size=8) + (groups["group"] == "y")
    columns = [(shared + rng.normal(0, 0.5, 8)).iloc[k:] for k in (0, 0, 1)]
    design = build_design(groups, "group", {}).matrix

    def total(signs):
        flipped = [(x - x.mean()) * signs[x.index] for x in columns]
        return sum(
            stats.ttest_ind(x[groups["group"] == "y"], x[groups["group"] == "x"])[0]
            for x in flipped
        )

    totals = np.abs([total(pd.Series(signs, names)) for signs in product((1, -1), repeat=8)])
    rows = [pd.DataFrame({"recording": x.index, "subject": x.index, "value": x}) for x in columns]
    tests = [fit_specification(values, design, "group[y]") for values in rows]
    assert joint_p(tests, 20000, rng) == pytest.approx(
        np.mean(totals >= totals[0] - 1e-9), abs=0.01
    )


def study(folder, **changes):
    rows = "".join(f"p{k}\tp{k}.edf\t{'ab'[k % 2]}\n" for k in range(4))
    written(folder, f"recording\tsignal\tgroup\n{rows}", "sheet.tsv")
    given = {"recordings": "sheet.tsv", "analyses": ["robustness"], "detectors": ["adaptive"]}
    given |= {"statistics": {"formula": "group"}, "robustness": {"measure": "duration_s"}}
    return resolve(given | changes, folder / "study.yaml")


def test_the_usual_alternatives_are_all_combined(tmp_path):
    own = {"measure": "duration_s", "references": ["M1 M2", "none"]}
    resolved = study(tmp_path, robustness=own)
    listed = specifications(resolved.settings)
    assert len(listed) == 5 * 2 * 2 * 2 * 2
    last = resolved.variants[listed[-1].variant]
    assert (last["detectors"], last["stages"]) == (["wavelet"], ["N2", "N3"])
    assert (last["reference"], last["artefacts"]["enabled"]) == (["M1", "M2"], False)
    assert (listed[-1].measure, listed[-1].stage) == ("matched_duration_s", "N2+N3")
    assert resolve(resolved.given, tmp_path / "study.yaml") == resolved


def test_the_studys_own_variants_can_be_the_alternatives(tmp_path):
    own = {"measure": "frequency_hz", "alternatives": "variants"}
    sweep = {"adaptive.threshold": [0.3, 0.5], "stages": [["N2"], ["N3", "N2"]]}
    resolved = study(tmp_path, robustness=own, sweep=sweep)
    listed = specifications(resolved.settings)
    assert [x.variant for x in listed] == ["", *resolved.variants]
    assert [x.stage for x in listed] == ["N2", "N2", "N2+N3", "N2", "N2+N3"]
    assert listed[-1].choices["adaptive.threshold"] == "0.5"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"robustness": {}}, "Set robustness.measure"),
        ({"robustness": {"measure": "density"}}, "density_per_min"),
        ({"robustness": {"measure": "duration_s", "term": "age"}}, "the formula does not"),
        ({"robustness": {"measure": "duration_s", "stage": "N3"}}, "does not measure"),
        ({"robustness": {"measure": "duration_s", "stage": "NREM"}}, "does not measure"),
        ({"robustness": {"measure": "duration_s", "detectors": ["a8"]}}, "a7"),
        ({"robustness": {"measure": "duration_s", "alternatives": "variants"}}, "there are none"),
        ({"statistics": {}}, "Set statistics.formula"),
    ],
)
def test_a_faulty_hypothesis_is_refused_before_any_job(tmp_path, changes, message):
    with pytest.raises(InputErrors, match=message):
        study(tmp_path, **changes)
