"""For each cue, moments without one at which the slow EEG and sigma take the same course.

Cues are often timed on slow waves or on spindles, and both predict the next spindle. A random
moment is then no fair control.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, sosfilt

from spindleflow.analyses.cues.responses import RINGING_S
from spindleflow.core.data import spans
from spindleflow.core.data.spans import Spans
from spindleflow.core.params import Range

STEP_S = 0.1
"""The EEG is taken as its means over so much time, which unlike a filter cannot see ahead."""
STEPS_S = np.arange(-20, 15) / 10
FADING_S = 1.2
"""The weight of a step falls off with its distance from the cue."""
ON_WAVE_S = (-0.6, 1.6)
"""A cue at such a time from a trough is on that wave, and so are its controls if there are any."""
WAVE_WEIGHT = 3.0
MOST_SHIFT_S = 0.5
"""A control is moved by at most this, to have the same time from the trough as its cue."""
REACH_S = 1800.0
"""Controls lie this close to their cue."""
APART_S = 1.0
"""The controls of one cue lie this far from each other."""
TIMED_FROM = 0.15
"""Cues follow slow waves if the mean EEG before them is so many SDs from zero."""
BALANCED = 0.08
"""The search ends once the cues differ from their controls by less than so many SDs."""
MOST_IMBALANCE = 0.15
"""With a greater difference, the comparison is withheld."""
OVERSHOOT = 1.3
"""Each round aims beyond the cues by this multiple of the remaining difference."""
MOST_AT_FIRST = 0.65
"""With a greater difference from the very nearest, the cues have taken all waves of their kind."""
MOST_ROUNDS = 4
DECILE_RANGE_SD = 2.56
"""The distance from the 10th to the 90th percentile of a normal distribution."""
MOST_SIGMA_SD = 6
SIGMA_PAST_S = 4.0
SIGMA_STEP_S = 0.5
SIGMA_WEIGHT = 0.7
"""One step of the sigma amplitude counts so much, beside the step of the EEG at the cue."""


class Controls(NamedTuple):
    times_s: np.ndarray
    """(cue, control). A cue with too few has NaN."""
    imbalance: float
    is_timed: bool
    """Whether the cues follow slow waves."""


def sigma_amplitude(eeg: np.ndarray, sfreq: float, band: Range, blanks: Spans) -> np.ndarray:
    """The sigma amplitude in SDs, over the step that ends at each sample.

    The filter is causal, so it sees no response. The `blanks` of the cues' artefacts get the usual
    amplitude.
    """
    power = sosfilt(butter(2, band, "bandpass", fs=sfreq, output="sos"), eeg) ** 2
    is_blank = spans.to_mask(blanks + np.array([0, RINGING_S]), sfreq, len(eeg))
    power[is_blank] = np.median(power)
    size = round(SIGMA_STEP_S * sfreq)
    amplitude = np.sqrt(uniform_filter1d(power, size, origin=(size - 1) // 2).clip(0))
    low, middle, high = np.percentile(amplitude[::size], [10, 50, 90])
    spread = max((high - low) / DECILE_RANGE_SD, 1e-9)
    return ((amplitude - middle) / spread).clip(max=MOST_SIGMA_SD).astype(np.float32)


class Courses:
    """The slow EEG around any moment and sigma before it, without the time of a cue's artefact."""

    def __init__(
        self,
        eeg: np.ndarray,
        sigma: np.ndarray,
        sfreq: float,
        blank_s: np.ndarray,
        troughs_s: np.ndarray,
    ) -> None:
        """`sigma` is from `sigma_amplitude`. `troughs_s` are those of the slow oscillations."""
        self.sigma = sigma
        self.sigma_steps_s = blank_s[0] - np.arange(0, SIGMA_PAST_S, SIGMA_STEP_S)
        size = round(STEP_S * sfreq)
        self.troughs_s = np.r_[-np.inf, troughs_s]
        running = np.r_[0, np.cumsum(eeg)]
        self.means = ((running[size:] - running[:-size]) / size).astype(np.float32)
        self.sfreq = sfreq
        self.before_s = STEPS_S[blank_s[0] + STEP_S / 2 >= STEPS_S + STEP_S - 1e-6]
        self.around_s = np.r_[self.before_s, STEPS_S[blank_s[1] <= STEPS_S]]

    def at(self, times_s: np.ndarray, steps_s: np.ndarray) -> np.ndarray:
        """The slow EEG as (moment, step), less each moment's mean."""
        samples = (np.rint(x * self.sfreq).astype(np.int32) for x in (times_s[:, None], steps_s))
        found = self.means.take(sum(samples), mode="clip")
        return found - found.mean(axis=1, keepdims=True)

    def sigma_before(self, times_s: np.ndarray) -> np.ndarray:
        """The sigma amplitude before each moment, as (moment, step)."""
        samples = np.rint((times_s[:, None] + self.sigma_steps_s) * self.sfreq).astype(np.int32)
        return self.sigma.take(samples, mode="clip")

    def lags_s(self, times_s: np.ndarray) -> np.ndarray:
        """The time since the trough of a slow oscillation; NaN where there is none."""
        last = np.searchsorted(self.troughs_s, times_s - ON_WAVE_S[0]) - 1
        lags_s = times_s - self.troughs_s[last]
        return np.where(lags_s <= ON_WAVE_S[1], lags_s, np.nan)

    def described(self, times_s: np.ndarray, spread: float, *, whole: bool) -> np.ndarray:
        """What is matched, in SDs: the past alone, or also the `whole` slow wave and its lag."""
        steps_s = self.around_s if whole else self.before_s
        parts = [self.at(times_s, steps_s) * np.exp(-np.abs(steps_s) / FADING_S) / spread]
        parts.append(SIGMA_WEIGHT * self.sigma_before(times_s))
        if whole:
            lags_s = self.lags_s(times_s)
            parts += [WAVE_WEIGHT * np.isfinite(lags_s), WAVE_WEIGHT * np.nan_to_num(lags_s)]
        return np.column_stack(parts).astype(np.float32)


