"""Three scenarios with ideal detectors: a fixed threshold, a louder background, larger spindles."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import signal, stats

from spindleflow.analyses.sensitivity.common_level import common_spectra, matched_rows
from spindleflow.analyses.sensitivity.common_size import size_matched
from spindleflow.analyses.sensitivity.method import assess
from spindleflow.analyses.sensitivity.params import CommonLevelParams, SensitivityParams
from spindleflow.analyses.sensitivity.shrinking import HZ, STANDARD, Standardised, size_curves
from spindleflow.analyses.sensitivity.summary import summarise
from spindleflow.analyses.sensitivity.tables import OF_INJECTION
from spindleflow.core.tabular.frames import from_rows
from tests.helpers import whole_channel
from tests.measures.values import NAMES, SFREQ, burst, noise_with, row_at, times, values_of

PLACE = {"source": "ideal", "channel": "C3"}
BAND = (10.0, 16.5)
HALF_WIDTH = 2 * np.sqrt(2 * np.log(2))
"""The time for which a Gaussian envelope exceeds half its peak, in SDs."""


def white(sigma_uv, seconds, seed=0):
    """With that RMS in `BAND`."""
    return noise_with(lambda hz: np.full(len(hz), sigma_uv**2 / np.ptp(BAND)), seconds, seed)


def detector(least_ptp_uv):
    """It finds each peak of the envelope above `least_ptp_uv(envelope)`."""
    sos = signal.butter(4, (8, 18), "bandpass", fs=SFREQ, output="sos")

    def detect(channel):
        z = signal.hilbert(signal.sosfiltfilt(sos, channel.trace.data))
        envelope = np.abs(z)
        peaks = signal.find_peaks(envelope, least_ptp_uv(envelope) / 2, distance=SFREQ)[0]
        durations = signal.peak_widths(envelope, peaks, wlen=3 * SFREQ)[0] / SFREQ
        hz = np.angle(z[peaks + 1] / z[peaks]) * SFREQ / (2 * np.pi)
        columns = {"onset": peaks / SFREQ - durations / 2, "duration": durations, "stage": "N2"}
        columns |= {"sigma_ptp_uv": 2 * envelope[peaks], "frequency_hz": hz}
        return pd.DataFrame(columns | {"kind": np.where(hz >= 12, "fast", "slow")})

    return detect


# A fixed threshold, and spindles whose sizes are the quantiles of a log-normal distribution.
MINUTES = 40
THRESHOLD_UV = 30
COMMON_UV = 46
BACKGROUND_UV = 0.3
SIZES = stats.lognorm(0.33, scale=40)
SIZES_UV = SIZES.ppf((np.arange(160) + 0.5) / 160)


def log_normal_night():
    """Those below the threshold are left out. A probe on top of one would seem larger."""
    t = times(60 * MINUTES)
    data = white(BACKGROUND_UV, 60 * MINUTES)
    for k, ptp_uv in enumerate(np.random.default_rng(0).permutation(SIZES_UV)):
        near = slice(1500 * k, 1500 * (k + 1))
        data[near] += burst(t[near], 15 * k + 7, 13, ptp_uv * (ptp_uv > THRESHOLD_UV))
    return data


def median_background_uv(data):
    """The spindles raise it a little. The median power of noise is ln 2 of its mean."""
    hz, _, power = signal.spectrogram(data, SFREQ, "hann", 2 * SFREQ, SFREQ)
    in_band = np.median(power[(hz >= BAND[0]) & (hz <= BAND[1])], axis=1)
    return np.sqrt(in_band.mean() / np.log(2) * np.ptp(BAND))


NIGHT = log_normal_night()
MEDIAN_UV = median_background_uv(NIGHT)


def corrected():
    rng = np.random.default_rng(0)
    channel = whole_channel(NIGHT)
    detect = detector(lambda _: THRESHOLD_UV)
    stages = {"N2": channel.analysed}
    found = assess(channel, detect(channel), stages, BAND, detect, SensitivityParams(800), rng)
    rows = from_rows(found.rows, OF_INJECTION).assign(**NAMES, **PLACE)
    return rows, [curve.assign(**NAMES, **PLACE) for curve in found.curves]


# A threshold that follows the background. Only the large spindles remain in the louder one.
QUIET_UV = 0.25
LOUD_UV = 0.7
LARGE = pd.DataFrame([(11, 80, 0.35)] * 4 + [(14, 60, 0.25)] * 7, columns=["hz", "ptp_uv", "sd_s"])
SMALL = pd.DataFrame([(11, 12, 0.2)] * 2 + [(14, 12, 0.2)] * 3, columns=LARGE.columns)


def noise_matched():
    t = times(300)
    spindles = pd.concat([LARGE, SMALL]).to_numpy()
    bursts = sum(burst(t, 10 + 18 * k, *spindle) for k, spindle in enumerate(spindles))
    channel = whole_channel(white(QUIET_UV, 300) + bursts)
    detect = detector(lambda envelope: 20 * np.median(envelope))
    assert len(detect(channel)) == len(spindles)
    about = {"channel": "C3", "stage": "N2", "frequency_hz": np.arange(1, 61) / 2}
    spectra = pd.concat(
        pd.DataFrame(about | {"background_uv": uv, "power": uv**2 / np.ptp(BAND)})
        for uv in (QUIET_UV, 0.5, LOUD_UV)
    )
    targets = common_spectra(spectra, CommonLevelParams())
    rng = np.random.default_rng(0)
    rows = matched_rows(channel, {"N2": channel.analysed}, targets, BAND, detect, rng)
    return pd.DataFrame(rows).assign(**NAMES, **PLACE)


# Recordings that differ only in the size of their spindles, by whole steps of the shrinking.
STEPS = {"recording": 2, "median": 0, "small": -1}
HALVES = {"half_1": (0, 300), "half_2": (300, 600)}
GAINS_DB = {"half_1": 7, "half_2": 3}
"""The background of each half, over the standard."""
STANDARD_DB = 10 * np.log10(5 * STANDARD[(HZ >= 11) & (HZ <= 16)].mean())


def seen_in(half, step):
    """Each step makes spindles a quarter larger, and shows a further class of shorter ones.

    The second half has twice as many, and they are longer.
    """
    is_late = half == "half_2"
    rows = [
        (kind, 400 * 1.25 ** (2 * (step - rank)), 1.2 - 0.05 * rank + 0.3 * is_late)
        for rank in range(5 + step)
        for kind in (["slow"] * 5 + ["fast"] * (6 + rank)) * (1 + is_late)
    ]
    table = pd.DataFrame(rows, columns=["kind", "energy", "duration"])
    onsets = HALVES[half][0] + 1 + np.arange(len(table))
    return table.assign(onset=onsets, rms_uv=np.sqrt(table["energy"] / table["duration"]))


def seen(step):
    """The spindles of the second half are one step larger."""
    return pd.concat([seen_in("half_1", step), seen_in("half_2", step + 1)])


def standardised(parts, gains_db, spindles=0):
    noise = noise_with(lambda hz: np.interp(hz, HZ, STANDARD), 600)
    gains = np.repeat([10 ** (db / 20) for db in gains_db], 300 * SFREQ)
    places = {("N2", part): np.array([edges], float) for part, edges in parts.items()}
    channel = whole_channel(gains * (noise + spindles))
    return Standardised(channel, places, np.random.default_rng(0)), places


def size_matching():
    """The detector gives the events of the next smaller step whenever it is called."""
    tables = []
    for parts, gains_db in (({"": (0, 600)}, [5, 5]), (HALVES, GAINS_DB.values())):
        standard, places = standardised(parts, gains_db)
        for name, first in STEPS.items():
            events = map(seen, range(first, -5, -1))
            rows = size_curves(standard, places, lambda _, rest=events: next(rest, seen(-4)[:0]))
            tables.append(pd.DataFrame(rows).assign(recording=name, subject=name, **PLACE))
    return size_matched(pd.concat(tables, ignore_index=True))


def size_db(events):
    return 10 * np.log10(np.average(events["energy"], weights=events["energy"])) - STANDARD_DB


def density(events, minutes, kind=""):
    return events["kind"].str.startswith(kind).sum() / minutes


def by_half(value_of):
    """The common size of the halves is step 0, the lower median of -1, 0, 0, 1, 2 and 3."""
    return approx({half: value_of(seen_in(half, 0)) for half in HALVES}, rel=1e-3)


EXPECTED = {
    "threshold_uv": approx(THRESHOLD_UV, rel=0.02),
    "background_uv": approx(MEDIAN_UV, rel=0.005),
    # The draw of the probes moves these two by up to 5%.
    "seen_percent": approx(100 * SIZES.sf(THRESHOLD_UV), rel=0.07),
    "corrected_density_per_min": approx(len(SIZES_UV) / MINUTES, rel=0.07),
    "corrected_sigma_ptp_uv": approx(SIZES.mean(), rel=0.03),
    "corrected_relative_size": approx(SIZES.mean() / MEDIAN_UV, rel=0.03),
    "density_above_per_min": approx(np.sum(SIZES_UV > COMMON_UV) / MINUTES, rel=0.03),
    "matched_density_per_min": approx(11 / 5),
    "matched_slow_density_per_min": approx(4 / 5),
    "matched_fast_density_per_min": approx(7 / 5),
    "matched_sigma_ptp_uv": approx(LARGE["ptp_uv"].mean(), rel=0.02),
    "matched_duration_s": approx(HALF_WIDTH * LARGE["sd_s"].mean(), rel=0.03),
    "background_db": approx(STANDARD_DB + 5, abs=0.3),
    "relative_size_db": approx(size_db(seen(2)), abs=1e-3),
    "size_matched_density_per_min": approx(density(seen(0), 10)),
    "slow_size_matched_density_per_min": approx(density(seen(0), 10, "slow")),
    "fast_size_matched_density_per_min": approx(density(seen(0), 10, "fast")),
    "size_matched_duration_s": approx(seen(0)["duration"].mean()),
    "*_background_db": approx({x: STANDARD_DB + db for x, db in GAINS_DB.items()}, abs=0.3),
    "*_relative_size_db": approx(
        {"half_1": size_db(seen_in("half_1", 2)), "half_2": size_db(seen_in("half_2", 3))}, abs=1e-3
    ),
    "*_size_matched_density_per_min": by_half(lambda x: density(x, 5)),
    "*_slow_size_matched_density_per_min": by_half(lambda x: density(x, 5, "slow")),
    "*_fast_size_matched_density_per_min": by_half(lambda x: density(x, 5, "fast")),
    "*_size_matched_duration_s": by_half(lambda x: x["duration"].mean()),
}


@pytest.fixture(scope="module")
def tables():
    results = summarise(*corrected(), noise_matched(), CommonLevelParams(amplitude_uv=COMMON_UV))
    return results.tables | {"size_matching": size_matching()}


@pytest.fixture(scope="module")
def values(tables):
    return values_of("sensitivity", tables, **PLACE, stage="N2")


@pytest.mark.parametrize("name", EXPECTED)
def test_a_measure_has_its_known_value(values, name):
    assert values[name] == EXPECTED[name]


def test_an_ideal_detector_has_no_bias_and_no_false_alarms(tables):
    expected = {
        "minutes": approx(MINUTES),
        "count": approx(np.sum(SIZES_UV > THRESHOLD_UV), abs=3),
        "false_alarms_per_min": 0,
        "refound_percent": approx(100, abs=1),
        "amplitude_bias_uv": approx(0, abs=0.5),
        # A probe lasts while it exceeds a quarter of its peak, and a detection a half.
        "duration_bias_s": approx(0.25 * HALF_WIDTH * (1 - np.sqrt(2)), abs=0.03),
        "matched_background_uv": approx(LOUD_UV),
    }
    assert row_at(tables["sensitivity"], expected) == expected


def test_the_intervals_hold_the_truth(tables):
    row = tables["sensitivity"].iloc[0]
    low, high = row[["threshold_uv_low", "threshold_uv_high"]]
    assert 0.95 * THRESHOLD_UV < low < THRESHOLD_UV - BACKGROUND_UV < high < 1.05 * THRESHOLD_UV
    for name in ("corrected_density_per_min", "corrected_sigma_ptp_uv"):
        truth = EXPECTED[name].expected
        assert 0.7 * truth < row[f"{name}_low"] < truth < row[f"{name}_high"] < 1.6 * truth
    poisson = 1.96 * np.sqrt(np.sum(SIZES_UV > COMMON_UV)) / MINUTES
    width = row["density_above_per_min_high"] - row["density_above_per_min_low"]
    assert width == approx(2 * poisson, rel=0.1)


def test_small_spindles_are_carried_to_the_common_size_along_the_other_curves(tables):
    expected = {"common_size_db": size_db(seen(0))}
    expected["size_matched_density_per_min"] = density(seen(0), 10)
    found = row_at(tables["size_matching"], expected, recording="small", part="")
    assert found == approx(expected, rel=0.005)


@pytest.mark.parametrize("scale", [1, 0.64])
def test_shrinking_scales_the_spindles_on_the_standard_background(scale):
    """This is what the scripted detector takes for granted."""
    t = times(600)
    spindles = sum(burst(t, at, 13, 100) for at in range(30, 600, 60))
    data = standardised(HALVES, GAINS_DB.values(), spindles)[0].scaled(scale).trace.data
    assert data @ spindles / (spindles @ spindles) == approx(scale, rel=0.06)
    hz, power = signal.welch(data - scale * spindles, SFREQ, nperseg=2 * SFREQ)
    assert 10 * np.log10(5 * power[(hz >= 11) & (hz <= 16)].mean()) == approx(STANDARD_DB, abs=0.4)
