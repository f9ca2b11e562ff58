"""Quick versions of `benchmark confounds`, from real samples to the tables."""

import warnings

import numpy as np
import pandas as pd
import pytest

import spindleflow as sf
from tests.confounds import scenarios, signals
from tests.confounds.signals import SFREQ, Sleep

OURS = scenarios.Ours()
FORMER = scenarios.Ours({"adaptive": {"version": 1}, "coupling": {"spindles": "as_detected"}})


@pytest.fixture
def people(data):
    return signals.people()[4:7]


@pytest.mark.parametrize(
    ("scenario", "limit"),
    [
        (scenarios.flatter_spectrum, 3),
        (scenarios.steeper_spectrum, 3),
        (scenarios.less_delta, 3),
        (scenarios.fewer_fast, 10),
    ],
)
def test_the_false_difference_of_version_1_is_gone(people, scenario, limit):
    assert abs(scenario(OURS, people)) < limit < abs(scenario(FORMER, people))


@pytest.mark.parametrize(
    ("scenario", "limit"),
    [(scenarios.late_less_delta, 8), (scenarios.arousals, 0.1), (scenarios.half_the_fast, 20)],
)
def test_the_false_difference_of_version_2_is_gone(people, scenario, limit):
    second = scenarios.Ours({"adaptive": {"version": 2}})
    now, before = (abs(np.mean(list(scenario(x, people)))) for x in (OURS, second))
    assert now < limit < before


def test_an_amplifiers_filters_do_not_change_the_density(people):
    def through_amplifier(hz):
        return hz / np.hypot(hz, 1) / np.sqrt(1 + (hz / 35) ** 4)

    sleep = people[-1]
    filtered = sleep.with_data(signals.filtered(sleep.data, through_amplifier))
    assert len(OURS.events(filtered)) == pytest.approx(len(OURS.events(sleep)), rel=0.03)


def test_a_stages_events_do_not_depend_on_the_other_analysed_stages(data):
    night = signals.whole_night()
    together = OURS.events(night, ["N1", "N2", "N3", "REM"])
    for stage in ("N2", "N3"):
        alone = OURS.events(night, [stage])
        assert len(alone) > 20
        own = together[together["stage"] == stage].reset_index(drop=True)
        pd.testing.assert_frame_equal(alone, own)


def test_more_delta_in_n3_changes_the_density_of_neither_stage(data):
    sleep = signals.one_cycle()
    in_n3 = np.repeat(np.array(sleep.stages) == "N3", signals.EPOCH)
    deeper = np.where(in_n3, signals.with_less_delta(sleep.data, -4), sleep.data)
    before, after = (
        OURS.events(sleep.with_data(x), ["N2", "N3"])["stage"].value_counts()
        for x in (sleep.data, deeper)
    )
    assert after["N2"] == before["N2"]
    # The step at 8 Hz is sharper than the equaliser. It costs 0-6%, according to the threshold.
    assert after["N3"] == pytest.approx(before["N3"], rel=0.06)


def test_two_modes_are_divided_at_the_limit_which_changes_no_event(people):
    sleep = scenarios.with_modes(people[-1], 0, [(11.1, 2), (13.1, 2)])
    events = OURS.events(sleep)
    means = events.groupby("kind")["frequency_hz"].mean()
    assert means.to_dict() == pytest.approx({"slow": 11.1, "fast": 13.1}, abs=0.15)
    fixed = scenarios.Ours({"measures": {"fast_hz": 13}}).events(sleep)
    assert ((fixed["kind"] == "fast") == (fixed["frequency_hz"] >= 13)).all()
    assert fixed["onset"].equals(events["onset"])


def test_slow_spindles_do_not_change_the_size_of_fast_ones(people):
    def size_uv(slow_per_min):
        events = OURS.events(scenarios.with_modes(people[-1], 0, [(10, slow_per_min), (13.5, 3)]))
        return events["sigma_ptp_uv"][events["kind"] == "fast"].mean()

    assert size_uv(2) == pytest.approx(size_uv(0), rel=0.03)


def test_spikes_get_a_warning_and_change_neither_spindles_nor_slow_waves(people):
    sleep = people[-1]
    added, times_s = signals.spikes(len(sleep.data), 10, np.random.default_rng(0))
    clean, spiky = (OURS.recording(sleep.with_data(sleep.data + x), ["N2"]) for x in (0, added))
    with pytest.warns(sf.ResultWarning, match=r"has (9|10|11)\.\d sharp transients a minute"):
        events = spiky.spindles()
    assert np.abs(events["onset"].to_numpy()[:, None] - times_s).min() > 0.5
    assert events["sigma_ptp_uv"].mean() == pytest.approx(
        clean.spindles()["sigma_ptp_uv"].mean(), rel=0.1
    )
    before, after = (sf.timing(night).iloc[0] for night in (clean, spiky))
    assert after.n_spindles / after.minutes == pytest.approx(
        before.n_spindles / before.minutes, rel=0.12
    )
    before, after = (sf.coupling(x)["slow_oscillations_per_min"].item() for x in (clean, spiky))
    assert after == pytest.approx(before, rel=0.25)


def test_healthy_sleep_has_no_spikes(data):
    for sleep in signals.people():
        night = OURS.recording(sleep, ["N2"])
        with warnings.catch_warnings(action="ignore"):
            night.spindles()
        assert not [text for text in night.notes.warnings if "transients" in text]


@pytest.mark.slow
def test_a_shifted_sigma_band_is_coupled_as_chance_gives(data):
    night = signals.whole_night()
    assert abs(scenarios.shifted_sigma(OURS, night, 6)) < 8
    assert scenarios.shifted_sigma(FORMER, night, 3) < -8


@pytest.mark.parametrize("detector", ["adaptive", "a7"])
def test_slow_waves_hide_no_spindles_from_the_coupling_analysis(people, detector):
    """Half of the spindles lie on a large wave. The detector's misses must not depend on that."""
    rng = np.random.default_rng(0)
    background = signals.without_spindles(people[-1].data, rng)
    onsets = np.arange(10, len(background) / SFREQ - 10, 9)
    t, waves = np.arange(len(background)) / SFREQ, np.zeros(len(background))
    for at in onsets[::2] + 0.6:
        near = slice(round((at - 2) * SFREQ), round((at + 2) * SFREQ))
        waves[near] += 130 * np.sin(5 * (t[near] - at)) * np.exp(-(((t[near] - at) / 0.7) ** 4))
    data = background + waves + 0.7 * signals.spindles(background, onsets, 13.3, rng)

    def on_waves_over_off(spindles):
        program = scenarios.Ours({"detector": detector, "coupling": {"spindles": spindles}})
        night = program.recording(Sleep(data, people[-1].stages), ["N2"])
        found = sf.coupling(night, table="coupling_events")["peak_s"].to_numpy()
        hit = np.abs(found[:, None] - onsets - 0.6).min(axis=0) < 0.8
        return hit[::2].mean() / hit[1::2].mean()

    assert on_waves_over_off("sigma_only") == pytest.approx(1, abs=0.15)
    if detector == "adaptive":
        assert on_waves_over_off("as_detected") < 0.85
