"""Find the alpha activity of brief arousals, which is easily taken for slow spindles.

An arousal lasts at least three seconds (AASM), and slow activity falls during it. A slow spindle
has faded well before that time.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, rank_filter, uniform_filter1d

ALPHA_HZ = (8.0, 11.5)
SLOW_BELOW_HZ = 6.0
SIGMA_BELOW_HZ = 16.0
LEAST_SHARE = 0.65
"""Alpha waxes and wanes, so it need be present in only this share of the time."""
LEAST_RATIO = 6.0
"""The power of present alpha over its background, where slow activity is as usual."""
DEEPEST_FADING = 8.0
"""Alpha is absent where its power is so many times below that of the moment in question."""
FALL_WINDOW_S = 1
"""The time over which the fall of slow activity is measured."""
FADING_WINDOW_S = 0.6
"""The power of a moment, for `DEEPEST_FADING`, is the highest in this window."""
DOMINANCE_WINDOW_S = 0.4
"""The time over which alpha is compared with sigma."""
SLOW_WINDOW_S = 3
"""The time over which slow activity is averaged for `Rule.most_slow`."""
HELD_SHARE = 0.8
"""A sustained level extends to the frames within a window of this share of the least length."""
DEEPEST_FALL = 0.1


class Rule(NamedTuple):
    least_s: float
    most_slow: float
    """The power of slow activity in the surrounding three seconds, over its background."""


USUAL = Rule(3.0, np.inf)
AMONG_SLOW_SPINDLES = Rule(5.0, 0.7)
"""For a person whose spindles mostly lie at alpha frequencies, as those of children do."""


def rule_for(peaks_hz: Sequence[float]) -> Rule:
    """The rule for a person with these spindle peak frequencies. The strongest is the first."""
    is_at_alpha = bool(peaks_hz) and peaks_hz[0] < ALPHA_HZ[1] + 0.5
    return AMONG_SLOW_SPINDLES if is_at_alpha else USUAL


def in_alpha_run(
    over_background: np.ndarray, hz: np.ndarray, rate: float, rule: Rule = USUAL
) -> np.ndarray:
    """Which frames lie in a run of alpha, and have their strongest rhythm there.

    `over_background` is the power as (frame, `hz`), with `rate` frames to the second.
    """

    def frames(seconds: float) -> int:
        return 2 * round(seconds * rate / 2) + 1

    def sustained(values: np.ndarray) -> np.ndarray:
        """The highest level that is kept up in a window around each frame."""
        size = frames(rule.least_s)
        levels = rank_filter(values, round((1 - LEAST_SHARE) * size), size)
        return maximum_filter1d(levels, frames(HELD_SHARE * rule.least_s))

    alpha = over_background[:, (hz >= ALPHA_HZ[0]) & (hz <= ALPHA_HZ[1])].max(axis=1)
    sigma = over_background[:, (hz > ALPHA_HZ[1]) & (hz <= SIGMA_BELOW_HZ)].max(axis=1)
    slow = over_background[:, hz <= SLOW_BELOW_HZ].mean(axis=1)
    fall_of_slow = np.sqrt(uniform_filter1d(slow, frames(FALL_WINDOW_S)).clip(DEEPEST_FALL, 1))
    is_strong = sustained(alpha / fall_of_slow) > LEAST_RATIO
    is_steady = sustained(alpha) > maximum_filter1d(alpha, frames(FADING_WINDOW_S)) / DEEPEST_FADING
    is_dominant = uniform_filter1d(alpha - sigma, frames(DOMINANCE_WINDOW_S)) > 0
    is_lighter = uniform_filter1d(slow, frames(SLOW_WINDOW_S)) < rule.most_slow
    return is_strong & is_steady & is_dominant & is_lighter
