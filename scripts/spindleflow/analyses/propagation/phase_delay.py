"""Delays from the phase of the sigma cross-spectrum, less the background's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from spindleflow.analyses.propagation.tables import OF_PHASE
from spindleflow.core.data import spans
from spindleflow.core.numeric.dsp import analytic, bandpass
from spindleflow.core.params import Range
from spindleflow.core.tabular.frames import from_rows

BLOCK_S = 60.0
SETTLING_S = 2.0
LEAST_BACKGROUND_S = 10.0
WIDEST_RAD = 0.8
"""With a wider half-interval the cross-spectrum is not told from zero, so it has no phase."""
COLUMNS = list(OF_PHASE)


class PhaseDelay(NamedTuple):
    phase_delay_ms: float
    phase_low_ms: float
    phase_high_ms: float
    phase_wrap_ms: float
    n_phase: int


@dataclass(frozen=True)
class CrossSpectra:
    """Means of z_reference · conj(z_test) in µV², where z is the analytic sigma signal."""

    background: np.ndarray
    """(reference, test), over spindle-free time. NaN if there is too little of that."""
    excess: np.ndarray
    """(event, test), over each event, less the background's."""
    frequency_hz: np.ndarray
    """The frequency of each event, on its own channel."""


def analytic_rows(
    read: Callable[[int, int], np.ndarray],
    sfreq: float,
    samples: tuple[int, int],
    band: Range,
    settling_s: float = SETTLING_S,
) -> np.ndarray:
    """The analytic signal of each channel within the band, from one sample to another."""
    margin = round(settling_s * sfreq)
    rows = bandpass(read(samples[0] - margin, samples[1] + margin).astype(float), sfreq, band)
    return analytic(rows)[:, margin:-margin]


def cross_spectra(
    read: Callable[[int, int], np.ndarray],
    sfreq: float,
    events: spans.Spans,
    references: np.ndarray,
    free: spans.Spans,
    band: Range,
) -> CrossSpectra:
    n_channels = len(read(0, 1))
    size = round(BLOCK_S * sfreq)
    edges = np.rint(events * sfreq).astype(int)
    edges[:, 1] = np.maximum(edges[:, 1], edges[:, 0] + 2)
    longest = np.diff(edges).max(initial=0)
    quiet = spans.to_mask(free, sfreq, round(free.max(initial=0) * sfreq))
    total = np.zeros((n_channels,) * 2, complex)
    means = np.zeros((len(events), n_channels), complex)
    turns = np.zeros(len(events), complex)
    blocks = np.union1d(edges[:, 0] // size, np.flatnonzero(quiet) // size)
    if len(events):
        for block in blocks:
            start = block * size
            z = analytic_rows(read, sfreq, (start, start + size + longest), band)
            still = z[:, np.flatnonzero(quiet[start : start + size])]
            total += still @ still.conj().T
            for k in np.flatnonzero(edges[:, 0] // size == block):
                during = z[:, slice(*edges[k] - start)]
                on_reference = during[references[k]]
                means[k] = during.conj() @ on_reference / len(on_reference)
                turns[k] = np.vdot(on_reference[:-1], on_reference[1:])
    enough = quiet.sum() >= LEAST_BACKGROUND_S * sfreq
    background = total / quiet.sum() if enough else np.full_like(total, np.nan)
    hz = np.angle(turns) * sfreq / (2 * np.pi)
    return CrossSpectra(background, means - background[references], hz)


def with_cross_spectra(
    comparisons: pd.DataFrame,
    read: Callable[[int, int], np.ndarray],
    channels: list[str],
    sfreq: float,
    free: spans.Spans,
    band: Range,
) -> pd.DataFrame:
    """The rows of `compare_events`, with `CrossSpectra` as columns and in `attrs`."""
    _, first, event = np.unique(comparisons["event"], return_index=True, return_inverse=True)
    reference = pd.Index(channels).get_indexer(comparisons["reference"])
    test = pd.Index(channels).get_indexer(comparisons["test"])
    times = spans.from_onsets(comparisons["onset"].iloc[first], comparisons["duration"].iloc[first])
    found = cross_spectra(read, sfreq, times, reference[first], free, band)
    table = comparisons.assign(
        cross_real=found.excess[event, test].real.astype(np.float32),
        cross_imag=found.excess[event, test].imag.astype(np.float32),
        own_power=found.excess[event, reference].real.astype(np.float32),
        frequency_hz=found.frequency_hz[event].astype(np.float32),
    )
    background = np.nan_to_num(found.background)
    table.attrs = {"channels": channels, "band_hz": list(band)}
    table.attrs["background"] = [background.real.tolist(), background.imag.tolist()]
    return table


def clustered_mean(values: np.ndarray, subjects: np.ndarray) -> tuple[float, float]:
    """The mean, and half its 95% interval by the jackknife: over subjects, if there are several.

    The usual clustered error is too small for a few subjects with unequal counts.
    """
    if len(values) < 2:
        return float(values[0]) if len(values) else np.nan, np.nan
    cluster = np.unique(subjects, return_inverse=True)[1]
    cluster = cluster if cluster.any() else np.arange(len(values))
    moves = np.bincount(cluster, values - values.mean()) / (len(values) - np.bincount(cluster))
    error = np.sqrt(moves @ moves * (len(moves) - 1) / len(moves))
    return values.mean(), stdtrit(len(moves) - 1, 0.975) * error


def phase_delay(cross: np.ndarray, hz: np.ndarray, subjects: np.ndarray, least: int) -> PhaseDelay:
    """The delay of one pair's spindles. It is positive if the test channel follows."""
    known = np.isfinite(cross)
    cross = cross[known]
    hz = hz[known]
    subjects = subjects[known]
    if len(cross) < least or not cross.sum():
        return PhaseDelay(np.nan, np.nan, np.nan, np.nan, n_phase=len(cross))
    ms_per_rad = 1000 / (2 * np.pi * np.average(hz, weights=np.abs(cross)))
    half = clustered_mean((cross / cross.mean()).imag, subjects)[1]
    half = np.arcsin(half) if half < WIDEST_RAD else np.pi
    angle = np.angle(cross.mean())
    return PhaseDelay(
        phase_delay_ms=ms_per_rad * angle,
        phase_low_ms=ms_per_rad * (angle - half),
        phase_high_ms=ms_per_rad * (angle + half),
        phase_wrap_ms=ms_per_rad * np.pi,
        n_phase=len(cross),
    )


def phase_columns(judged: pd.DataFrame, rows: list[np.ndarray], least: int) -> pd.DataFrame:
    """The phase delay of each set of `rows` of the comparisons."""
    names = ["cross_real", "cross_imag", "frequency_hz"]
    real, imag, hz = judged.reindex(columns=names).to_numpy(float).T
    cross = real + 1j * imag
    subjects = pd.factorize(judged["subject"])[0]
    found = [phase_delay(cross[chosen], hz[chosen], subjects[chosen], least) for chosen in rows]
    return from_rows((delay._asdict() for delay in found), COLUMNS)
