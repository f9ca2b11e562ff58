"""Each warning comes with its fault, and not without it."""

import sys

import numba
import numpy as np
import pandas as pd
import pytest

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.messages.errors import Notes
from spindleflow.prepare import quality
from spindleflow.prepare.artefacts import ArtefactParams
from spindleflow.prepare.staging import stage_recording
from spindleflow.read.recordings.signals import source_from_raw
from tests.helpers import as_raw, background, prepared, warnings_in, write_edf


@pytest.fixture(scope="module")
def cycle(data):
    return pd.read_csv(data / "cycle" / "segment_data.csv", header=None)[0].to_numpy()


def faults(trace, nrem=None):
    quality.warn_of_faults(trace, nrem, False, notes := Notes())
    return warnings_in(notes) + "noise" * quality.is_noise(trace)


def test_a_lead_of_noise_is_named_alone_or_in_a_reference(tmp_path):
    noise = 60 * np.random.default_rng(0).standard_normal(6000)
    path = write_edf(
        tmp_path / "a.edf", {"C3": background(), "C4": background(seed=1), "O2": noise}
    )
    for channels, reference, text in (
        (["O2"], [], "O2 looks like noise"),
        (["C3"], ["average"], "'O2' looks like noise, and is in the reference"),
    ):
        prepared(path, channels, reference, notes := Notes())
        assert text in warnings_in(notes)
    prepared(path, ["C3"], ["average"], notes := Notes(), bad_channels="O2")
    assert not notes.warnings


@pytest.mark.parametrize("beat_s", [0.55, 0.9, 1.3])
def test_a_heartbeat_that_varies_is_found_with_its_rate(cycle, beat_s):
    data = cycle[20000:50000].copy()
    beats = np.cumsum(beat_s * (1 + 0.03 * np.random.default_rng(0).standard_normal(600)))
    u = np.arange(-6, 7) / 1.5
    for beat in np.rint(100 * beats[beats < 299]).astype(int):
        data[beat - 6 : beat + 7] += 30 * (1 - u**2) * np.exp(-(u**2) / 2)
    trace = Trace("C3", data, 100)
    assert quality.heart_rate(trace, trace.clean) == pytest.approx(60 / beat_s, rel=0.05)


@pytest.mark.parametrize("staged", [True, False])
def test_inverted_sleep_is_found_and_upright_sleep_is_not(cycle, staged):
    up, down = (Trace("C3", sign * cycle[100000:265000], 100) for sign in (1, -1))
    assert faults(up, up.clean if staged else None) == ""
    assert "inverted polarity" in faults(down, up.clean if staged else None)


def test_simulated_background_raises_nothing():
    traces = (Trace("C3", background(600, seed), 100) for seed in range(20))
    assert {faults(trace, trace.clean) for trace in traces} == {""}


@pytest.mark.slow
def test_real_sleep_raises_only_the_heartbeat_of_dreams_2(data, dreams):
    found = {
        n.recording: faults(c.trace, n.scoring.hypnogram.during(["N2", "N3"])) for n, c in dreams
    }
    assert "heartbeat of about 79 a minute" in found.pop("excerpt2")
    assert set(found.values()) == {""}
    for path in (data / "nrem").glob("*N2.edf"):
        for reference in ((), ("TP9", "TP10")):
            for trace in prepared(path, ["all"], reference, notes := Notes()):
                assert not notes.warnings and not faults(trace, trace.clean), (path, trace.name)


def stage(channels, person=None, notes=None):
    source, notes = source_from_raw(as_raw(channels)), Notes() if notes is None else notes
    return stage_recording(source, {"": 0}, (), "", ArtefactParams(), person or {}, notes)


@pytest.mark.slow
def test_a_loose_electrode_changes_no_other_stage(cycle):
    loose = 400 * np.sin(2 * np.pi * 2 * np.arange(60000) / 100)
    plain, longer = stage({"C3": cycle}), stage({"C3": np.r_[cycle, loose]})
    epochs = np.arange(15, 5010, 30)
    assert np.mean(plain.stage_at(epochs) == longer.stage_at(epochs)) > 0.97
    assert spans.total(longer.during(["N3"])) / 60 == pytest.approx(22.5, abs=1.5)
    assert set(longer.stage_at(np.arange(5060, 5600, 30))) == {"unscored"}


def test_staging_compiles_only_the_entropies_that_it_uses(cycle):
    jit = numba.jit
    stage({"C3": cycle[:36000]})
    fractal = sys.modules["antropy.fractal"]
    assert (len(fractal._higuchi_fd.signatures), len(fractal._dfa.signatures)) == (1, 0)
    assert numba.jit is jit


def test_staging_takes_a_central_lead_and_all_else_that_helps(cycle):
    eeg, others = cycle[100000:136000], [background(360, seed) for seed in range(5)]
    labels = ["O1", "M2", "EMG leg", "EOG left", "EMG chin"]
    channels = dict(zip(labels, others, strict=True)) | {"C3": eeg + others[1]}
    stage(channels, {"age": 30.0, "sex": "F"}, notes := Notes())
    assert notes == [
        ("info", "Automatic staging uses 'C3-M2', 'EOG left', 'EMG chin', age and sex.")
    ]
    stage({"O1": eeg}, notes=(notes := Notes()))
    assert "no central channel, so stages come from 'O1'" in warnings_in(notes)
