"""Each scenario changes one thing that is no spindle, and gives the false difference in percent.

A program takes a `Sleep`, the analysed stages and the frequency that the user is interested in.
"""

import warnings
from dataclasses import dataclass, field

import numpy as np

import spindleflow as sf
from tests.confounds import own_spindles, signals
from tests.confounds.signals import SFREQ

SLOW_HZ, FAST_HZ = 10.8, 13.8


@dataclass
class Ours:
    """The library with the settings of a new study, from the samples to the tables."""

    settings: dict = field(default_factory=dict)

    def recording(self, sleep, stages):
        arguments = {"hypnogram": sleep.stages, "stages": stages, "ch_names": ["C3"]}
        return sf.Recording(sleep.data, SFREQ, **arguments, **self.settings)

    def events(self, sleep, stages=("N2",), hz=FAST_HZ):
        with warnings.catch_warnings(action="ignore", category=sf.ResultWarning):
            return self.recording(sleep, stages).spindles()

    def coupling(self, sleep):
        with warnings.catch_warnings(action="ignore", category=sf.ResultWarning):
            return sf.coupling(self.recording(sleep, ["N2"])).iloc[0]


def _change(before, after):
    """Of the sum over people."""
    return 100 * float(np.sum(after) / (np.sum(before) or np.nan) - 1)


def _density_change(program, people, change):
    before = [len(program.events(sleep)) for sleep in people]
    after = [len(program.events(sleep.with_data(change(sleep.data)))) for sleep in people]
    return _change(before, after)


def flatter_spectrum(program, people):
    return _density_change(program, people, lambda data: signals.tilted(data, 0.5))


def steeper_spectrum(program, people):
    return _density_change(program, people, lambda data: signals.tilted(data, -0.5))


def less_delta(program, people):
    return _density_change(program, people, signals.with_less_delta)


def with_n3_too(program, nights):
    before = [len(program.events(sleep)) for sleep in nights]
    after = [(program.events(sleep, ("N2", "N3"))["stage"] == "N2").sum() for sleep in nights]
    return _change(before, after)


def with_modes(sleep, seed, modes):
    """`modes` are (Hz, spindles a minute). A lower rate keeps the first of the same spindles."""
    rng = np.random.default_rng(seed)
    background = signals.without_spindles(sleep.data, rng)
    onsets = np.array_split(signals.slots(background, rng), len(modes))
    data = background.copy()
    for k, (hz, per_min) in enumerate(modes):
        own = onsets[k][: round(per_min * sleep.minutes)]
        data += signals.spindles(background, own, hz, np.random.default_rng([seed, k]))
    return sleep.with_data(data)


def fewer_fast(program, people):
    """The density of slow spindles, when 30% of the fast ones are gone."""

    def count(sleep, seed, fast_per_min):
        both = with_modes(sleep, seed, [(SLOW_HZ, 1), (FAST_HZ, fast_per_min)])
        return (program.events(both, hz=SLOW_HZ)["frequency_hz"] < 12.3).sum()

    before = sum(count(sleep, seed, 4) for seed, sleep in enumerate(people))
    after = sum(count(sleep, seed, 2.8) for seed, sleep in enumerate(people))
    return _change(before, after)


def half_the_fast(program, people):
    """Each person's change of the slow density, when half of the close fast spindles are gone."""

    def count(sleep, seed, fast_per_min):
        both = with_modes(sleep, seed, [(11.6, 2.5), (13.0, fast_per_min)])
        return (program.events(both, hz=11.6)["kind"] == "slow").sum()

    for seed, sleep in enumerate(map(_for_an_hour, people)):
        yield _change(count(sleep, seed, 3.5), count(sleep, seed, 1.75))


def _for_an_hour(sleep):
    return signals.Sleep(own_spindles.an_hour_of(sleep.data), ["N2"] * 120)


def late_less_delta(program, people):
    """Each person's second half against the first. It is the same N2, with 3 dB less below 8 Hz."""
    for sleep in people:
        data = np.r_[sleep.data, signals.with_less_delta(sleep.data)]
        is_late = (
            program.events(signals.Sleep(data, sleep.stages * 2))["onset"] >= 60 * sleep.minutes
        )
        yield _change((~is_late).sum(), is_late.sum())


def arousals(program, people):
    """Each person's further slow spindles a minute, with thirty arousals an hour."""
    for seed, sleep in enumerate(people):
        aroused = own_spindles.with_arousals(sleep.data, np.random.default_rng(seed))
        before, after = (
            (program.events(x, hz=SLOW_HZ)["kind"] == "slow").sum()
            for x in (sleep, sleep.with_data(aroused))
        )
        yield (after - before) / sleep.minutes


def own_density(change):
    """A scenario that gives each person's change of density."""

    def scenario(program, people):
        for seed, sleep in enumerate(people):
            changed = sleep.with_data(change(sleep.data, np.random.default_rng(seed)))
            yield _change(len(program.events(sleep)), len(program.events(changed)))

    return scenario


def slower_mode(program, people):
    """The density of the class that holds a single mode at 13.2 Hz, when it moves to 12.8 Hz."""
    before, after = [], []
    for seed, sleep in enumerate(people):
        first, second = (program.events(with_modes(sleep, seed, [(x, 3)])) for x in (13.2, 12.8))
        kind = first["kind"].mode()[0]
        before.append((first["kind"] == kind).sum())
        after.append((second["kind"] == kind).sum())
    return _change(before, after)


def _spiky(people):
    for seed, sleep in enumerate(people):
        added, _ = signals.spikes(len(sleep.data), 10, np.random.default_rng(seed))
        yield sleep.with_data(sleep.data + added)


def ten_spikes(program, people):
    """The amplitude of spindles, with ten epileptiform spikes a minute."""
    before = [program.events(sleep)["sigma_ptp_uv"].mean() for sleep in people]
    after = [program.events(sleep)["sigma_ptp_uv"].mean() for sleep in _spiky(people)]
    return _change(before, after)


def shifted_couplings(program, night, count):
    """The coupling of N2 and N3 together, with the sigma band shifted by `count` random times."""
    nrem = night.only("N2", "N3")
    as_one = signals.Sleep(nrem.data, ["N2"] * len(nrem.stages))
    for shift_s in np.random.default_rng(0).uniform(60, 60 * nrem.minutes - 60, count):
        yield program.coupling(as_one.with_data(signals.with_sigma_shifted(nrem.data, shift_s)))


def shifted_sigma(program, night, count=10):
    """The share of coupled spindles against its chance level, where there is no coupling."""
    rows = list(shifted_couplings(program, night, count))
    chance = sum(row["chance_coupled_percent"] for row in rows)
    return _change(chance, sum(row["coupled_percent"] for row in rows))
