"""Slow and fast bursts of known shapes, which a detector finds exactly."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from spindleflow.aggregate.spindles import summary_rows
from spindleflow.core.data.recording import Hypnogram, Night, Scoring
from tests.helpers import background
from tests.measures.values import NAMES, burst, by_kind, recording_of, scored, times, values_of

SFREQ = 200
T = times(150, SFREQ)
BOUTS = ("N2", 2), ("W", 0.5)
SPINDLES = pd.DataFrame(
    [
        (10, 1.2, 0.45, 11.0, 60),
        (30, 1.4, 0.50, 10.5, 80),
        (50, 0.8, 0.50, 14.0, 30),
        (70, 1.0, 0.55, 13.0, 36),
        (90, 1.0, 0.70, 13.5, 48),
    ],
    columns=["onset", "duration", "peak_after_s", "hz", "ptp_uv"],
)
BACKGROUND_UV = 3.0
"""The RMS of a tone, which pauses around the spindles."""
SIGMA = sum(burst(T, x.onset + x.peak_after_s, x.hz, x.ptp_uv) for x in SPINDLES.itertuples())
THETA = 25 * np.sin(2 * np.pi * 4 * T)


def expected_of(spindles):
    during = [(x.onset <= T) & (x.onset + x.duration > T) for x in spindles.itertuples()]
    rms_uv = np.mean([np.sqrt(np.mean(SIGMA[x] ** 2)) for x in during])
    broadband_uv = np.mean([np.ptp((SIGMA + THETA)[x]) for x in during])
    return {
        "density_per_min": approx(len(spindles) / 2),
        "duration_s": approx(spindles["duration"].mean()),
        "sigma_ptp_uv": approx(np.mean([np.ptp(SIGMA[x]) for x in during]), rel=0.005),
        "broadband_ptp_uv": approx(broadband_uv, rel=0.005),
        "rms_uv": approx(rms_uv, rel=0.005),
        "relative_amplitude": approx(rms_uv / BACKGROUND_UV, rel=0.005),
        "frequency_hz": approx(spindles["hz"].mean(), abs=0.02),
        "cycles": approx((spindles["hz"] * spindles["duration"]).mean(), abs=0.25),
        "symmetry": approx((spindles["peak_after_s"] / spindles["duration"]).mean(), abs=0.005),
    }


EXPECTED = {
    "minutes": approx(2),
    "count": 5,
    **by_kind(expected_of, SPINDLES),
    "own_frequency_hz": approx(13.8, abs=0.1),
    "own_slow_hz": approx(10.7, abs=0.1),
    "own_fast_hz": approx(13.8, abs=0.1),
}


def summarised(recording, source, n2_s):
    hypnogram = Hypnogram(np.array([[0.0, n2_s]]), np.array(["N2"]))
    clean = {name: recording.signal(name).clean for name in recording.settings["channels"]}
    night = Night(*NAMES.values(), Scoring(hypnogram, ""), ("N2",), clean)
    summary = pd.DataFrame(summary_rows(night, source, recording.spindles()))
    return values_of("", {"spindle_summary": summary}, channel="C4", stage="N2")


def peak_frequencies():
    """Only the real detector finds them. The fast spindles are the larger and the more frequent."""
    t = times(360)
    data = background(360)
    data += sum(burst(t, at, 13.8, 50) for at in range(4, 356, 8))
    data += sum(burst(t, at, 10.7, 40) for at in range(8, 356, 16))
    with recording_of({"C4": data}, detector="adaptive") as recording:
        found = summarised(recording, "adaptive", 360)
    return {name: value for name, value in found.items() if name.startswith("own_")}


@pytest.fixture(scope="module")
def values():
    away_s = np.abs(T[:, None] - SPINDLES["onset"].to_numpy() - 0.5).min(axis=1)
    tone = np.sqrt(2) * BACKGROUND_UV * np.sin(2 * np.pi * 13 * T) * (away_s - 2).clip(0, 1)
    channels = {"C3": 2 * SIGMA + tone, "C4": SIGMA + THETA + tone}
    events = {"C3": SPINDLES[1:], "C4": SPINDLES}
    wide = {"sigma_hz": [8, 18]}
    with recording_of(channels, events, SFREQ, scored(*BOUTS), measures=wide) as recording:
        return summarised(recording, "rms", 120) | peak_frequencies()


@pytest.mark.parametrize("name", EXPECTED)
def test_a_measure_has_its_known_value(values, name):
    assert values[name] == EXPECTED[name]
