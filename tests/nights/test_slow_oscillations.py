"""The three rules for slow oscillations, and what is measured around the waves."""

import warnings
from itertools import pairwise

import numpy as np
import pytest
from scipy.signal import butter, filtfilt, firwin

from spindleflow.analyses.coupling.method import CouplingParams, find_waves
from spindleflow.analyses.coupling.waves import AMPLITUDES, DURATIONS_S, WaveSearch
from spindleflow.core.data.recording import Trace
from spindleflow.core.messages.errors import Notes
from spindleflow.library.recording import Recording
from tests.confounds import signals
from tests.helpers import background

_OF_YASA = {"Start": "onset", "End": "end_s", "NegPeak": "trough_s", "PosPeak": "crest_s"}
_OF_YASA |= {"PTP": "ptp_uv", "ValNegPeak": "trough_uv", "Slope": "slope_uv_per_s"}


def waves_of_yasa(trace, band, speed, limits):
    """YASA has one width of transition. A narrower one is had by telling it a faster rate."""
    import yasa

    options = dict(zip(AMPLITUDES.values(), limits, strict=True))
    options |= {name: tuple(np.divide(own, speed)) for name, own in DURATIONS_S.items()}
    with warnings.catch_warnings(action="ignore"):
        found = yasa.sw_detect(trace.data, 100 * speed, freq_sw=np.multiply(band, speed), **options)
    return found.summary()[list(_OF_YASA)] * [speed, speed, speed, speed, 1, 1, 1 / speed]


def by_hundreds(waves):
    """The sums of each hundred waves. An error of 1e-6 in one wave is 1e-8 of its sum."""
    return np.add.reduceat(waves.to_numpy(), np.arange(0, len(waves), 100))


@pytest.mark.parametrize(("band", "speed"), [((0.3, 1.5), 1), ((0.2, 4), 1), ((0.16, 1.25), 2)])
@pytest.mark.parametrize("limits", [((40, 200), (10, 150), (75, 350)), ((0, np.inf),) * 3])
def test_the_waves_are_those_of_yasa(data, peer, band, speed, limits):
    trace = Trace("C3", signals.whole_night().data, 100)
    expected = peer("yasa", lambda: by_hundreds(waves_of_yasa(trace, band, speed, limits)))
    ours = WaveSearch(trace, band, Notes()).within(dict(zip(AMPLITUDES, limits, strict=True)))
    assert len(ours) > 300
    assert by_hundreds(ours[list(_OF_YASA.values())]) == pytest.approx(np.array(expected), rel=1e-8)


def literal(slow, least_s):
    falls = [k for k in range(len(slow) - 1) if slow[k] > 0 >= slow[k + 1]]
    pairs = [(a, b) for a, b in pairwise(falls) if least_s <= (b - a) / 100 <= 2]
    return np.array([(a / 100, slow[a:b].min(), np.ptp(slow[a : b + 1])) for a, b in pairs]).T


def test_staresinas_and_ngos_waves_are_their_rules(data):
    trace = Trace("C3", signals.one_cycle().data[100_000:300_000], 100)
    centred, found = trace.data - trace.data.mean(), {}
    taps = firwin(1875, (0.16, 1.25), pass_zero=False, fs=100)
    onsets, _, ptp = literal(filtfilt(taps, 1, centred), 0.8)
    found["staresina"] = onsets[ptp >= np.percentile(ptp, 75)]
    onsets, trough, ptp = literal(filtfilt(*butter(2, 3.5, fs=100), centred), 0.833)
    found["ngo"] = onsets[(trough < 1.25 * trough.mean()) & (ptp > 1.25 * ptp.mean())]
    for method, expected in found.items():
        ours = find_waves(trace, trace.clean, CouplingParams(method=method), Notes())["onset"]
        near = np.abs(ours.to_numpy()[:, None] - expected).min(axis=1) < 0.015
        assert near.mean() > 0.98
        assert len(ours) == pytest.approx(len(expected), rel=0.02)
        assert len(ours) > 80


@pytest.mark.parametrize("method", ["yasa", "staresina", "ngo"])
def test_spindles_on_every_second_wave_are_counted_and_timed(method):
    """Simulated: a wave every 10 s. Half have a spindle on the crest, and as many lie between."""
    t = np.arange(60_000) / 100
    since = t % 10 - 5
    waves = 120 * np.sin(2 * np.pi * 0.8 * since) * np.exp(-((since / 0.75) ** 4))
    envelope = sum(np.exp(-(((t % 20 - at) / 0.35) ** 2)) for at in (5.31, 10))
    data = background(600) + waves + 30 * envelope * np.cos(2 * np.pi * 13 * t)
    settings = {"detector": "moelle", "coupling": {"method": method, "n_shuffles": 20}}
    tables = Recording(data, 100, hypnogram="N2", **settings).tables("coupling")
    row, found = tables["coupling"].iloc[0], tables["slow_oscillation_events"]
    assert (row["coupled_density_per_min"], row["uncoupled_density_per_min"]) == pytest.approx(
        (3, 3), abs=0.5
    )
    large = found.nlargest(60, "ptp_uv")
    assert (large["crest_s"] % 10).median() == pytest.approx(waves[:1000].argmax() / 100, abs=0.03)
    assert large["transition_hz"].median() == pytest.approx(
        0.25 / (waves[:1000].argmax() / 100 - 5), rel=0.1
    )
    histogram = tables["coupling_histogram"].set_index("time_s")["count"]
    assert histogram[0.5:0.8].sum() == pytest.approx(30, abs=2)
