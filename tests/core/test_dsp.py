import numpy as np
import pytest
from scipy import signal
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from spindleflow.core.data.recording import resample
from spindleflow.core.numeric.dsp import (
    analytic,
    bandpass,
    median_along,
    peak_frequencies,
    peak_frequency,
    running_extreme,
)

NOISE = np.random.default_rng(0).standard_normal(20000)


@pytest.mark.parametrize(
    ("band", "order"), [((11, 16), 4), ((0.5, 30), 4), ((0.3, 1.5), 2), ((0.3, 30), 10)]
)
def test_bandpass_is_the_two_sided_butterworth(band, order):
    expected = signal.sosfiltfilt(
        signal.butter(order, band, "bandpass", fs=100, output="sos"), NOISE
    )
    np.testing.assert_allclose(
        bandpass(NOISE + 50, 100, band, order)[7000:-7000], expected[7000:-7000], atol=1e-4
    )


def test_an_edge_beyond_nyquist_leaves_a_high_pass():
    expected = signal.sosfiltfilt(signal.butter(4, 2, "highpass", fs=50, output="sos"), NOISE)
    np.testing.assert_allclose(
        bandpass(NOISE, 50, (2, 30))[500:-500], expected[500:-500], atol=1e-3
    )


def test_analytic_is_scipys():
    np.testing.assert_allclose(analytic(NOISE), signal.hilbert(NOISE), atol=1e-10)


def test_peak_frequency_is_interpolated():
    t = np.arange(200) / 200
    tone = np.hanning(200) * np.cos(2 * np.pi * 12.34 * t)
    assert peak_frequency(tone, 200, (10, 16)) == pytest.approx(12.34, abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("sfreq", [256.00123, 199.97, 500])
def test_resampling_does_not_drift_over_a_night(sfreq):
    t = np.arange(round(8 * 3600 * sfreq)) / sfreq
    slow = resample(np.sin(2 * np.pi * 13 * t), sfreq, 50)
    late = np.arange(len(slow) - 600, len(slow) - 500)
    np.testing.assert_allclose(slow[late], np.sin(2 * np.pi * 13 * late / 50), atol=0.02)


@pytest.mark.parametrize("band", [(10, 16.5), (0.3, 30), (2, 60)])
def test_a_long_signal_is_filtered_in_blocks_to_the_same_values(band):
    long = np.random.default_rng(1).standard_normal(600_001).cumsum()
    at_once = bandpass(long[None], 100, band)[0]
    in_blocks = bandpass(long, 100, band)
    assert not np.array_equal(in_blocks, at_once)
    np.testing.assert_allclose(in_blocks, at_once, atol=1e-9)


def test_each_of_many_segments_has_its_own_peak_frequency():
    rng = np.random.default_rng(0)
    hz, lengths_s = rng.uniform(11, 15, 80), rng.choice([2.0, 3.5, 17.0], 80)
    tones = [
        np.sin(2 * np.pi * f * np.arange(0, s, 1 / 200)) for f, s in zip(hz, lengths_s, strict=True)
    ]
    assert peak_frequencies(tones, 200, (10, 16)) == pytest.approx(hz, abs=0.02)
    assert not len(peak_frequencies([], 200, (10, 16)))


@pytest.mark.parametrize("size", [1, 5, 11, 71])
@pytest.mark.parametrize("count", [3, 500])
def test_running_extremes_are_scipys(size, count):
    rows = np.random.default_rng(count).normal(size=(2, count))
    assert np.array_equal(running_extreme(rows, size), maximum_filter1d(rows, size))
    assert np.array_equal(running_extreme(rows, size, np.minimum), minimum_filter1d(rows, size))


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_the_median_by_sorting_is_numpys(axis):
    values = NOISE[:1400].reshape(4, 7, 50).astype(np.float32)
    values[1, 2, 3] = np.nan
    before, expected = values.copy(), np.median(values, axis, keepdims=True)
    np.testing.assert_array_equal(median_along(values, axis), expected, strict=True)
    np.testing.assert_array_equal(values, before)
