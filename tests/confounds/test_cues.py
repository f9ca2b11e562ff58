"""Cues in a real night: a rise is found where there is one, and slow waves do not fake one."""

import warnings

import numpy as np
import pandas as pd
import pytest

from spindleflow.core.messages.errors import ResultWarning
from spindleflow.library.recording import Recording
from tests.confounds import cueing, signals
from tests.helpers import spindleflow, table, write_edf, written

pytestmark = pytest.mark.slow


def test_a_rise_of_a_half_is_found_at_its_latency(data):
    rows = pd.DataFrame(cueing.with_rise(cueing.at_random, seed) for seed in range(2))
    assert (rows["p_value"] < 0.05).all()
    assert rows["latency_s"].tolist() == pytest.approx([1.5, 1.5], abs=0.25)
    assert not rows["follows_slow_waves"].any()


def test_cues_on_slow_waves_that_do_nothing_give_no_rise(data):
    rows = pd.DataFrame(cueing.without_effect(cueing.after_detected_waves, k) for k in range(6))
    assert rows["by_shifting"].all()
    assert rows["follows_slow_waves"].all()
    assert (rows["p_value"] >= 0.05).sum() >= 5
    assert abs(rows["excess_percent"].mean()) < 2.5


def test_silent_cues_that_are_timed_on_real_spindles_give_no_rise(data):
    night = signals.whole_night().only("N2").data
    rows = pd.DataFrame(cueing.silent_cues_after_spindles([night], 4))
    assert (rows["p_value"] > 0.05).all()
    assert abs(rows["excess_percent"].mean()) < 2.5
    assert abs(rows["sigma_change_percent"].mean()) < 10


def test_a_rise_after_cues_that_are_timed_on_spindles_is_found(data):
    night, rng = signals.whole_night().only("N2").data, np.random.default_rng(0)
    cues_s = cueing.after_spindles(night, rng)
    row = cueing.response(cueing.with_spindles(night, cues_s[::5] + 1.2, rng), cues_s, rng)
    assert row["p_value"] < 0.05
    assert row["excess_percent"] == pytest.approx(14, abs=5)


def test_where_every_wave_has_a_cue_there_is_no_control():
    """Simulated: a slow wave with a spindle and a cue every 12 s, in white noise."""
    t, rng = np.arange(120_000) / 100, np.random.default_rng(0)
    since = t % 12 - 6
    waves = 100 * np.sin(5 * since) * np.exp(-((since / 0.7) ** 4))
    spindles = 30 * np.exp(-(((since - 1.2) / 0.35) ** 2)) * np.cos(82 * t)
    data = waves + spindles + rng.normal(0, 5, len(t))
    settings = {"detector": "moelle", "cue_times": np.arange(6.1, 1190, 12)}
    with warnings.catch_warnings(action="ignore"):
        row = Recording(data, 100, hypnogram="N2", **settings).tables("cues")["cues"].iloc[0]
    assert row["probability_percent"] > 90
    assert row["withheld"] == "no moments without a cue have such slow waves"
    assert np.isnan(row["p_value"])
    assert row["cue_phase_deg"] == pytest.approx(-60, abs=15)


@pytest.fixture(scope="module")
def clicks(data):
    """An hour of real EEG with pairs of cues, each with a burst in sigma as its artefact."""
    eeg, rng = cueing.real_nrem()[:360_000].copy(), np.random.default_rng(0)
    cues_s = (cueing.at_random(eeg, rng)[:, None] + [0, 1.1]).ravel()
    burst = 60 * np.hanning(40) * np.cos(0.82 * np.arange(40))
    for start in np.rint(100 * cues_s).astype(int):
        eeg[start - 10 : start + 30] += burst
    return eeg, cues_s


def test_artefacts_are_no_response_and_can_be_masked_for_every_table(clicks):
    eeg, cues_s = clicks
    given = {"hypnogram": "N2", "cue_times": cues_s, "artefacts": {"spikes": False}}
    plain = Recording(eeg, 100, cues={"artefact_s": 0.3}, **given)
    with pytest.warns(ResultWarning, match="set stimuli.masked_s to 0.3"):
        row = plain.tables("cues")["cues"].iloc[0]
    assert row["artefact_percent"] > 50
    assert row["p_value"] > 0.05
    masked = Recording(eeg, 100, stimuli={"masked_s": 0.3}, **given)
    with warnings.catch_warnings(action="ignore"):
        row, counts = masked.tables("cues")["cues"].iloc[0], len(masked.spindles())
        assert counts < 0.4 * len(plain.spindles())
    assert row["n_used"] > 0.9 * len(cues_s)
    assert row["p_value"] > 0.05


def test_a_study_takes_cues_from_annotations_or_a_table_and_compares_them_with_sham(data, tmp_path):
    rows = ["recording\tsignal\thypnogram\tstimulus_file\tgroup"]
    for k in range(4):
        eeg, rng = cueing.real_nrem()[180_000 * k :][:180_000], np.random.default_rng(k)
        cues_s = cueing.at_random(eeg, rng).round(2)
        labels = np.where(np.arange(len(cues_s)) % 2, "Sham", "Tone 12")
        eeg = cueing.with_spindles(eeg, cues_s[::4] + 1.2, rng)
        marks = list(zip(cues_s, [None] * len(cues_s), labels, strict=True))
        write_edf(tmp_path / f"p{k}.edf", {"C3": eeg}, annotations=marks if k else ())
        if not k:
            pd.DataFrame({"onset": cues_s, "condition": labels}).to_csv(
                tmp_path / "p0.csv", index=False
            )
        rows.append(f"p{k}\tp{k}.edf\tN2\t{'' if k else 'p0.csv'}\t{'ab'[k % 2]}")
    written(tmp_path, "\n".join(rows), "recordings.tsv")
    study = "recordings: recordings.tsv\nout: out\ndetectors: [adaptive]\nanalyses: [cues]\n"
    study += "stimuli: {conditions: {cue: 'tone *', sham: sham}}\nstatistics: {formula: group}\n"
    written(tmp_path, study, "study.yaml")
    spindleflow("run", "--cores", 1, cwd=tmp_path, drawn=["cues"])
    out = tmp_path / "out"
    contrasts = table(out, "cue_contrasts")
    assert contrasts["contrast"].tolist() == ["cue_against_sham"] * 4
    assert contrasts["excess_percent"].between(25, 55).all()
    assert contrasts["latency_s"].tolist() == pytest.approx([1.2] * 4, abs=0.15)
    assert (table(out, "cues").query("condition == 'sham'")["p_value"] > 0.05).all()
    assert "cue_against_sham_excess_percent" in set(table(out, "group_statistics")["measure"])
    page = (out / "report.html").read_text()
    assert "with their centres 1.2 s after the cue" in page
    assert "No rise is found at any latency" in page
    assert "p0.csv" in (out / "provenance.json").read_text()
