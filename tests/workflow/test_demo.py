import json
import re

import pandas as pd
import pyedflib
import pytest

from spindleflow.analyses.outputs import tables_by_step
from spindleflow.store.tables import read_table
from tests.helpers import spindleflow, table
from tests.view import driving

DETECTORS = {"fusion", "conceft_s", "a7", "rms", "yasa", "sst_rus", "mp_dip"}
RUN = "run", "demo", "--cores", 1, "--set", "dipole_simulation.n_moments=1", "qps.n_repeats=10"
RUN += "statistics.n_permutations=200", "comparisons.n_controls=30"
RUN += "pursuit.n_atoms=80", "pursuit.energy_error=0.1", "conceft.n_tapers=15"
"""With fewer repeats, atoms and tapers. The tests of real cohorts keep the defaults of those."""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    spindleflow(*RUN, cwd=folder)
    return folder / "results" / "demo"


def test_the_stored_numbers_are_unchanged(out, changed_numbers):
    assert not changed_numbers("demo", out)


@pytest.fixture(scope="module")
def truth(out):
    return table(out, "truth_recovery").set_index("quantity")


def test_every_detector_finds_the_planted_spindles(out, truth):
    f1 = (
        table(out, "detection_scores")
        .query("protocol == 'conceft'")
        .groupby("detector")["f1"]
        .mean()
    )
    assert set(f1.index) == DETECTORS
    assert f1.min() > 0.5
    assert f1["fusion"] > 0.8
    assert (truth.filter(like="true_detections", axis=0)["recovered"] > 85).all()


@pytest.mark.parametrize("method", ["chirp", "qps"])
def test_the_true_chirps_are_recovered(truth, method):
    errors = (truth["recovered"] - truth["planted"]).abs()
    assert errors[f"{method}.mean_rate_hz_per_s"] < 0.2
    assert errors[f"{method}.mean_frequency_hz"] < 0.1
    assert truth["recovered"][f"{method}.rate_spearman"] > 0.6


def test_the_control_finds_no_curvature_where_none_is_planted(out):
    """The six people differ so much in their slowing that its p lies at the corrected alpha."""
    effects = table(out, "chirp_effects").set_index("effect")
    slope, curvature = effects.loc["beta1_hz_per_s"], effects.loc["beta2_hz_per_s2"]
    assert slope["excess_high"] < 0
    assert abs(slope["control_mean"]) < 0.15
    assert curvature["excess_low"] < 0 < curvature["excess_high"]
    assert curvature["verdict"] == "does not survive"


def test_gradient_delays_and_coupling_are_recovered(truth):
    errors = (truth["recovered"] - truth["planted"]).abs()
    assert errors["gradient.angle_error_deg"] < 20
    assert 0.009 < truth["recovered"]["gradient.size_hz_per_mm"] < 0.023
    by_envelope = truth.filter(regex=r"_to_\w\w_ms", axis=0).query("planted > 5")
    assert len(by_envelope) == 3
    assert by_envelope["recovered"].between(1, by_envelope["planted"] + 2).all()
    by_phase = errors.filter(like="_phase_ms")
    assert len(by_phase) == 4
    assert (by_phase < 1).all()
    assert truth["recovered"]["propagation.origins_stated"] >= 20
    assert truth["recovered"]["propagation.origins_right_percent"] >= 80
    assert errors["coupling.phase_deg"] < 20


def test_counts_of_atoms_have_their_reference_and_their_merged_events(out):
    counts = table(out, "dipole_counts")
    own = table(out, "spindle_summary").query("source == 'mp_dip'")
    assert {*counts["reference"], *own["reference"]} == {"linked ears or mastoids"}
    assert 0 < counts["n_merged"].sum() < counts["n_atoms"].sum()
    assert own["merged_count"].sum() == pytest.approx(counts["n_merged"].sum(), abs=3)
    assert "linked ears" not in " ".join(table(out, "notes")["text"])


def test_the_planted_group_difference_is_found(out):
    tests = table(out, "group_statistics").query("source == 'fusion'").set_index("measure")
    row = tests.loc["frequency_hz"]
    assert row["p_fdr"] < 0.05
    assert row["estimate"] == pytest.approx(-0.7, abs=0.25)
    assert tests["estimate"]["density_per_min"] < 0


def test_planted_artefacts_are_masked_and_left_out_of_the_density(out):
    row = table(out, "spindle_summary").query("source == 'fusion'").iloc[0]
    recording = table(out, "recordings").iloc[0]
    assert 4 / 60 <= recording["masked_min"] < 12 / 60
    assert row["minutes"] == pytest.approx(recording["analysed_min"])
    assert row["density_per_min"] == pytest.approx(row["count"] / row["minutes"])


