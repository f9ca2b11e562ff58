"""Cluster tests of the density by frequency. They need no limit between slow and fast spindles."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from spindleflow.aggregate.clusters import correct_over_maps, find_clusters
from spindleflow.aggregate.distributions import BIN_HZ
from spindleflow.aggregate.measures import OF_POOLED, SPINDLES
from spindleflow.aggregate.statistics import StatisticsParams
from spindleflow.aggregate.statistics_tables import FREQUENCY_CLUSTERS
from spindleflow.aggregate.subject_level import contrast
from spindleflow.core.data.recording import POOLED
from spindleflow.core.messages.words import listed
from spindleflow.core.params import generator
from spindleflow.core.tabular.frames import from_rows

_PLACE = ["source", "channel", "stage"]


def frequency_clusters(
    densities: pd.DataFrame, design: pd.DataFrame, params: StatisticsParams, seed: int
) -> pd.DataFrame:
    """The clusters of each term on the density by frequency.

    `p_value` is corrected for the frequencies, and `p_fdr` for the channels and stages too.
    """
    rows = []
    n_tests: Counter = Counter()
    terms = design.columns.drop("Intercept", errors="ignore") if params.n_permutations else []
    in_model = densities[densities["recording"].isin(design.index)]
    for place, of_place in in_model.groupby(_PLACE, sort=False):
        about = dict(zip(_PLACE, place, strict=True))
        about["family"] = SPINDLES + OF_POOLED * (POOLED in str(about["stage"]))
        wide = of_place.pivot(
            index=["recording", "subject"], columns="frequency_hz", values="density_per_min"
        )
        hz = wide.columns.to_numpy(float)
        adjacent = np.abs(hz[:, None] - hz) == BIN_HZ
        x = design.loc[wide.index.get_level_values("recording")].to_numpy(float)
        subjects = pd.factorize(wide.index.get_level_values("subject"))[0]
        for term in terms:
            tested = contrast(wide.to_numpy(float), x, list(design).index(term), subjects)
            if tested is None:
                continue
            n_tests[term, about["family"]] += 1
            rng = generator(seed, "frequency_clusters")
            for inside, mass, p in find_clusters(tested, adjacent, params, rng):
                row = about | {"term": term, "n_subjects": len(tested.y)}
                row["from_hz"] = hz[inside].min() - BIN_HZ / 2
                row["to_hz"] = hz[inside].max() + BIN_HZ / 2
                rows.append(row | {"sign": int(np.sign(mass)), "mass": mass, "p_value": p})
    table = from_rows(rows, FREQUENCY_CLUSTERS.names)
    correct_over_maps(table, n_tests, _PLACE)
    table.attrs["terms"] = list(dict.fromkeys(term for term, _ in n_tests))
    return table


def statements(table: pd.DataFrame, fdr: float, meanings: Mapping[str, str]) -> Iterator[str]:
    for term in table.attrs["terms"]:
        found = table[(table["term"] == term) & (table["p_fdr"] <= fdr)]
        clusters = [
            f"{'more' if x.sign == 1 else 'fewer'} spindles at {x.from_hz:g}-{x.to_hz:g} Hz on"
            f" {x.channel} in {x.stage}"
            for x in found.itertuples()
        ]
        if not clusters:
            yield f"For {meanings[term]}, the density by frequency has no significant cluster."
            continue
        yield (
            f"For {meanings[term]}, the cluster test of the density by frequency finds"
            f" {listed(clusters, 4)}. These are detected spindles, without any matching."
        )
