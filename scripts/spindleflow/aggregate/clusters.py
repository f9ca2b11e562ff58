"""Cluster permutation tests over the scalp (Maris and Oostenveld, 2007), through MNE."""

import warnings
from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy import sparse, stats

from spindleflow.aggregate.measures import SPINDLES
from spindleflow.aggregate.statistics import StatisticsParams
from spindleflow.aggregate.statistics_tables import CLUSTERS
from spindleflow.aggregate.subject_level import Contrast, contrast
from spindleflow.core.messages.words import some_in_words
from spindleflow.core.params import generator
from spindleflow.core.tabular.frames import from_rows
from spindleflow.prepare.montage import neighbours

LEAST_CHANNELS = 6
LEAST_PRESENT = 2 / 3
"""A channel that fewer recordings have is left out; and so is a recording with fewer channels."""
_MAP = ["source", "stage", "measure"]


def find_clusters(
    tested: Contrast, adjacent: np.ndarray, params: StatisticsParams, rng: np.random.Generator
) -> Iterator[tuple[np.ndarray, float, float]]:
    """The channels, the sum of t and the p-value of each cluster."""
    import mne.stats

    tested = tested.in_order_of_values()
    t_values = tested.t_values(tested.y)
    threshold = stats.t.isf(params.cluster_p / 2, tested.freedom)
    if not np.any(np.abs(t_values) > threshold):
        return
    options = {"threshold": threshold, "n_permutations": params.n_permutations}
    options |= {"out_type": "mask", "buffer_size": None}
    options |= {"rng": int(rng.integers(2**31)), "verbose": "error"}
    with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
        if tested.within:
            options |= {"tail": 0, "adjacency": sparse.coo_array(adjacent)}
            found = mne.stats.permutation_cluster_1samp_test(tested.y, **options)
        else:
            # With two tails, MNE's null keeps only the greatest signed sum, and so rejects too
            # often. One tail over the scalp and its negative keeps the greatest of either sign.
            options |= {"tail": 1, "adjacency": sparse.coo_array(np.kron(np.eye(2), adjacent))}
            # MNE deals the rows out to two groups. Joined again, they are a permutation.
            options["stat_fun"] = lambda *groups: tested.t_values(np.vstack(groups))
            both = np.hstack([tested.y, -tested.y])
            found = mne.stats.permutation_cluster_test(np.array_split(both, 2), **options)
    _, masks, p_values, _ = found
    for mask, p in zip(masks, p_values, strict=True):
        channels = mask.reshape(-1, len(adjacent)).any(axis=0)
        yield channels, float(t_values[channels].sum()), float(p)


def _interpolated(values: np.ndarray, adjacent: np.ndarray) -> np.ndarray:
    """The values with their gaps filled.

    A missing value is its channel's mean, plus how far the neighbours lie from their own. The model
    has no part in this, so the permutations stay valid.
    """
    means = np.nanmean(values, axis=0)
    known = np.isfinite(values)
    deviations = np.where(known, values - means, 0)
    weights = adjacent + 1e-6  # without a neighbour, all other channels count alike
    return np.where(known, values, means + deviations @ weights / (known @ weights))


def _usable(of_map: pd.DataFrame) -> pd.DataFrame:
    """A row per recording and a column per channel, of those that have enough values."""
    wide = of_map.pivot(index=["recording", "subject"], columns="channel", values="value")
    wide = wide.loc[:, wide.notna().mean() >= LEAST_PRESENT].astype(float)
    return wide[wide.notna().mean(axis=1) >= LEAST_PRESENT].dropna(axis=1, how="all")


def correct_over_maps(table: pd.DataFrame, n_maps: Counter, keys: list[str]) -> None:
    """Fill in `p_fdr`. A map without any cluster counts with a p-value of one."""
    for (term, family), of_family in table.groupby(["term", "family"]):
        maps = of_family.groupby(keys)["p_value"]
        least = np.r_[maps.min(), np.ones(n_maps[term, family] - maps.ngroups)]
        factors = stats.false_discovery_control(least) / least
        table.loc[of_family.index, "p_fdr"] = np.minimum(
            of_family["p_value"] * factors[maps.ngroup()], 1
        )


