"""What follows a set of moments on one channel, and whether two sets differ."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from spindleflow.analyses.cues.params import CueParams
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.data.spans import Spans
from spindleflow.core.numeric.dsp import analytic, bandpass

SFREQ = 100.0
LAGS_S = np.arange(-20, 41) / 10
RINGING_S = 0.25
"""The sigma filter spreads an artefact this far."""
WINDOWS_S = np.array(
    [(at, at + width) for width in (0.5, 1, 2) for at in np.arange(0.25, 3.01 - width, 0.25)]
)
"""A rise is searched for in each of these."""
BLOCK_S = 60.0
LEAST_BLOCKS = 8


class Moments(NamedTuple):
    """Times, each with a partner.

    What an artefact hides around a moment's partner is left out around the moment too.
    """

    times_s: np.ndarray
    partners_s: np.ndarray

    @classmethod
    def alone(cls, times_s: np.ndarray) -> Moments:
        return cls(times_s, times_s)

    @property
    def partners(self) -> Moments:
        return Moments(self.partners_s, self.times_s)


def _mean_known(values: np.ndarray, axis: int | None = None) -> np.ndarray:
    count = np.isfinite(values).sum(axis=axis)
    return np.nansum(values, axis=axis) / np.where(count > 0, count, np.nan)


class Surroundings:
    """One channel's spindles, sigma power and phase around any moment.

    `blanks` are the times of the cues' artefacts. An event that touches one does not count.
    """

    def __init__(self, trace: Trace, events: Spans, blanks: Spans, params: CueParams) -> None:
        self.eeg = trace.at(SFREQ)
        self.blanks = blanks
        self.params = params
        self.events = events[~spans.overlaps(events, blanks)]
        self.power = np.abs(analytic(bandpass(self.eeg, SFREQ, params.sigma_hz))) ** 2 / 2
        self.power[spans.to_mask(spans.widen(blanks, RINGING_S), SFREQ, len(self.eeg))] = np.nan
        self.phase = np.angle(analytic(bandpass(self.eeg, SFREQ, params.slow_hz, order=2)))

    def at(self, values: np.ndarray, times_s: np.ndarray) -> np.ndarray:
        return values.take(np.rint(times_s * SFREQ).astype(int), mode="clip")

    def spindles_near(self, moments: Moments) -> tuple[np.ndarray, Spans]:
        """The index of a moment, and a spindle's span from it."""
        around = moments.times_s[:, None] + LAGS_S[[0, -1]]
        index, events = spans.overlapping_pairs(around, self.events)
        relative = self.events[events] - moments.times_s[index, None]
        kept = ~spans.overlaps(relative + moments.partners_s[index, None], self.blanks)
        return index[kept], relative[kept]

    def responds(self, moments: Moments, windows_s: Spans) -> np.ndarray:
        """Whether a spindle has its centre in each window, as (moment, window)."""
        index, relative = self.spindles_near(moments)
        found = np.zeros((len(moments.times_s), len(windows_s)))
        centres_s = relative.mean(axis=1)
        inside = (windows_s[:, 0] <= centres_s[:, None]) & (centres_s[:, None] < windows_s[:, 1])
        np.maximum.at(found, index, inside)
        return found

    def powers(self, moments: Moments) -> np.ndarray:
        """The sigma power as (moment, `LAGS_S`). It is NaN where an artefact would show."""
        powers, others = (self.at(self.power, x[:, None] + LAGS_S) for x in moments)
        return np.where(np.isfinite(others), powers, np.nan)

    def curves(self, moments: Moments) -> dict[str, np.ndarray]:
        relative = self.spindles_near(moments)[1]
        powers = _mean_known(self.powers(moments), 0)
        going_on = ((relative[:, :1] <= LAGS_S) & (relative[:, 1:] > LAGS_S)).sum(axis=0)
        return {
            "spindle_percent": np.where(powers >= 0, 100 * going_on / len(moments.times_s), np.nan),
            "sigma_uv2": powers,
            "eeg_uv": self.at(self.eeg, moments.times_s[:, None] + LAGS_S).mean(axis=0),
        }

    def probability(self, times_s: np.ndarray) -> float:
        return self.responds(Moments.alone(times_s), spans.as_spans(self.params.response_s)).mean()


