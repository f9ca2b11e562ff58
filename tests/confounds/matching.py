"""From samples to size-matched measures and verdicts, without the files of a study."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from spindleflow.aggregate.measures import all_measures
from spindleflow.aggregate.spindles import summary_rows
from spindleflow.aggregate.statistics import StatisticsParams, add_review, group_statistics
from spindleflow.analyses.registry import all_analyses, declared_measures
from spindleflow.analyses.sensitivity.common_size import size_matched
from spindleflow.analyses.sensitivity.shrinking import Standardised, size_curves
from spindleflow.analyses.sensitivity.verdicts import review
from spindleflow.core.data.recording import Hypnogram, Night, Scoring
from spindleflow.core.tabular.frames import labelled, stack
from tests.confounds import visibility


class Measured(NamedTuple):
    """What a study keeps of one recording. Neither part depends on the other recordings."""

    summary: dict
    steps: pd.DataFrame


def measured(data, rng, detector="adaptive"):
    channel = visibility.channel_of(data)
    scoring = Scoring(Hypnogram.constant("N2", channel.trace.duration_s), "")
    night = Night("", "", scoring, ("N2",), {"C3": channel.analysed})
    (summary,) = summary_rows(night, detector, visibility.shipped(detector, briefly=False)(channel))
    times = {("N2", ""): channel.analysed}
    rows = size_curves(Standardised(channel, times, rng), times, visibility.shipped(detector))
    return Measured(summary, labelled(pd.DataFrame(rows), source=detector, channel="C3"))


def matched_table(recordings, subjects):
    """`size_matching.tsv`, with the recordings numbered in their order."""
    named = enumerate(zip(recordings, subjects, strict=True))
    steps = (labelled(x.steps, recording=str(k), subject=subject) for k, (x, subject) in named)
    return size_matched(stack(steps))


def tests_of(recordings, subjects, covariate):
    """`group_statistics.tsv` by measure, for a model with that one covariate."""
    subjects = [str(name) for name in subjects]
    who = pd.DataFrame({"recording": np.arange(len(subjects)).astype(str), "subject": subjects})
    tables = {
        "recordings": who.assign(cohort="", staging="constant"),
        "spindle_summary": pd.DataFrame(x.summary for x in recordings).assign(**who),
        "size_matching": matched_table(recordings, subjects),
    }
    measures = all_measures(tables, declared_measures([all_analyses()["sensitivity"]]), {})
    params = StatisticsParams("x")
    covariates = pd.DataFrame({"x": covariate}, who["recording"])
    results = group_statistics(measures, covariates, recordings[0].summary["source"], params)
    add_review(results, review(results.tables["group_statistics"], params))
    return results.tables["group_statistics"].set_index("measure")


def between_people(first, second):
    both = [*first, *second]
    return tests_of(both, range(len(both)), ["a"] * len(first) + ["b"] * len(second))


def within_people(first, second):
    return tests_of([*first, *second], [*range(len(first))] * 2, np.repeat(["a", "b"], len(first)))


def deficit_holds(tests):
    """For all spindles, or for slow or fast ones."""
    densities = tests[tests.index.str.fullmatch("(slow_|fast_)?density_per_min")]
    return bool(((densities["estimate"] < 0) & (densities["after_correction"] == "holds")).any())


def changes_percent(first, second):
    """Each person's change of density, as detected and size-matched, in a study of them all."""
    both = [*first, *second]
    table = matched_table(both, [""] * len(both)).set_index("recording")
    matched = table["size_matched_density_per_min"].reindex(np.arange(len(both)).astype(str))
    detected = [x.summary["density_per_min"] for x in both]
    before, after = np.split(np.column_stack([detected, matched]), 2)
    return pd.DataFrame(100 * (after / before - 1), columns=["detected", "matched"])
