"""Each spindle of the scalp once, with its wave and its cross-spectra along a few pairs."""

from collections.abc import Callable, Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from spindleflow.analyses.propagation.phase_delay import analytic_rows
from spindleflow.analyses.propagation.tables import OF_WAVE
from spindleflow.analyses.propagation.waves import LEAST_CHANNELS, WaveFitter, WaveParams
from spindleflow.core.data import spans
from spindleflow.core.data.electrodes import electrode_of
from spindleflow.core.messages.errors import Notes
from spindleflow.core.params import Range
from spindleflow.core.tabular.frames import empty, from_rows
from spindleflow.detect.base import event_spans

ROUTES = {"front_to_back": ("Fz", "Cz", "Pz"), "left_to_right": ("C3", "Cz", "C4")}
"""Delays are added along neighbours, since that of the two ends would wrap."""
SETTLING_S = 1.5
N_QUIET = 400
Read = Callable[[int, int], np.ndarray]


def routes_of(params: WaveParams) -> dict[str, tuple[str, ...]]:
    return ROUTES | {pair: tuple(map(electrode_of, pair.split("-"))) for pair in params.pairs}


def cross_column(first: str, second: str, part: str) -> str:
    return f"cross_{first}_{second}_{part}"


def _sigma(read: Read, sfreq: float, start: int, stop: int, band: Range) -> np.ndarray:
    return analytic_rows(read, sfreq, (start, stop), band, SETTLING_S)


def _window_starts(free: spans.Spans, sfreq: float, size: int) -> np.ndarray:
    edges = np.rint(free * sfreq).astype(int)
    return np.array(
        [at for start, stop in edges for at in range(start, stop - size + 1, size)], int
    )


def _around_peak(read: Read, sfreq: float, span: np.ndarray, size: int, band: Range) -> np.ndarray:
    start, stop = np.rint(span * sfreq).astype(int)
    z = _sigma(read, sfreq, start - size // 2, stop + size - size // 2, band)
    power = np.convolve(np.sum(np.abs(z) ** 2, axis=0), np.hanning(size), "valid")
    return z[:, power.argmax() : power.argmax() + size]


def travel_of_spindles(
    read: Read,
    sfreq: float,
    positions: Mapping[str, list[float]],
    events: pd.DataFrame,
    times: tuple[spans.Spans, spans.Spans],
    band: Range,
    params: WaveParams,
    rng: np.random.Generator,
    notes: Notes,
) -> pd.DataFrame:
    """The wave and the cross-spectra of each spindle.

    Overlapping events are one spindle. `times` are clean on all channels: all, and the quiet.
    `positions` has the channels in the order of `read`.
    """
    clean, free = times
    names = list(positions)
    size = round(params.window_s * sfreq)
    starts = rng.permutation(_window_starts(free, sfreq, size))
    if events.empty or len(starts) < params.n_surrogates:
        notes.info(
            f"Delays and waves need spindles, and {params.n_surrogates * params.window_s:.0f} s"
            " without spindles for the surrogates (waves.n_surrogates)."
        )
        return empty(OF_WAVE)
    starts = starts[: max(N_QUIET, params.n_surrogates)]
    quiet = np.array([_sigma(read, sfreq, at, at + size, band) for at in starts], np.complex64)
    background = np.einsum("wit,wjt->ij", quiet, quiet.conj()) / (len(quiet) * size)
    steps = {step for route in routes_of(params).values() for step in pairwise(route)}
    steps = {step for step in steps if set(step) <= set(names)}
    fitter = None
    if len(names) >= LEAST_CHANNELS:
        places = np.array(list(positions.values()))
        fitter = WaveFitter(places, quiet[: params.n_surrogates], band[1], params, rng)
    else:
        notes.info(f"Directions and speeds need {LEAST_CHANNELS} scalp channels.")

    spindles = spans.merge(event_spans(events))
    members = events.groupby(spans.locate(spindles, events["onset"].to_numpy() + 1e-6)).indices
    masked = spans.subtract(spans.as_spans([-np.inf, np.inf]), clean)
    rows = []
    for index in np.flatnonzero(~spans.overlaps(spindles, masked)):
        detections = events.iloc[members[index]]
        start, end = spindles[index]
        largest = detections.iloc[detections["rms_uv"].fillna(0).argmax()]
        z = _around_peak(read, sfreq, spindles[index], size, band)
        hz = np.angle(np.vdot(z[:, :-1], z[:, 1:])) * sfreq / (2 * np.pi)
        row = {"onset": start, "duration": end - start, "stage": largest["stage"]}
        row |= {
            "kind": largest["kind"],
            "frequency_hz": hz,
            "n_channels": detections["channel"].nunique(),
        }
        row |= fitter(z, hz)._asdict() if fitter else {}
        for first, second in sorted(steps):
            i = names.index(first)
            j = names.index(second)
            excess = np.vdot(z[j], z[i]) / size - background[i, j]
            row |= {cross_column(first, second, x): getattr(excess, x) for x in ("real", "imag")}
        rows.append(row)
    of_pairs = [cross_column(*step, part) for step in sorted(steps) for part in ("real", "imag")]
    table = from_rows(rows, [*OF_WAVE, *of_pairs])
    is_wave = (table["p_spatial"] <= params.alpha) & (table["p_standing"] <= params.alpha)
    table.loc[~is_wave, ["direction_deg", "speed_m_per_s"]] = np.nan
    return table
