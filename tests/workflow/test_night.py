"""A simulated night with planted effects, through `init`, `run` and the library."""

import re

import mne
import numpy as np
import pandas as pd
import pytest

import spindleflow as sf
from spindleflow.core.system.paths import ROOT
from spindleflow.transform.gabor import gabor
from tests.helpers import as_raw, background, spindleflow, table, write_edf

pytestmark = pytest.mark.filterwarnings("ignore::spindleflow.core.messages.errors.ResultWarning")
STAGES = ["W"] * 10 + (["N2"] * 40 + ["REM"] * 12) * 2 + ["W"] * 6
SETTINGS = {
    "channels": ["C3", "C4", "F3"],
    "stages": ["N2"],
    "analyses": ["sleep", "timing", "spectrum", "cooccurrence", "coupling"],
}


def planted():
    """Every 50 s of N2, a train of three fast spindles on C3 and C4, each on a slow wave's crest.

    F3 has slow spindles of its own, evenly spaced.
    """
    t, signals = np.arange(3000 * len(STAGES)) / 100, {}
    in_n2 = np.array(STAGES) == "N2"
    for seed, name in enumerate(SETTINGS["channels"]):
        signals[name] = data = background(30 * len(STAGES), seed)
        trains = (np.arange(10, t[-1] - 20, 50)[:, None] + [0, 4, 8]).ravel()
        for at in np.arange(7, t[-1] - 20, 17.3) if name == "F3" else trains:
            near = slice(round(100 * at) - 200, round(100 * at) + 200)
            if in_n2[int(at // 30)]:
                data[near] += 30 * gabor(t[near], at, 11 if name == "F3" else 14, 0.9, 0)
                wave = np.exp(-np.pi * ((t[near] - at + 0.3) / 1.6) ** 2) * np.cos(
                    1.6 * np.pi * (t[near] - at)
                )
                data[near] += 130 * wave * (name == "C3")
    return signals


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("night")
    write_edf(folder / "night.edf", planted())
    (folder / "night_hypnogram.txt").write_text("\n".join(STAGES))
    spindleflow("init", ".", cwd=folder)
    changes = [f"{key}={','.join(names)}" for key, names in SETTINGS.items()]
    changes += ["coupling.thresholds=fixed", "coupling.baseline_stages=[]"]  # as in the library
    targets = "--", "tables", "events", "provenance.json"
    spindleflow("run", "--out", "out", "--cores", 1, "--set", *changes, *targets, cwd=folder)
    return folder / "out"


def test_the_stored_numbers_are_unchanged(out, changed_numbers):
    assert not changed_numbers("night", out)


@pytest.fixture(scope="module")
def recording(out):
    raw = mne.io.read_raw_edf(out.parent / "night.edf", verbose="error")
    return sf.Recording(raw, hypnogram=STAGES, channels=SETTINGS["channels"], name="night")


def by_channel(out, name):
    return table(out, name).query("stage == 'N2'").set_index("channel")


def test_init_turns_on_what_the_files_support(out):
    study = (out.parent / "study.yaml").read_text()
    assert "analyses: [sleep, timing, spectrum, epochs, cooccurrence," in study


def test_sleep_and_its_cycles(out):
    row = table(out, "sleep").iloc[0]
    assert row[["total_sleep_min", "sleep_latency_min", "n_cycles"]].tolist() == [52, 5, 2]
    course = table(out, "timing_course").query("channel == 'C3' and period == 'cycle'")
    assert course["density_per_min"].tolist() == pytest.approx([3.6, 3.6], abs=0.2)


def test_trains_and_their_rhythm_are_found_only_where_planted(out):
    timing = by_channel(out, "timing")
    assert (
        timing.loc["C3", "in_trains_percent"]
        > 95
        > 60
        > timing.loc["C3", "chance_in_trains_percent"]
    )
    assert timing.loc["C3", ["spindles_per_train", "infraslow_hz"]].tolist() == pytest.approx(
        [3, 0.02], rel=0.06
    )
    assert timing.loc["F3", "in_trains_percent"] < 5
    assert np.isnan(timing.loc["F3", "infraslow_hz"])


def test_sigma_peaks_and_kinds(out):
    peaks = by_channel(out, "spectrum").loc[["C4", "F3"], ["slow_peak_hz", "fast_peak_hz"]]
    np.testing.assert_allclose(peaks, [[np.nan, 14], [11, np.nan]], atol=0.1)
    summary = by_channel(out, "spindle_summary")
    assert summary.loc["C4", "fast_frequency_hz"] == pytest.approx(14, abs=0.1)
    assert summary.loc["F3", "slow_frequency_hz"] == pytest.approx(11, abs=0.1)
    assert 3 < summary.loc["C4", "relative_amplitude"] < 10
    wide = table(out, "measures_wide")
    assert wide["adaptive_C4_N2_fast_rms_uv"].item() == summary.loc["C4", "fast_rms_uv"]
    assert wide["total_sleep_min"].item() == 52


def test_shared_spindles_stand_above_chance(out):
    pairs = table(out, "cooccurrence_pairs").set_index(["channel", "other"])
    assert (
        pairs.loc[("C3", "C4"), "shared_percent"]
        > 95
        > 25
        > pairs.loc[("C3", "C4"), "chance_percent"]
    )
    assert pairs.loc[("F3", "C3"), "p_value"] > 0.05
    assert by_channel(out, "cooccurrence").loc["F3", "local_percent"] > 80


def test_coupling_has_its_phase_its_waves_and_its_picture(out):
    fast = table(out, "coupling_by_kind").query("kind == 'fast'").set_index("channel")
    assert fast.loc["C3", "phase_deg"] == pytest.approx(0, abs=15)
    assert fast.loc["C3", "coupled_percent"] > 90 > 20 > fast.loc["C3", "chance_coupled_percent"]
    assert fast.loc["C4", "n_coupled"] == 0
    waves = by_channel(out, "slow_oscillations")["density_per_min"]
    assert waves["C4"] < 0.1 < 3.5 < waves["C3"] < 4.3
    locked = sf.load(out).tables["slow_oscillation_locked"].query("channel == 'C3'")
    assert locked["time_s"][locked["eeg_uv"].idxmin()] == pytest.approx(0, abs=0.06)
    strongest = locked.loc[locked["power_change_percent"].idxmax()]
    assert (strongest["time_s"], strongest["frequency_hz"]) == pytest.approx((0.58, 14), abs=0.6)


@pytest.mark.parametrize("name", SETTINGS["analyses"])
def test_the_library_gives_the_studys_numbers(out, recording, name):
    stored = sf.load(out).tables
    for own, ours in recording.tables(name).items():
        pd.testing.assert_frame_equal(ours, stored[own], rtol=1e-4, atol=1e-4)
    assert list(getattr(sf, f"plot_{name}")(recording)) == [name]


def test_a_finished_study_gives_its_tfr(out):
    study = sf.load(out)
    picture = study.conceft("night", 309, 311, "C4")
    assert picture.loc[310.0, 10:].idxmax() == pytest.approx(14, abs=0.3)
    with pytest.raises(sf.InputError, match="Did you mean 'night'"):
        study.tfr("nigth")


def test_events_become_annotations_on_a_cropped_raw(out):
    raw = mne.io.read_raw_edf(out.parent / "night.edf", verbose="error").crop(300, 400)
    events = sf.detect_spindles(raw, "C4", "a7", hypnogram="N2")
    raw.set_annotations(sf.to_annotations(events, raw))
    assert (raw.annotations.onset + raw.annotations.duration / 2).round().tolist() == [
        310,
        314,
        318,
        360,
        364,
        368,
    ]
    assert set(raw.annotations.ch_names) == {("C4",)}


def test_an_array_gives_what_its_raw_gives():
    data = planted()["C4"][30000:42000]
    of_raw = sf.detect_spindles(as_raw({"EEG": data}), detector="a7")
    pd.testing.assert_frame_equal(
        sf.detect_spindles(data, sfreq=100, detector="a7"), of_raw, atol=1e-4
    )
    assert sf.qps(data, 100, detector="a7")["frequency_hz"].mean() == pytest.approx(14, abs=0.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: sf.spectrum(x), "needs its sampling rate. Pass sfreq"),
        (lambda x: sf.spectrum(x * 1e-6, 100), r"Pass another unit \(V would fit\)"),
        (lambda x: sf.spectrum(np.c_[x, x], 100), r"as \(channels, samples\)"),
        (lambda x: sf.spectrum(x, 100, channels="C5"), "no channel 'C5', only EEG"),
        (lambda x: sf.timing(x, 100, timing={"train": 3}), "Did you mean 'timing.train_s'"),
        (lambda x: sf.timing(x, 100, table="cours"), "Did you mean 'timing_course'"),
        (lambda x: sf.timing(hypnogram=STAGES), "this needs the EEG"),
        (lambda x: sf.detect_spindles(x, sfreq=100, treshold=1), "Did you mean 'threshold'"),
        (lambda x: sf.spectrm, "Did you mean 'spectrum'"),
    ],
)
def test_wrong_names_and_units_say_what_is_right(call, message):
    with pytest.raises((sf.InputError, AttributeError), match=message):
        call(background())


def test_the_tutorial_runs(out, monkeypatch):
    monkeypatch.chdir(out.parent)
    (out.parent / "results").mkdir()
    (out.parent / "results" / "night").symlink_to(out)
    scope = {}
    for cell in re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "how-to" / "library.md").read_text(), re.S
    ):
        exec(cell, scope)
    assert scope["spindles"]["frequency_hz"].mean() == pytest.approx(14, abs=0.1)
    assert scope["cycles"]["duration_min"].tolist() == [26, 26]
    assert (out.parent / "coupling.png").exists()
