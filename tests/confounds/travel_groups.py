"""Group tests of delays, waves, origins and dipoles, from simulated spindles on real EEG.

A sleeper is one person's real EEG with spindles whose path, or source, is that sleeper's own. The
real spindles are left out. A study takes one sleeper of each person, and changes half of them.
"""

import warnings
from functools import cache

import numpy as np
import pandas as pd

from spindleflow.aggregate.circular import circular_tests
from spindleflow.aggregate.linear_models import fit_terms
from spindleflow.analyses.dipoles.gradients import as_spindles
from spindleflow.analyses.propagation.measures import travel_tables
from spindleflow.analyses.propagation.waves import WaveParams
from spindleflow.core.data import spans
from spindleflow.core.data.electrodes import TEN_TWENTY
from spindleflow.detect.base import event_spans
from spindleflow.library.recording import Recording
from tests.confounds import waves

SIZES_UV = {"none": 30, "smaller": 21, "moved": 30}
"""`smaller` is no effect on these measures either, but makes each of them harder to estimate."""
APART_S = 3.4
"""Criterion C1 takes its chance level 5 s from each spindle, where there must be no other."""
OF_WAVES = ("front_to_back_delay_ms", "direction_deg", "speed_m_per_s")
SETTINGS = {
    "ch_names": TEN_TWENTY,
    "channels": ["Cz"],
    "propagation": {"detector": "a7", "min_count": 10},
    "waves": {"min_spindles": 5, "n_surrogates": 39, "alpha": 0.025},
    "comparisons": {"n_controls": 10},
}


def _recording(data, **settings):
    return Recording(data, waves.SFREQ, **settings, **SETTINGS)


def _table(recording, analysis, name):
    with warnings.catch_warnings(action="ignore"):
        return recording.tables(analysis)[name]


def _rng(person, change, number):
    return np.random.default_rng([waves.PEOPLE.index(person), list(SIZES_UV).index(change), number])


def _without_real_spindles(person, source, change, rng, **settings):
    count = waves.real_eeg(person).shape[1] // waves.SFREQ
    data = waves.with_spindles(person, source, SIZES_UV[change], rng, APART_S)[0]
    seconds = spans.from_onsets(np.arange(count), 1)
    is_real = spans.overlaps(seconds, event_spans(waves.real_waves(person)))
    settings |= {"hypnogram": np.where(is_real, "N1", "N2").tolist(), "epoch_s": 1}
    return _recording(data, **settings)


@cache
def travel(person, change, number):
    """Waves go backwards at 4 m/s. `moved` ones go to the right, at 6 m/s."""
    rng, (speed, direction) = _rng(person, change, number), (4, 180)
    if change == "moved":
        speed, direction = 6, 90
    speed, direction = speed * rng.lognormal(0, 0.1), rng.normal(direction, 10)

    def source(rng):
        return waves.plane_wave(speed, rng.normal(direction, 15))

    # Without the origins, which take most of the time of the whole analysis.
    found = waves.waves_of(_without_real_spindles(person, source, change, rng))
    found = found.assign(recording=person, subject=person, origin_y_mm=np.nan)
    summary, _ = travel_tables(found, "a7", WaveParams(**SETTINGS["waves"]))
    return summary.iloc[0][list(OF_WAVES)].to_dict()


@cache
def origins(person, change, number):
    """Spindles spread at 7 m/s from Fz, or else from Cz. For `moved` ones, Pz replaces Fz."""
    rng = _rng(person, change, number)
    choices, share = ["Pz" if change == "moved" else "Fz", "Cz"], rng.uniform(0.6, 0.9)

    def source(rng):
        origin = waves.PLACES[TEN_TWENTY.index(rng.choice(choices, p=[share, 1 - share]))]
        distance_m = np.linalg.norm(waves.PLACES - origin, axis=1)
        return np.exp(-(distance_m**2) / 0.04 - 2j * np.pi * waves.HZ * distance_m / 7)

    scalp = {"channels": ["Fz", "C3", "Cz", "C4", "Pz"]}
    recording = _without_real_spindles(person, source, change, rng, scalp=scalp)
    return _table(recording, "propagation", "propagation_travel").iloc[0][["origin_y_mm"]].to_dict()


@cache
def dipoles(person, change, number, **pursuit):
    """Sources lie under the vertex. `moved` ones lie 20° further forwards."""
    rng = _rng(person, change, number)
    angle = np.radians(rng.normal(20 * (change == "moved"), 4))

    def source(rng):
        direction = rng.normal([0, np.sin(angle), np.cos(angle)], 0.1)
        return waves.dipole(direction, rng.normal(0, 0.3, 3))

    data, slots = waves.with_spindles(person, source, SIZES_UV[change], rng)
    recording = _recording(data, hypnogram="N2", pursuit=pursuit)
    atoms = as_spindles(_table(recording, "dipoles", "dipoles"), {})
    simulated = spans.locate(slots, atoms["centre_s"].to_numpy()) >= 0
    return {"dipole_y_mm": atoms["y_mm"][simulated].mean()}


def study(sleeper, change, rng, people=waves.PEOPLE, n_sleepers=1):
    """The p-value and the difference of each measure."""
    changed = rng.permutation(len(people)) % 2
    design = pd.DataFrame({"Intercept": 1, "changed": changed}, index=list(people))
    rows = [
        sleeper(person, change if is_changed else "none", int(rng.integers(n_sleepers)))
        for person, is_changed in zip(people, changed, strict=True)
    ]
    tests = {}
    for measure, values in pd.DataFrame(rows, dtype=float).items():
        own = pd.DataFrame({"recording": people, "subject": people, "value": values}).dropna()
        if measure.endswith("_deg"):
            own = own.assign(source="a7", channel="scalp", stage="N2", measure=measure)
            found = circular_tests(own, design).query("term == 'changed'").to_dict("records")
        else:
            found = list(fit_terms(own, design))
        tests[measure] = found[0] if found else {}
    return pd.DataFrame(tests.values(), tests.keys(), ["p_value", "estimate"])


def travel_groups():
    for sleeper in (travel, origins, dipoles):
        for change in SIZES_UV:
            rng = np.random.default_rng(0)
            tests = pd.concat(study(sleeper, change, rng, n_sleepers=3) for _ in range(500))
            for measure, own in tests.groupby(level=0, sort=False):
                yield (
                    f"{measure}, {change}: p < 0.05 in {(own['p_value'] < 0.05).mean():.1%} of 500"
                    f" studies, {own['p_value'].count()} tested; {own['estimate'].mean():+.1f}"
                )
