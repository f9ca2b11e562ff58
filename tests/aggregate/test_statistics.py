import numpy as np
import pandas as pd
import pytest
from scipy import stats

from spindleflow.aggregate.gradients import GradientParams, gradient_table
from spindleflow.aggregate.reproduction import reproduce
from spindleflow.aggregate.statistics import StatisticsParams, group_statistics


def cohort(n_measures, nights, effect=0.0, n_subjects=16):
    """Each measure is a cohort of its own, in which people differ more than their nights do."""
    rng, subject = np.random.default_rng(nights), np.repeat(np.arange(n_subjects), nights)
    sheet = pd.DataFrame(
        {
            "group": np.where(subject % 2, "b", "a"),
            "age": 20.0 + subject,
            "night": np.tile(np.arange(nights), n_subjects),
        }
    )
    sheet.index = sheet.index.astype(str)
    rows = [
        pd.DataFrame(
            {
                "recording": sheet.index,
                "subject": subject,
                "measure": f"m{k}",
                "value": (
                    rng.normal(0, 1, n_subjects)[subject]
                    + rng.normal(0, 0.5, len(subject))
                    + effect * (subject % 2)
                ),
            }
        )
        for k in range(n_measures)
    ]
    return pd.concat(rows).assign(source="rms", channel="C3", stage="N2"), sheet


def run(measures, sheet, formula, **more):
    return group_statistics(measures, sheet, "rms", StatisticsParams(formula, **more))


def test_one_night_each_gives_the_t_test_and_cohens_d():
    measures, sheet = cohort(1, 1, effect=2)
    row = run(measures, sheet, "group").tables["group_statistics"].iloc[0]
    a, b = measures["value"][::2], measures["value"][1::2]
    expected = stats.ttest_ind(b, a)
    assert row[["term", "model"]].tolist() == ["group[b]", "ordinary"]
    assert row[["p_value", "low", "high"]].tolist() == pytest.approx(
        [expected.pvalue, *expected.confidence_interval()]
    )
    assert row["effect_size"] == pytest.approx(
        (b.mean() - a.mean()) / np.sqrt((a.var() + b.var()) / 2)
    )
    turned = (
        run(measures, sheet, "value ~ Group", baseline={"group": "b"})
        .tables["group_statistics"]
        .iloc[0]
    )
    assert (turned["term"], turned["estimate"]) == ("group[a]", pytest.approx(-row["estimate"]))


@pytest.mark.parametrize(
    ("nights", "formula", "count"), [(1, "group + age", 600), (3, "group + night", 300)]
)
def test_about_five_percent_of_null_tests_reject(nights, formula, count):
    table = run(*cohort(count, nights), formula).tables["group_statistics"]
    assert len(table) == 2 * count
    for _, own in table.groupby("term"):
        assert 0.02 < (own["p_value"] < 0.05).mean() < 0.085
        np.testing.assert_allclose(own["p_fdr"], stats.false_discovery_control(own["p_value"]))


def test_repeated_nights_do_not_count_as_people():
    measures, sheet = cohort(1, 3, effect=1)
    row = run(measures, sheet, "group").tables["group_statistics"].iloc[0]
    means = measures.groupby("subject")["value"].mean()
    assert (row["model"], row["df"]) == ("mixed", pytest.approx(14))
    assert row["p_value"] == pytest.approx(
        stats.ttest_ind(means[::2], means[1::2]).pvalue, rel=0.02
    )


def test_a_covariate_that_changes_in_one_repeated_subject_keeps_its_power():
    measures, sheet = cohort(1, 2, n_subjects=30)
    sheet.loc["1", "age"] += 1
    measures["value"] += 0.3 * sheet["age"].to_numpy()
    kept = measures[(sheet["night"] == 0).to_numpy() | (measures["subject"] == 0)]
    row = run(kept, sheet, "age").tables["group_statistics"].iloc[0]
    assert row["df"] > 20
    assert row["p_value"] < 1e-6


def test_missing_covariates_and_constant_terms_are_stated():
    measures, sheet = cohort(1, 1)
    sheet.loc["3", "age"] = np.nan
    assert "missing covariate: 3." in run(measures, sheet, "age").statements[-1]
    assert "cannot be fitted" in run(measures, sheet.assign(group="a"), "group").statements[0]


def gradients(slope, n_subjects):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(0, 20, (40 * n_subjects, 3)), columns=["x_mm", "y_mm", "z_mm"])
    table["frequency_hz"] = 13 + table.to_numpy() @ slope + rng.normal(0, 0.2, len(table))
    table["subject"] = np.repeat(np.arange(n_subjects), 40).astype(str)
    return gradient_table(
        table, list(table["subject"].unique()), GradientParams(n_permutations=99), 0
    )


def test_a_planted_gradient_is_fitted():
    pooled = gradients([0, -0.02, 0.01], 5).iloc[-1]
    assert pooled[["x_hz_per_mm", "y_hz_per_mm", "z_hz_per_mm"]].tolist() == pytest.approx(
        [0, -0.02, 0.01], abs=0.002
    )
    assert pooled["p_permutation"] == 0.01


def test_without_a_gradient_only_the_permutation_test_keeps_its_level():
    table = gradients([0, 0, 0], 200)
    assert (
        (table["p_gradient"] < 0.05).mean() > 0.15 > 0.09 > (table["p_permutation"] <= 0.05).mean()
    )


def test_status_follows_the_tolerance_and_the_data():
    rows = [
        ("dreams", "a", "within"),
        ("dreams", "b", "within"),
        ("dreams", "b", "at_most"),
        ("dreams", "c", "within"),
        ("mass-ss2", "a", "within"),
        ("simulation", "a", "within"),
    ]
    published = pd.DataFrame(rows, columns=["data", "finding", "rule"]).assign(
        paper="", item="", published=1.0, tolerance=0.1, needs="", why=""
    )

    def statuses(simulated):
        return (
            reproduce(published, {"a": 1.05, "b": 0.5}, "dreams", simulated)
            .tables["reproduction"]["status"]
            .tolist()
        )

    assert statuses(False) == [
        "reproduced",
        "differs",
        "reproduced",
        "not run",
        "not run",
        "reproduced",
    ]
    assert statuses(True) == ["not run"] * 5 + ["reproduced"]
