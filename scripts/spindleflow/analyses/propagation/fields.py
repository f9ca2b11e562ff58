"""Spindle propagation fields: one event, seen from several channels (section 3.8 of the paper)."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from spindleflow.analyses.propagation.tables import OF_FIELD
from spindleflow.core.data import spans
from spindleflow.core.tabular.frames import from_rows


class Fields(NamedTuple):
    members: pd.DataFrame
    """field, channel, onset, duration: the detected spindles that propagate."""
    links: pd.DataFrame
    """field, reference, test, delay_ms: one per pair of channels, turned so that it is positive."""


def merge_spindles(
    onsets: np.ndarray, references: np.ndarray, reached: np.ndarray, window_s: float
) -> np.ndarray:
    """The field of each spindle. `reached` is (spindle, channel), its own channel included.

    Two spindles join if they share a channel (rule 1) and start within `window_s` (rule 2), the
    closest in time first (rule 4), unless the field would hold a reference channel twice (rule 3).
    """
    windows = spans.from_onsets(onsets, window_s)
    i, j = spans.overlapping_pairs(windows, windows)
    is_ordered = i < j
    i = i[is_ordered]
    j = j[is_ordered]
    packed = np.packbits(reached, axis=1)
    sharing = (packed[i] & packed[j]).any(axis=1)
    i = i[sharing]
    j = j[sharing]
    order = np.argsort(np.abs(onsets[i] - onsets[j]), kind="stable")
    parent = list(range(len(onsets)))
    held = [1 << k for k in references.tolist()]

    def root(k: int) -> int:
        while parent[k] != k:
            k = parent[k]
        return k

    for first, second in zip(i[order].tolist(), j[order].tolist(), strict=True):
        a, b = sorted((root(first), root(second)))
        if not held[a] & held[b]:
            parent[b] = a
            held[a] = held[a] | held[b]
    return np.unique(np.array([root(k) for k in range(len(onsets))], int), return_inverse=True)[1]


def build_fields(valid: pd.DataFrame, window_s: float) -> Fields:
    """The fields of one recording, from its comparisons that passed C1 and C2."""
    channels = np.array(sorted({*valid["reference"].unique(), *valid["test"].unique()}), dtype=str)
    reference = pd.Index(channels).get_indexer(valid["reference"].astype(str))
    test = pd.Index(channels).get_indexer(valid["test"].astype(str))
    _, first, spindle = np.unique(
        valid["event"].to_numpy(int), return_index=True, return_inverse=True
    )
    reached = np.zeros((len(first), len(channels)), dtype=bool)
    reached[spindle, reference] = reached[spindle, test] = True
    onsets = valid["onset"].to_numpy(float)[first]
    durations = valid["duration"].to_numpy(float)[first]
    field = merge_spindles(onsets, reference[first], reached, window_s)
    members = {
        "field": field,
        "channel": channels[reference[first]],
        "onset": onsets,
        "duration": durations,
    }

    pairs = {
        "field": field[spindle],
        "a": np.minimum(reference, test),
        "b": np.maximum(reference, test),
    }
    signed = valid["delay_ms"].to_numpy(float) * np.where(reference < test, 1, -1)
    mean = pd.DataFrame(pairs | {"delay": signed}).groupby(list(pairs), as_index=False).mean()
    forwards = mean["delay"] >= 0
    links = {
        "field": mean["field"],
        "reference": channels[np.where(forwards, mean["a"], mean["b"])],
        "test": channels[np.where(forwards, mean["b"], mean["a"])],
        "delay_ms": mean["delay"].abs(),
    }
    return Fields(pd.DataFrame(members), pd.DataFrame(links))


def summarise_fields(fields: Fields) -> pd.DataFrame:
    """A row per field. Its origin is the earliest of the arrival times that fit its delays best.

    Single delays are too noisy for that to mean much: `origins.with_origins` replaces it.
    """
    ends = fields.links[["reference", "test"]].to_numpy(str)
    delays = fields.links["delay_ms"].to_numpy()
    detected = fields.members["channel"].to_numpy(str)
    times = fields.members[["onset", "duration"]].to_numpy()
    members = fields.members.groupby("field").indices
    rows = []
    for field, links in fields.links.groupby("field").indices.items():
        channels, index = np.unique(ends[links], return_inverse=True)
        design = np.diff(np.eye(len(channels))[index.reshape(-1, 2)], axis=1)[:, 0]
        arrival = np.linalg.solve(design.T @ design + 1, design.T @ delays[links])
        member_times = times[members[field]]
        rows.append(
            {
                "field": field,
                "onset": member_times[:, 0].min(),
                "duration": member_times.sum(axis=1).max() - member_times[:, 0].min(),
                "origin": channels[arrival.argmin()],
                "n_channels": len(channels),
                "spread_ms": np.ptp(arrival),
                "members": " ".join(detected[members[field]]),
                "extent": " ".join(channels[arrival.argsort()]),
                "member_onsets": member_times[:, 0],
                "member_durations": member_times[:, 1],
            }
        )
    return from_rows(rows, [*OF_FIELD, "member_onsets", "member_durations"])
