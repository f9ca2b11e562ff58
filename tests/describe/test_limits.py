"""What the methods do at their limits."""

from types import SimpleNamespace

import numpy as np
import pytest

from spindleflow.analyses.cues.method import MASK_MARGIN_S, CueParams, blank_of
from spindleflow.analyses.sensitivity.steps import _review_of
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Marks, Trace
from spindleflow.detect import sst_rus
from spindleflow.detect.base import Example
from spindleflow.detect.measures import REACH_HZ, MeasureParams, _band_around
from tests.helpers import whole_channel


def test_the_blank_covers_a_mask_that_every_cue_has():
    cues_s = np.arange(10.0, 50, 10)
    trace = Trace("C3", np.zeros(6000), 100, spans.from_onsets(cues_s - 0.5, 1.3))
    expected = [-0.5 - MASK_MARGIN_S, 0.8 + MASK_MARGIN_S]
    assert blank_of(trace, cues_s, CueParams()) == pytest.approx(expected)


def test_the_measured_band_reaches_beyond_a_high_peak():
    band = _band_around(whole_channel(np.zeros(100)), [15.8], MeasureParams().sigma_hz)
    assert band[1] >= 15.8 + REACH_HZ


def test_a_review_applies_only_to_its_channel():
    channel = whole_channel(np.zeros(100))
    for name, applies in (("C3", True), ("C4", False)):
        step = SimpleNamespace(settings={"curated_by": {"channel": name}})
        assert bool(_review_of(step, channel)) == applies


def test_a_segment_with_exactly_the_labelling_share_is_no_spindle():
    params = sst_rus.SstRusParams(label_share=0.5)
    half_s = params.window_s / 2
    marks = Marks(spans.as_spans([4 * half_s, 6 * half_s]), spans.as_spans([0, 60]))
    labels = sst_rus.segments_of(Example("", "", np.zeros((10, 1)), marks), params)[1]
    assert np.flatnonzero(labels).tolist() == [4]
