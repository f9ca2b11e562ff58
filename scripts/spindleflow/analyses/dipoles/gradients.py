"""The spatial gradient of spindle frequency (Durka et al., section 3.2)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from spindleflow.aggregate.inference import correlation
from spindleflow.analyses.dipoles.method import POSITION
from spindleflow.analyses.dipoles.tables import DIRECTIONS, OF_GRADIENT, OF_REGRESSION
from spindleflow.core.data import spans
from spindleflow.core.params import generator, setting
from spindleflow.core.tabular.frames import from_rows, with_pooled
from spindleflow.core.tabular.pooling import MOST_POOLED, EvenSample
from spindleflow.detect.mp_dip import atom_spans

GRADIENT = list(OF_GRADIENT)
MAIN_AXIS = 0.3
"""An axis is named if it holds more than this share of the gradient's length."""


@dataclass(frozen=True)
class GradientParams:
    """The gradients of spindle frequency across the brain."""

    min_spindles: int = setting(10, "The minimum number of spindles for a gradient.", minimum=5)
    n_permutations: int = setting(
        999, "The number of permutations in the test of a gradient.", minimum=19
    )


def fit_gradient(positions: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """j, k, l and c of equation 6."""
    return np.linalg.lstsq(np.column_stack([positions, np.ones(len(positions))]), frequencies)[0]


def permutation_p(
    positions: np.ndarray,
    frequencies: np.ndarray,
    subjects: np.ndarray,
    count: int,
    rng: np.random.Generator,
) -> float:
    """The p-value of Spearman's correlation along a gradient that each permutation refits.

    Frequencies are permuted within subjects, so differences between people are no evidence.
    """
    centred = positions - positions.mean(axis=0)
    solver = np.linalg.pinv(centred)
    ranks = rankdata(frequencies) - (len(frequencies) + 1) / 2
    members = list(pd.Series(subjects).groupby(subjects).indices.values())

    def statistic(order: np.ndarray) -> float:
        along = centred @ (solver @ frequencies[order])
        return np.arange(len(order)) @ ranks[order][np.argsort(along)]

    order = np.arange(len(frequencies))
    observed = statistic(order)
    reached = 0
    for _ in range(count):
        for of_subject in members:
            order[of_subject] = rng.permutation(of_subject)
        reached += statistic(order) >= observed
    return (1 + reached) / (1 + count)


def strongest_atoms(atoms: pd.DataFrame) -> pd.DataFrame:
    """One per merged event: the atoms of one spindle are no independent evidence.

    A table without times is taken to list events.
    """
    if not {"recording", "centre_s", "width_s", "energy_uv2_s"} <= set(atoms.columns):
        return atoms
    kept = []
    for _, of_recording in atoms.sort_values("energy_uv2_s", ascending=False).groupby("recording"):
        event = spans.merged_index(atom_spans(of_recording))
        kept.append(of_recording.iloc[np.unique(event, return_index=True)[1]])
    return pd.concat(kept)


def _gradient_row(
    subject: str,
    count: int,
    spindles: pd.DataFrame,
    events: pd.DataFrame,
    params: GradientParams,
    seed: int,
) -> dict:
    """The regression and its tests. `events` are the strongest atoms."""
    row = {"subject": subject, "n_spindles": count}
    if count < params.min_spindles:
        return row
    positions = spindles[POSITION].to_numpy(float)
    frequencies = spindles["frequency_hz"].to_numpy(float)
    *gradient, intercept = fit_gradient(positions, frequencies)
    row |= dict(zip(GRADIENT, gradient, strict=True))
    row |= {"size_hz_per_mm": np.linalg.norm(gradient), "intercept_hz": intercept}
    for name, along in zip(DIRECTIONS, [*positions.T, positions @ gradient], strict=True):
        row[f"spearman_{name}"], row[f"p_{name}"] = correlation(along, frequencies, ranks=True)
    events = events.sort_values(["frequency_hz", *POSITION])  # no name or place in the sheet counts
    p = permutation_p(
        events[POSITION].to_numpy(float),
        events["frequency_hz"].to_numpy(float),
        pd.factorize(events["subject"])[0],
        params.n_permutations,
        generator(seed, "gradient", len(events)),
    )
    return row | {"n_merged": len(events), "p_permutation": p}


def gradients_by_subject(
    parts: Iterable[tuple[str, pd.DataFrame]], params: GradientParams, seed: int
) -> pd.DataFrame:
    """A row for each subject's spindles in turn, and one for all of them `pooled`."""
    rows = []
    spindles = EvenSample(MOST_POOLED)
    events = EvenSample(MOST_POOLED)
    for subject, of_subject in parts:
        strongest = strongest_atoms(of_subject) if len(of_subject) else of_subject
        rows.append(_gradient_row(subject, len(of_subject), of_subject, strongest, params, seed))
        spindles.add(of_subject[[*POSITION, "frequency_hz"]])
        events.add(strongest.filter([*POSITION, "frequency_hz", "subject"]))
    rows.append(_gradient_row("pooled", spindles.count, spindles.rows, events.rows, params, seed))
    if "n_merged" in rows[-1]:
        rows[-1]["n_merged"] = events.count
    return from_rows(rows, OF_REGRESSION)


def gradient_of_recording(
    spindles: pd.DataFrame, params: GradientParams, seed: int
) -> pd.DataFrame:
    """One row, as for a subject with only that recording."""
    strongest = strongest_atoms(spindles) if len(spindles) else spindles
    row = _gradient_row("", len(spindles), spindles, strongest, params, seed)
    return from_rows([row], OF_REGRESSION).drop(columns="subject")


def describe_direction(gradient: np.ndarray) -> str:
    """The axes that hold a good part of the gradient, in words and the largest first."""
    words = [("left", "right"), ("backwards", "forwards"), ("downwards", "upwards")]
    order = [
        k
        for k in np.argsort(-np.abs(gradient))
        if abs(gradient[k]) > MAIN_AXIS * np.linalg.norm(gradient)
    ]
    return " and ".join(words[k][int(gradient[k] > 0)] for k in order)


def by_recording(dipoles: pd.DataFrame, settings: dict) -> pd.DataFrame:
    """The gradient of each recording and stage that has enough spindles, as measures."""
    rows = []
    spindles = dipoles[dipoles["spindle"].astype(bool)]
    spindles = with_pooled(spindles, settings.get("stages", ()))
    for (recording, stage), of_stage in spindles.groupby(["recording", "stage"]):
        if len(of_stage) >= settings["gradients"]["min_spindles"]:
            *gradient, _ = fit_gradient(
                of_stage[POSITION].to_numpy(), of_stage["frequency_hz"].to_numpy()
            )
            row = {"recording": recording, "source": "mp_dip", "channel": "scalp", "stage": stage}
            rows.append(row | dict(zip(GRADIENT, gradient, strict=True)))
    return from_rows(rows, ["recording", "source", "channel", "stage", *GRADIENT])


def as_spindles(dipoles: pd.DataFrame, _: dict) -> pd.DataFrame:
    """The atoms that are spindles, as rows of measures."""
    return dipoles[dipoles["spindle"].astype(bool)].assign(source="mp_dip", channel="scalp")
