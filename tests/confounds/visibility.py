"""Simulated spindles on an hour of real background, with one thing changed at a time.

Neither their envelopes nor their sizes are those that the correction assumes: the envelopes have
flat tops or are skewed, and the sizes have a gamma or a Weibull distribution.
"""

import sys
import warnings
from copy import deepcopy
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import fft
from scipy.signal.windows import tukey

from spindleflow.aggregate.design import build_design
from spindleflow.analyses.robustness.method import fit_specification, joint_p
from spindleflow.analyses.sensitivity import background
from spindleflow.analyses.sensitivity.common_level import common_spectra, matched_rows
from spindleflow.analyses.sensitivity.params import CommonLevelParams
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Hypnogram, Trace
from spindleflow.core.messages.errors import Notes
from spindleflow.detect.base import Channel
from spindleflow.detect.measures import MeasureParams, describe_found
from spindleflow.detect.models import stored_model
from spindleflow.detect.registry import load_detector
from spindleflow.library.recording import Recording
from tests.confounds import signals
from tests.confounds.signals import SFREQ
from tests.helpers import DATA, table, write_edf, written

N_REAL = 8
STUDY = """recordings: recordings.tsv
out: out
channels: [C3]
detectors: [adaptive]
analyses: [sensitivity]
statistics: {formula: group}
"""


class Change(NamedTuple):
    background: float = 1.0
    rate: float = 1.0
    size: float = 1.0


CHANGES = {
    "background +3 dB": Change(background=2**0.5),
    "30% fewer": Change(rate=0.7),
    "25% smaller": Change(size=0.75),
}
PER_MIN, OVER_BACKGROUND = 5.0, 4.6
"""A typical spindle's peak is so many times the RMS of the background in 8.5-17 Hz."""


def flat_topped(rng):
    """A Tukey window, of a size from a gamma distribution."""
    return tukey(round(rng.uniform(0.7, 1.6) * SFREQ), 0.8) * rng.gamma(9, 1 / 9)


def skewed(rng):
    """It rises faster than it falls, and its size is from a Weibull distribution."""
    t = np.linspace(0, 1, round(rng.uniform(0.9, 2.0) * SFREQ))
    envelope = t**1.5 * (1 - t) ** 3
    return envelope / envelope.max() * (0.35 + 0.73 * rng.weibull(2.2))


@lru_cache(8)
def _quiet(person, seed, minutes):
    """The background, and the generator as it is after making it."""
    rng, real = np.random.default_rng([person, seed]), signals.people()[person].data
    return signals.without_spindles(np.resize(real, 60 * minutes * SFREQ), rng), rng


def sleeper(person, change, seed, shape=flat_topped, minutes=60):
    """The person's real N2, repeated, without its own spindles. Changes share all random draws."""
    quiet, rng = deepcopy(_quiet(person, seed, minutes))
    typical_uv, hz = OVER_BACKGROUND * signals.sigma_of(quiet).std(), rng.uniform(12.3, 14)
    onsets = signals.slots(quiet, rng)[: round(change.rate * PER_MIN * minutes)]
    data = change.background * quiet
    for start in (onsets * SFREQ).astype(int):
        envelope = change.size * typical_uv * shape(rng)
        t = (np.arange(len(envelope)) - len(envelope) / 2) / SFREQ
        cycles = rng.normal(hz, 0.4) * t + rng.normal(-0.3, 0.3) * t**2 + rng.random()
        data[start : start + len(t)] += envelope * np.cos(2 * np.pi * cycles)
    return data


def recording_of(data, **settings):
    return Recording(data, SFREQ, hypnogram="N2", ch_names=["C3"], **settings)


@cache
def measured(person, change, seed, shape=flat_topped, detector="adaptive"):
    with warnings.catch_warnings(action="ignore"):
        recording = recording_of(sleeper(person, change, seed, shape), detector=detector)
        row, events = recording.tables("sensitivity")["sensitivity"].iloc[0], recording.spindles()
    detected = {"density_per_min": row["count"] / row["minutes"]}
    return row.to_dict() | detected | {"sigma_ptp_uv": events["sigma_ptp_uv"].mean()}


MEASURES = [x + y for y in ("density_per_min", "sigma_ptp_uv") for x in ("", "corrected_")]


def changes_percent(change, people, seeds, **options):
    """The mean change of each measure, and the number of pairs in which it is given."""
    before, after = (
        pd.DataFrame(measured(person, each, seed, **options) for person in people for seed in seeds)
        for each in (Change(), change)
    )
    ratios = (after[MEASURES] / before[MEASURES]).astype(float)
    return 100 * (ratios.mean() - 1), ratios.count()


