"""The rules of this analysis."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spindleflow.aggregate.measures import OF_EEG
from spindleflow.analyses.epochs.tables import BY_PART, EPOCHS
from spindleflow.analyses.spectrum.method import SpectrumParams, band_powers_of_windows
from spindleflow.analyses.timing.course import periods_of
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Hypnogram
from spindleflow.core.params import setting
from spindleflow.core.tabular.formula import PART
from spindleflow.core.tabular.frames import empty, stack
from spindleflow.core.tabular.results import Results
from spindleflow.job.nights import load_night
from spindleflow.job.step import Step
from spindleflow.job.summaries import write_for, write_results
from spindleflow.store.tables import read_table

LEAST_EPOCHS = 10
"""A part of the night with fewer of a stage gives no measure."""


@dataclass(frozen=True)
class EpochParams:
    """The table of epochs. It uses the bands and the windows of the section `spectrum`."""

    length_s: float = setting(
        30.0, "The length of an epoch, in seconds. The first starts with the hypnogram.", minimum=4
    )


def epochs_of(hypnogram: Hypnogram, duration_s: float, length_s: float) -> spans.Spans:
    """The last one ends with the recording."""
    first_s = hypnogram.spans[0, 0] % length_s if len(hypnogram.spans) else 0.0
    onsets_s = np.arange(first_s, duration_s - 1e-6, length_s)
    return spans.from_onsets(onsets_s, length_s).clip(max=duration_s)


def _described(epochs: spans.Spans, hypnogram: Hypnogram, cycles: pd.DataFrame) -> pd.DataFrame:
    middles_s = epochs.mean(axis=1)
    scored = hypnogram.with_artefacts or hypnogram
    table = pd.DataFrame({"onset": epochs[:, 0], "duration": spans.lengths(epochs)})
    table = table.assign(epoch=table.index + 1, stage=scored.stage_at(middles_s))
    table = table.assign(staging=hypnogram.staging, cycle=np.nan, half=np.nan)
    for kind, number, start_s, end_s in periods_of(hypnogram, cycles):
        if kind in table:
            table.loc[(start_s <= middles_s) & (middles_s < end_s), kind] = number
    return table.astype({"cycle": "Int64", "half": "Int64"})


def _seconds_in(epochs: spans.Spans, time: spans.Spans) -> np.ndarray:
    i, j = spans.overlapping_pairs(epochs, time)
    shared = np.minimum(epochs[i, 1], time[j, 1]) - np.maximum(epochs[i, 0], time[j, 0])
    return np.bincount(i, shared, len(epochs))


def of_recording(step: Step) -> None:
    night, signal = load_night(step)
    params = step.params(SpectrumParams, "spectrum")
    hypnogram = night.scoring.hypnogram
    length_s = step.params(EpochParams, "epochs").length_s
    epochs = epochs_of(hypnogram, signal.info["duration_s"], length_s)
    shared = _described(epochs, hypnogram, read_table(step.input.cycles))
    shared["analysed"] = shared["stage"].isin(night.stages_present)
    events = read_table(step.paths("events")[0])
    tables = [empty(EPOCHS.names_in_recording)]
    for name, clean in night.clean.items():
        onsets_s = events["onset"][events["channel"] == name].to_numpy() + spans.TOLERANCE_S
        counts = np.bincount(1 + spans.locate(epochs, onsets_s), minlength=1 + len(epochs))[1:]
        clean_share = _seconds_in(epochs, clean) / spans.lengths(epochs)
        table = shared.assign(channel=name, masked_percent=(100 * (1 - clean_share)).round(6))
        table["spindle_count"] = pd.Series(counts, dtype="Int64").where(shared["analysed"])
        # No window spans two epochs.
        i, j = spans.overlapping_pairs(epochs, clean)
        pieces = np.column_stack(
            [np.maximum(epochs[i, 0], clean[j, 0]), np.minimum(epochs[i, 1], clean[j, 1])]
        )
        powers = band_powers_of_windows(signal.trace(name), pieces, params)
        middles_s = powers.pop("onset").to_numpy() + params.window_s / 2
        tables.append(table.join(powers.groupby(spans.locate(epochs, middles_s)).mean()))
    write_for(step, EPOCHS, stack(tables))


def by_part(table: pd.DataFrame, _: dict[str, Any]) -> pd.DataFrame:
    """The analysed epochs, once for their half of the night and once for their cycle."""
    analysed = (
        table[table["analysed"].astype(bool)].dropna(subset="sigma_uv2").assign(source=OF_EEG)
    )
    for name in BY_PART:
        analysed[name] = 10 * np.log10(
            analysed[name.replace("_db", "_uv2")].astype(float).clip(1e-12)
        )
    parts = []
    for kind in ("half", "cycle"):
        some = analysed.dropna(subset=kind)
        some = some.assign(**{PART: f"{kind}_" + some[kind].astype(int).astype(str)})
        counts = some.groupby(["recording", "channel", PART])["epoch"].transform("size")
        parts.append(some[counts >= LEAST_EPOCHS])
    return stack(parts)


def of_cohort(step: Step) -> None:
    write_results(step, Results())
