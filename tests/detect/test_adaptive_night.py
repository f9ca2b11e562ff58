"""What version 3 adds: a background that follows the night, and the rejection of arousals."""

import numpy as np
import pytest
from scipy.signal import welch

from spindleflow.core.data import spans
from spindleflow.detect.adaptive import DETECTOR, AdaptiveParams, drift, equalising
from spindleflow.detect.adaptive.arousals import in_alpha_run, rule_for
from spindleflow.detect.models import stored_model

HZ = np.arange(1.5, 22.1, 0.5)


def without_drift(signal, stages):
    backgrounds = equalising.find_backgrounds(signal, stages, [13.0])
    flat = equalising.equalised(signal, backgrounds)
    return drift.without_drift(flat, drift.find_drift(flat, backgrounds, stages, [13.0]))


def band_power(signal, low_hz, high_hz):
    hz, density = welch(signal, 50, nperseg=100)
    return density[(hz >= low_hz) & (hz <= high_hz)].mean()


def test_a_gain_that_falls_through_the_night_is_removed():
    noise = np.random.default_rng(0).standard_normal(50 * 3600)
    signal = (noise * np.geomspace(2, 1, len(noise))).astype(np.float32)
    early, _, late = np.split(without_drift(signal, {"N2": spans.as_spans([0, 3600])}), 3)
    for band in ((2, 7), (11, 15)):
        assert band_power(early, *band) == pytest.approx(band_power(late, *band), rel=0.05)


def test_a_time_that_is_rich_in_spindles_is_no_drift():
    t = np.arange(50 * 1800) / 50
    bursts = 2 * np.cos(2 * np.pi * 13 * t) * (t % 4 < 1.5) * (t < 900)
    signal = (np.random.default_rng(0).standard_normal(len(t)) + bursts).astype(np.float32)
    rich, poor = np.split(without_drift(signal, {"N2": spans.as_spans([0, 1800])}), 2)
    between_bursts = rich.reshape(-1, 200)[:, 100:].ravel()
    assert band_power(between_bursts, 11, 15) == pytest.approx(band_power(poor, 11, 15), rel=0.1)


@pytest.mark.parametrize(
    ("hz", "seconds", "ratio", "is_arousal"),
    [(10, 4, 20, True), (10, 1.5, 200, False), (13, 5, 20, False), (10, 4, 3, False)],
    ids=["alpha", "a large slow spindle", "a long fast spindle", "weak alpha"],
)
def test_only_strong_alpha_that_lasts_is_an_arousal(hz, seconds, ratio, is_arousal):
    power = np.ones((200, len(HZ)))
    power[100 - round(5 * seconds) : 100 + round(5 * seconds), hz == HZ] = ratio
    found = in_alpha_run(power, HZ, 10)
    assert found[100] == is_arousal
    assert not found[:70].any()


@pytest.mark.parametrize(("slow", "is_arousal"), [(1, False), (0.4, True)])
def test_among_slow_spindles_an_arousal_needs_a_fall_of_slow_activity(slow, is_arousal):
    power = np.ones((200, len(HZ)))
    power[60:140, HZ == 10] = 20
    power[60:140, HZ <= 6] = slow
    assert in_alpha_run(power, HZ, 10, rule_for([10.8, 13.5]))[100] == is_arousal
    assert in_alpha_run(power, HZ, 10, rule_for([13.5, 10.8]))[100]


def test_a_fast_spindle_within_alpha_is_kept():
    power = np.ones((200, len(HZ)))
    power[60:140, HZ == 10] = 20
    power[95:105, HZ == 13.5] = 40
    assert in_alpha_run(power, HZ, 10)[[80, 100]].tolist() == [True, False]


def test_version_2_gives_its_released_events(dreams):
    params = AdaptiveParams(version=2)
    model = stored_model("adaptive", "default", params)
    counts = [len(DETECTOR.run(channel, model, AdaptiveParams())) for _, channel in dreams]
    assert counts == [102, 43, 34, 17, 71, 62]
