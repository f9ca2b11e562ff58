import numpy as np
import pytest

from spindleflow.transform.stockwell import Stockwell
from spindleflow.transform.wavelet import Morlet

NOISE = np.random.default_rng(0).standard_normal(400)


def literal_sst(data, morlet, mu=6, sfreq=100):
    """Equations 1-3 as sums over time, with the wavelet's derivative in closed form."""
    lags = np.subtract.outer(np.arange(len(data)), np.arange(len(data))) / sfreq
    plain, squeezed = [], np.zeros((len(morlet.frequencies), len(data)), complex)
    for frequency in morlet.frequencies:
        scale = mu / (2 * np.pi * frequency)
        psi = (
            2
            * np.exp(1j * mu * lags / scale - (lags / scale) ** 2 / 2)
            / (np.sqrt(2 * np.pi) * scale * sfreq)
        )
        w, slope = psi @ data, (psi * (1j * mu / scale - lags / scale**2)) @ data
        target = np.searchsorted(morlet.edges, (slope / (2j * np.pi * w)).real, "right") - 1
        inside = np.flatnonzero((target >= 0) & (target < len(squeezed)))
        squeezed[target[inside], inside] += w[inside]
        plain.append(w)
    return np.abs(plain), np.abs(squeezed)


def test_cwt_and_sst_agree_with_the_literal_equations():
    morlet = Morlet(100, (4, 25), 6, 16)
    for squeezed, expected in zip((False, True), literal_sst(NOISE, morlet), strict=True):
        found = np.hstack(list(morlet.blocks(NOISE, squeezed=squeezed)))
        assert np.abs(found - expected).sum() < 2e-3 * expected.sum()


def test_a_tone_is_squeezed_into_its_bin_across_blocks():
    morlet = Morlet(100, (4, 40), 6, 32)
    tone = np.cos(2 * np.pi * morlet.frequencies[50] * np.arange(9000) / 100)
    found = np.hstack(list(morlet.blocks(tone, squeezed=True)))[:, 200:-200]
    assert np.all(found[50] > 0.99 * found.sum(axis=0))
    assert np.ptp(found[50]) < 1e-3 * found[50].mean()


def test_the_s_transform_agrees_with_equation_1():
    frequencies, t = np.array([11.0, 13.5, 16]), np.arange(400) / 128
    stockwell = Stockwell(128, frequencies)
    found = stockwell.modulus(NOISE[None])[0]
    for row, f in zip(found, frequencies, strict=True):
        for k in (0, 17, 250):
            window = (
                f / np.sqrt(2 * np.pi) * np.exp(-((t[k + stockwell.margin] - t) ** 2) * f**2 / 2)
            )
            assert row[k] == pytest.approx(
                abs(np.sum(NOISE * window * np.exp(-2j * np.pi * f * t)) / 128), abs=1e-5
            )
