from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import welch
from scipy.signal.windows import tukey
from sklearn.linear_model import LogisticRegression

from spindleflow import detect_spindles
from spindleflow.core.data import spans
from spindleflow.core.data.recording import resample
from spindleflow.core.messages.errors import ResultWarning
from spindleflow.core.numeric.matching import match, score
from spindleflow.detect.adaptive import DETECTOR, AdaptiveParams, augment, equalising, spectra
from spindleflow.detect.adaptive.equalised_traces import TRACES
from spindleflow.detect.adaptive.events import log_odds, views
from spindleflow.detect.adaptive.regression import fit_logistic
from spindleflow.detect.base import event_spans
from spindleflow.detect.models import stored_model
from tests.benchmarks.changes import noise
from tests.helpers import as_raw, background, warnings_in, whole_channel

PARAMS = AdaptiveParams()
MODEL = stored_model("adaptive", "default", PARAMS)


def planted(*frequencies, seconds=400, length_s=1.1, every_s=8, size_uv=20):
    """Simulated EEG at 100 Hz. Its spindles take the frequencies in turn."""
    data, rng = background(seconds, 1), np.random.default_rng(0)
    onsets = np.arange(5, seconds - 10, every_s) if frequencies else []
    t = np.arange(round(100 * length_s)) / 100
    for k, onset in enumerate(onsets):
        hz = frequencies[k % len(frequencies)] + rng.normal(0, 0.2)
        wave = tukey(len(t), min(0.5 / length_s, 1)) * np.cos(2 * np.pi * (hz * t + rng.random()))
        data[100 * onset :][: len(t)] += size_uv * wave
    return data, spans.from_onsets(onsets, length_s)


def run(data, sfreq=100.0):
    channel = whole_channel(data, sfreq)
    return event_spans(DETECTOR.run(channel, MODEL, PARAMS)), channel


