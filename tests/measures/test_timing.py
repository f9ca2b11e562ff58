"""Known events in two stretches of N2 on C3, and a known rhythm of sigma on C4."""

from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import quad

from tests.measures.values import burst, recording_of, row_at, scored, times, values_of

BOUTS = ("W", 1), ("N2", 12), ("REM", 1), ("N2", 7)
STRETCHES_S = (60, 780), (840, 1260)
TOTAL_S = 720 + 420
PARTS = {
    "half_1": (60, 660, 10),
    "half_2": (660, 1260, 9),
    "cycle_1": (60, 840, 12),
    "cycle_2": (840, 1260, 7),
}
"""The start, the end, and the minutes of N2."""
TRAIN_S = 6
RHYTHMS = {0.022: 3.0, 0.08: 1.0}
"""The frequencies at which the sigma amplitude swings, and by how many µV."""


def planted():
    """Later spindles are rarer, longer, larger and more often fast."""
    rng = np.random.default_rng(0)
    early = 62 + np.cumsum(np.resize([2.1, 3.2, 25, 4.4, 31, 9, 2.3, 42, 17], 47))
    late = 841 + np.cumsum(np.resize([2.2, 47, 5.5, 8, 61], 16))
    onsets = np.r_[early[early < 777], 778.5, 840.5, late[late < 1255]]
    progress = onsets / 1260
    columns = {
        "onset": onsets,
        "duration": (0.7 + 0.4 * progress + 0.2 * rng.random(len(onsets))).round(2),
        "hz": np.where(rng.random(len(onsets)) < 0.4 + 0.5 * progress, 14.0, 11.0),
        "ptp_uv": 30 + 40 * progress,
    }
    return pd.DataFrame(columns)


SPINDLES = planted()
BY_STRETCH = [
    [(x.onset, x.onset + x.duration) for x in SPINDLES.itertuples() if start <= x.onset < end]
    for start, end in STRETCHES_S
]
PAIRS = [pair for events in BY_STRETCH for pair in combinations(events, 2)]
CLOSE_S = [b[0] - a[0] for a, b in PAIRS if b[0] - a[0] <= TRAIN_S]
N_SHORT_PAUSES = sum(b[0] - a[1] <= 1.5 for a, b in PAIRS)
LENGTH_S = SPINDLES["duration"].mean()


def described(by_stretch):
    runs = []
    for events in by_stretch:
        for k, event in enumerate(events):
            if k == 0 or event[0] - events[k - 1][0] > TRAIN_S:
                runs.append([])
            runs[-1].append(event)
    trains = [run for run in runs if len(run) > 1]
    neighbours = [pair for events in by_stretch for pair in pairwise(events)]
    return {
        "n_trains": len(trains),
        "n_intervals": len(neighbours),
        "in_trains_percent": 100 * sum(map(len, trains)) / len(SPINDLES),
        "spindles_per_train": np.mean([len(train) for train in trains]),
        "train_duration_s": np.mean([train[-1][1] - train[0][0] for train in trains]),
        "median_interval_s": np.median([b[0] - a[0] for a, b in neighbours]),
        "refractory_s": np.percentile([b[0] - a[1] for a, b in neighbours], 5),
    }


def at_random(rng):
    """Events of the mean length that do not overlap."""
    count = len(SPINDLES)
    onsets = np.sort(rng.uniform(0, TOTAL_S - count * LENGTH_S, count))
    onsets += LENGTH_S * np.arange(count)
    events = [(at, at + LENGTH_S) for at in onsets.tolist()]
    return [x for x in events if x[0] < 720], [x for x in events if x[0] >= 720]


OBSERVED = described(BY_STRETCH)
SURROGATES = pd.DataFrame(described(at_random(np.random.default_rng(k))) for k in range(400))
CHANCE = SURROGATES.mean()


def pairs_by_chance(most_s):
    """Two random onsets lie in a stretch of length L, and d apart, with density 2 (L - d) / T²."""
    share = quad(lambda d: 2 * (720 - d + 420 - d) / TOTAL_S**2, LENGTH_S, most_s)[0]
    return share * len(SPINDLES) * (len(SPINDLES) - 1) / 2


