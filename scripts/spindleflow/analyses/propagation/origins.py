"""The channel that a field reaches first, from its carrier's phase, if the phases can tell."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

TIE_MS = 1.0
"""Channels that are reached within this of each other are equally first."""
ALPHA = 0.01
"""The alpha level of the test that the field travels at all."""
NOISE_ALLOWANCE = 1.5
"""The background is stronger at a slow spindle's frequency, and varies over time."""
N_DRAWS = 400


def travels(amplitudes: np.ndarray, noise: np.ndarray) -> bool:
    """Whether the phases differ by more than noise, other than by half a cycle.

    One source that is conducted to every channel gives amplitudes that are real but for one phase.
    """
    parts = np.stack([amplitudes.real, amplitudes.imag])
    misfit = np.linalg.eigvalsh(parts @ np.linalg.solve(noise.real / 2, parts.T))[0]
    return bool(chdtrc(len(amplitudes) - 1, misfit) < ALPHA)


def first_reached(
    amplitudes: np.ndarray, noise: np.ndarray, hz: float, draws: np.ndarray
) -> tuple[int, float]:
    """The likeliest first channel, and the share of noisy copies in which it is first.

    `amplitudes` are complex, with covariance `noise`. A copy in which a quarter of a cycle lies
    between successive channels counts for none: that cannot be told from an inverted channel.
    """
    copies = amplitudes + draws[:, : len(noise)] @ np.linalg.cholesky(noise).T
    strongest = copies[:, [np.abs(amplitudes).argmax()]]
    cycles = -np.angle(copies / strongest) / (2 * np.pi)
    unbroken = np.diff(np.sort(cycles)).max(axis=1) < 0.25
    first = cycles <= cycles.min(axis=1, keepdims=True) + TIE_MS * hz / 1000
    shares = np.mean(first & unbroken[:, None], axis=0)
    return int(shares.argmax()), float(shares.max())


def _wrapped(pairs: pd.DataFrame) -> list[set[str]]:
    """Pairs whose envelopes clearly put the delay in another cycle than the phase does."""
    apart = (pairs["signed_delay_ms"] - pairs["phase_delay_ms"]).abs()
    doubt = sum(pairs[f"{x}_high_ms"] - pairs[f"{x}_low_ms"] for x in ("signed", "phase"))
    beyond = pairs[(apart > pairs["phase_wrap_ms"]) & (apart > doubt)]
    return [set(pair) for pair in zip(beyond["reference"], beyond["test"], strict=True)]


class _Night:
    """One recording's cross-spectra, by the channel and onset of each spindle."""

    def __init__(self, comparisons: pd.DataFrame, about: Mapping[str, Any]) -> None:
        self.channels = pd.Index(about["channels"])
        real, imag = np.array(about["background"])
        self.background = real + 1j * imag
        self.band_hz = np.ptp(about["band_hz"])
        _, first, event = np.unique(comparisons["event"], return_index=True, return_inverse=True)
        self.events = events = comparisons.iloc[first]
        self.amplitudes = np.full((len(first), len(self.channels)), np.nan, complex)
        cross = comparisons["cross_real"] - 1j * comparisons["cross_imag"]
        self.amplitudes[event, self.channels.get_indexer(comparisons["test"])] = cross
        self.own = self.channels.get_indexer(events["reference"])
        self.power = events["own_power"].to_numpy(float)
        self.hz = events["frequency_hz"].to_numpy(float)
        self.amplitudes[np.arange(len(first)), self.own] = self.power
        names = zip(events["reference"], events["onset"], strict=True)
        self.index = {name: k for k, name in enumerate(names)}

    def seen_from_strongest(self, field: Any) -> tuple[np.ndarray, np.ndarray, float]:
        """The amplitudes on the field's channels, their covariance, and the frequency."""
        members = zip(field.members.split(), field.member_onsets, strict=True)
        k = max((self.index[member] for member in members), key=self.power.__getitem__)
        where = self.channels.get_indexer(field.extent.split())
        power = max(self.power[k], 0) + self.background[self.own[k], self.own[k]].real
        independent = max(self.band_hz * self.events["duration"].iloc[k], 1)
        noise = self.background[np.ix_(where, where)] * NOISE_ALLOWANCE * power / independent
        noise += 1e-3 * np.diag(noise.diagonal())  # re-referencing loses rank
        return self.amplitudes[k, where], noise, self.hz[k]


def with_origins(
    fields: pd.DataFrame,
    comparisons: pd.DataFrame,
    about: Mapping[str, Any],
    pairs: pd.DataFrame,
    least_confidence: float,
) -> pd.DataFrame:
    """The table of `summarise_fields`, whose `origin` is empty unless the phases support one.

    `comparisons` and `about` are the recording's rows and `attrs` from `with_cross_spectra`.
    """
    night = _Night(comparisons, about)
    wrapped = _wrapped(pairs)
    shape = N_DRAWS, len(night.channels), 2
    draws = np.random.default_rng(0).standard_normal(shape) @ [1, 1j] / np.sqrt(2)
    origins = [""] * len(fields)
    confidences = np.zeros(len(fields))
    for k, field in enumerate(fields.itertuples()):
        extent = field.extent.split()
        amplitudes, noise, hz = night.seen_from_strongest(field)
        measured = np.isfinite(amplitudes).all() and np.all(noise.diagonal().real > 0)
        if (
            measured
            and not any(pair <= {*extent} for pair in wrapped)
            and travels(amplitudes, noise)
        ):
            first, confidences[k] = first_reached(amplitudes, noise, hz, draws)
            origins[k] = extent[first] if confidences[k] >= least_confidence else ""
    return fields.assign(
        origin=pd.Series(origins, fields.index, dtype=str),
        origin_confidence=confidences,
        envelope_first=fields["origin"],
    )
