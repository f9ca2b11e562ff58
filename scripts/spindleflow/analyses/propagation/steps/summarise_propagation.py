"""Gather the delays of each night and subject, and of the pooled cohort."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from spindleflow.aggregate.inference import subject_means
from spindleflow.analyses.propagation.measures import (
    travel_tables,
    wave_statements,
    with_origin_places,
)
from spindleflow.analyses.propagation.method import PAIR, PropagationParams, assess
from spindleflow.analyses.propagation.pooled import assess_in_shares
from spindleflow.analyses.propagation.summary import (
    origin_statements,
    stated_origins,
    summarise_propagation,
)
from spindleflow.analyses.propagation.tables import WAVES
from spindleflow.analyses.propagation.waves import WaveParams
from spindleflow.core.tabular.frames import stack, unpooled, with_pooled
from spindleflow.core.tabular.pooling import MOST_POOLED
from spindleflow.core.tabular.results import Results
from spindleflow.detect.sources import SCALP_SUFFIX
from spindleflow.job.step import Step
from spindleflow.job.summaries import (
    in_parts,
    scalp_positions,
    stacked,
    stacked_comparisons,
    write_results,
)
from spindleflow.prepare.montage import neighbours
from spindleflow.store.tables import count_rows


def _pooled(step: Step, params: PropagationParams) -> pd.DataFrame:
    paths = step.paths("comparisons")
    count = math.ceil(sum(map(count_rows, paths)) / MOST_POOLED)
    if count <= 1:
        return assess(stacked_comparisons(step), params)[1]
    return assess_in_shares(in_parts(step, "comparisons"), count, params, Path(paths[0]).parent)


def _add_travel(results: Results, step: Step, positions: dict[str, np.ndarray]) -> None:
    params = step.params(WaveParams, "waves")
    source = step.settings["propagation"]["detector"] + SCALP_SUFFIX
    each = []
    for spindles, fields in zip(in_parts(step, "waves"), in_parts(step, "fields"), strict=True):
        placed = with_origin_places(spindles, fields, positions)
        each.append(travel_tables(with_pooled(placed, step.settings["stages"]), source, params))
    travel, delays = (stack(tables) for tables in zip(*each, strict=True))
    results.tables |= {"propagation_travel": travel, "propagation_delays": delays}
    results.streamed["propagation_waves"] = in_parts(step, "waves").map(lambda x: x[WAVES.names])
    results.statements[1:1] = wave_statements(unpooled(travel), params.alpha)
    means = subject_means(unpooled(travel), "front_to_back_delay_ms", "speed_m_per_s")
    results.findings |= {f"propagation.{name}": value for name, value in means.items()}


def main(step: Step) -> None:
    params = step.params(PropagationParams, "propagation")
    placed = scalp_positions(step)
    positions = {name: np.array(where) for each in placed.values() for name, where in each.items()}
    reason = "it needs two or more usable channels with positions on the scalp"
    skipped = {name: reason for name, each in placed.items() if len(each) < 2}
    subjects = (
        stacked(step, "subject").drop(columns="recording").drop_duplicates(["subject", *PAIR])
    )
    pooled = _pooled(step, params) if params.pool else None
    results = summarise_propagation(
        stacked(step, "pairs"), subjects, pooled, neighbours(positions), skipped, params
    )
    results.statements += origin_statements(in_parts(step, "fields"), params)
    results.streamed["propagation_origins"] = in_parts(step, "fields").map(stated_origins)
    _add_travel(results, step, positions)
    results.extra["positions"] = positions
    write_results(step, results)