def cluster_tests(
    measures: pd.DataFrame,
    design: pd.DataFrame,
    positions: Mapping[str, np.ndarray],
    params: StatisticsParams,
    seed: int,
) -> pd.DataFrame:
    """The clusters of each term on each scalp map.

    `p_value` is corrected for the channels, and `p_fdr` for a term's maps in a family too.
    """
    placed = measures.assign(family=measures.get("family", SPINDLES))
    placed = placed[placed["channel"].isin(positions) & placed["recording"].isin(design.index)]
    terms = list(design.columns.drop("Intercept", errors="ignore"))
    rows = []
    n_maps: Counter = Counter()
    untested: dict[str, list[str]] = {term: [] for term in terms}
    missing: dict[str, set[str]] = {"recordings": set(), "channels": set(), "interpolated": set()}
    n_channels = placed.groupby(["source", "stage"])["channel"].transform("nunique")
    for (*names, family), of_map in placed[n_channels >= LEAST_CHANNELS].groupby(
        [*_MAP, "family"], sort=False
    ):
        wide = _usable(of_map)
        if wide.shape[1] < LEAST_CHANNELS:
            for term in terms:
                untested[term].append(names[-1])
            continue
        recordings = wide.index.get_level_values("recording")
        left_out = design.index.difference(recordings)
        gaps = recordings[wide.isna().any(axis=1)]
        missing["recordings"] |= set(left_out)
        missing["channels"] |= set(of_map["channel"]) - set(wide.columns)
        missing["interpolated"] |= set(gaps)
        about = dict(zip(_MAP, names, strict=True), family=family)
        about |= {"left_out": " ".join(left_out), "interpolated": " ".join(gaps)}
        pairs = neighbours({name: positions[name] for name in wide.columns})
        adjacent = np.array([[(a, b) in pairs for b in wide.columns] for a in wide.columns])
        values = _interpolated(wide.to_numpy(), adjacent)
        x = design.loc[recordings].to_numpy(float)
        subjects = pd.factorize(wide.index.get_level_values("subject"))[0]
        for term in terms:
            tested = contrast(values, x, design.columns.get_loc(term), subjects)
            if tested is None:
                untested[term].append(names[-1])
                continue
            n_maps[term, family] += 1
            for mask, mass, p in find_clusters(tested, adjacent, params, generator(seed, *names)):
                row = about | {"term": term, "n_subjects": len(tested.y)}
                row |= {"channels": " ".join(wide.columns[mask]), "n_channels": int(mask.sum())}
                rows.append(row | {"sign": int(np.sign(mass)), "mass": mass, "p_value": p})
    table = from_rows(rows, CLUSTERS.names)
    correct_over_maps(table, n_maps, _MAP)
    table.attrs["n_maps"] = {
        x: sum(n for (counted_term, _), n in n_maps.items() if counted_term == x) for x in terms
    }
    table.attrs["untested"] = untested
    table.attrs["missing"] = {kind: sorted(names) for kind, names in missing.items()}
    return table


def _of_missing(missing: Mapping[str, list[str]]) -> Iterator[str]:
    sentences = {
        "recordings": "Recordings left out of some cluster tests, for too few channels",
        "channels": "Channels left out of some cluster tests, since too few recordings have them",
        "interpolated": "In some cluster tests, missing channels are interpolated for",
    }
    for kind, names in missing.items():
        if names:
            yield f"{sentences[kind]}: {', '.join(names)}."


def statements(table: pd.DataFrame, fdr: float, meanings: Mapping[str, str]) -> Iterator[str]:
    for term, count in table.attrs.get("n_maps", {}).items():
        found = table[(table["term"] == term) & (table["p_fdr"] <= fdr)].drop_duplicates(_MAP)
        which = f": {some_in_words(found['measure'])}" if len(found) else ""
        if count:
            yield (
                f"For {meanings[term]}, {len(found)} of {count} tested scalp maps have a"
                f" cluster{which}."
            )
        if untested := table.attrs.get("untested", {}).get(term):
            yield (
                f"For {meanings[term]}, too few recordings or channels have values to test for"
                f" clusters of {some_in_words(untested)}. That is no evidence against an effect."
            )
    yield from _of_missing(table.attrs.get("missing", {}))