def channel_of(data):
    time = spans.as_spans([0, len(data) / SFREQ])
    return Channel(Trace("C3", data, SFREQ), time, stages={"N2": time})


def detect_with(detector, params, model, briefly=True):
    """The function that injection and noise matching are given."""

    def detect(channel):
        channel = replace(channel, notes=Notes(), measures={}, searched_hz=[])
        hypnogram = Hypnogram.constant("N2", channel.trace.duration_s)
        found = detector.run(channel, model, params)
        return describe_found(channel, found, hypnogram, MeasureParams(), briefly)

    return detect


@cache
def shipped(name, briefly=True):
    detector = load_detector(name)
    params = detector.params()
    source = str(DATA / "sumov2" / "final.ckpt") if name == "sumov2" else "default"
    return detect_with(detector, params, stored_model(name, source, params), briefly)


def with_added_noise(data, rng):
    """Noise with the spectrum of the recording's own background, which adds 3 dB."""
    spectrum = fft.rfft(signals.without_spindles(data, rng))
    return data + fft.irfft(spectrum * np.exp(2j * np.pi * rng.random(len(spectrum))), len(data))


def matched(recordings, rng):
    """The rows of noise matching for a cohort of arrays."""
    channels, band, spectra = list(map(channel_of, recordings)), MeasureParams().sigma_hz, []
    for channel in channels:
        power = background.spectrum_of(background.coefficients(channel.trace, channel.analysed))
        columns = {"frequency_hz": background.HZ, "power": power, "channel": "C3", "stage": "N2"}
        spectra.append(pd.DataFrame(columns | {"background_uv": background.level_uv(power, band)}))
    target, detect = common_spectra(pd.concat(spectra), CommonLevelParams()), shipped("adaptive")
    return pd.DataFrame(
        next(matched_rows(x, x.stages, target, band, detect, rng)) for x in channels
    )


def real_with_noise(people, seed, minutes=60):
    """Real spindles with and without added noise: the densities as detected, and when matched."""
    rng, rows, detect = np.random.default_rng(seed), [], shipped("adaptive")
    for person in people:
        real = np.resize(signals.people()[person].data, 60 * minutes * SFREQ)
        pair = [real, with_added_noise(real, rng)]
        detected = [len(detect(channel_of(data))) / minutes for data in pair]
        rows.append(matched(pair, rng).assign(detected=detected, noisy=[False, True]))
    means = pd.concat(rows).groupby("noisy").mean(numeric_only=True)
    return 100 * (means.loc[True] / means.loc[False] - 1)


def specification_values(out):
    """The rows of the measures that each specification of a finished study tests."""
    listed = table(out, "robustness").dropna(subset="p_value").fillna({"variant": ""})
    for row in listed.itertuples():
        measures = table(out / "variants" / row.variant if row.variant else out, "measures")
        yield measures[(measures["measure"] == row.measure) & (measures["stage"] == row.stage)]


def joint_p_of(specifications, names, covariates, formula, rng):
    """For the term `group` in a study of the named recordings."""
    design = build_design(covariates.set_axis(names), formula, {}).matrix
    tests = (fit_specification(values, design, "group[b]") for values in specifications)
    return joint_p([test for test in tests if test], 499, rng)


def member(number, change, minutes=60):
    """A simulated person, with a rate and a size of spindles that follow from the number."""
    rate, size = np.random.default_rng(number).lognormal(0, [0.2, 0.12])
    own = change._replace(rate=rate * change.rate, size=size * change.size)
    shape = (flat_topped, skewed)[number // N_REAL % 2]
    return sleeper(number % N_REAL, own, 100 + number, shape, minutes)


def write_study(folder, groups, people, minutes=60, settings=""):
    """Each group has a `Change`.

    `people` has the numbers of each group's members. One number is one person in every group.
    """
    rows = ["recording\tsignal\thypnogram\tgroup\tperson"]
    for (group, change), members in zip(groups.items(), people, strict=True):
        for number in members:
            data = member(number, change, minutes)
            write_edf(folder / f"{group}{number}.edf", {"C3": data})
            rows.append(f"{group}{number}\t{group}{number}.edf\tN2\t{group}\t{number}")
    written(folder, "\n".join(rows), "recordings.tsv")
    return written(folder, STUDY + settings, "study.yaml")


if __name__ == "__main__":  # the worked example of docs/explanation/sensitivity.md
    (example := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    three = {
        "control": Change(),
        "noisy": CHANGES["background +3 dB"],
        "sparse": CHANGES["30% fewer"],
    }
    write_study(example, three, [range(16), range(16, 32), range(32, 48)])
