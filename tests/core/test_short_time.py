import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spindleflow.core.numeric.short_time import from_frames, to_frames


@given(n_samples=st.integers(1, 700), hop=st.sampled_from([2, 25, 100]))
def test_the_inverse_gives_the_signal_back(n_samples, hop):
    data = np.random.default_rng(n_samples).standard_normal(n_samples)
    assert from_frames(to_frames(data, hop), n_samples) == pytest.approx(data, abs=1e-5)


def test_a_frame_is_the_transform_of_the_tapered_samples_around_it():
    data = np.random.default_rng(0).standard_normal(100)
    n = np.arange(20)
    tapered = data[20:40] * np.sin(np.pi * (n + 0.5) / 20)
    literal = [np.sum(tapered * np.exp(-2j * np.pi * k * n / 20)) for k in range(11)]
    assert to_frames(data, 10)[3] == pytest.approx(literal, abs=1e-5)
