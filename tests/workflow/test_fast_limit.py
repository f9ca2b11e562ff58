"""The limit between slow and fast spindles, and the density by frequency, on simulated spindles."""

import numpy as np
import pandas as pd
import pytest

from spindleflow.core.system.paths import default_model_path
from tests.confounds import signals
from tests.helpers import background, spindleflow, table, write_edf, written

STUDY = "recordings: recordings.tsv\nout: out\ndetectors: [adaptive, a7]\nchannels: [F3, P3]\n"
ONSETS = np.arange(5, 230, 7.0)
NIGHTS = {"two_1": (11.5, 14.1), "two_2": (11.7, 14.3), "one_1": (12.4, 12.6)}
"""The frequency on F3 and on P3. The name starts with that of the person."""


def channel(hz, seed):
    noise = background(240, seed)
    return noise + 1.3 * signals.spindles(noise, ONSETS, hz, np.random.default_rng(seed))


def write_study(folder, nights, settings):
    rows = []
    for k, (name, (frontal_hz, parietal_hz)) in enumerate(nights.items()):
        channels = {"F3": channel(frontal_hz, 2 * k), "P3": channel(parietal_hz, 2 * k + 1)}
        write_edf(folder / f"{name}.edf", channels)
        row = {"recording": name, "signal": f"{name}.edf", "hypnogram": "N2"}
        rows.append(row | {"subject": name.partition("_")[0], "group": name[0]})
    pd.DataFrame(rows).to_csv(folder / "recordings.tsv", sep="\t", index=False)
    written(folder, STUDY + settings, "study.yaml")


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    variants = f"""analyses: [timing]
variants:
  set: {{measures: {{fast_hz: 12.5}}}}
  individual: {{measures: {{individual_limits: true}}}}
  former: {{adaptive: {{version: 2}}}}
  stored: {{models: {{adaptive: "{default_model_path("adaptive_v2")}"}}}}
"""
    write_study(folder, NIGHTS, variants)
    spindleflow("run", "--cores", 1, cwd=folder, drawn=False)
    return folder / "out"


def test_the_stored_numbers_are_unchanged(out, changed_numbers):
    assert not changed_numbers("fast_limit", out)


@pytest.mark.parametrize(("variant", "limit_hz"), [(".", 12), ("variants/set", 12.5)])
def test_every_source_has_the_studys_limit(out, variant, limit_hz):
    assert set(table(out / variant, "spindle_summary")["fast_from_hz"]) == {limit_hz}
    events = pd.read_parquet(out / variant / "tables/events.parquet")
    assert ((events["kind"] == "fast") == (events["frequency_hz"] >= limit_hz)).all()
    assert "divided at 12 Hz (Mölle et al., 2011)" in (out / "methods.txt").read_text()


def test_a_person_has_one_individual_limit_for_all_nights_channels_and_detectors(out):
    limits = table(out / "variants/individual", "spindle_summary").groupby("subject")[
        "fast_from_hz"
    ]
    assert limits.nunique().tolist() == [1, 1]
    assert limits.first().to_dict() == {"two": pytest.approx(12.9, abs=0.35), "one": 12}


def test_version_2_and_its_models_keep_the_former_limits(out):
    former, stored = (table(out / "variants" / x, "spindle_summary") for x in ("former", "stored"))
    pd.testing.assert_frame_equal(former, stored)
    assert set(former.query("source == 'a7'")["fast_from_hz"]) == {13}
    limits = former.query("source == 'adaptive' and recording == 'two_1'")["fast_from_hz"]
    assert limits.tolist() == pytest.approx([11.5 + 1.5, 14.1 - 1.5], abs=0.25)


def test_the_distributions_add_up_to_the_density(out):
    keys = ["recording", "channel"]
    density = table(out, "spindle_summary").query("source == 'adaptive'").set_index(keys)
    expected = density["density_per_min"].sort_index().tolist()
    by_hz = pd.read_parquet(out / "tables/density_by_frequency.parquet")
    assert by_hz.groupby(keys)["density_per_min"].sum().tolist() == pytest.approx(expected, 1e-4)
    by_uv = pd.read_parquet(out / "tables/density_by_amplitude.parquet")
    assert by_uv.groupby(keys)["density_above_per_min"].max().tolist() == pytest.approx(
        expected, 1e-4
    )
    events = pd.read_parquet(out / "tables/events.parquet").query("source == 'adaptive'")
    above = by_uv.query("sigma_ptp_uv == 40").set_index(keys)["density_above_per_min"]
    assert (above * density["minutes"]).sum() == pytest.approx(
        sum(events["sigma_ptp_uv"] >= 40), 1e-4
    )


def test_the_cluster_test_finds_the_frequencies_that_differ_and_no_others(tmp_path):
    """On P3 the second group is slower. On F3 the groups are the same."""
    nights = {f"{group}{k}_1": (11.5, hz) for group, hz in (("a", 14), ("b", 13)) for k in range(6)}
    write_study(tmp_path, nights, "analyses: []\nstatistics: {formula: group}\n")
    spindleflow("run", "--cores", 1, cwd=tmp_path, drawn=["density_by_frequency"])
    found = table(tmp_path / "out", "frequency_clusters").query("p_fdr < 0.05")
    assert found["channel"].tolist() == ["P3", "P3"]
    more, fewer = (found[found["sign"] == sign].iloc[0] for sign in (1, -1))
    assert more["from_hz"] < 13 < more["to_hz"] <= 13.5 <= fewer["from_hz"] < 14 < fewer["to_hz"]
    assert "fewer spindles at 13.5-" in (tmp_path / "out/report.html").read_text()
