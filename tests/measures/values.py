"""From a constructed recording to its values in `measures.tsv`."""

import warnings
from contextlib import contextmanager
from dataclasses import replace
from unittest import mock

import numpy as np
import pandas as pd

import spindleflow as sf
from spindleflow.aggregate.declared_measures import known_measures
from spindleflow.aggregate.measures import KEYS, all_measures
from spindleflow.analyses.registry import all_analyses, declared_measures
from spindleflow.detect import rms
from spindleflow.detect.base import event_table

SFREQ = 100
DECLARED = declared_measures(list(all_analyses().values()))
KNOWN = known_measures(DECLARED)
SETTINGS = {"measures": {"fast_hz": None}, "stages": ["N2"]}
NAMES = {"recording": "recording", "subject": "recording"}


def times(seconds, sfreq=SFREQ):
    return np.arange(round(seconds * sfreq)) / sfreq


def burst(t, peak_s, hz, ptp_uv, sd_s=0.25):
    """A cosine with a Gaussian envelope."""
    near = np.abs(t - peak_s) < 6 * sd_s
    since = t[near] - peak_s
    data = np.zeros(len(t))
    data[near] = ptp_uv / 2 * np.exp(-0.5 * (since / sd_s) ** 2) * np.cos(2 * np.pi * hz * since)
    return data


def noise_with(density, seconds, seed=0):
    """Random phases, with exactly `density(hz)` in µV²/Hz."""
    count = seconds * SFREQ
    hz = np.fft.rfftfreq(count, 1 / SFREQ)[1:]
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(len(hz)))
    return np.fft.irfft(np.r_[0, np.sqrt(density(hz) * SFREQ * count / 2) * phases], count)


def scored(*bouts):
    """Epochs of 30 s, from pairs of a stage and its minutes."""
    return [stage for stage, minutes in bouts for _ in range(round(2 * minutes))]


def circular_mean_deg(degrees):
    radians = np.radians(degrees)
    return np.degrees(np.arctan2(np.sin(radians).sum(), np.cos(radians).sum()))


@contextmanager
def recording_of(channels, events=None, sfreq=SFREQ, hypnogram="N2", **settings):
    """Nothing is masked, and the detector `rms` finds exactly the `events`.

    Those are tables with `onset` and `duration`, by channel.
    """

    def planted(name, *_):
        table = (events or {}).get(name, pd.DataFrame({"onset": [], "duration": []}))
        return event_table(np.column_stack([table["onset"], table["onset"] + table["duration"]]))

    detector = replace(rms.DETECTOR, features=lambda x, _: x.trace.name, detect=planted)
    usual = {"detector": "rms", "artefacts": {"enabled": False}, "channels": list(channels)}
    with mock.patch.object(rms, "DETECTOR", detector), warnings.catch_warnings():
        warnings.simplefilter("ignore", sf.ResultWarning)  # these signals are not like EEG
        data = np.array(list(channels.values()))
        yield sf.Recording(
            data, sfreq, ch_names=list(channels), hypnogram=hypnogram, **usual | settings
        )


def _registered_as(measure, names):
    """Its own name, or else the longest with a `*` that fits."""
    fitting = [x for x in names if x.startswith("*") and measure.endswith(x[1:])]
    return measure if measure in names else max(fitting, key=len)


def values_of(analysis, tables, settings=SETTINGS, recording="recording", **place):
    """The measures at one place, by their registered names. A `*` gives a value for each level."""
    who = {"recording": [recording], "subject": recording, "cohort": "", "staging": ""}
    given = {"spindle_summary": pd.DataFrame(columns=[*KEYS, "minutes"]), **tables}
    declared = [each for each in DECLARED if each["analysis"] == analysis]
    rows = all_measures(given | {"recordings": pd.DataFrame(who)}, declared, settings)
    rows = rows_at(rows, **place)
    assert rows["measure"].is_unique, f"{place} is more than one place"
    names = [name for name, measure in KNOWN.items() if measure.analysis == analysis]
    values = {}
    for measure, value in zip(rows["measure"], rows["value"], strict=True):
        name = _registered_as(measure, names)
        if name == measure:
            values[name] = value
        else:
            values.setdefault(name, {})[measure.removesuffix(name[1:])] = value
    return values


def rows_at(table, **place):
    for column, value in place.items():
        table = table[table[column] == value]
    return table


def row_at(table, columns, **place):
    """Those columns of the only such row."""
    (row,) = rows_at(table, **place)[list(columns)].to_dict("records")
    return row


def by_kind(expected_of, spindles):
    """`expected_of(spindles)` for all of them, and with a prefix for the slow and the fast."""
    is_fast = spindles["hz"] >= 12
    sets = {"": spindles, "slow_": spindles[~is_fast], "fast_": spindles[is_fast]}
    return {
        prefix + name: value
        for prefix, some in sets.items()
        for name, value in expected_of(some).items()
    }
