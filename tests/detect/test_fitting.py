"""The parts of training, against answers that are worked out in another way."""

import numpy as np
import pytest
from scipy.special import expit, logsumexp

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Marks
from spindleflow.detect import training
from spindleflow.detect.adaptive import augment
from spindleflow.detect.adaptive.regression import (
    fit_logistic,
    log_evidence,
    standardised_fit,
)
from spindleflow.detect.adaptive.training import THRESHOLDS, _top_of_f1
from spindleflow.detect.base import Detector, Example
from spindleflow.detect.rms import RmsParams
from tests.helpers import background

RNG = np.random.default_rng(0)
X = RNG.normal(2, 3, (400, 2))
Y = (RNG.random(400) < expit(X @ [0.6, -0.3] - 1)).astype(float)


def test_the_evidence_is_the_integral_over_the_prior():
    precision = np.array([4.0])
    offset = np.full(400, -1.0)
    b = fit_logistic(X[:, :1], Y, precision, offset, np.ones(400))
    grid, step = np.linspace(-3, 3, 2001, retstep=True)
    z = offset + np.r_[0, grid][:, None] * X[:, 0]
    without, *likelihoods = (Y * z - np.logaddexp(0, z)).sum(axis=1)
    prior = np.log(step * np.sqrt(4 / (2 * np.pi))) - 4 * grid**2 / 2
    exact = logsumexp(likelihoods + prior) - without
    assert log_evidence(X[:, :1], Y, precision, offset, b) == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize("start", [[0, 0, 0], [0.3, 0.1, -0.5]])
def test_without_a_penalty_the_fit_has_no_gradient_whatever_its_start(start):
    b = standardised_fit(X, Y, 1e-9, np.ones(400), np.array(start, float))
    residuals = Y - expit(X @ b[:2] + b[2])
    assert [*residuals @ X, residuals.sum()] == pytest.approx([0, 0, 0], abs=0.05)


def test_the_threshold_is_the_top_of_the_parabola():
    top = np.mean(THRESHOLDS[-2:])
    assert _top_of_f1(lambda threshold: 0.8 - (threshold - top) ** 2) == pytest.approx(
        top, abs=0.01
    )


def test_an_altered_signal_scales_with_the_original():
    small, large = (
        augment.altered(gain * background(), 1.1, 13, np.random.default_rng(1)) for gain in (1, 10)
    )
    assert large == pytest.approx(10 * small, rel=1e-3, abs=0.01)


def test_the_noises_without_spindles_have_three_slopes():
    noises = augment.without_spindles(60000, np.random.default_rng(0))[:3]
    hz = np.fft.rfftfreq(60000, 1 / 100)
    used = (hz > 5) & (hz < 30)
    powers = np.abs(np.fft.rfft(noises)[:, used].T) ** 2
    assert np.polyfit(np.log(hz[used]), np.log(powers), 1)[0] == pytest.approx([0, -1, -2], abs=0.1)


def test_no_fold_has_seen_its_subject(monkeypatch):
    def train(examples, *_):
        return {"seen": [example.recording for example in examples]}

    monkeypatch.setattr(training, "load_detector", lambda _: Detector(RmsParams, None, None, train))
    marks = Marks(spans.as_spans([1, 2]), spans.as_spans([0, 60]))
    examples = [Example(name, name[0], None, marks) for name in ("a1", "a2", "b1", "c1")]
    trained = training.train_folds("rms_tuned", examples, RmsParams(), 0)
    assert training.model_for(trained, "a")["seen"] == ["b1", "c1"]
    assert training.model_for(trained, "b")["seen"] == ["a1", "a2", "c1"]


def test_alpha_has_an_sd_of_one():
    assert augment.alpha(6000, 10, np.random.default_rng(0)).std() == pytest.approx(1)


def test_the_dice_loss_is_its_formula():
    torch = pytest.importorskip("torch")
    from spindleflow.detect.sumo_network import generalised_dice_loss

    spindle = np.array([0.2, 0.9, 0.6, 0.5])
    scores = torch.tensor(np.log([[1 - spindle, spindle]]))
    shared = 0.8 / 1**2 + (0.9 + 0.6) / 2**2
    both = (1 + 0.8 + 0.1 + 0.4) / 1**2 + (2 + 0.2 + 0.9 + 0.6) / 2**2
    loss = generalised_dice_loss(scores, torch.tensor([[0, 1, 1, -1]]))
    assert loss.item() == pytest.approx(1 - 2 * shared / both)
