"""The standard background, the size of spindles and the common size, on known answers."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spindleflow.analyses.sensitivity import shrinking
from spindleflow.analyses.sensitivity.common_size import Curve, at_common_size
from spindleflow.analyses.sensitivity.shrinking import HZ, STANDARD, Standardised, size_db
from spindleflow.core.data import spans
from tests.confounds import signals
from tests.confounds.visibility import channel_of

SECONDS = 1800
T = np.arange(100 * SECONDS) / 100
WHOLE = {("N2", ""): spans.as_spans([0, SECONDS])}
HALVES = {("N2", "early"): spans.as_spans([0, 900]), ("N2", "late"): spans.as_spans([900, 1800])}


def noise(seed=0):
    return np.random.default_rng(seed).normal(0, 5, len(T))


def standardised(data, segments=WHOLE):
    return Standardised(channel_of(data), segments, np.random.default_rng(1))


def over_standard(data, low_hz, high_hz):
    power = np.abs(np.fft.rfft(data)) ** 2 * 2 / (100 * len(data))
    hz = np.fft.rfftfreq(len(data), 0.01)
    return np.mean((power / np.interp(hz, HZ, STANDARD))[(hz >= low_hz) & (hz < high_hz)])


def test_the_quiet_background_of_noise_is_its_spectrum_and_spindles_hardly_raise_it():
    expected_db = 10 * np.log10(5**2 / 50 * 5)
    bursts = 30 * np.cos(2 * np.pi * 13 * T) * (T % 20 < 1)  # they add 7 dB to the mean power
    for data, tolerance_db in ((noise(), 0.1), (noise() + bursts, 0.5)):
        found_db = standardised(data).background_db(spans.as_spans([0, SECONDS]))
        assert found_db == pytest.approx(expected_db, abs=tolerance_db)


@pytest.mark.parametrize("scale", [1, 0.5])
@pytest.mark.parametrize("band", [(4, 8), (8, 12), (12, 17), (17, 25)])
def test_each_part_gets_the_standard_background_at_every_scale(scale, band):
    data = signals.tilted(noise(), -1.5) * np.where(T < 900, 1, 3)
    for half in np.split(standardised(data, HALVES).scaled(scale).trace.data, 2):
        assert over_standard(half, *band) == pytest.approx(1, abs=0.07)


def test_the_scale_is_that_of_the_spindles_amplitude():
    wave = np.cos(2 * np.pi * 13 * T) * np.exp(-0.5 * ((T % 20 - 10) / 0.3) ** 2)
    signal = standardised(noise() + 20 * wave)
    full, half = (signal.scaled(scale).trace.data @ wave for scale in (1, 0.5))
    assert half / full == pytest.approx(0.5, abs=0.03)


def test_too_short_a_stage_gets_no_rows():
    short = {("N2", ""): spans.as_spans([0, 40])}
    assert not list(shrinking.size_curves(standardised(noise(), short), short, pytest.fail))


def test_the_size_follows_the_amplitude_but_not_the_number_or_one_artefact():
    rms_uv = np.random.default_rng(0).lognormal(2, 0.3, 4000)

    def size(values):
        return size_db(pd.DataFrame({"rms_uv": values, "duration": 0.5}))

    assert size(np.full(30, 10)) == pytest.approx(10 * np.log10(50) - shrinking.level_db(STANDARD))
    assert size(rms_uv / 2) - size(rms_uv) == pytest.approx(-6.02, abs=0.01)
    assert size(rms_uv[::2]) == pytest.approx(size(rms_uv), abs=0.15)
    assert size(np.r_[rms_uv, 500]) == pytest.approx(size(rms_uv), abs=0.05)


@given(st.lists(st.tuples(st.floats(8, 13), st.floats(-1, 1)), min_size=1, max_size=8))
def test_curves_of_one_shape_keep_only_their_own_levels(recordings):
    def shape(size_db):
        return 0.4 * size_db - 0.01 * size_db**2

    sizes_db = [top_db - np.arange(0, 6.1, 0.5) for top_db, _ in recordings]
    levels = np.array([level for _, level in recordings])
    curves = [
        Curve.of_steps(x, level + shape(x)) for x, level in zip(sizes_db, levels, strict=True)
    ]
    common_db, found = at_common_size(curves)
    assert common_db == sorted(top_db for top_db, _ in recordings)[(len(recordings) - 1) // 2]
    assert found == pytest.approx(levels + shape(common_db), abs=0.01)


def test_nothing_is_extrapolated_over_sizes_that_no_recording_has():
    curves = [Curve.of_steps(np.array([x, x - 2.0]), np.array([1.0, 0])) for x in (5, 9, 10, 15)]
    assert at_common_size(curves)[1] == pytest.approx([np.nan, 1, 0.5, np.nan], nan_ok=True)
