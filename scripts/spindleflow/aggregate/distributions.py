"""The density of spindles by their frequency and by their amplitude."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Night, stages_in
from spindleflow.core.tabular.frames import from_rows, labelled

BIN_HZ = 0.5
EDGES_HZ = np.arange(8, 17.1, BIN_HZ)
CENTRES_HZ = EDGES_HZ[:-1] + BIN_HZ / 2
AMPLITUDES_UV = (5 * 2 ** np.arange(0, 6.1, 0.25)).round(2)


def count_in_bins(frequencies_hz: np.ndarray) -> np.ndarray:
    """The number of events in each bin.

    The first and the last bin also hold the events beyond them.
    """
    return np.histogram(frequencies_hz.clip(EDGES_HZ[0], EDGES_HZ[-1]), EDGES_HZ)[0]


def count_above(amplitudes_uv: np.ndarray) -> np.ndarray:
    return (amplitudes_uv[:, None] >= AMPLITUDES_UV).sum(axis=0)


class Distribution(NamedTuple):
    measure: str
    points: np.ndarray
    counts_of: Callable[[np.ndarray], np.ndarray]
    """From the measure of each event to their number at each of the points."""
    column: str


DISTRIBUTIONS = {
    "density_by_frequency": Distribution(
        "frequency_hz", CENTRES_HZ, count_in_bins, "density_per_min"
    ),
    "density_by_amplitude": Distribution(
        "sigma_ptp_uv", AMPLITUDES_UV, count_above, "density_above_per_min"
    ),
}
"""By the name of their table."""


def distribution_rows(
    distribution: Distribution, night: Night, source: str, events: pd.DataFrame
) -> pd.DataFrame:
    """The densities of each channel and stage of a recording that has analysed time."""
    values = events[distribution.measure].to_numpy(float)
    members = events.groupby(["channel", "stage"]).indices
    places = []
    densities = [np.empty(0)]
    for channel, clean in night.clean.items():
        for stage in night.stages_measured:
            if minutes := spans.total(night.scoring.hypnogram.analysed([stage], clean)) / 60:
                rows = [k for x in stages_in(stage) for k in members.get((channel, x), ())]
                places += [{"channel": channel, "stage": stage}] * len(distribution.points)
                densities.append(distribution.counts_of(values[rows]) / minutes)
    table = from_rows(places, ["channel", "stage"])
    table[distribution.measure] = np.tile(distribution.points, len(densities) - 1)
    table[distribution.column] = np.concatenate(densities)
    return labelled(table, recording=night.recording, subject=night.subject, source=source)
