"""Several stages are also measured together, from their events and their time."""

import warnings

import numpy as np
import pandas as pd
import pytest

from spindleflow.aggregate.measures import all_measures
from spindleflow.aggregate.statistics import StatisticsParams, group_statistics
from spindleflow.core.tabular.frames import unpooled
from spindleflow.library.recording import Recording
from spindleflow.store.tables import read_table
from spindleflow.workflow.cohort import add_summaries
from tests.confounds import signals

ANALYSES = ("timing", "spectrum", "coupling", "qps", "sensitivity")


def tables_of(data, hypnogram, stages):
    settings = {"timing": {"n_shuffles": 20}, "coupling": {"n_shuffles": 50}, "stages": stages}
    with warnings.catch_warnings(action="ignore"):
        recording = Recording(data, 100, hypnogram=hypnogram, ch_names=["C3"], **settings)
        add_summaries(graph := recording._graph(*ANALYSES))
        files = [recording._runner.run(graph.summaries[step]) for step in graph.steps]
    return {name: read_table(x) for own in files for name, x in own.items() if name != "findings"}


@pytest.fixture(scope="module")
def tables(data):
    return tables_of(*signals.one_cycle(), ["N3", "N2"])


def test_the_events_and_the_time_are_pooled_and_not_the_means(tables):
    summary, events = tables["spindle_summary"].set_index("stage"), tables["events"]
    pooled, apart = summary.loc["N2+N3"], summary.loc[["N2", "N3"]]
    assert pooled["density_per_min"] == pytest.approx(len(events) / apart["minutes"].sum())
    assert pooled["sigma_ptp_uv"] == pytest.approx(events["sigma_ptp_uv"].mean())
    assert pooled["density_per_min"] != pytest.approx(apart["density_per_min"].mean(), rel=0.02)
    for name, column in (("coupling", "n_coupled"), ("slow_oscillations", "count")):
        counts = tables[name].set_index("stage")[column]
        assert counts["N2+N3"] == counts["N2"] + counts["N3"] > counts["N3"] > 0
    as_one = ["N2" if stage == "N3" else stage for stage in signals.one_cycle().stages]
    with warnings.catch_warnings(action="ignore"):
        whole = Recording(signals.one_cycle().data, 100, hypnogram=as_one).tables("spectrum")
    power, expected = (x["spectrum"].set_index("stage")["delta_uv2"] for x in (tables, whole))
    assert power["N2+N3"] == pytest.approx(expected["N2"])


def test_every_measure_has_the_pooled_stage_and_no_event_does(tables):
    names = tables["measures"].groupby("stage")["measure"].agg(set)
    assert names["N2+N3"] >= names["N2"] & names["N3"] - {"matched_background_uv"}
    assert {"qps_a", "corrected_density_per_min", "train_pair_ratio"} <= names["N2+N3"]
    for name in ("events", "coupling_events", "slow_oscillation_events", "qps"):
        assert set(tables[name]["stage"]) == {"N2", "N3"}


def test_the_single_stages_keep_their_false_discovery_rate(tables):
    rng, names = np.random.default_rng(0), [f"p{k}" for k in range(8)]
    summary = pd.concat(tables["spindle_summary"].assign(recording=x) for x in names)
    summary[["density_per_min", "duration_s"]] += rng.normal(size=(len(summary), 2))
    who = pd.DataFrame({"recording": names, "subject": names, "cohort": "", "staging": "given"})
    groups = pd.DataFrame({"group": list("ab" * 4)}, names)

    def tests(rows):
        measures = all_measures({"spindle_summary": rows, "recordings": who}, [], {})
        found = group_statistics(measures, groups, "adaptive", StatisticsParams("group"))
        return found.tables["group_statistics"].set_index(["stage", "measure"])["p_fdr"]

    both, apart = tests(summary), tests(unpooled(summary))
    assert len(both["N2+N3"]) == 2
    assert both[apart.index].tolist() == apart.tolist()
