"""Cues that do nothing, or that add spindles, in a real night whose spindles follow slow waves."""

from functools import cache, lru_cache

import numpy as np
import pandas as pd
from scipy.signal import butter, lfilter, sosfilt

from spindleflow.analyses.coupling.method import CouplingParams, find_waves
from spindleflow.analyses.cues.method import analyse
from spindleflow.analyses.cues.params import CueParams
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.messages.errors import Notes
from spindleflow.detect.base import event_spans
from tests.confounds import signals, visibility
from tests.confounds.signals import SFREQ

PAUSE_S = 4.0


@cache
def real_nrem():
    return signals.whole_night().only("N2", "N3").data


@cache
def troughs_s():
    trace = Trace("C3", real_nrem(), SFREQ)
    waves = find_waves(trace, trace.clean, CouplingParams(thresholds="relative"), Notes())
    return waves["trough_s"].to_numpy()


def coupled_night(rng, shifted=False):
    """The real EEG, with a further simulated spindle after a quarter of its slow oscillations.

    All nights share the real spindles, and so their chance, unless those are `shifted` in time.
    """
    after_s, data = troughs_s()[rng.random(len(troughs_s())) < 0.25], real_nrem()
    data = signals.with_sigma_shifted(data, rng.uniform(60, 12000)) if shifted else data
    return with_spindles(data, after_s + rng.normal(0.9, 0.15, len(after_s)), rng)


def with_spindles(data, centres_s, rng):
    centres_s = centres_s[(centres_s > 2) & (centres_s < len(data) / SFREQ - 2)]
    return data + 1.3 * signals.spindles(data, centres_s - 0.6, 13, rng)


def _paused(times_s):
    kept = [-np.inf]
    for at_s in times_s:
        kept += [at_s] if at_s - kept[-1] > PAUSE_S else []
    return np.array(kept[1:])


