"""Find the stretches of a channel that cannot be analysed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spindleflow.core.data import spans
from spindleflow.core.data.spans import Spans
from spindleflow.core.params import setting

MOVEMENT_SFREQ = 100
ADULT_LIMIT_UV = 600.0
MUSCLE_HZ = (20, 45)
"""The band of fast activity. The spectrum of one second has a bin for each Hz."""
MUSCLE_FLOOR = 0.02
"""The least usual level in that band, as a share of the whole spectrum's."""
LIMIT_PER_QUARTILE = 4
LIMIT_PER_MEDIAN = 7
"""The amplitude limit rises to the smaller of these multiples of the seconds' amplitudes."""


@dataclass(frozen=True)
class ArtefactParams:
    """Artefact masking. Gaps, missing samples and time that files mark as bad are always masked."""

    enabled: bool = setting(
        True, "Whether to mask flat and clipped stretches, movement artefacts and spikes."
    )
    flat_s: float = setting(
        1.0, "A signal that is constant for this many seconds is flat.", above=0
    )
    clipped_s: float = setting(
        0.03, "A signal that stays at an extreme value for this many seconds is clipped.", above=0
    )
    movement_uv: float = setting(
        ADULT_LIMIT_UV, "The maximum peak-to-peak amplitude within one second, in µV.", above=0
    )
    muscle_ratio: float = setting(
        6.0, "The limit on the RMS above 20 Hz in one second, as a multiple of its median.", above=1
    )
    margin_s: float = setting(
        0.5, "The time that is masked on both sides of each artefact, in seconds.", minimum=0
    )
    dead_fraction: float = setting(
        0.9, "A channel is dropped if this share of it is flat or missing.", above=0, maximum=1
    )
    exclude_labels: tuple[str, ...] = setting(
        (), "Annotations with one of these words in their label are masked too, such as `arousal`."
    )
    dropout_s: float = setting(
        0.04,
        "A signal that is constant for this many seconds is masked, unless rounding explains it.",
        above=0,
    )
    scale_limit: bool = setting(
        True, "Whether the default `movement_uv` rises for an EEG that is larger than an adult's."
    )
    spikes: bool = setting(
        True, "Whether to mask epileptiform spikes on the channels that have them."
    )
    outlying_epochs: bool = setting(
        False,
        "Whether to mask each 30 s epoch whose slow or fast power far exceeds that of the 15"
        " epochs around it (Buckelmüller et al., 2006).",
    )
    outlying_slow_ratio: float = setting(
        2.5, "The limit of that rule in 0.75-4.5 Hz, as a multiple of the local mean.", above=1
    )
    outlying_fast_ratio: float = setting(
        2.0, "The limit of that rule in 20-40 Hz, as a multiple of the local mean.", above=1
    )


def _held(same: np.ndarray, sfreq: float, least_s: float) -> Spans:
    runs = spans.from_mask(same, sfreq) + np.array([0, 1 / sfreq])
    return spans.lasting(runs, (max(least_s, 3 / sfreq), np.inf))


def flat(data: np.ndarray, sfreq: float, params: ArtefactParams) -> Spans:
    return _held(data[1:] == data[:-1], sfreq, params.flat_s)


def clipped(data: np.ndarray, sfreq: float, params: ArtefactParams) -> Spans:
    extreme = (data == np.nanmax(data)) | (data == np.nanmin(data))
    return _held(extreme[1:] & extreme[:-1], sfreq, params.clipped_s)


def dropouts(data: np.ndarray, sfreq: float, params: ArtefactParams) -> Spans:
    """Constant stretches that are too short to be flat, and too long to come from rounding."""
    same = data[1:] == data[:-1]
    runs = _held(same, sfreq, params.dropout_s)
    if not len(runs):
        return runs
    elsewhere = same[~spans.to_mask(runs, sfreq, len(same))]
    chance = (elsewhere.sum() + 1) / (len(elsewhere) + 2)
    # Equal samples come together at the tops of waves, so each counts as half an independent one.
    least_samples = 2 * np.log(100 * len(data)) / -np.log(chance)
    return spans.lasting(runs, (least_samples / sfreq, np.inf))


class Movement(NamedTuple):
    spans: Spans
    too_large: Spans
    """The part of them that exceeds `limit_uv`."""
    limit_uv: float


def _limit_uv(sizes_uv: np.ndarray, params: ArtefactParams) -> float:
    """The amplitude limit, from the peak-to-peak amplitude of each second, unless a user set it."""
    if not params.scale_limit or params.movement_uv != ADULT_LIMIT_UV or not len(sizes_uv):
        return params.movement_uv
    median, quartile = np.percentile(sizes_uv, [50, 75])
    # The median bounds it where artefacts fill more than a quarter of the time.
    scaled_uv = min(LIMIT_PER_QUARTILE * quartile, LIMIT_PER_MEDIAN * median)
    return float(max(ADULT_LIMIT_UV, scaled_uv))


def find_movement(
    data: np.ndarray, masked: Spans, params: ArtefactParams, nrem: Spans | None = None
) -> Movement:
    """Whole seconds with a very large swing, or a burst of fast activity, at `MOVEMENT_SFREQ`."""
    rate = MOVEMENT_SFREQ
    seconds = np.pad(data, (0, -len(data) % rate), "edge").reshape(-1, rate)
    spectrum = np.abs(np.fft.rfft(np.diff(seconds) * np.hanning(rate - 1), rate))
    fast = np.sqrt(np.square(spectrum[:, slice(*MUSCLE_HZ)]).sum(axis=1))
    sizes_uv = np.ptp(seconds, axis=1)
    clean = ~spans.to_mask(masked, 1, len(seconds))
    asleep = clean if nrem is None else clean & spans.to_mask(nrem, 1, len(seconds))
    limit_uv = _limit_uv(sizes_uv[asleep], params)
    swings = sizes_uv > limit_uv
    moved = swings
    usable = clean & ~swings
    if usable.any():
        # The floor is for signals with nothing up there.
        floor = MUSCLE_FLOOR * np.median(np.linalg.norm(spectrum[usable], axis=1))
        moved = swings | (fast > params.muscle_ratio * max(np.median(fast[usable]), floor))
    return Movement(spans.from_mask(moved, 1), spans.from_mask(swings & clean, 1), limit_uv)
