"""The stored numbers of the options that no study of the workflow tests chooses, on real EEG."""

import numpy as np
import pandas as pd
import pytest

import spindleflow as sf
from spindleflow.analyses.evaluation.protocols import EvaluationParams
from spindleflow.analyses.evaluation.sst_rus_protocol import run_protocol, sample_segments
from spindleflow.core.data.recording import Marks
from spindleflow.core.system.paths import default_model_path
from spindleflow.detect import adaptive, sst_rus
from spindleflow.detect.base import Example
from spindleflow.store.files import to_json
from tests.confounds import signals
from tests.helpers import whole_channel
from tests.stored_numbers import NUMBER

pytestmark = pytest.mark.filterwarnings("ignore::spindleflow.ResultWarning")

DETECTING = {
    "moelle": {"detector": "moelle"},
    "ferrarelli": {"detector": "ferrarelli"},
    "rms_by_cycle": {"detector": "rms", "rms": {"filter": "fir", "threshold_per": "cycle"}},
    "wavelet_by_mean": {"detector": "wavelet", "wavelet": {"median": False, "quality": False}},
    "brief_a7": {"detector": "a7", "a7": {"duration_s": [0.5, 0.9]}},
}
ANALYSING = {
    "staresina": ("coupling", {"method": "staresina", "n_shuffles": 20}),
    "ngo": ("coupling", {"method": "ngo", "n_shuffles": 20, "spindles": "as_detected"}),
    "wonambi": ("coupling", {"method": "staresina", "n_shuffles": 20, "like_wonambi": True}),
    "edges": ("timing", {"between": "edges", "n_shuffles": 20}),
    "mean_spectrum": ("spectrum", {"average": "mean"}),
    "fixed_start": ("qps", {"start": "fixed", "n_repeats": 10}),
}
NIGHT = [("W", 12), ("N1", 6), ("N2", 60), ("N3", 50), ("REM", 25), ("W", 3), ("N2", 80)]
NIGHT += [("REM", 40), ("W", 270), ("N1", 4), ("N2", 70), ("REM", 22), ("W", 20)]
"""The epochs of two sleeps."""


@pytest.fixture(scope="module")
def sleep(data):
    """Half an hour of N2 and N3."""
    cycle = signals.one_cycle().only("N2", "N3")
    return signals.Sleep(cycle.data[: 60 * signals.EPOCH], cycle.stages[:60])


def recording(sleep, **settings):
    return sf.Recording(sleep.data, 100, hypnogram=sleep.stages, ch_names=["C3"], **settings)


@pytest.mark.parametrize("option", DETECTING)
def test_stored_numbers_of_a_detector(sleep, changed_numbers, option):
    events = recording(sleep, **DETECTING[option]).spindles()
    assert len(events) > 5
    assert not changed_numbers(option, {"events": events})


@pytest.mark.parametrize("option", ANALYSING)
def test_stored_numbers_of_an_analysis(sleep, changed_numbers, option):
    analysis, settings = ANALYSING[option]
    night = recording(sleep, detector="rms", stages=["N2", "N3"], **{analysis: settings})
    assert not changed_numbers(option, night.tables(analysis))


@pytest.mark.parametrize("version", [1, 2, 3])
def test_stored_numbers_of_disturbed_sleep(sleep, changed_numbers, version):
    """The EEG has a steady line, added slow spindles, or bursts of alpha."""
    rng = np.random.default_rng(0)
    t = np.arange(len(sleep.data)) / 100
    slow = signals.spindles(sleep.data, signals.slots(sleep.data, rng)[:90], 10.8, rng)
    added = {
        "line": 4 * np.sin(2 * np.pi * 12.2 * t),
        "slow": 1.5 * slow,
        "alpha": 14 * np.sin(2 * np.pi * 10 * t + np.sin(t)) * (t % 70 < t % 9 + 2),
    }
    model = default_model_path(f"adaptive_v{version}" if version < 3 else "adaptive")
    tables = {}
    for name, signal in added.items():
        night = recording(sleep.with_data(sleep.data + signal), models={"adaptive": str(model)})
        events = night.spindles()
        tables[name] = events
        tables[f"{name}_channel"] = pd.DataFrame([events.attrs["channels"]["C3"]])
    assert not changed_numbers(f"adaptive_{version}", tables)


def test_stored_numbers_of_two_sleeps(changed_numbers):
    stages = [stage for stage, count in NIGHT for _ in range(count)]
    lights = {"lights_off": "120; 16000", "lights_on": "8400; 19700"}
    tables = {}
    for name, given in {"lights": lights, "no_lights": {}}.items():
        night = sf.Recording(hypnogram=stages, **given)
        tables |= {f"{name}_{table}": rows for table, rows in night.tables("sleep").items()}
    assert not changed_numbers("two_sleeps", tables)


@pytest.mark.slow
def test_stored_numbers_of_the_sst_rus_experiments(dreams, changed_numbers):
    params = sst_rus.SstRusParams(rounds=(2, 4), class_ratios=(1.0, 2.0))
    nights = [night for night, _ in dreams[4:]]
    features = [sst_rus.features(channel, params) for _, channel in dreams[4:]]
    evaluation = EvaluationParams(("sst_rus",), sst_rus_repeats=1, sst_rus_train_share=0.9)
    runs = run_protocol(nights, {"main": features, "cwt": features}, params, evaluation, 0)
    assert runs["recording"].nunique() == 1
    tables = {"runs": runs, "segments": sample_segments(nights, features, params)}
    assert not changed_numbers("sst_rus_experiments", tables)


@pytest.mark.parametrize("version", [1, 3])
def test_stored_numbers_of_a_retrained_detector(dreams, changed_numbers, version):
    params = adaptive.AdaptiveParams(training="retrain", version=version)
    examples = []
    for night, channel in (dreams[1], dreams[4]):
        first = whole_channel(channel.trace.at(100)[:90000])
        marks = night.marks("union").events
        marks = Marks(marks[marks[:, 1] < 900], first.analysed)
        features = adaptive.DETECTOR.features(first, params)
        examples.append(Example(night.recording, night.subject, features, marks))
    model = adaptive.DETECTOR.train(examples, params, np.random.default_rng(0))
    numbers = pd.DataFrame({"model": NUMBER.findall(to_json(model))}, dtype=float)
    assert not changed_numbers(f"retrained_{version}", {"model": numbers})
