"""The methods of timing, the spectrum, co-occurrence and slow oscillations."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from spindleflow.analyses.cooccurrence.method import CooccurrenceParams, Sharing
from spindleflow.analyses.coupling.method import CouplingParams, slow_oscillations
from spindleflow.analyses.spectrum.method import SpectrumParams, aperiodic, band_powers, welch
from spindleflow.analyses.spectrum.tables import BANDS
from spindleflow.analyses.timing.method import TimingParams, time_spindles
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.detect.base import event_table
from tests.benchmarks.long_nights import cycle


def timed(onsets, time):
    events, rng = spans.from_onsets(onsets, 1.0), np.random.default_rng(0)
    return time_spindles(events, spans.as_spans(time), TimingParams(), rng)


def test_trains_are_counted_by_hand():
    row = timed([10, 14, 20, 26.5, 50, 55, 90], [0, 100])
    assert (row["n_trains"], row["spindles_per_train"], row["train_duration_s"]) == pytest.approx(
        (2, 2.5, 8.5), abs=1e-4
    )
    assert row["in_trains_percent"] == pytest.approx(100 * 5 / 7)


def test_no_interval_spans_masked_time():
    row = timed([10, 14, 50], [[0, 12], [13, 100]])
    assert (row["n_intervals"], row["n_trains"], row["median_interval_s"]) == pytest.approx(
        (1, 0, 36)
    )


def test_a_refractory_period_shows_beside_chance():
    onsets = np.cumsum(1 + 3 + np.random.default_rng(0).exponential(10, 500))
    row = timed(onsets, [0, onsets[-1] + 5])
    assert row["refractory_s"] == pytest.approx(3.5, abs=0.3)
    assert row["chance_refractory_s"] == pytest.approx(13 * 0.051, abs=0.15)


@pytest.mark.parametrize("average", ["median", "mean"])
def test_the_spectrum_is_scipys_and_has_brown_noises_slope(average):
    data = np.random.default_rng(0).standard_normal(200_000).cumsum()
    trace = Trace("C3", data, 200)
    ours = welch(trace, trace.clean, SpectrumParams())
    expected = signal.welch(data, 200, "hamming", 800, average=average)[1]
    np.testing.assert_allclose(getattr(ours, average)[1:], expected[1 : len(ours.hz)], rtol=2e-3)
    assert aperiodic(ours, SpectrumParams())[0] == pytest.approx(-2, abs=0.06)


def band_power_of_yasa(trace, time):
    import yasa

    stages = spans.to_mask(time, trace.sfreq, len(trace.data)).astype(int)
    return yasa.bandpower(trace.data, trace.sfreq, hypno=stages, include=1).iloc[0].to_dict()


@pytest.mark.parametrize("stage", ["N2", "N3", "REM"])
def test_band_power_is_yasas_in_a_cycle(data, peer, stage):
    samples, stages = cycle()
    trace, time = Trace("C3", samples, 256), spans.from_mask(np.array(stages) == stage, 1 / 30)
    theirs = peer("yasa", lambda: band_power_of_yasa(trace, time))
    ours = band_powers(welch(trace, time, SpectrumParams()), SpectrumParams())
    assert ours["total_uv2"] == pytest.approx(theirs["TotalAbsPow"], rel=0.02)
    for band in BANDS:
        share = theirs[band.capitalize()]
        assert ours[f"{band}_percent"] == pytest.approx(100 * share, rel=0.02)
        assert ours[f"{band}_uv2"] == pytest.approx(share * theirs["TotalAbsPow"], rel=0.02)


def test_a_masked_channel_neither_shares_a_spindle_nor_counts_against_it():
    def table(onsets):
        events = event_table(spans.from_onsets(onsets, 1.0))
        return events.assign(frequency_hz=13.0, sigma_ptp_uv=30.0)

    whole, late = spans.as_spans([0, 400]), spans.as_spans([150, 400])
    others = {
        "F3": (spans.from_onsets([100.5, 201], 1.0), whole),
        "P3": (spans.from_onsets([300.2], 1.0), late),
        "O1": (spans.from_onsets([299.5], 1.0), late),
    }
    found = Sharing(table([100, 200, 300]), others, CooccurrenceParams()).event_table()
    assert found["shared_with"].tolist() == ["F3", "", "P3 O1"]
    assert found["n_clean"].tolist() == [2, 4, 4]
    assert found["extent"].tolist() == ["global", "local", "global"]


def test_relative_thresholds_find_the_same_waves_in_a_small_eeg(data):
    samples = pd.read_csv(data / "cycle" / "segment_data.csv", header=None)[0].to_numpy()[:250_000]

    def count(gain, thresholds):
        trace = Trace("C3", gain * samples, 100)
        return len(slow_oscillations(trace, trace.clean, CouplingParams(thresholds=thresholds)))

    assert count(0.4, "fixed") < 0.1 * count(1, "fixed")
    assert count(0.4, "relative") == count(1, "relative") > 100
