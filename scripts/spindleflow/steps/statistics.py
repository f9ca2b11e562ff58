"""Make the tidy table of measures, and fit the study's model to each."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from spindleflow.aggregate import (
    acquisition,
    circular,
    clusters,
    corrections,
    frequency_clusters,
    reliability,
)
from spindleflow.aggregate.declared_measures import known_measures
from spindleflow.aggregate.design import Design, build_design
from spindleflow.aggregate.manuscript import add_manuscript_tables
from spindleflow.aggregate.measures import all_measures
from spindleflow.aggregate.parts import part_statistics
from spindleflow.aggregate.statistics import (
    StatisticsParams,
    add_review,
    group_statistics,
    linear_measures,
    phases,
    testable,
    tests_concerned,
)
from spindleflow.aggregate.wide import wide_columns, wide_table
from spindleflow.core.system.references import load
from spindleflow.core.tabular.formula import whole_night_formula
from spindleflow.core.tabular.frames import stack
from spindleflow.core.tabular.pooling import Parts
from spindleflow.core.tabular.results import Results
from spindleflow.detect.registry import all_detectors
from spindleflow.job.step import Step
from spindleflow.job.summaries import present, write_results
from spindleflow.prepare.montage import montage_positions
from spindleflow.store.tables import read_recordings, read_table


def _add_further_tests(
    step: Step, results: Results, design: Design, params: StatisticsParams
) -> None:
    measures = results.tables["measures"]
    main = step.settings["detectors"][0]
    linear = linear_measures(measures, main, params)
    positions = {}
    has_channels = linear["channel"].nunique() >= clusters.LEAST_CHANNELS
    if params.formula and params.n_permutations and has_channels:
        positions = montage_positions(step.settings["scalp"]["montage"])
    over_scalp = clusters.cluster_tests(
        testable(linear), design.matrix, positions, params, step.settings["seed"]
    )
    densities = read_table(step.input.density_by_frequency)
    if all_detectors()[main].percentile:  # its threshold fixes the total
        densities = densities[:0]
    over_hz = frequency_clusters.frequency_clusters(
        densities, design.matrix, params, step.settings["seed"]
    )
    of_phases = circular.circular_tests(phases(measures, main, params), design.matrix)
    repeated = reliability.reliability(linear)
    results.tables |= {"clusters": over_scalp, "circular_statistics": of_phases}
    results.tables |= {"reliability": repeated, "frequency_clusters": over_hz}
    results.statements += frequency_clusters.statements(over_hz, params.fdr, design.meanings)
    results.statements += clusters.statements(over_scalp, params.fdr, design.meanings)
    results.statements += circular.statements(of_phases, params.fdr, design.meanings)
    results.statements += reliability.statements(repeated)


def _add_confounds(step: Step, results: Results, design: Design, fdr: float) -> None:
    """A warning on effects that were found comes before all others."""
    tables = present(step, "acquisition", "corrections")
    tests = results.tables["group_statistics"]
    found = list(acquisition.confounds(tables["acquisition"], design))
    found += corrections.confounds(tables["corrections"], design)
    concerned = [(text, tests_concerned(tests, term, fdr)) for term, text in found]
    results.extra["warnings"][:0] = [f"{text} {which}" for text, which in concerned if which]
    results.extra["warnings"] += [text for text, which in concerned if not which]
    results.statements += [each.text for each in found]


def _add_parts(results: Results, parts: Results) -> None:
    tests = results.tables["group_statistics"]
    earlier = results.statements if len(tests) else []
    results.statements = [*earlier[:1], *parts.statements, *earlier[1:]]
    results.findings |= parts.findings
    results.tables["group_statistics"] = stack(
        [tests, parts.tables.get("group_statistics", tests[:0])]
    )


def main(step: Step) -> None:
    declared = step.settings["declared"]
    tables: dict[str, Any] = present(step, "recordings", "spindle_summary")
    for name in (each["table"] for each in declared):
        for path in step.paths(name):
            tables[name] = Parts(partial(read_recordings, path))
    given = step.settings["covariates"]
    covariates = pd.DataFrame(list(given.values()), index=list(given))
    covariates["cohort"] = tables["recordings"].set_index("recording")["cohort"]
    measures = all_measures(tables, declared, step.settings)
    given_params = step.params(StatisticsParams, "statistics")
    params = replace(given_params, formula=whole_night_formula(given_params.formula, covariates))
    main_source = step.settings["detectors"][0]
    results = group_statistics(measures, covariates, main_source, params)
    results.tables["measures_wide"] = wide_table(measures, tables["recordings"], covariates)
    results.columns["measures_wide"] = wide_columns(measures, covariates, known_measures(declared))
    design = Design(pd.DataFrame(), {}, {})
    if params.formula:
        design = build_design(covariates, params.formula, params.baseline)
    _add_further_tests(step, results, design, params)
    if params.formula != given_params.formula:
        _add_parts(results, part_statistics(measures, covariates, main_source, given_params))
    if given_params.formula:
        for name in step.settings.get("reviews", ()):
            add_review(results, load(name)(results.tables["group_statistics"], params))
    _add_confounds(step, results, design, params.fdr)
    add_manuscript_tables(results, tables["recordings"], covariates, design, main_source, params)
    write_results(step, results)
