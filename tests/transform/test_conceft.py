import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import eval_hermite

from spindleflow.transform.conceft import Conceft, ConceftParams, conceft, taper_weights
from spindleflow.transform.even_tapers import even_points
from spindleflow.transform.tfr_summary import compute_tfr

TIMES = np.arange(300) / 50


def literal_conceft(f, params):
    """Section 2.4 in float64: a whole STFT for each taper and for its derivative."""
    half, n_fft = round(params.sfreq), params.sfreq / params.bin_hz
    x, dx = np.linspace(-10, 10, 2 * half + 1), 10 / half
    h, dh = [], []
    for j in range(params.n_hermite):
        scale = np.exp(-(x**2) / 2) * np.sqrt(dx / (2**j * math.factorial(j) * np.sqrt(np.pi)))
        h.append(eval_hermite(j, x) * scale)
        dh.append((2 * j * eval_hermite(max(j - 1, 0), x) - x * eval_hermite(j, x)) * scale * dx)
    segments = np.lib.stride_tricks.sliding_window_view(np.pad(f, half), 2 * half + 1)
    sources = np.arange(int(n_fft / 2) + 1)
    waves = np.exp(-2j * np.pi * np.outer(np.arange(-half, half + 1), sources) / n_fft)
    out = np.zeros((len(f), params.n_bins))
    for z in taper_weights(params):
        v, dv = (segments * (z @ np.array(w)) @ waves for w in (h, dh))
        target = np.rint(sources - n_fft / (2 * np.pi) * (dv / v).imag).astype(int)
        n, source = np.nonzero((target >= 1) & (target <= params.n_bins))
        squeezed = np.zeros(out.shape, complex)
        np.add.at(squeezed, (n, target[n, source] - 1), v[n, source])
        out += np.abs(squeezed) / params.n_tapers
    return out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n_bins", "n_hermite", "n_tapers"), [(400, 3, 30), (40, 2, 5), (4000, 3, 3), (130, 4, 9)]
)
def test_kernel_agrees_with_the_literal_equations(n_bins, n_hermite, n_tapers):
    f = 20 * np.random.default_rng(0).standard_normal(120).cumsum()
    params = ConceftParams(n_bins=n_bins, n_hermite=n_hermite, n_tapers=n_tapers)
    expected = literal_conceft(f, params)
    # In float32 a coefficient on the edge of two bins may go to the other one.
    assert np.abs(conceft(f, params) - expected).sum() < 1e-3 * expected.sum()


@given(block=st.integers(1, 70), threads=st.integers(1, 3), count=st.integers(1, 90))
def test_blocks_and_threads_do_not_change_a_bit(block, threads, count):
    data = np.random.default_rng(count).standard_normal(count)
    transform = Conceft(ConceftParams())
    blocks = list(transform.stream(data, lambda frames: frames, threads, block))
    np.testing.assert_array_equal(np.vstack(blocks), transform.frames(data, 0, count))


@pytest.mark.parametrize("method", ["conceft", "sst", "stft"])
def test_a_tone_peaks_at_its_frequency(method):
    params = ConceftParams(method=method)
    frame = conceft(np.cos(2 * np.pi * 13.2 * TIMES), params)[150]
    assert params.frequencies[frame.argmax()] == pytest.approx(13.2)
    assert (frame.max() > 0.9 * frame.sum()) == (method != "stft")


def test_second_order_puts_a_fast_chirp_in_one_bin():
    chirp = np.cos(2 * np.pi * (7 * TIMES + TIMES**2))
    first = ConceftParams()
    sharp, blurred = (conceft(chirp, p)[150] for p in (replace(first, second_order=True), first))
    assert first.frequencies[sharp.argmax()] == pytest.approx(13)
    assert sharp.max() / sharp.sum() > 0.99 > 0.5 > blurred.max() / blurred.sum()


def test_band_summaries_follow_equations_8_and_9():
    data, params = np.random.default_rng(1).standard_normal(200), ConceftParams()
    full, hz, tfr = conceft(data, params), params.frequencies.round(6), compute_tfr(data, params)
    bands = [(0.5, 4), (4, 8), (8, 12), (12, 15)]
    power = [0.05 / (b - a) * (full[:, (hz >= a) & (hz <= b)] ** 2).sum(axis=1) for a, b in bands]
    amplitude = 0.05 * full[:, (hz >= 12) & (hz <= 15)].sum(axis=1)
    np.testing.assert_allclose(tfr.sigma_amplitude, amplitude, rtol=1e-5)
    np.testing.assert_allclose(tfr.relative_sigma_power, power[3] / sum(power), rtol=1e-5)
    band = full[:, (hz >= 10) & (hz <= 15)]
    relative = np.maximum(band / band.max(axis=1, keepdims=True), np.exp(-10.2))
    np.testing.assert_allclose(tfr.log_band(0, 200), np.log(relative), atol=0.021)


def test_silence_gives_zeros():
    assert not conceft(np.zeros(60), ConceftParams()).any()


def test_even_tapers_are_near_the_many_taper_limit_and_ignore_the_seed(dreams):
    signal = dreams[1][1].trace.at(50)[30000:36000]

    def amplitude(**changes):
        return compute_tfr(signal, ConceftParams(**changes)).sigma_amplitude

    limit, even = amplitude(tapers="even", n_tapers=160), amplitude(tapers="even")
    assert np.sqrt(np.mean((even - limit) ** 2)) < 0.04 * limit.std()
    assert np.sqrt(np.mean((amplitude() - limit) ** 2)) > 0.04 * limit.std()
    np.testing.assert_array_equal(even, amplitude(tapers="even", seed=5))


@pytest.mark.parametrize(("count", "dimension"), [(1, 3), (5, 1), (20, 2), (30, 3), (40, 4)])
def test_even_points_are_unit_vectors_with_no_preferred_direction(count, dimension):
    z = even_points(count, dimension)
    np.testing.assert_allclose(np.linalg.norm(z, axis=1), 1)
    if count > 1:
        np.testing.assert_allclose(z.conj().T @ z / count, np.eye(dimension) / dimension, atol=0.01)
