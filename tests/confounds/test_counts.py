"""Losing events at random changes the expected value of no measure that is tested."""

import warnings
from dataclasses import replace
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from spindleflow.aggregate.statistics import StatisticsParams, linear_measures
from spindleflow.aggregate.statistics import testable as without_count_dependent
from spindleflow.analyses import registry
from spindleflow.analyses.dipoles.gradients import by_recording
from spindleflow.core.data import spans
from spindleflow.detect import rms
from spindleflow.detect.base import event_table
from spindleflow.library.recording import Recording
from spindleflow.store.tables import read_table
from spindleflow.workflow.cohort import add_summaries
from tests.confounds import signals
from tests.helpers import background

SECONDS, CHANNELS, SHARE, N_THINNINGS = 1800, ("C3", "C4", "Cz"), 0.4, 20
STAGES = ["W"] + ["N2"] * 59
ON_EVENTS = [
    name
    for name, analysis in registry.all_analyses().items()
    if analysis.measures and name not in ("dipoles", "sensitivity", "cues")
]
"""Dipoles come from atoms, not from a detector's events. They have a test of their own.

`sensitivity` runs the detector again, and the measures of `cues` are rates, as a density is.
"""


@pytest.fixture(scope="module")
def night():
    """Simulated: spindles in trains, on the crests of slow waves, and mostly on every channel."""
    rng = np.random.default_rng(0)
    troughs = np.arange(5, SECONDS - 5, 3.5)
    in_train = np.repeat(rng.random(len(troughs) // 4 + 1) < 0.5, 4)[: len(troughs)]
    onsets = troughs[rng.random(len(troughs)) < np.where(in_train, 0.9, 0.15)]
    onsets = onsets + rng.normal(-0.1, 0.2, len(onsets))
    since = (np.arange(100 * SECONDS) / 100 - 5 + 1.2) % 3.5 - 1.5
    waves = 80 * np.sin(5 * since) * np.exp(-((since / 0.7) ** 4))
    rows, events, first = [], {}, background(SECONDS)
    shared = sum(signals.spindles(first, onsets[k::2], hz, rng) for k, hz in enumerate((12, 14)))
    for seed, name in enumerate(CHANNELS):
        noise, own = background(SECONDS, seed), onsets[rng.random(len(onsets)) < 0.8]
        present = spans.to_mask(spans.from_onsets(own - 0.5, 2.0), 100, len(noise))
        rows.append(noise + waves + present * np.roll(shared, seed))
        events[name] = np.column_stack([own, own + 1])
    return np.array(rows), events


def recording_of(data):
    settings = {"detector": "rms", "channels": list(CHANNELS), "chirp": {"n_controls": 3}}
    settings |= {"timing": {"n_shuffles": 20}, "coupling": {"n_shuffles": 50}}
    settings |= {"sleep": {"shortest_min": 0}, "conceft": {"n_tapers": 3}}
    settings |= {"comparisons": {"n_controls": 10}, "qps": {"n_repeats": 10}}
    return Recording(data, 100, hypnogram=STAGES, ch_names=CHANNELS, **settings)


def measures_of(recording, events, number):
    """The study's table of measures, from a detector that finds just those events.

    Each set of events needs its own `number`. It becomes a setting of the detector, so that all
    that depends on the detector runs again, and nothing else.
    """
    given = replace(rms.DETECTOR, features=lambda channel, _: channel.trace.name)
    given = replace(given, detect=lambda name, *_: event_table(events[name]))
    recording.settings["rms"] = recording.settings["rms"] | {"percentile": number + 1}
    with mock.patch.object(rms, "DETECTOR", given), warnings.catch_warnings(action="ignore"):
        graph = recording._graph(*ON_EVENTS)
        add_summaries(graph)
        for step in graph.steps:
            files = recording._runner.run(graph.summaries[step])
        return read_table(files["measures"])


@pytest.mark.slow
def test_thinning_changes_only_the_measures_that_are_not_tested(night):
    recording, events = recording_of(night[0]), night[1]

    def thinned(seed):
        rng = np.random.default_rng(seed)
        return {name: own[rng.random(len(own)) < SHARE] for name, own in events.items()}

    def by_measure(table):
        return table.groupby("measure")["value"].mean()

    table = measures_of(recording, events, N_THINNINGS)
    runs = pd.DataFrame(
        by_measure(measures_of(recording, thinned(k), k)) for k in range(N_THINNINGS)
    )
    expected = by_measure(table)
    counted = expected.index.str.contains(
        r"^(?:slow_|fast_|(?:un)?coupled_)?density_per_min$|^count$"
    )
    expected[counted] *= SHARE
    changed = (runs.mean() - expected).abs() > 5 * runs.sem() + 0.002 * expected.abs()
    changed = set(changed.index[changed])

    tested = without_count_dependent(linear_measures(table, "rms", StatisticsParams()))
    assert not changed & set(tested["measure"]), sorted(changed)
    assert {"coupling_strength_z", "in_trains_percent", "mean_channels"} <= changed
    new = {"coupling_phase_consistency", "train_pair_ratio", "sigma_spread_percent"}
    assert new <= set(tested["measure"])
    for name in ON_EVENTS:
        families = {
            x["family"] for x in registry.declared_measures([registry.all_analyses()[name]])
        }
        assert families & set(table["family"]), name


def test_thinning_leaves_the_gradient_of_the_dipoles():
    rng = np.random.default_rng(0)
    dipoles = pd.DataFrame(rng.normal(0, 20, (300, 3)), columns=["x_mm", "y_mm", "z_mm"])
    dipoles["frequency_hz"] = 13 - 0.02 * dipoles["y_mm"] + rng.normal(0, 0.7, 300)
    dipoles = dipoles.assign(spindle=True, stage="N2", recording="all")
    some = [dipoles.sample(40, random_state=k).assign(recording=str(k)) for k in range(200)]
    settings = {"gradients": {"min_spindles": 20}}
    whole, thinned = (by_recording(x, settings)["y_hz_per_mm"] for x in (dipoles, pd.concat(some)))
    assert thinned.mean() == pytest.approx(whole.item(), rel=0.05)
