"""The size and shape of each event, whatever found it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Hypnogram, Trace
from spindleflow.core.messages.bands import measured_band
from spindleflow.core.numeric.dsp import bandpass, peak_frequencies
from spindleflow.core.params import Range, setting
from spindleflow.detect.base import BETWEEN_SEARCHES, FAST_FROM, Channel, event_spans
from spindleflow.detect.event_columns import MEASURES, RELATIVE
from spindleflow.detect.registry import USUAL_FAST_HZ

SFREQ = 200.0
REACH_HZ = 1.5
"""How far spindles lie from the frequency that they are searched around."""
SLOW_BAND_HZ = (8.0, 14.5)
"""For the events of a search for slow spindles. It is as wide as the default `sigma_hz`."""


@dataclass(frozen=True)
class MeasureParams:
    """The frequency bands in which each event is measured.

    Parameters
    ----------
    sigma_hz : (float, float)
        The band of the sigma amplitude and of the frequency, in Hz.
    broadband_hz : (float, float)
        The band of the broadband amplitude, in Hz.
    fast_hz : float, optional
        The limit between slow and fast spindles, in Hz. The default is 12 Hz.
    individual_limits : bool
        Whether a person with a slow and a fast spindle peak gets a limit between the two.

    Examples
    --------
    >>> measures = sf.MeasureParams(sigma_hz=(9, 16))
    >>> spindles = sf.detect_spindles(raw, "C3", "a7", hypnogram=stages, measures=measures)
    """

    sigma_hz: Range = setting(
        (10.0, 16.5), "The band of the sigma amplitude and of the frequency (-6 dB), in Hz."
    )
    broadband_hz: Range = setting((0.3, 30.0), "The band of the broadband amplitude, in Hz.")
    fast_hz: float | None = setting(
        None,
        "The limit between slow and fast spindles for the whole study, in Hz. If it is unset, it"
        " is 12 Hz, except with versions 1 and 2 of `adaptive`, which keep their former limits.",
        above=0,
    )
    individual_limits: bool = setting(
        False,
        "Whether a person with a slow and a fast spindle peak gets a limit between the two. It"
        " holds for all of that person's nights and channels. Other people keep `fast_hz`.",
    )


def _backgrounds_uv(sigma: np.ndarray, times: Sequence[spans.Spans]) -> list[float]:
    """The median RMS of the seconds in each. Spindles fill too few of them to move it much."""
    seconds = sigma[: len(sigma) // round(SFREQ) * round(SFREQ)].reshape(-1, round(SFREQ))
    power = np.einsum("ij,ij->i", seconds, seconds) / SFREQ
    found = []
    for time in times:
        in_time = power[spans.to_mask(time, 1, len(seconds))]
        found.append(
            float(np.sqrt(np.median(in_time))) if len(in_time) and np.median(in_time) else np.nan
        )
    return found


def _peak_to_peak(pieces: list[np.ndarray]) -> np.ndarray:
    joined = np.concatenate(pieces)
    starts = np.cumsum([0, *map(len, pieces[:-1])])
    return np.maximum.reduceat(joined, starts) - np.minimum.reduceat(joined, starts)


def _of_events(sigma: list[np.ndarray], broadband_uv: np.ndarray, band: Range) -> np.ndarray:
    """A row of `MEASURES` for each event, from its samples in the sigma band."""
    signs = [samples > 0 for samples in sigma]
    columns: dict[str, Any] = {
        "sigma_ptp_uv": _peak_to_peak(sigma),
        "broadband_ptp_uv": broadband_uv,
        "rms_uv": [np.sqrt(samples @ samples / len(samples)) for samples in sigma],
        "frequency_hz": peak_frequencies(sigma, SFREQ, band),
        "cycles": [np.count_nonzero(sign[1:] != sign[:-1]) / 2 for sign in signs],
        "symmetry": [(np.abs(samples).argmax() + 0.5) / len(samples) for samples in sigma],
    }
    return np.column_stack([columns[name] for name in MEASURES])


def _measured(
    trace: Trace,
    events: spans.Spans,
    bands: Sequence[Range],
    broadband_hz: Range,
    stages: Sequence[spans.Spans],
) -> pd.DataFrame:
    """Each event is measured in its own band, against the background of its own stage."""
    values = np.empty((len(events), len(MEASURES)))
    background_uv = np.full(len(events), np.nan)
    if len(events):
        data = trace.at(SFREQ)
        broad = bandpass(data, SFREQ, broadband_hz, within=events)
        edges = spans.to_samples(events, SFREQ, len(data)).tolist()
        pieces = [slice(min(start, len(data) - 2), max(stop, start + 2)) for start, stop in edges]
        broadband_uv = _peak_to_peak([broad[piece] for piece in pieces])
        del broad
    for band in dict.fromkeys(bands):
        sigma = bandpass(data, SFREQ, band, within=spans.union(events, *stages))
        in_band = np.array([x == band for x in bands])
        for time, level_uv in zip(stages, _backgrounds_uv(sigma, stages), strict=True):
            background_uv[in_band & spans.starting_in(events, time)] = level_uv
        in_sigma = [sigma[pieces[k]] for k in np.flatnonzero(in_band)]
        values[in_band] = _of_events(in_sigma, broadband_uv[in_band], band)
    table = pd.DataFrame(values, columns=list(MEASURES))
    return table.assign(**{RELATIVE: table["rms_uv"] / background_uv})


def _measured_briefly(trace: Trace, events: spans.Spans, bands: Sequence[Range]) -> pd.DataFrame:
    """Only the sigma measures, for which a second around each event is enough to filter."""
    values = np.full((len(events), len(MEASURES)), np.nan)
    data = trace.at(SFREQ)
    edges = spans.to_samples(events, SFREQ, len(data))
    margin = round(SFREQ)
    sizes = margin * (2 - -np.diff(edges)[:, 0].clip(2) // margin)
    for (band, size), rows in pd.Series(sizes).groupby([pd.Series(bands), sizes]).indices.items():
        pieces = data.take(edges[rows, :1] - margin + np.arange(size), mode="clip")
        sigma = bandpass(pieces, SFREQ, band)[:, margin:]
        lengths = np.diff(edges[rows])[:, 0]
        in_sigma = [x[:length] for x, length in zip(sigma, lengths.clip(2), strict=True)]
        values[rows] = _of_events(in_sigma, np.full(len(rows), np.nan), band)
    return pd.DataFrame(values, columns=list(MEASURES)).assign(**{RELATIVE: np.nan})


def measure(
    trace: Trace, events: spans.Spans, params: MeasureParams, analysed: spans.Spans | None = None
) -> pd.DataFrame:
    """`MEASURES` for each event. Symmetry is where the largest wave lies: 0 start, 1 end.

    With the `analysed` time, also `RELATIVE` for the events in it.
    """
    bands = [params.sigma_hz] * len(events)
    stages = [] if analysed is None else [analysed]
    table = _measured(trace, events, bands, params.broadband_hz, stages)
    return table.drop(columns=RELATIVE) if analysed is None else table


def kinds_of(frequency_hz: pd.Series, fast_hz: float | np.ndarray | None) -> np.ndarray:
    return np.where(frequency_hz >= (USUAL_FAST_HZ if fast_hz is None else fast_hz), "fast", "slow")


def describe_events(
    trace: Trace,
    events: pd.DataFrame,
    hypnogram: Hypnogram,
    params: MeasureParams,
    analysed: spans.Spans | None = None,
    bands: Sequence[Range] = (),
    briefly: bool = False,
) -> pd.DataFrame:
    """A detector's table, with channel, stage and measures before the detector's own columns.

    `bands` has a band for each event, in place of `params.sigma_hz`. With `briefly`, the broadband
    and the relative amplitude are left empty, which saves filtering the whole signal.
    """
    found = event_spans(events)
    stages = hypnogram.by_stage(trace.clean if analysed is None else analysed).values()
    bands = bands or [params.sigma_hz] * len(events)
    if briefly and len(found):
        measures = _measured_briefly(trace, found, bands)
    else:
        measures = _measured(trace, found, bands, params.broadband_hz, list(stages))
    of_detector = dict(events.items())
    columns = {
        "onset": of_detector.pop("onset"),
        "duration": of_detector.pop("duration"),
        "channel": trace.name,
        **hypnogram.stage_columns(found[:, 0]),
        **{name: measures[name] for name in MEASURES},
        "kind": kinds_of(measures["frequency_hz"], params.fast_hz),
    }
    if taken := sorted(of_detector.keys() & {*columns, RELATIVE}):
        raise ValueError(f"the detector's columns {taken} have the names of measures")
    return pd.DataFrame(columns | of_detector | {RELATIVE: measures[RELATIVE]}, events.index)


def _band_around(channel: Channel, searched_hz: Sequence[float], band: Range) -> Range:
    """`band`, which is widened to cover those frequencies unless the user has set it."""
    if not searched_hz:
        return band
    looked = np.round([min(searched_hz) - REACH_HZ, max(searched_hz) + REACH_HZ], 1)
    where = f"on {channel.trace.name} it"
    default = MeasureParams().sigma_hz
    (low, high), text = measured_band(where, looked.tolist(), band, default)
    if text:
        (channel.notes.info if band == default else channel.notes.warn)(text)
    return low, high


def _bands_by_search(channel: Channel, events: pd.DataFrame, band: Range) -> list[Range]:
    """One band for each kind, so that a slow peak does not widen the band of fast spindles."""
    limit_hz = channel.measures[BETWEEN_SEARCHES]
    fast = _band_around(channel, [hz for hz in channel.searched_hz if hz >= limit_hz], band)
    lowest_hz = min(channel.searched_hz, default=np.inf)
    slow = min(SLOW_BAND_HZ[0], round(lowest_hz - 1, 1)), SLOW_BAND_HZ[1]
    return [slow if hz < limit_hz else fast for hz in events["searched_hz"]]


def describe_found(
    channel: Channel,
    events: pd.DataFrame,
    hypnogram: Hypnogram,
    params: MeasureParams,
    briefly: bool = False,
) -> pd.DataFrame:
    """As `describe_events`, in a band that follows the frequencies that were searched.

    The limit between slow and fast spindles is noted among the channel's measures.
    """
    has_searches = BETWEEN_SEARCHES in channel.measures and "searched_hz" in events
    if has_searches and params.sigma_hz == MeasureParams().sigma_hz:
        bands = _bands_by_search(channel, events, params.sigma_hz)
    else:
        bands = [_band_around(channel, channel.searched_hz, params.sigma_hz)] * len(events)
    limit_hz = params.fast_hz or channel.measures.get(FAST_FROM, USUAL_FAST_HZ)
    channel.measures[FAST_FROM] = limit_hz
    params = replace(params, fast_hz=limit_hz)
    return describe_events(
        channel.trace, events, hypnogram, params, channel.analysed, bands, briefly
    )
