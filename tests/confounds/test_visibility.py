"""Simulated spindles on real backgrounds: what is only harder to see is not called fewer."""

import numpy as np
import pytest

from tests.confounds import visibility
from tests.confounds.visibility import CHANGES, Change
from tests.helpers import spindleflow, table

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "density", "amplitude", "tolerance"),
    [("background +3 dB", 0, 0, 8), ("30% fewer", -30, 0, 8), ("25% smaller", 0, -25, 10)],
)
def test_the_corrected_measures_follow_the_truth(data, name, density, amplitude, tolerance):
    found, counts = visibility.changes_percent(CHANGES[name], range(6), [0])
    assert counts.min() >= 5  # one person's smaller spindles are at the limit of being withheld
    assert found["density_per_min"] < -18
    assert found["corrected_density_per_min"] == pytest.approx(density, abs=tolerance)
    assert found["corrected_sigma_ptp_uv"] == pytest.approx(amplitude, abs=5)


def test_noise_matching_undoes_added_noise_on_real_spindles(data):
    """One draw of the noise leaves an error of about 3.5%, so this takes the mean of three."""
    change = sum(visibility.real_with_noise(range(8), seed) for seed in (10, 11, 12)) / 3
    assert change["detected"] < -25
    assert abs(change["matched_density_per_min"]) < 5


@pytest.fixture(scope="module")
def out(data, tmp_path_factory):
    """The same four people in four groups."""
    folder = tmp_path_factory.mktemp("visibility")
    groups = {"a": Change(), "noisy": CHANGES["background +3 dB"], "fewer": Change(rate=0.55)}
    groups["thick"] = Change(background=0.6, size=0.6)
    visibility.write_study(folder, groups, [range(4)] * 4, minutes=40)
    sheet = folder / "recordings.tsv"
    sheet.write_text(sheet.read_text().replace("person", "subject"))
    spindleflow(
        "run", "--cores", 1, "--set", "variants={plain: {analyses: []}}", cwd=folder, drawn=False
    )
    return folder / "out"


def test_a_false_deficit_is_exposed_and_a_true_one_is_confirmed(out):
    tests = table(out, "group_statistics").set_index(["term", "measure"])["after_correction"]
    assert tests["group[noisy]", "density_per_min"] == "visibility"
    assert tests["group[fewer]", "density_per_min"] == "holds"
    assert tests["group[thick]", "sigma_ptp_uv"] == "size or gain"
    page = (out / "report.html").read_text()
    assert "can come from a difference in the background EEG" in page.partition("What was found")[0]
    assert "If it is noise, the spindles are smaller. If it is gain" in page
    assert "Do not report the corrected density as the true number" in page


def test_every_recording_is_compared_at_one_level(out):
    rows = table(out, "sensitivity")
    assert rows["common_amplitude_uv"].dropna().unique() == rows["well_seen_uv"].max()
    assert rows["matched_background_uv"].nunique() == 1
    assert rows["matched_background_uv"].min() >= rows["background_uv"].max()
    means = rows.groupby(rows["recording"].str[:-1])["density_above_per_min"].mean()
    assert means["noisy"] == pytest.approx(means["a"], rel=0.15)


def test_no_probe_reaches_another_table(out):
    plain = out / "variants" / "plain"
    for name in ("spindle_summary.tsv", "events.parquet"):
        assert (out / "tables" / name).read_bytes() == (plain / "tables" / name).read_bytes()
    first = table(out, "group_statistics").query("family == 'spindles'")["p_fdr"]
    assert np.array_equal(
        first, table(plain, "group_statistics").query("family == 'spindles'")["p_fdr"]
    )
