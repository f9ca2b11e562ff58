"""The quicker ways to filter give what filtering the whole signal gives."""

import numpy as np
import pytest
from scipy.signal import welch

from spindleflow.analyses.chirp.matched_bursts import _welch
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Hypnogram, Trace
from spindleflow.core.numeric.dsp import bandpass
from spindleflow.detect.base import event_table
from spindleflow.detect.measures import MeasureParams, describe_events
from tests.helpers import background, eeg


def test_brief_measures_are_those_of_the_sigma_band():
    data, truth = eeg(200)
    events = event_table(truth + np.linspace([0, 0], [0, 2.5], len(truth)))
    given = Trace("C3", data, 100), events, Hypnogram.constant("N2", 200), MeasureParams()
    bands = [(10.0, 16.5), (8.0, 14.5)] * (len(truth) // 2) + [(10.0, 16.5)] * (len(truth) % 2)
    whole, brief = (describe_events(*given, bands=bands, briefly=x) for x in (False, True))
    for name in ("sigma_ptp_uv", "rms_uv", "frequency_hz"):
        assert brief[name].to_numpy() == pytest.approx(whole[name].to_numpy(), rel=1e-3)
    assert brief["broadband_ptp_uv"].isna().all()


def test_a_filter_may_skip_the_time_that_is_not_wanted():
    data, wanted = background(6000), spans.as_spans([0, 2, 3000, 3400, 5990, 6000])
    whole, some = (bandpass(data, 100, (11, 16), within=time) for time in (None, wanted))
    inside = spans.to_mask(wanted, 100, len(data))
    assert np.array_equal(some[inside], whole[inside])
    assert np.mean(some == 0) > 0.5


@pytest.mark.parametrize("size", [100, 101])
def test_our_welch_is_scipys(size):
    data = background(30)
    assert _welch(data, 50, size) == pytest.approx(welch(data, 50, nperseg=size)[1])


def test_a_detectors_own_columns_are_kept_and_cannot_replace_a_measure():
    data, truth = eeg(30)

    def described(**own):
        events, stages = event_table(truth).assign(**own), Hypnogram.constant("N2", 30)
        return describe_events(Trace("C3", data, 100), events, stages, MeasureParams())

    assert described(score=[1, 2, 3])["score"].tolist() == [1, 2, 3]
    with pytest.raises(ValueError, match="frequency_hz"):
        described(frequency_hz=11)
