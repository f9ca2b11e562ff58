"""Simulated spindles on the real EEG of 19 channels, through the detector and the wave fit."""

import warnings
from functools import cache

import numpy as np
import pandas as pd

from spindleflow.analyses.propagation.measures import delay_ms
from spindleflow.core.data import spans
from spindleflow.core.data.electrodes import TEN_TWENTY
from spindleflow.library.recording import Recording
from spindleflow.prepare.montage import along_scalp, montage_positions
from spindleflow.store.tables import read_table
from tests.helpers import DATA, prepared
from tests.references import default_head

SFREQ, HZ = 128, 13
PEOPLE = ("S02", "S03", "S04", "S06", "S07", "S12", "S14")
MASTOIDS = ["TP9", "TP10"]
PLACES = along_scalp(np.array([montage_positions("standard")[x] for x in TEN_TWENTY])) / 1000


@cache
def real_eeg(person):
    traces = prepared(DATA / "nrem" / f"{person}_N2.edf", TEN_TWENTY, MASTOIDS, masking=False)
    return np.array([trace.at(SFREQ) for trace in traces])


def waves_of(recording):
    path = recording._graph("propagation").product("waves", recording._entry)
    return read_table(recording._runner.made({"waves": path})["waves"])


def waves_in(data, reference=()):
    settings = {"ch_names": TEN_TWENTY, "channels": ["Cz"], "propagation": {"detector": "a7"}}
    with warnings.catch_warnings(action="ignore"):
        recording = Recording(data, SFREQ, hypnogram="N2", reference=reference, **settings)
    return waves_of(recording)


@cache
def real_waves(person):
    return waves_in(real_eeg(person))


def plane_wave(speed, direction_deg):
    """A source gives each electrode a complex gain. This one is strongest at the vertex."""
    angle = np.radians(direction_deg)
    delays = PLACES @ [np.sin(angle), np.cos(angle)] / speed
    return np.exp(-np.sum(PLACES**2, axis=1) / 0.04 - 2j * np.pi * HZ * delays)


@cache
def _head():
    positions = montage_positions("standard")
    return default_head({x: positions[x] for x in (*TEN_TWENTY, *MASTOIDS)})


def dipole(direction, tilt):
    """Under the upper scalp, 25 mm within the inner skull. `tilt` is added to the outward axis."""
    skull = _head().skull[:, :3]
    offsets = skull - skull.mean(axis=0)
    direction = direction / np.linalg.norm(direction)
    nearest = np.argmax(offsets @ direction / np.linalg.norm(offsets, axis=1))
    field = _head().lead_field([*TEN_TWENTY, *MASTOIDS], skull[nearest] - 25 * direction)
    gains = field @ (direction + tilt)
    return gains[:-2] - gains[-2:].mean()


def _upwards(rng):
    return np.r_[rng.uniform(-0.8, 0.8, 2), 1]


def one_source(rng):
    return dipole(_upwards(rng), rng.normal(0, 0.7, 3)).astype(complex)


def two_sources(rng):
    """A frontal and a parietal one, at any difference of phase."""
    front, back = (
        dipole(np.array([rng.uniform(-0.4, 0.4), y, 1]), rng.normal(0, 0.3, 3)) for y in (0.7, -0.7)
    )
    return front + back * np.exp(2j * np.pi * rng.random())


def travelling_source(rng):
    """A row of sources from front to back, each 4 ms after the last: about 3 m/s in the brain."""
    x = rng.uniform(-0.4, 0.4)
    row = [dipole(np.array([x, np.sin(a), np.cos(a)]), 0) for a in np.linspace(0.8, -0.8, 9)]
    return sum(gains * np.exp(-2j * np.pi * HZ * 0.004 * k) for k, gains in enumerate(row))


def with_spindles(person, source, size_uv, rng, apart_s=5.0):
    """The EEG with spindles where it has no real one, and their spans. `size_uv` is their peak."""
    data, real = real_eeg(person).copy(), real_waves(person)
    t = np.arange(data.shape[1]) / SFREQ
    slots = spans.from_onsets(np.arange(3, t[-1] - 4, apart_s), 1.4)
    taken = spans.widen(spans.from_onsets(real["onset"], real["duration"]), 0.5)
    slots = slots[~spans.overlaps(slots, taken)]
    for centre in slots.mean(axis=1):
        gains, near = source(rng), np.abs(t - centre) < 0.7
        since = t[near] - centre
        course = np.cos(np.pi * since / 1.4) ** 2 * np.exp(2j * np.pi * HZ * since)
        data[:, near] += size_uv * np.outer(gains / np.abs(gains).max(), course).real
    return data, slots


def planted(person, source, size_uv, seed=0):
    """The fits of those spindles."""
    data, slots = with_spindles(person, source, size_uv, np.random.default_rng(seed))
    found = waves_in(data)
    return found[spans.overlaps(spans.from_onsets(found["onset"], found["duration"]), slots)]


def of_people(source, size_uv, people=PEOPLE):
    return pd.concat([planted(x, source, size_uv, seed) for seed, x in enumerate(people)])


def angle_between(degrees, other):
    return np.abs((degrees - other + 180) % 360 - 180)


def laplacian():
    """What the reference does to the real spindles."""
    for name, reference in (("mastoids", ()), ("Laplacian", ["laplacian"])):
        each = [waves_in(real_eeg(person), reference) for person in PEOPLE]
        found = pd.concat(each)
        delays = [abs(delay_ms(own, ("Cz", "Pz"), 10)) for own in each]
        yield (
            f"{name}: {len(found)} spindles on a mean of {found['n_channels'].mean():.1f} channels,"
            f" {(found['n_channels'] == 1).mean():.0%} on one; size of the Cz-Pz delay"
            f" {np.nanmedian(delays):.1f} ms; {found['direction_deg'].count()} waves, at"
            f" {found['speed_m_per_s'].median():.1f} m/s"
        )


def travelling_waves():
    for size_uv in (15, 30):
        for speed, direction in ((2, 180), (5, 60), (10, 315)):
            found = of_people(lambda _, s=speed, d=direction: plane_wave(s, d), size_uv)
            yield (
                f"{speed} m/s, {size_uv} µV: {found['direction_deg'].count()} of {len(found)} are"
                f" waves, at {found['speed_m_per_s'].median():.2f} m/s and"
                f" {angle_between(found['direction_deg'], direction).median():.1f}° off"
            )
        for source in (one_source, two_sources, travelling_source):
            found = of_people(source, size_uv)
            share = found["direction_deg"].notna().mean()
            yield f"{source.__name__}, {size_uv} µV: {share:.1%} of {len(found)} are called waves"
    real = pd.concat(map(real_waves, PEOPLE))
    speeds = real["speed_m_per_s"].quantile([0.25, 0.5, 0.75]).round(1).tolist()
    ways = {"forwards": 0, "right": 90, "backwards": 180, "left": 270}
    counts = {
        x: int((angle_between(real["direction_deg"], at) < 45).sum()) for x, at in ways.items()
    }
    yield f"real: {real['direction_deg'].count()} of {len(real)} are waves, {counts}, m/s {speeds}"
