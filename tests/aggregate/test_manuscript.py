"""The tables, sentences, references and figures that go into a manuscript."""

import re
from unittest.mock import ANY

import numpy as np
import pandas as pd
import pytest
import yaml
from PIL import Image
from scipy import stats

from spindleflow.aggregate import corrections
from spindleflow.aggregate.design import build_design
from spindleflow.aggregate.inference import against_chance
from spindleflow.aggregate.manuscript import add_manuscript_tables
from spindleflow.aggregate.statistics import StatisticsParams, group_statistics
from spindleflow.analyses.coupling.summary import pooled_phase_deg
from spindleflow.analyses.sleep.steps import sleep_statement
from spindleflow.core.system.paths import CONFIG
from spindleflow.detect.registry import DETECTORS, section_of
from spindleflow.draw.style import boxes, image, panels
from spindleflow.manuscript.bibtex import as_bibtex
from spindleflow.report.section import Section

NAMES = [f"r{k}" for k in range(8)]
DENSITY = np.array([3.0, 4, 5, 4, 1, 2, 3, 1])
SHEET = pd.DataFrame(
    {"group": list("bbbbaaaa"), "age": np.arange(20.0, 28), "sex": list("fmff") * 2}
)
SHEET.index = NAMES


def summarised(formula, values, subjects=NAMES, sheet=SHEET, **settings):
    who = pd.DataFrame({"recording": NAMES, "subject": subjects})
    place = {"source": "a7", "channel": "C3", "stage": "N2"}
    measures = pd.concat(who.assign(**place, measure=k, value=x) for k, x in values.items())
    params = StatisticsParams(formula, primary=tuple(values), **settings)
    results = group_statistics(measures.dropna(ignore_index=True), sheet, "a7", params)
    design = build_design(sheet, formula, params.baseline)
    recordings = who.assign(duration_min=480.0, analysed_min=200.0, masked_min=1.0)
    add_manuscript_tables(results, recordings, sheet, design, "a7", params)
    return results


def test_the_primary_results_are_the_groups_means_and_their_t_test():
    results = summarised("group", {"density_per_min": DENSITY}, baseline={"group": "b"})
    test = stats.ttest_ind(DENSITY[4:], DENSITY[:4])
    assert np.round(test.confidence_interval(), 1).tolist() == [-3.8, -0.7]
    assert results.tables["primary_results"].iloc[0].to_dict() == {
        "Measure": "Density (per min)",
        "b (n = 4)": "4.0 (0.8)",
        "a (n = 4)": "1.8 (1.0)",
        "Estimate (95% CI)": ANY,
        "Effect size": "\N{MINUS SIGN}2.53",
        "p": f"{test.pvalue:.3f}",
        "p (FDR)": f"{test.pvalue:.3f}",
    }
    shown = results.tables["primary_results"]["Estimate (95% CI)"].item()
    assert re.fullmatch(r"-2\.[23] \(-3\.8 to -0\.7\)", shown.replace("\N{MINUS SIGN}", "-"))
    assert "group a against b" in results.extra["main_result"][0]
    people = results.tables["participants"].set_index("Characteristic")
    assert people.loc[["Age", "Sex: f"], "a"].tolist() == ["25.5 (1.3)", "3 (75%)"]


def test_a_mean_counts_each_subject_once_and_says_when_some_are_missing():
    values = {"density_per_min": np.r_[DENSITY[:7], np.nan]}
    results = summarised("group", values, ["p", "p", "p", *NAMES[3:]])
    assert results.tables["group_means"][["n_subjects", "mean"]].to_numpy().tolist() == [
        [3, 2],
        [2, 4],
    ]
    assert results.tables["primary_results"]["a (n = 4)"].item() == "2.0 (1.0), n = 3"


@pytest.mark.parametrize(
    ("formula", "columns"), [("age", ["All (n = 8)"]), ("ill", ["ill 0 (n = 4)", "ill 1 (n = 4)"])]
)
def test_a_number_makes_groups_only_if_it_is_an_indicator(formula, columns):
    sheet = SHEET.assign(ill=[0.0] * 4 + [1.0] * 4)
    table = summarised(formula, {"density_per_min": DENSITY}, sheet=sheet).tables["primary_results"]
    assert [name for name in table if "(n = " in name] == columns
    assert table["p"].notna().all()


