import numpy as np
import pytest
from scipy.signal import fftconvolve

from spindleflow.analyses.coupling.locked import REACH_S, locked_average
from spindleflow.core.data import spans
from tests.helpers import background

T = np.arange(12000) / 100
TROUGHS_S = np.arange(10.0, 111, 10)
SINCE_S = (T + 5) % 10 - 5
DATA = background(120) + 30 * np.exp(-(((SINCE_S - 0.5) / 0.3) ** 2)) * np.cos(2 * np.pi * 13 * T)


def test_it_is_the_mean_power_of_a_morlet_wavelet():
    table = locked_average(DATA, TROUGHS_S, spans.as_spans([0, 120])).query("frequency_hz == 13")
    assert table["time_s"].iloc[[0, -1]].tolist() == pytest.approx([-REACH_S, REACH_S])
    t = np.arange(-100, 101) / 100
    wavelet = np.exp(-2 * (np.pi * t) ** 2 + 2j * np.pi * 13 * t)  # its SD is 1 Hz
    samples = np.rint(100 * (TROUGHS_S[:, None] + table["time_s"].to_numpy())).astype(int)
    power = np.mean(np.abs(fftconvolve(DATA, wavelet, "same")[samples]) ** 2, axis=0)
    expected = 100 * (power / power.mean() - 1)
    assert table["power_change_percent"].to_numpy() == pytest.approx(expected, abs=0.5)
    assert table["eeg_uv"].to_numpy() == pytest.approx(DATA[samples].mean(axis=0), abs=1e-3)


def test_a_wave_with_masked_time_on_either_side_is_left_out():
    clean = spans.as_spans([[0, 18.5], [19, 41], [41.5, 120]])
    assert set(locked_average(DATA, TROUGHS_S, clean)["n_waves"]) == {len(TROUGHS_S) - 2}