def _largest_mean(differences: np.ndarray) -> float:
    """The largest mean difference of any step, less what chance gives to a mean."""
    error = differences.std(axis=0) / np.sqrt(len(differences))
    return float(np.max(np.abs(differences.mean(axis=0)) - 2 * error).clip(0))


def _apart(best: np.ndarray, times_s: np.ndarray, count: int) -> list[int]:
    """The first that are not parts of one wave."""
    chosen: list[int] = []
    for k in best.tolist():
        if all(abs(times_s[k] - times_s[other]) >= APART_S for other in chosen):
            chosen.append(k)
        if len(chosen) == count:
            break
    return chosen


def _nearest(
    wanted: np.ndarray, cues_s: np.ndarray, others: np.ndarray, others_s: np.ndarray, count: int
) -> np.ndarray:
    """The nearest controls as (cue, control): indices into `others`, or -1."""
    found = np.full((len(wanted), count), -1)
    sizes = np.einsum("ij,ij->i", others, others)
    reach = np.searchsorted(others_s, cues_s[:, None] + [-REACH_S, REACH_S])
    for k, (first, last) in enumerate(reach):
        distances = sizes[first:last] - others[first:last] @ (2 * wanted[k])
        enough = min(round(count * 2 * APART_S / STEP_S), last - first - 1)
        if enough < count:
            continue
        best = np.argpartition(distances, enough)[:enough]
        chosen = _apart(first + best[np.argsort(distances[best], kind="stable")], others_s, count)
        found[k] = chosen if len(chosen) == count else -1
    return found


def match(courses: Courses, cues_s: np.ndarray, candidates_s: np.ndarray, count: int) -> Controls:
    """The controls of each cue.

    Cues that take no heed of the EEG are matched on what precedes them, as they change the rest.
    Those that follow slow waves are matched on the whole wave, since whatever chose that wave may
    also have chosen its end. Nearest neighbours are less extreme than their cues, so the search
    aims beyond each cue until the means agree. `candidates_s` are sorted.
    """
    times_s = np.full((len(cues_s), count), np.nan)
    if not len(candidates_s):
        return Controls(times_s, np.nan, is_timed=False)
    spread = max(courses.at(candidates_s[::10], courses.before_s).std(), 1e-9)
    is_timed = _largest_mean(courses.at(cues_s, courses.before_s) / spread) > TIMED_FROM
    of_cues = courses.described(cues_s, spread, whole=is_timed)
    others = courses.described(candidates_s, spread, whole=is_timed)
    aim = np.zeros(of_cues.shape[1], np.float32)
    imbalance = np.nan
    for _ in range(MOST_ROUNDS):
        found = _nearest(of_cues + aim, cues_s, others, candidates_s, count)
        matched = found[:, 0] >= 0
        if not matched.any():
            break
        differences = of_cues[matched] - others[found[matched]].mean(axis=1)
        times_s = np.where(found >= 0, candidates_s[found], np.nan)
        if not BALANCED <= (imbalance := _largest_mean(differences)) <= MOST_AT_FIRST:
            break
        aim += OVERSHOOT * differences.mean(axis=0)
    if is_timed:  # a control on a detected wave is moved to the very lag of its cue
        lags_s = courses.lags_s(np.nan_to_num(times_s))
        shifts_s = np.nan_to_num(courses.lags_s(cues_s)[:, None] - lags_s)
        times_s += np.where(np.abs(shifts_s) <= MOST_SHIFT_S, shifts_s, 0)
    return Controls(times_s, imbalance, is_timed)
