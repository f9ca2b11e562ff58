"""Simulated cohorts for the verdicts on groups, gradients, coupling and detectors."""

import numpy as np
import pandas as pd

from spindleflow.aggregate.distributions import CENTRES_HZ, count_in_bins
from spindleflow.aggregate.frequency_clusters import frequency_clusters
from spindleflow.aggregate.statistics import StatisticsParams, group_statistics
from spindleflow.analyses.coupling.method import Coupling, CouplingParams
from spindleflow.analyses.coupling.summary import share_statements, summarise_coupling
from spindleflow.analyses.dipoles.gradients import GradientParams, gradient_table
from spindleflow.analyses.dipoles.summary import summarise_dipoles
from spindleflow.analyses.evaluation.scores import rank_sum
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Trace
from spindleflow.core.tabular.frames import frame
from tests.helpers import background
from tests.verdicts.trial import Trial


def _group(rng, effect, nights, formula, n_measures):
    """Twenty people aged 50-70, who differ by an SD of 1. Only the first measure has `effect`."""
    subject = np.repeat(np.arange(20), nights)
    sheet = pd.DataFrame({"group": np.where(subject % 2, "b", "a")})
    sheet = sheet.assign(age=rng.uniform(50, 70, 20)[subject]).rename(index=str)
    values = rng.normal(0, 0.9, (n_measures, 20))[:, subject]
    values += rng.normal(0, 0.44, values.shape)
    values[0] += effect * (subject % 2)
    measures = pd.DataFrame(values.T).assign(recording=sheet.index, subject=subject)
    measures = measures.melt(["recording", "subject"], var_name="measure").astype({"measure": str})
    measures = measures.assign(source="a7", channel="C3", stage="N2")
    results = group_statistics(measures, sheet, "a7", StatisticsParams(formula))
    first = results.tables["group_statistics"].set_index("term").loc[["group[b]"]].iloc[0]
    return Trial(results.findings["statistics.group[b].n_found"] > 0, first["estimate"])


def group_with_age(rng, effect):
    return _group(rng, effect, 1, "group * age", 5)


def group_with_repeated_nights(rng, effect):
    return _group(rng, effect, rng.choice([1, 1, 1, 2, 3], 20), "group", 1)


def frequency_cluster(rng, lost_share):
    """Twenty people with their own rates and peaks. One group loses a share of those over 13 Hz."""
    tables = []
    for k in range(20):
        hz = rng.normal(rng.normal(13, 0.3), 0.8, rng.poisson(300 * rng.lognormal(0, 0.2)))
        hz = hz[(hz < 13) | (rng.random(len(hz)) >= lost_share * (k % 2))]
        rows = pd.DataFrame(
            {"frequency_hz": CENTRES_HZ, "density_per_min": count_in_bins(hz) / 100}
        )
        tables.append(rows.assign(recording=k, subject=k, source="a7", channel="C3", stage="N2"))
    design = pd.DataFrame({"Intercept": 1.0, "group": np.arange(20) % 2})
    params = StatisticsParams(n_permutations=200)
    found = frequency_clusters(pd.concat(tables), design, params, rng.integers(1000))
    found = found[found["p_fdr"] <= 0.05]
    return Trial(len(found) > 0, found["from_hz"].min())


def gradient(rng, hz_per_mm):
    """Four people, who differ in frequency and position, with 25 spindles of two atoms each."""
    subject = np.repeat(np.arange(4), 25)
    table = pd.DataFrame(rng.normal(0, 20, (100, 3)), columns=["x_mm", "y_mm", "z_mm"])
    table["y_mm"] += 5 * subject
    table["frequency_hz"] = 13 + 0.2 * subject + hz_per_mm * table["z_mm"] + rng.normal(0, 0.7, 100)
    table = table.assign(subject=subject.astype(str), recording="a", dipolar=False)
    table = table.assign(centre_s=5.0 * np.arange(100), width_s=1.0)
    atoms = pd.concat([table.assign(energy_uv2_s=size) for size in (2, 1)], ignore_index=True)
    fitted = gradient_table(atoms, [], GradientParams(n_permutations=99), rng.integers(1000))
    no_errors = frame([], "run width_s gain head")
    said = summarise_dipoles(atoms, fitted, {}, no_errors).statements[0]
    return Trial("frequency rises" in said, fitted["z_hz_per_mm"].iloc[-1])


def _coupled(rng, share):
    """Five minutes with 75 slow waves and 60 spindles, a `share` of them at -30° of a wave."""
    t, waves = np.arange(30000) / 100, 4 * np.arange(75) + rng.uniform(1.5, 2.5, 75)
    centres = np.r_[
        rng.choice(waves, locked := round(60 * share), replace=False) - 30 / 360 / 0.8,
        rng.uniform(2, 298, 60 - locked),
    ]
    data = background(300, rng.integers(10**6))
    for at in waves:
        near = slice(round(at * 100) - 150, round(at * 100) + 150)
        late = t[near] - at
        data[near] += 130 * np.exp(-np.pi * ((late + 0.3) / 1.6) ** 2) * np.cos(1.6 * np.pi * late)
    for at in centres:
        near = slice(max(round(at * 100) - 100, 0), round(at * 100) + 100)
        data[near] += 25 * np.exp(-np.pi * ((t[near] - at) / 0.8) ** 2) * np.cos(82 * t[near])
    time = spans.as_spans([0, 300])
    method = Coupling(Trace("C3", data, 100.0), time, CouplingParams(n_shuffles=199))
    events = method.phases(spans.from_onsets(centres - 0.4, 0.8))
    row = method.summary(events, time, rng) | method.against_chance(events, time)
    return pd.DataFrame([row]).assign(source="a7", subject="a"), events


def coupled_share(rng, share):
    summary, _ = _coupled(rng, share)
    excess = summary["coupled_percent"] - summary["chance_coupled_percent"]
    return Trial("is more than" in next(share_statements(summary, "a7")), excess.item())


def coupling(rng, share):
    summary, events = _coupled(rng, share)
    results = summarise_coupling(summary, events, "a7")
    return Trial("peak at" in results.statements[0], results.findings["coupling.phase_deg"])


def detectors_differ(rng, f1):
    """Twelve people, whose F1 differ by an SD of 0.08, and by 0.04 more between detectors."""
    first, second = rng.normal(0.7, 0.08, 12) + rng.normal(0, 0.04, (2, 12)) + [[f1], [0]]
    return Trial(rank_sum(first, second) < 0.05, np.mean(first - second))