def alpha(count, hz=10.2):
    return resample(augment.alpha(count // 2, hz, np.random.default_rng(1)), 50, 100)


def line(count):
    return np.cos(2 * np.pi * 15.4 * np.arange(count) / 100)


def test_power_is_that_of_a_hann_window_around_each_centre():
    x, hz = np.random.default_rng(0).standard_normal(200).astype(np.float32), np.array([4, 13.5])
    taper, piece = np.sin(np.pi * np.arange(1, 34) / 34) ** 2, x[84:117]
    piece = piece - np.average(piece, weights=taper)
    waves = np.exp(-2j * np.pi * hz[:, None] * np.arange(33) / 50)
    expected = np.abs(2 * waves @ (taper * piece) / taper.sum()) ** 2
    assert spectra.power(x, np.array([100]), 0.66, hz)[0] == pytest.approx(expected, rel=1e-4)


def test_the_aperiodic_fit_ignores_a_peak():
    hz = np.arange(2, 22, 0.5)
    fitted = spectra.aperiodic(hz, 50 * hz**-1.7 * (1 + 6 * np.exp(-((hz - 13) ** 2))))
    assert fitted == pytest.approx(50 * hz**-1.7, rel=0.1)


def test_the_log_odds_are_the_weighted_sum_of_every_view():
    traces = np.random.default_rng(0).standard_normal((len(TRACES), 300)).astype(np.float32)
    weights = [MODEL["moments"]["weights"][name] for name in TRACES]
    total = sum(np.dot(own, views(trace, 2)) for own, trace in zip(weights, traces, strict=True))
    expected = np.convolve(total, np.ones(3) / 3, "valid") + MODEL["moments"]["bias"]
    assert log_odds(traces, MODEL["moments"])[1:-1] == pytest.approx(expected, abs=1e-4)


def test_the_regression_agrees_with_scikit_learn():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((300, 3))
    y = x @ [2, -1, 0] + rng.logistic(size=300) > 0
    theirs = LogisticRegression(alpha=5, fit_intercept=False, tol=1e-9).fit(x, y).coef_[0]
    ours = fit_logistic(x, y, np.full(3, 5.0), np.zeros(300), np.ones(300))
    assert ours == pytest.approx(theirs, abs=1e-3)


@pytest.mark.parametrize("own", [(9.5,), (11,), (13.5,), (15.5,), (11, 14), (12, 14), (9.5, 15.5)])
def test_it_finds_a_persons_frequencies_and_the_spindles_at_each(own):
    data, truth = planted(*own)
    found, channel = run(data)
    stated = [channel.measures[f"own_{kind}_hz"] for kind in ("slow", "fast")]
    expected = own if len(own) == 2 else [own[0], np.nan] if own[0] < 13 else [np.nan, own[0]]
    assert stated == pytest.approx(expected, abs=0.2, nan_ok=True)
    assert score(truth, found, channel.analysed).f1 > 0.95
    assert not warnings_in(channel.notes)


@pytest.mark.parametrize(("other", "size_uv"), [(alpha, 8), (line, 15)])
def test_alpha_and_a_line_are_no_spindle_frequencies(other, size_uv):
    data, truth = planted(13.5)
    found, channel = run(data + size_uv * other(len(data)))
    assert channel.searched_hz == pytest.approx([13.5], abs=0.2)
    assert score(truth, found, channel.analysed).f1 > 0.9

    found, channel = run(planted()[0] + size_uv * other(len(data)))
    assert channel.searched_hz == []
    assert "no sigma peak" in warnings_in(channel.notes)
    assert len(found) <= 2


@pytest.mark.parametrize("exponent", [0, 1])
def test_noise_has_no_peak_and_hardly_an_event(exponent):
    found, channel = run(noise(exponent).trace.data)
    assert len(found) <= 0.2 * 30
    assert "no sigma peak" in warnings_in(channel.notes)


@pytest.mark.parametrize("size_uv", [20, 60])
@pytest.mark.parametrize("length_s", [0.8, 2, 5.5])
def test_edges_do_not_depend_on_size_or_length(size_uv, length_s):
    data, truth = planted(13, length_s=length_s, every_s=20, size_uv=size_uv)
    found = run(data)[0]
    assert len(found) == len(truth)
    assert np.abs(found - truth).mean(axis=0).max() < 0.12


@settings(max_examples=8)
@given(
    gain=st.floats(0.01, 100), sfreq=st.sampled_from([50, 128, 200, 256, 500]), flip=st.booleans()
)
def test_gain_polarity_and_rate_change_nothing(gain, sfreq, flip):
    data = planted(12.5, seconds=120)[0]
    other = run((-gain if flip else gain) * resample(data, 100, sfreq), sfreq)[0]
    np.testing.assert_allclose(other, run(data)[0], atol=0.02)


@pytest.mark.slow
def test_the_length_of_a_real_recording_hardly_matters(dreams):
    channel = dreams[4][1]
    whole, part = (
        event_spans(DETECTOR.run(replace(channel, analysed=time), MODEL, PARAMS))
        for time in (channel.analysed, channel.analysed.clip(0, 600))
    )
    assert score(whole, part, spans.as_spans([0, 600])).f1 > 0.9
    data = channel.trace.data[:120000]
    once, often = (run(np.tile(data, count), 200.0)[0] for count in (1, 6))
    assert score(once, often, spans.as_spans([0, 600])).f1 > 0.95  # one event in sixteen


def test_its_probabilities_match_the_share_that_one_scorer_marks(dreams):
    probabilities, hits = [], []
    for night, channel in dreams:
        events = DETECTOR.run(channel, MODEL, replace(PARAMS, threshold=0.1))
        for marks in map(night.marks, ("expert1", "expert2")):
            seen = events[spans.starting_in(event_spans(events), marks.scored)]
            pairs = match(marks.events, event_spans(seen))
            probabilities += list(seen["probability"])
            hits += list(np.isin(np.arange(len(seen)), pairs.detected))
    tier = np.digitize(probabilities, [0.3, 0.6, 0.9])
    stated, marked = (np.bincount(tier, x) / np.bincount(tier) for x in (probabilities, hits))
    assert stated == pytest.approx(marked, abs=0.1)


@pytest.mark.parametrize("name", ["C3", "Fz", "Pz", "O1"])
def test_waking_alpha_gets_a_warning(data, name):
    import mne

    raw = mne.io.read_raw_edf(data / "nrem" / "S07_W.edf", verbose="error")
    with pytest.warns(ResultWarning) as caught:
        events = detect_spindles(raw, [name], "adaptive", reference=["TP9", "TP10"])
    assert "If the person is awake" in " ".join(str(each.message) for each in caught)
    assert np.isnan(events.attrs["channels"][name]["own_frequency_hz"])


def test_slow_spindles_are_measured_in_their_own_band():
    events = detect_spindles(as_raw({"C3": planted(9.5)[0]}), ["C3"], "adaptive")
    assert events["frequency_hz"].mean() == pytest.approx(9.5, abs=0.1)
    assert 40 < events["sigma_ptp_uv"].median() < 55  # 40 are planted, and the background adds
    assert events.attrs["channels"]["C3"]["own_slow_hz"] == pytest.approx(9.5, abs=0.2)


def test_a_model_brings_its_own_version(dreams):
    channel, first = dreams[0][1], AdaptiveParams(version=1)
    former = stored_model("adaptive", "default", first)
    expected = DETECTOR.run(channel, former, first)
    assert len(expected) == 111  # as the release before version 2 found
    assert DETECTOR.run(channel, former, PARAMS).equals(expected)
    unsettled = DETECTOR.detect(DETECTOR.features(channel, PARAMS), former, PARAMS)
    assert score(event_spans(expected), event_spans(unsettled), channel.analysed).f1 > 0.99


def test_the_equalised_background_is_white_with_unit_variance():
    signal = augment.tilted(np.random.default_rng(0).standard_normal(60000), -2.5) * 40
    backgrounds = equalising.find_backgrounds(signal, {"N2": spans.as_spans([0, 1200])}, ())
    hz, density = welch(equalising.equalised(signal, backgrounds), 50, nperseg=50)
    assert 25 * density[(hz >= 3) & (hz <= 21)] == pytest.approx(1, rel=0.1)


@given(st.lists(st.floats(-5, 5), min_size=2, max_size=12))
def test_the_lower_hull_is_the_lowest_chord_through_each_point(values):
    y, x = np.array(values), np.arange(len(values), dtype=float)
    chords = [
        [np.interp(k, [a, b], y[[a, b]]) for a in range(k + 1) for b in range(k, len(y))]
        for k in range(len(y))
    ]
    assert equalising.lower_hull(x, y) == pytest.approx([min(own) for own in chords], abs=1e-9)


@pytest.mark.parametrize("seconds", [0.1, 2, 20])
@pytest.mark.parametrize("size", [0, 1])
def test_a_very_short_or_flat_signal_gives_no_events(seconds, size):
    assert not len(run(size * background(30)[: round(100 * seconds)])[0])
