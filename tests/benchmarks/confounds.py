"""The false differences that a change of the background gives, for us, Luna and YASA."""

import os

import numpy as np
import pandas as pd

from spindleflow.analyses.coupling.method import Coupling, CouplingParams
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Hypnogram, Trace
from spindleflow.detect.base import Channel, event_spans, event_table
from spindleflow.detect.measures import MeasureParams, describe_events
from spindleflow.detect.registry import load_detector
from tests.benchmarks import verdicts
from tests.benchmarks.luna import luna
from tests.confounds import cueing, scenarios, signals, visibility
from tests.confounds.signals import SFREQ

N_NIGHTS = 100


class Peer:
    """Another program finds the spindles. They are measured as ours are, and split at 12 Hz."""

    def events(self, sleep, stages=("N2",), hz=scenarios.FAST_HZ):
        trace = Trace("C3", sleep.data, SFREQ)
        epochs = spans.from_onsets(30.0 * np.arange(len(sleep.stages)), 30)
        hypnogram = Hypnogram(epochs, np.array(sleep.stages))
        found = self.find(Channel(trace, hypnogram.during(stages)), slow=hz < 12)
        params = MeasureParams(sigma_hz=(9, 16.5))
        return describe_events(trace, event_table(found), hypnogram, params)

    def coupling(self, sleep):
        trace = Trace("C3", sleep.data, SFREQ)
        coupling = Coupling(trace, trace.clean, CouplingParams(thresholds="relative"))
        phases = coupling.phases(event_spans(self.events(sleep)))
        row = coupling.against_chance(phases, trace.clean)
        return row | {"coupled_percent": 100 * phases["coupled"].mean()}


class Luna(Peer):
    def find(self, channel, slow):
        return luna([channel], 11 if slow else 13.5)[0][0]


class Yasa(Peer):
    def find(self, channel, slow):
        import yasa

        data = channel.trace.data
        included = spans.to_mask(channel.analysed, SFREQ, len(data)).astype(int)
        band = (9, 12.3) if slow else (12, 15)
        found = yasa.spindles_detect(
            data, SFREQ, hypno=included, include=1, freq_sp=band, verbose="critical"
        )
        return spans.as_spans(found.summary()[["Start", "End"]] if found else ())


class Standard(Peer):
    """One of our standard detectors, on unmasked EEG. Its band is 9-12 Hz for slow spindles."""

    def __init__(self, name):
        self.detector = load_detector(name)

    def find(self, channel, slow):
        params = self.detector.params(**{"band_hz": (9.0, 12.0)} if slow else {})
        return event_spans(self.detector.run(channel, {}, params))


class Sumo(Peer):
    def find(self, channel, slow):
        return event_spans(visibility.shipped("sumov2")(channel))


def _programs():
    programs = {"spindleflow": scenarios.Ours(), "sumov2": Sumo(), "Luna": Luna(), "YASA": Yasa()}
    programs |= {name: Standard(name) for name in ("moelle", "ferrarelli")}
    programs["version_2"] = scenarios.Ours({"adaptive": {"version": 2}})
    return {k: programs[k] for k in os.environ.get("DETECTORS", "").split()} or programs


def _with_error(values):
    values = pd.Series(list(values), dtype=float)
    return f"{values.mean():+.2f} ± {values.sem():.2f}"


def _by_person(programs):
    """Means over eight people with their standard errors. All but the arousals are in percent."""
    rows = {
        f"{name}: density": scenarios.own_density(change) for name, change in verdicts.REAL.items()
    }
    rows |= {
        "half the fast spindles: slow density": scenarios.half_the_fast,
        "3 dB less below 8 Hz in the second half: its density": scenarios.late_less_delta,
        "thirty arousals an hour: further slow spindles a minute": scenarios.arousals,
    }
    for name, scenario in rows.items():
        found = (f"{k} {_with_error(scenario(x, signals.people()))}" for k, x in programs.items())
        yield f"{name}: {', '.join(found)}"


def _silent_cues(detector):
    recordings = [sleep.data for sleep in signals.people()]
    rows = pd.DataFrame(cueing.silent_cues_after_spindles(recordings, N_NIGHTS, detector))
    excess = _with_error(rows.groupby("person")["excess_percent"].mean())
    return (
        f"silent cues 2.5 s after spindles, {detector}: a response in"
        f" {(rows['p_value'] < 0.05).sum()} of {len(rows)} nights, an interval above zero in"
        f" {(rows['excess_percent_low'] > 0).sum()}, {rows['p_value'].isna().sum()} withheld;"
        f" excess {excess} points"
    )


def confounds():
    programs = _programs()
    yield from _by_person(programs)
    yield from _of_all_people(programs)
    ours = [x for x, name in (("adaptive", "spindleflow"), ("sumov2",) * 2) if name in programs]
    yield from map(_silent_cues, ours)
    yield from verdicts.matching(ours)


def _of_all_people(programs):
    people, night = signals.people(), signals.whole_night()
    rows = {
        "slope +0.5: density": (scenarios.flatter_spectrum, people),
        "slope -0.5: density": (scenarios.steeper_spectrum, people),
        "3 dB less below 8 Hz: density": (scenarios.less_delta, people),
        "N3 is analysed too: N2's density": (scenarios.with_n3_too, [signals.one_cycle(), night]),
        "30% fewer fast spindles: density at 10.8 Hz": (scenarios.fewer_fast, people),
        "one mode, 0.4 Hz slower: density of its class": (scenarios.slower_mode, people),
        "ten spikes a minute: amplitude": (scenarios.ten_spikes, people),
        "sigma shifted: share coupled against chance": (scenarios.shifted_sigma, night),
    }
    for name, (scenario, data) in rows.items():
        found = (f"{k} {scenario(program, data):+.1f}%" for k, program in programs.items())
        yield f"{name}: {', '.join(found)}"


def false_coupling():
    """How often the whole night has a coupling at p < 0.05 once its sigma band is shifted."""
    rows = scenarios.shifted_couplings(scenarios.Ours(), signals.whole_night(), N_NIGHTS)
    table = pd.DataFrame(rows)
    for name, column in (("a preferred phase", "p_value"), ("a higher share", "coupled_p_value")):
        yield f"{name}: in {(table[column] < 0.05).sum()} of {N_NIGHTS} nights"