def test_events_export_as_annotations(out):
    events = pd.read_csv(out / "recordings/sim01/events/a7.tsv", sep="\t")
    with pyedflib.EdfReader(str(out / "recordings/sim01/events/a7.edf")) as edf:
        onsets, durations, _ = edf.readAnnotations()
    assert len(events) > 10
    assert list(onsets) == pytest.approx(events["onset"].tolist())
    assert list(durations) == pytest.approx(events["duration"].tolist())


def test_simulated_data_reproduces_only_the_papers_simulations(out):
    rows = table(out, "reproduction")
    assert rows["paper"].nunique() == 5
    assert (
        rows.query("status != 'not run'")["item"].str.contains("simulated").tolist() == [True] * 6
    )


def test_the_report_is_self_contained_and_its_links_lead_somewhere(out):
    page = (out / "report.html").read_text()
    links = [
        link for link in re.findall(r'(?:href|src)="([^"]*)"', page) if not link.startswith("data:")
    ]
    assert len(links) > 100
    for link in links:
        assert f'id="{link[1:]}"' in page if link.startswith("#") else (out / link).is_file(), link
    assert "Simulated data." in page
    assert len(page) < 25e6


def test_the_folded_report_is_short_and_its_first_screen_holds_the_summary(out):
    if not driving.CHROMIUM:
        pytest.skip("Install the package chromium.")
    with driving.chromium() as browser:
        page, screen = browser.new_page(viewport=driving.LAPTOP), driving.LAPTOP["height"]
        page.goto((out / "report.html").as_uri())
        assert page.evaluate("document.documentElement.scrollHeight") <= 8 * screen
        summary = page.locator(".first").bounding_box()
        assert summary["y"] + summary["height"] <= screen
        assert page.locator(".manuscript").first.bounding_box()["y"] < summary["y"]
        page.emulate_media(media="print")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.get_by_text("The recordings. Masked and analysed time").is_visible()
        assert not page.get_by_text("Details and tables").first.is_visible()


def test_provenance(out):
    provenance = json.loads((out / "provenance.json").read_text())
    assert provenance["parameters"]["conceft"]["n_bins"] == 400
    assert len(provenance["input_sha256"]["sim01"]) == 4
    assert provenance["methods"].startswith("6 simulated recordings")
    assert any("Durka" in paper for paper in provenance["cite"])


def test_a_recordings_gradient_is_that_of_its_subject(out):
    of_subjects = table(out, "gradients").set_index("subject").drop(columns="reference")
    own = pd.read_csv(out / "recordings/sim01/gradient.tsv", sep="\t").iloc[0]
    assert own["y_hz_per_mm"] < 0
    assert own.to_dict() == of_subjects.loc["sim01"].to_dict()


def test_every_figure_can_be_asked_for_by_name(out):
    names = [f"figures/{path.name}" for path in out.glob("figures/*.png")]
    printed = spindleflow(*RUN, "-n", "--", *names, cwd=out.parents[1])
    assert f"Jobs to run: publish_figure {len(names)}." in printed


def test_a_second_run_does_nothing(out):
    assert "Nothing to be done" in spindleflow(*RUN, cwd=out.parents[1])


def test_every_table_has_its_declared_columns_and_the_dictionary_explains_them(out):
    declared = [each for own in tables_by_step().values() for each in own]
    written = {path.name for path in (out / "tables").iterdir()}
    absent = ["compare_variants"]
    absent += [
        f"summarise_{x}" for x in ("calibration", "cues", "robustness", "epochs", "sensitivity")
    ]
    steps = [step for step in tables_by_step() if step not in absent]
    assert written == {x.file for step in steps for x in tables_by_step()[step]}
    dictionary = table(out, "columns")
    assert dictionary["meaning"].str.endswith(".").all()
    for each in (x for x in declared if x.file in written):
        present = list(read_table(out / "tables" / each.file))
        explained = dictionary["column"][dictionary["table"] == each.name]
        assert [name for name in explained if name != "format_version"] == present
        needed = [name for name, x in each.declared.items() if name in present and not x.optional]
        if each.name != "events":  # a detector's own columns come before the last measure
            assert [name for name in present if name in needed] == needed
    units = dictionary.set_index(["table", "column"])["unit"]
    assert units["measures_wide", "fusion_C3_N2_density_per_min"] == "1/min"
    assert units["propagation_waves", "speed_m_per_s"] == "m/s"
