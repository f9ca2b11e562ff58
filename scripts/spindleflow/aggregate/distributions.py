"""The density of spindles by their frequency and by their amplitude."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from spindleflow.core.data import spans
from spindleflow.core.data.recording import Night
from spindleflow.core.tabular.frames import in_stage, labelled

BIN_HZ = 0.5
EDGES_HZ = np.arange(8, 17.1, BIN_HZ)
AMPLITUDES_UV = (5 * 2 ** np.arange(0, 6.1, 0.25)).round(2)


def _by_frequency(events: pd.DataFrame, minutes: float) -> pd.DataFrame:
    """The first and the last bin also hold the events beyond them."""
    frequencies_hz = events["frequency_hz"].to_numpy(float).clip(EDGES_HZ[0], EDGES_HZ[-1])
    counts = np.histogram(frequencies_hz, EDGES_HZ)[0]
    return pd.DataFrame(
        {"frequency_hz": EDGES_HZ[:-1] + BIN_HZ / 2, "density_per_min": counts / minutes}
    )


def _by_amplitude(events: pd.DataFrame, minutes: float) -> pd.DataFrame:
    counts = (events["sigma_ptp_uv"].to_numpy(float)[:, None] >= AMPLITUDES_UV).sum(axis=0)
    return pd.DataFrame({"sigma_ptp_uv": AMPLITUDES_UV, "density_above_per_min": counts / minutes})


DISTRIBUTIONS = {"density_by_frequency": _by_frequency, "density_by_amplitude": _by_amplitude}


def distributions(
    night: Night, source: str, events: pd.DataFrame
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The name of a table, and its rows for a channel and stage that has analysed time."""
    hypnogram = night.scoring.hypnogram
    about = {"recording": night.recording, "subject": night.subject, "source": source}
    for channel, clean in night.clean.items():
        on_channel = events[events["channel"] == channel]
        for stage in night.stages_measured:
            if minutes := spans.total(hypnogram.analysed([stage], clean)) / 60:
                for name, count in DISTRIBUTIONS.items():
                    rows = count(in_stage(on_channel, stage), minutes)
                    yield name, labelled(rows, **about, channel=channel, stage=stage)
