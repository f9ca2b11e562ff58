"""Parts of the night, single epochs and outlying epochs, in simulated spindles on real EEG."""

import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.signal import welch

from spindleflow.core.data.recording import Trace
from spindleflow.core.messages.errors import Notes
from spindleflow.core.tabular.formula import whole_night_formula
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.outlying import outlying_epochs
from tests.confounds import signals
from tests.helpers import prepared, spindleflow, table, write_edf, written

STAGES = ["W"] * 4 + ["N1"] * 2 + ["W"] + ["N2"] * 35 + ["REM"] * 10 + ["N2"] * 36 + ["REM"] * 10
STUDY = """recordings: recordings.tsv
out: out
channels: [C3]
detectors: [adaptive]
analyses: [sleep, timing, epochs]
artefacts: {outlying_epochs: true}
statistics: {formula: group * part}
variants:
  cycles: {statistics.parts: cycles}
  unrelated: {statistics.formula: batch * part}
"""
NOISY = 20


@pytest.fixture(scope="module")
def out(data, tmp_path_factory):
    """In group b, the second half has a third of the spindles. One epoch has more fast activity."""
    folder, rows = tmp_path_factory.mktemp("parts"), ["recording\tsignal\thypnogram\tgroup\tbatch"]
    for k, sleep in enumerate(signals.people()):
        rng = np.random.default_rng(k)
        eeg = signals.without_spindles(np.resize(sleep.data, 3000 * len(STAGES)), rng)
        onsets = signals.slots(eeg, rng)[:250]
        onsets = onsets[(onsets < 1530) | (rng.random(250) < (1, 1 / 3)[k % 2])]
        eeg += 1.4 * signals.spindles(eeg, onsets, 13.3, rng)
        fast = signals.filtered(eeg, lambda hz: hz > 20)
        eeg[3000 * NOISY :][:3000] += (
            2.5 * fast.std() * signals.filtered(rng.normal(size=3000), lambda hz: hz > 20)
        )
        write_edf(folder / f"p{k}.edf", {"C3": eeg})
        rows.append(f"p{k}\tp{k}.edf\tstages.txt\t{'ab'[k % 2]}\t{'xy'[k // 2 % 2]}")
    written(folder, "\n".join(STAGES), "stages.txt")
    written(folder, "\n".join(rows), "recordings.tsv")
    written(folder, STUDY, "study.yaml")
    spindleflow("run", "--cores", 1, cwd=folder, drawn=False)
    return folder / "out"


def test_the_stored_numbers_are_unchanged(out, changed_numbers):
    assert not changed_numbers("parts", out)


def interaction(out, term):
    tests = table(out, "group_statistics").set_index(["term", "measure"])
    return tests.loc[term, "density_per_min"]


def test_a_change_in_one_group_and_one_half_is_found_and_no_other(out):
    found = interaction(out, "group[b]:part[half_2]")
    assert found["estimate"] == pytest.approx(-3.2, abs=0.8)
    assert found["p_fdr"] < 0.05
    assert found["n_subjects"] == 8
    assert interaction(out / "variants" / "cycles", "group[b]:part[cycle_2]")["p_value"] < 0.01
    others = table(out / "variants" / "unrelated", "group_statistics")
    assert others[others["term"].str.contains(":")]["p_fdr"].min() > 0.05
    assert interaction(out, "group[b]")["n_recordings"] == 8


def test_the_parts_are_measures_and_add_up(out):
    wide, epochs = (
        table(out, "measures_wide").iloc[1],
        table(out, "epochs").query("recording == 'p1'"),
    )
    for half, own in epochs[epochs["analysed"]].groupby("half"):
        minutes = (own["duration"] * (1 - own["masked_percent"] / 100)).sum() / 60
        density = wide[f"adaptive_C3_N2_half_{half:.0f}_density_per_min"]
        assert density == pytest.approx(own["spindle_count"].sum() / minutes)
        sigma_db = np.mean(10 * np.log10(own["sigma_uv2"].dropna()))
        assert wide[f"eeg_C3_N2_half_{half:.0f}_sigma_db"] == pytest.approx(sigma_db)


def test_each_epoch_has_its_stage_power_and_spindles(out):
    epochs = table(out, "epochs").query("recording == 'p0'").set_index("epoch")
    assert epochs["stage"].tolist() == STAGES
    assert epochs["spindle_count"].sum() == table(out, "spindle_summary")["count"][0]
    assert epochs["spindle_count"].isna().tolist() == [stage != "N2" for stage in STAGES]
    number = epochs.index[epochs["masked_percent"] == 0][10]
    (trace,) = prepared(out.parent / "p0.edf", ["C3"])
    hz, power = welch(trace.data[3000 * (number - 1) :][:3000], 100, "hamming", 400)
    inside = (hz >= 4) & (hz <= 8)
    assert epochs["theta_uv2"][number] == pytest.approx(
        simpson(power[inside], x=hz[inside]), rel=1e-4
    )
    sleep = table(out, "sleep").iloc[0]
    assert (sleep["sleep_latency_min"], sleep["persistent_sleep_latency_min"]) == (2, 3.5)


def test_an_outlying_epoch_is_masked_and_counted_by_stage(out):
    assert (
        table(out, "epochs").query(f"epoch == {NOISY + 1}")["masked_percent"] == 100
    ).mean() > 0.8
    rows = table(out, "masking").query("stage == 'N2'")
    assert rows["outlying_percent"].between(1, 12).all()
    assert (rows["masked_percent"] >= rows["outlying_percent"] - 1e-4).all()
    assert f"{rows['outlying_percent'].mean():.1f}% of N2" in (out / "report.html").read_text()


def test_outlying_epochs_are_those_of_the_rule(data):
    eeg = signals.whole_night().data[:900_000]
    hz, power = welch(eeg.reshape(-1, 3000), 100, np.hanning(400))
    slow, fast = (power[:, (a <= hz) & (hz <= b)].sum(axis=1) for a, b in ((0.75, 4.5), (20, 40)))
    literal = [
        k
        for k in range(300)
        if slow[k] > 2.5 * slow[max(k - 7, 0) : k + 8].mean()
        or fast[k] > 2 * fast[max(k - 7, 0) : k + 8].mean()
    ]
    found = outlying_epochs(Trace("C3", eeg, 100), ArtefactParams(), Notes())
    assert [k for a, b in found / 30 for k in range(round(a), round(b))] == literal
    assert len(literal) > 5


@pytest.mark.parametrize(
    ("formula", "columns", "expected"),
    [
        ("group * part + age", (), "group + age"),
        ("group + part + group:part", (), "group"),
        ("part", (), ""),
        ("group * part", ("part",), "group * part"),
    ],
)
def test_the_whole_night_is_tested_without_the_term_part(formula, columns, expected):
    assert whole_night_formula(formula, columns) == expected