def by_part(value_of, **tolerance):
    parts = {
        name: value_of(SPINDLES[SPINDLES["onset"].between(start, end)], minutes)
        for name, (start, end, minutes) in PARTS.items()
    }
    return approx(parts, **tolerance)


def mean_density(hz, n_bins):
    """A rhythm's power, after the mean over each second, spread over the bins of its band."""
    return (RHYTHMS[hz] * np.sinc(hz)) ** 2 / n_bins


EXPECTED = {
    "in_trains_percent": approx(OBSERVED["in_trains_percent"]),
    "spindles_per_train": approx(OBSERVED["spindles_per_train"]),
    "train_duration_s": approx(OBSERVED["train_duration_s"]),
    "median_interval_s": approx(OBSERVED["median_interval_s"]),
    "refractory_s": approx(OBSERVED["refractory_s"]),
    "excess_in_trains_percent": approx(
        OBSERVED["in_trains_percent"] - CHANCE["in_trains_percent"], abs=1.5
    ),
    "train_pair_ratio": approx(len(CLOSE_S) / pairs_by_chance(TRAIN_S)),
    "pair_interval_s": approx(np.mean(CLOSE_S)),
    "refractory_pair_ratio": approx(N_SHORT_PAUSES / pairs_by_chance(LENGTH_S + 1.5)),
    "infraslow_ratio": approx(mean_density(0.022, 26) / mean_density(0.08, 41), rel=0.02),
    "infraslow_hz": approx(0.022),
    "*_density_per_min": by_part(lambda x, minutes: len(x) / minutes),
    "*_slow_density_per_min": by_part(lambda x, minutes: sum(x["hz"] < 12) / minutes),
    "*_fast_density_per_min": by_part(lambda x, minutes: sum(x["hz"] > 12) / minutes),
    "*_duration_s": by_part(lambda x, _: x["duration"].mean()),
    "*_sigma_ptp_uv": by_part(lambda x, _: x["ptp_uv"].mean(), rel=0.02),
    "*_frequency_hz": by_part(lambda x, _: x["hz"].mean(), abs=0.02),
}


@pytest.fixture(scope="module")
def tables():
    t = times(1260)
    bursts = (burst(t, x.onset + x.duration / 2, x.hz, x.ptp_uv) for x in SPINDLES.itertuples())
    amplitude = 10 + sum(uv * np.sin(2 * np.pi * hz * t) for hz, uv in RHYTHMS.items())
    channels = {"C3": sum(bursts), "C4": amplitude * np.sin(2 * np.pi * 13 * t)}
    settings = {
        "hypnogram": scored(*BOUTS),
        "sleep": {"shortest_min": 0, "min_nrem_min": 5},
        "measures": {"sigma_hz": [8, 18]},
        "timing": {"n_shuffles": 400},
    }
    with recording_of(channels, {"C3": SPINDLES}, **settings) as recording:
        return recording.tables("timing")


@pytest.fixture(scope="module")
def values(tables):
    of_events = values_of("timing", tables, source="rms", channel="C3", stage="N2")
    return of_events | values_of("timing", tables, source="eeg", channel="C4", stage="N2")


@pytest.mark.parametrize("name", EXPECTED)
def test_a_measure_has_its_known_value(values, name):
    assert values[name] == EXPECTED[name]


def test_counts_and_chance_levels_are_those_of_the_definition(tables):
    reached = SURROGATES["in_trains_percent"] >= OBSERVED["in_trains_percent"]
    expected = {
        "minutes": approx(TOTAL_S / 60),
        "n_spindles": len(SPINDLES),
        "n_intervals": len(SPINDLES) - 2,
        "n_trains": OBSERVED["n_trains"],
        "trains_p_value": approx((1 + reached.sum()) / 401, abs=0.02),
    }
    for name in OBSERVED.keys() - expected.keys():
        error = SURROGATES[name].sem() * np.sqrt(2)
        expected[f"chance_{name}"] = approx(CHANCE[name], abs=4 * error)
    assert row_at(tables["timing"], expected, channel="C3") == expected


def test_the_first_hour_holds_the_whole_of_a_short_night(tables):
    expected = {"number": 1, "start_s": 60, "end_s": 1260, "minutes": 19, "count": len(SPINDLES)}
    found = row_at(tables["timing_course"], expected, channel="C3", period="hour")
    assert found == approx(expected)