def _in_blocks(times_s, rng):
    """Stimulation is on and off in turn."""
    length_s = rng.uniform(20, 120)
    return times_s[(times_s + rng.uniform(0, 240)) // length_s % 2 == 0]


def at_random(data, rng):
    return np.cumsum(rng.uniform(5, 14, round(len(data) / SFREQ / 9.9)))


def on_every_wave(data, rng):
    """A closed loop: a fixed delay after the causally filtered EEG falls below a threshold."""
    slow = sosfilt(butter(2, (0.25, 4), "bandpass", fs=SFREQ, output="sos"), data)
    below = slow < np.percentile(slow, rng.uniform(1.5, 5))
    return _paused(spans.from_mask(below, SFREQ)[:, 0] + rng.uniform(0, 0.6))


def in_closed_loop(data, rng):
    return _in_blocks(on_every_wave(data, rng), rng)


def after_detected_waves(_, rng):
    """No device could do this: the detection of a wave has seen what follows the cue."""
    return _in_blocks(_paused(troughs_s() + rng.uniform(0, 0.6)), rng)


def after_spindles(data, rng, delay_s=2.5):
    """A causal detector of sigma bursts gives a cue once none has come for that time."""
    sigma = sosfilt(butter(2, (11, 16), "bandpass", fs=SFREQ, output="sos"), data)
    rms = np.sqrt(lfilter(np.full(40, 1 / 40), 1, sigma**2).clip(0))
    bursts = spans.from_mask(rms > rng.uniform(1.6, 2.0) * rms.mean(), SFREQ)
    is_quiet = bursts[1:, 0] - bursts[:-1, 1] > delay_s
    cues_s = [rng.uniform(0, 20)]
    for at_s in bursts[:-1, 1][is_quiet] + delay_s:
        cues_s += [at_s] if at_s > cues_s[-1] + rng.uniform(8, 20) else []
    return np.array(cues_s[1:])


def silent_cues_after_spindles(recordings, n_nights, detector="adaptive"):
    """Rows of cues.tsv. The real EEG is unchanged, and each of its nights has other cues."""
    no_waves = np.empty(0)
    for k, data in enumerate(recordings):
        events = event_spans(visibility.shipped(detector)(visibility.channel_of(data)))
        for seed in range(k, n_nights, len(recordings)):
            rng = np.random.default_rng(seed)
            yield response(data, after_spindles(data, rng), rng, events, no_waves) | {"person": k}


def response(data, cues_s, rng, events=None, waves_s=None):
    """The row of cues.tsv, through the adaptive detector."""
    channel = visibility.channel_of(data)
    found = event_spans(visibility.shipped("adaptive")(channel)) if events is None else events
    cues = pd.DataFrame({"onset": cues_s, "condition": "cue", "stage": "N2"})
    waves_s = troughs_s() if waves_s is None else waves_s
    return analyse(channel.trace, found, waves_s, cues, channel.stages, CueParams(), rng).responses[
        0
    ]


@lru_cache(4)
def _night(seed, shifted=False):
    data = coupled_night(np.random.default_rng(seed), shifted)
    return data, event_spans(visibility.shipped("adaptive")(visibility.channel_of(data)))


def without_effect(policy, seed, shifted=False):
    """Also whether a shift of the cues in time, the usual control, would have found a rise."""
    (data, events), rng = _night(seed, shifted), np.random.default_rng([seed, 1])
    cues_s, centres_s = policy(data, rng), np.sort(events.mean(axis=1))

    def share(shift_s):
        moved_s = (cues_s + shift_s) % (len(data) / SFREQ)
        return np.diff(np.searchsorted(centres_s, moved_s[:, None] + [0.3, 1.5])).mean()

    null = [share(shift_s) for shift_s in rng.uniform(30, 600, 99)]
    return response(data, cues_s, rng, events) | {"by_shifting": share(0) > np.percentile(null, 95)}


def with_rise(policy, seed, latency_s=1.5):
    """Spindles are added after cues, so that 50% more have their centre in that second."""
    (data, events), rng = _night(seed), np.random.default_rng([seed, 2])
    cues_s, centres_s = policy(data, rng), np.sort(events.mean(axis=1))
    usual = np.diff(np.searchsorted(centres_s, cues_s[:, None] + latency_s + [-0.5, 0.5])).mean()
    free = cues_s[~spans.overlaps(cues_s[:, None] + latency_s + [-1.2, 1.2], events)]
    added_s = rng.choice(free, round(0.5 * usual * len(cues_s)), replace=False) + latency_s
    return response(
        with_spindles(data, added_s + rng.normal(0, 0.2, len(added_s)), rng), cues_s, rng
    )


def cues(count=100):
    policies = after_detected_waves, in_closed_loop, on_every_wave, at_random
    for policy, shifted in ((after_detected_waves, True), *((x, False) for x in policies)):
        seeds = range(2 * count if shifted else count)
        rows = pd.DataFrame(without_effect(policy, seed, shifted) for seed in seeds)
        p = rows.reindex(columns=["p_value"])["p_value"]
        yield (
            f"{policy.__name__}{', shifted' * shifted}, no effect,"
            f" {rows['n_used'].median():.0f} cues: a rise in"
            f" {(p < 0.05).sum()} of {len(rows)} nights, {p.isna().sum()} withheld; by shifting the"
            f" cues, in {rows['by_shifting'].sum()}"
        )
    for policy in (at_random, in_closed_loop):
        rows = pd.DataFrame(with_rise(policy, seed) for seed in range(count // 8))
        low, high = rows["latency_s"].quantile([0.1, 0.9])
        yield (
            f"{policy.__name__}, 50% more at 1.5 s: a rise in {(rows['p_value'] < 0.05).sum()} of"
            f" {len(rows)} nights, of {rows['rise_percent'].median():.0f}%, at"
            f" {rows['latency_s'].median():.2f} s ({low:.2f} to {high:.2f} in eight of ten)"
        )