def _block_sums(sets: tuple[Moments, Moments], responses: list[np.ndarray]) -> np.ndarray:
    """The sums as (block, window). Their total is the difference between the two sets.

    Whole blocks keep the order of cues and of spindles, and hold a control that is used twice.
    """
    first, second = responses
    usual = (first.mean(axis=0) + second.mean(axis=0)) / 2
    shares = np.vstack([(first - usual) / len(first), (usual - second) / len(second)])
    times_s = np.concatenate([moments.times_s for moments in sets])
    blocks = np.unique(times_s // BLOCK_S, return_inverse=True)[1]
    sums = np.zeros((blocks.max() + 1, first.shape[1]))
    np.add.at(sums, blocks, shares)
    return sums


def _least_errors(sets: tuple[Moments, Moments], shares: np.ndarray) -> np.ndarray:
    """The standard errors of a difference between independent moments that have such shares.

    The blocks give too little where a few controls are used often, and have no spindle by chance.
    """
    weights = (pd.Series(np.rint(moments.times_s)).value_counts(normalize=True) for moments in sets)
    return np.sqrt(
        shares
        * (1 - shares)
        * sum(shares_of_seconds @ shares_of_seconds for shares_of_seconds in weights)
    )


def _latencies(near: Surroundings, sets: tuple[Moments, Moments], window_s: np.ndarray) -> dict:
    """The mean centre and onset of the spindles that are in excess within a window."""
    count = 0.0
    total = np.zeros(2)
    for sign, moments in zip((1, -1), sets, strict=True):
        relative = near.spindles_near(moments)[1]
        inside = relative[spans.locate(window_s[None], relative.mean(axis=1)) == 0]
        count += sign * len(inside) / len(moments.times_s)
        total += sign * inside.sum(axis=0) / len(moments.times_s)
    if count <= 0:
        return {}
    centre_s = np.clip(total.mean() / count, *window_s)
    return {"latency_s": centre_s, "onset_latency_s": centre_s - np.ptp(total) / count / 2}


def compare(
    near: Surroundings, first: Moments, second: Moments, rng: np.random.Generator
) -> dict[str, float]:
    """The responses to two sets of moments, and the test between them.

    The p-value is for a rise after the first, and is corrected for the search over latencies.
    Shares are scaled to make up for what the partners' artefacts hide.
    """
    params = near.params
    sets = (first, second)
    windows_s = np.vstack([params.response_s, WINDOWS_S])
    responses = [near.responds(moments, windows_s) for moments in sets]
    ours, theirs = (response.mean(axis=0) for response in responses)
    scale = 100 * near.probability(first.times_s) / ours[0] if ours[0] else 100
    inside = (params.response_s[0] <= LAGS_S) & (params.response_s[1] >= LAGS_S)
    powers = [_mean_known(near.powers(moments)[:, inside]) for moments in sets]
    row = {"probability_percent": scale * ours[0], "control_percent": scale * theirs[0]}
    row["excess_percent"] = excess = scale * (ours[0] - theirs[0])
    row["sigma_change_percent"] = 100 * float(powers[0] / powers[1] - 1)
    if len(np.unique(first.times_s // BLOCK_S)) < LEAST_BLOCKS:
        return row
    sums = _block_sums(sets, responses)
    half = scale * stdtrit(len(sums) - 1, 0.975) * np.sqrt(len(sums) * sums[:, 0].var(ddof=1))
    row |= {"excess_percent_low": excess - half, "excess_percent_high": excess + half}
    signs = rng.choice([-1.0, 1.0], (params.n_permutations + 1, len(sums)))
    signs[0] = 1
    errors = np.maximum(np.linalg.norm(sums, axis=0), 1e-12)
    scores = signs @ sums / errors
    scores[0] *= errors / np.maximum(errors, _least_errors(sets, (ours + theirs) / 2))
    best = scores[0].argmax()
    row["p_value"] = np.mean(scores.max(axis=1) >= scores[0, best])
    row["rise_percent"] = 100 * (ours[best] / theirs[best] - 1) if theirs[best] else np.nan
    return row | _latencies(near, sets, windows_s[best])
