"""Compare each spindle with every other channel (O'Reilly and Nielsen, sections 3.3-3.5)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.numeric.dsp import vertex
from spindleflow.core.numeric.kernels import kernel
from spindleflow.core.numeric.parallel import ordered_map
from spindleflow.core.numeric.simd import LANES, load, padded, splat, store
from spindleflow.core.params import Range, setting
from spindleflow.detect.base import event_spans
from spindleflow.transform.stockwell import Stockwell

Reader = Callable[[int, int], np.ndarray]
"""(start, stop) to (channel, sample), with zeros outside the recording."""
LAG_BLOCK = 6 * LANES
GROUP_S = 20.0
_NORMS: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "infinity": np.maximum,
    "euclidean": np.hypot,
    "cosine": lambda first, second: np.sqrt(first * second),
}
"""From the energies of the two windows to the divisor of their correlation."""


@dataclass(frozen=True)
class ComparisonParams:
    """The comparisons between channels in the propagation analysis."""

    band_hz: Range = setting((11.0, 16.0), "The band f_σ of the S-transform, in Hz.")
    step_hz: float = setting(0.5, "The spacing of its frequencies, in Hz.", above=0)
    padding_s: float = setting(
        0.5, "The padding Δ_sp on both sides of a spindle, in seconds.", minimum=0
    )
    max_delay_s: float = setting(0.5, "The maximum delay Δ_w, in seconds.", minimum=0.05)
    offset_s: float = setting(
        5.0, "The time shift of the comparisons with unrelated EEG, in seconds."
    )
    norm: Literal["infinity", "euclidean", "cosine"] = setting(
        "infinity",
        "The measure of similarity: equation 5, equation 6 as written, or the cosine, which"
        " ignores amplitude.",
    )
    n_controls: int = setting(
        200, "The maximum number of simulated spindles without delay in a recording.", minimum=0
    )

    @property
    def frequencies(self) -> np.ndarray:
        return np.arange(self.band_hz[0], self.band_hz[1] + self.step_hz / 2, self.step_hz)


@kernel(nogil=True)
def _correlate(
    moduli: np.ndarray, reference: int, start: int, stop: int, first_lag: int, out: np.ndarray
) -> None:
    """Equation 4 of one reference window with each channel, as (channel, lag)."""
    n_channels, n_rows, width = moduli.shape
    for channel in range(n_channels):
        for lag in range(0, out.shape[1] if channel != reference else 0, LAG_BLOCK):
            s0 = s1 = s2 = s3 = s4 = s5 = splat(0.0)
            for row in range(n_rows):
                at = (channel * n_rows + row) * width + start + first_lag + lag
                for value in moduli[reference, row, start:stop]:
                    x = splat(value)
                    s0 = s0 + x * load(moduli, at)
                    s1 = s1 + x * load(moduli, at + 8)
                    s2 = s2 + x * load(moduli, at + 16)
                    s3 = s3 + x * load(moduli, at + 24)
                    s4 = s4 + x * load(moduli, at + 32)
                    s5 = s5 + x * load(moduli, at + 40)
                    at += 1
            for k, total in enumerate((s0, s1, s2, s3, s4, s5)):
                store(out, channel * out.shape[1] + lag + k * LANES, total)


class Comparer:
    def __init__(self, sfreq: float, params: ComparisonParams) -> None:
        self.sfreq = sfreq
        self.params = params
        self.stockwell = Stockwell(sfreq, params.frequencies)
        self.reach = round(params.max_delay_s * sfreq)
        self.offset = round(params.offset_s * sfreq)

    def windows(self, events: spans.Spans) -> np.ndarray:
        edges = np.rint(spans.widen(events, self.params.padding_s) * self.sfreq).astype(np.int64)
        return np.column_stack([edges[:, 0], np.maximum(edges[:, 1], edges[:, 0] + 1)])

    def curves(self, read: Reader, windows: np.ndarray, references: np.ndarray) -> np.ndarray:
        """Equation 3, as (spindle, synchronous or offset, channel, lag from -Δ_w to Δ_w)."""
        n_lags = 2 * self.reach + 1
        margin = self.stockwell.margin
        first = windows.min() - self.reach + min(self.offset, 0)
        last = windows.max() + self.reach + max(self.offset, 0) + LAG_BLOCK
        moduli = self.stockwell.modulus(read(first - margin, last + margin))
        power = np.einsum("cft,cft->ct", moduli, moduli)
        running = np.pad(np.cumsum(power, axis=1, dtype=float), ((0, 0), (1, 0)))
        shape = len(windows), 2, len(moduli)
        cross = np.zeros((*shape, padded(n_lags, LAG_BLOCK)), np.float32)
        reference_energy = np.empty((len(windows), 1, 1, 1))
        other = np.empty((*shape, n_lags))
        for k, ((start, stop), reference) in enumerate(
            zip(windows - first, references, strict=True)
        ):
            reference_energy[k] = running[reference, stop] - running[reference, start]
            for side, lag in enumerate((-self.reach, self.offset - self.reach)):
                _correlate(moduli, reference, start, stop, lag, cross[k, side])
                other[k, side] = (
                    running[:, stop + lag :][:, :n_lags] - running[:, start + lag :][:, :n_lags]
                )
        norm = _NORMS[self.params.norm](reference_energy, other)
        return cross[..., :n_lags] / np.maximum(norm, 1e-30)

    def best(self, read: Reader, windows: np.ndarray, references: np.ndarray) -> np.ndarray:
        """The best match as (spindle, channel, [delay in ms, similarity, offset similarity]).

        The delay is interpolated between samples. At either end of the range it is NaN: no peak.
        """
        curves = self.curves(read, windows, references)
        top = curves[:, 0].argmax(axis=2)
        inner = np.clip(top, 1, 2 * self.reach - 1)
        around = np.take_along_axis(curves[:, 0], inner[..., None] + np.arange(-1, 2), axis=2)
        lag = np.where(top == inner, top - self.reach + vertex(*around.transpose(2, 0, 1)), np.nan)
        return np.stack([1000 * lag / self.sfreq, *curves.max(axis=3).transpose(1, 0, 2)], axis=2)


def _table(
    found: np.ndarray, events: spans.Spans, references: np.ndarray, channels: list[str]
) -> pd.DataFrame:
    event, test = np.nonzero(references[:, None] != np.arange(len(channels)))
    values = found[event, test].astype(np.float32).T
    return pd.DataFrame(
        {
            "event": event,
            "onset": events[event, 0],
            "duration": spans.lengths(events)[event],
            "reference": pd.Categorical.from_codes(references[event], channels),
            "test": pd.Categorical.from_codes(test, channels),
            **dict(zip(("delay_ms", "similarity", "offset_similarity"), values, strict=True)),
        }
    )


def compare_events(
    read: Reader,
    clean: dict[str, spans.Spans],
    sfreq: float,
    events: pd.DataFrame,
    params: ComparisonParams,
    threads: int = 1,
) -> pd.DataFrame:
    """A row per event and test channel. `clean` is each channel's usable time, in `read`'s order.

    A similarity is NaN where its windows touch masked time, or leave the recording.
    """
    comparer = Comparer(sfreq, params)
    channels = list(clean)
    events = events.sort_values("onset", kind="stable")
    times = event_spans(events)
    references = np.array([channels.index(name) for name in events["channel"]], dtype=np.int64)
    windows = comparer.windows(times)
    groups = np.split(np.arange(len(times)), np.flatnonzero(np.diff(times[:, 0] // GROUP_S)) + 1)

    def work(group: np.ndarray) -> np.ndarray:
        return comparer.best(read, windows[group], references[group])

    pieces = ordered_map(work, groups if len(times) else [], threads, "Propagation")
    found = np.concatenate([np.empty((0, len(channels), 3)), *pieces])
    padded_times = spans.widen(times, params.padding_s)
    slid = spans.widen(padded_times, params.max_delay_s)
    for k, usable in enumerate(clean.values()):
        unusable = spans.subtract(spans.as_spans([-np.inf, np.inf]), usable)
        found[spans.overlaps(padded_times, unusable) & (references == k)] = np.nan
        found[spans.overlaps(slid, unusable), k, :2] = np.nan
        found[spans.overlaps(slid + params.offset_s, unusable), k, 2] = np.nan
    return _table(found, times, references, channels)


def zero_delay_control(
    read: Reader,
    channels: list[str],
    sfreq: float,
    events: pd.DataFrame,
    free: spans.Spans,
    params: ComparisonParams,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """The comparisons of simulated spindles that reach every channel at the same moment.

    Each is added to `free` time, has the length, size and frequency of a random real event, and
    counts as detected on every channel. They are numbered apart in time, so each is its own field.
    """
    comparer = Comparer(sfreq, params)
    count = len(channels)
    models = events.iloc[rng.permutation(len(events))[: params.n_controls]]
    places = spans.draw_inside(free, models["duration"].to_numpy(float), rng)
    pieces = [np.empty((0, count, 3))]
    times = []
    for place, model in zip(places, models.itertuples(), strict=True):
        if np.isnan(place[0]):
            continue

        def with_spindle(
            start: int, stop: int, centre: float = place.mean(), like: tuple = model
        ) -> np.ndarray:
            t = np.arange(start, stop) / sfreq - centre
            envelope = like.sigma_ptp_uv / 2 * np.exp(-np.pi * (t / like.duration) ** 2)  # type: ignore[attr-defined]
            return read(start, stop) + envelope * np.cos(2 * np.pi * like.frequency_hz * t)  # type: ignore[attr-defined]

        windows = comparer.windows(np.tile(place, (count, 1)))
        pieces.append(comparer.best(with_spindle, windows, np.arange(count)))
        times += [place - place[0] + 100 * len(pieces)] * count
    references = np.tile(np.arange(count), len(pieces) - 1)
    return _table(np.concatenate(pieces), spans.as_spans(times), references, channels)