FLAT = np.array([1.0, 2, 3, 4] * 2)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([FLAT], "the one test does not differ"),
        ([DENSITY], "the one test differs"),
        ([FLAT, FLAT], "none of 2 tests differs"),
        ([DENSITY, FLAT], "1 of 2 tests differs"),
        ([DENSITY, DENSITY], "2 of 2 tests differ at"),
    ],
)
def test_the_verdict_on_none_one_and_many_tests(values, words):
    named = dict(zip(["density_per_min", "duration_s"], values, strict=False))
    assert words in summarised("group", named).statements[0]


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        ((1, 1), "400 min in the one recording."),
        ((1, 3), "400 min in 1 of 3 recordings."),
        ((3, 3), "400 min on average in 3 recordings."),
    ],
)
def test_the_sentence_on_sleep_says_of_how_many(counts, words):
    means = {"total_sleep_min": 400, "efficiency_percent": np.nan, "n_cycles": np.nan}
    assert sleep_statement(means, *counts).endswith(words)


def test_no_more_than_chance_never_stands_beside_a_small_p_or_a_larger_value():
    assert "no more" not in against_chance(4, 5, 0.015) + against_chance(6, 5, 0.3)
    assert (against_chance(4, 5, 0.3), against_chance(6, 5, 0.01)) == ("no more than", "more than")


def test_a_phase_without_evidence_does_not_move_the_pooled_one():
    rows = pd.DataFrame({"phase_deg": [20, -100], "n_coupled": [50, 7], "strength": [0.6, 0.3]})
    assert pooled_phase_deg(rows.assign(null_strength=[0.1, 0.33])) == pytest.approx(20)


@pytest.mark.parametrize(("rejected", "warns"), [([9] * 4 + [0] * 4, True), ([9, 0] * 4, False)])
def test_curation_that_goes_with_the_groups_gets_a_warning(rejected, warns):
    table = pd.DataFrame({"recording": NAMES, "n_rejected": rejected})
    table[["n_added", "reviewed_percent", "restaged_min", "marked_artefact_min"]] = 0
    assert bool(list(corrections.confounds(table, build_design(SHEET, "group", {})))) == warns


def test_every_detector_is_described_and_every_article_has_its_fields():
    built_in = {section_of(name) for name, listing in DETECTORS.items() if not listing.module}
    assert all(DETECTORS[name].description for name in built_in)
    papers = yaml.safe_load((CONFIG / "papers.yaml").read_text())
    as_notes = {key for key, text in papers.items() if "note =" in as_bibtex({key: text})}
    assert as_notes == {"dreams"}
    assert as_bibtex({"a": "Wu H-T, Ahmed MN et al. (2020). A & B. J Sleep 2(1):3-9."}) == (
        "@article{a,\n  author = {Wu, H.-T. and Ahmed, M. N. and others},\n  year = {2020},\n"
        "  title = {{A \\& B}},\n  journal = {J Sleep},\n  volume = {2},\n  number = {1},\n"
        "  pages = {3--9},\n}\n"
    )


def test_a_figure_for_a_journal_has_its_width_its_letters_and_its_data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    figure, (left, right) = panels(1, 2)
    boxes(left, {"N2": [1, 2], "N3": [5]}, points=True)
    image(right, np.array([[1.0, 2], [3, 4]]), [0, 2], [10, 14])
    Section({}, {"formats": ["png"], "journal_widths_mm": [89, 183]}).figure("f", figure, "")
    with Image.open("figures/journal/f.png") as picture:
        assert (picture.width, picture.info["dpi"][0]) == pytest.approx((2161, 300), abs=1)
    assert ">b</text>" in (tmp_path / "figures/journal/f.svg").read_text()
    data = pd.read_csv("figures/journal/f.tsv", sep="\t").set_index("kind")
    assert data.loc["points", ["x_name", "y"]].to_numpy().tolist() == [
        ["N2", 1],
        ["N2", 2],
        ["N3", 5],
    ]
    assert data.loc["map"].iloc[2][["panel", "x", "y", "value"]].tolist() == ["b", 0.5, 13, 3]


def test_three_groups_name_their_comparisons():
    sheet = SHEET.assign(group=list("aaabbbcc"))
    table = summarised("group", {"density_per_min": DENSITY}, sheet=sheet).tables["primary_results"]
    assert table["Term"].tolist() == ["group b against a", "group c against a"]
