import numpy as np
import pytest
from scipy.signal import resample_poly

from spindleflow.core.data import spans
from spindleflow.core.messages.errors import InputError, Notes
from spindleflow.core.numeric.matching import score
from spindleflow.detect import rms
from spindleflow.detect.base import Channel, event_spans
from spindleflow.detect.models import stored_model
from spindleflow.detect.registry import load_detector
from spindleflow.transform.conceft import ConceftParams
from spindleflow.transform.partial_tfr import partial_tfr, time_for
from tests.helpers import eeg, patch, prepared, warnings_in, write_edf

DATA = eeg(120)[0] - np.median(eeg(120)[0])


def test_each_channel_is_converted_from_its_own_unit(tmp_path):
    signals = {
        "C3": (DATA * 1e-6, 100, "V"),
        "C4": (DATA * 1e-3, 100, "MV"),
        "Cz": (DATA, 100, "uv"),
        "Fz": DATA,
    }
    path = patch(write_edf(tmp_path / "a.edf", signals), 256 + 5 * 96 + 3 * 8, "µV")
    for trace in prepared(path, signals):
        np.testing.assert_allclose(trace.data, DATA, atol=0.02)


@pytest.mark.parametrize(
    ("unit", "message"),
    [
        ("", "is missing, and its typical amplitude is 11"),
        ("counts", "unknown"),
        ("V", r"amplitude of 11\S* V, which is not EEG"),
    ],
)
def test_a_doubtful_unit_is_asked_for(tmp_path, unit, message):
    path = write_edf(
        tmp_path / "a.edf",
        {"C3": DATA * 11.5 / np.median(DATA.reshape(-1, 100).std(axis=1))},
        unit=unit,
    )
    with pytest.raises(InputError, match=message + r".*Fill in unit in the sheet \(uV would fit\)"):
        prepared(path)
    assert prepared(path, unit="uV")[0].data.std() == pytest.approx(12, abs=2)


def test_the_reference_may_have_another_rate(tmp_path):
    common = 40 * np.sin(2 * np.pi * 3 * np.arange(24000) / 200)
    signals = {"C3": DATA + common[::2], "A1": (0.5 * common, 200, "uV"), "A2": 1.5 * common[::2]}
    (trace,) = prepared(write_edf(tmp_path / "a.edf", signals), ["C3"], ["M1", "M2"], masking=False)
    np.testing.assert_allclose(trace.data[100:-100], DATA[100:-100], atol=0.1)


def test_flat_clipped_missing_and_moving_stretches_are_masked(tmp_path):
    data = DATA.copy()
    data[1000:1300], data[3000:3050], data[5000:5200] = 3, 250, np.nan
    data[8000:8100] += 50 * np.random.default_rng(0).standard_normal(100)
    np.savetxt(tmp_path / "a.txt", data)
    (trace,) = prepared(tmp_path / "a.txt", sfreq=100, unit="uV")
    np.testing.assert_allclose(
        trace.masked, [[9.5, 13.5], [29.5, 31], [49.5, 52.5], [79.5, 81.5]], atol=0.51
    )
    assert np.isfinite(trace.data).all()
    (unmasked,) = prepared(tmp_path / "a.txt", masking=False, sfreq=100, unit="uV")
    assert unmasked.masked.tolist() == [[49.5, 52.5]]


def test_masked_time_does_not_move_a_threshold(tmp_path):
    data = DATA.copy()
    data[6700:7300] += 400 * np.sin(2 * np.pi * 13 * np.arange(600) / 100)
    (trace,) = prepared(write_edf(tmp_path / "a.edf", {"C3": data}))
    events = rms.DETECTOR.run(Channel(trace, trace.clean), {}, rms.RmsParams(percentile=88))
    assert score(eeg(120)[1], event_spans(events), trace.clean).f1 > 0.9


def test_a_dead_channel_is_dropped_with_a_warning(tmp_path):
    path = write_edf(tmp_path / "a.edf", {"C3": DATA, "C4": np.zeros(12000)})
    (trace,) = prepared(path, ["C3", "C4"], notes=(notes := Notes()))
    assert trace.name == "C3"
    assert "C4 is dropped" in warnings_in(notes)
    with pytest.raises(InputError, match="C4 is flat or missing"):
        prepared(path, ["C4"])


@pytest.mark.slow
def test_the_same_real_eeg_at_other_rates_and_units_gives_the_same_events(tmp_path, dreams):
    night, channel = dreams[4]
    found = {}
    for sfreq, unit, scale in ((200, "uV", 1), (128, "V", 1e-6), (256, "mV", 1e-3), (500, "uV", 1)):
        data = scale * resample_poly(channel.trace.data.astype(float), sfreq, 200)
        (trace,) = prepared(write_edf(tmp_path / "a.edf", {"Cz": data}, sfreq, unit))
        analysed = spans.intersect(night.analysed("Cz"), trace.clean)
        needed = time_for(vars(load_detector("fusion").params()), analysed)
        own = Channel(trace, analysed, partial_tfr(trace.at(50), ConceftParams(), needed))
        for name in ("fusion", "conceft_s", "a7", "rms"):
            detector = load_detector(name)
            model = stored_model(name, "default", detector.params())
            events = event_spans(detector.run(own, model, detector.params()))
            assert len(events) > 20
            assert score(found.setdefault(name, events), events, analysed).f1 >= 0.97, (name, sfreq)
