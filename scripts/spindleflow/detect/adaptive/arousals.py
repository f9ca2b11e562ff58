"""Find the alpha activity of brief arousals, which is easily taken for slow spindles.

An arousal lasts at least three seconds (AASM), and slow activity falls during it. A slow spindle
has faded well before that time.
"""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d, rank_filter, uniform_filter1d

ALPHA_HZ = (8.0, 11.5)
SLOW_BELOW_HZ, SIGMA_BELOW_HZ = 6.0, 16.0
LEAST_S = 3.0
LEAST_AMONG_SPINDLES_S = 5.0
"""It holds if most of a person's spindles lie at alpha frequencies, as in children."""
LEAST_SHARE = 0.65
"""Alpha waxes and wanes, so it need be present in only this share of the time."""
LEAST_RATIO = 6.0
"""The power of present alpha over its background, where slow activity is as usual."""
DEEPEST_FADING = 8.0
"""Alpha is absent where its power is so many times below that of the moment in question."""


def least_run_s(peaks_hz: Sequence[float]) -> float:
    """The strongest of a person's spindle peak frequencies is the first."""
    is_at_alpha = bool(peaks_hz) and peaks_hz[0] < ALPHA_HZ[1] + 0.5
    return LEAST_AMONG_SPINDLES_S if is_at_alpha else LEAST_S


def in_alpha_run(
    over_background: np.ndarray, hz: np.ndarray, rate: float, least_s: float = LEAST_S
) -> np.ndarray:
    """Which frames lie in a run of alpha, and have their strongest rhythm there.

    `over_background` is the power as (frame, `hz`), with `rate` frames to the second.
    """

    def frames(seconds: float) -> int:
        return 2 * round(seconds * rate / 2) + 1

    alpha = over_background[:, (hz >= ALPHA_HZ[0]) & (hz <= ALPHA_HZ[1])].max(axis=1)
    sigma = over_background[:, (hz > ALPHA_HZ[1]) & (hz <= SIGMA_BELOW_HZ)].max(axis=1)
    slow = uniform_filter1d(over_background[:, hz <= SLOW_BELOW_HZ].mean(axis=1), frames(1))
    rank = round((1 - LEAST_SHARE) * frames(least_s))

    def sustained(values: np.ndarray) -> np.ndarray:
        """The highest level that is kept up in a window around each frame."""
        return maximum_filter1d(rank_filter(values, rank, frames(least_s)), frames(0.8 * least_s))

    is_strong = sustained(alpha / np.sqrt(slow.clip(0.1, 1))) > LEAST_RATIO
    is_steady = sustained(alpha) > maximum_filter1d(alpha, frames(0.6)) / DEEPEST_FADING
    return is_strong & is_steady & (uniform_filter1d(alpha - sigma, frames(0.4)) > 0)
