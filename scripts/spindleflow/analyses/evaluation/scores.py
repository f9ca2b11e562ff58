"""The cohort's detection scores, their intervals, and the tests between detectors."""

from collections.abc import Iterable
from itertools import combinations

import numpy as np
import pandas as pd

from spindleflow.aggregate.inference import rank_sum
from spindleflow.aggregate.subject_level import order_of_rows
from spindleflow.analyses.evaluation.protocols import Case, EvaluationParams, truth_of
from spindleflow.analyses.evaluation.tables import (
    DENSITY_DURATION,
    DENSITY_DURATION_ERRORS,
    OF_RATIOS,
    OVERLAP,
    SCORES,
    SUMMARY,
    TESTS,
)
from spindleflow.core.data import spans
from spindleflow.core.numeric.matching import Score, match, score_every_event
from spindleflow.core.tabular.frames import from_rows, labelled, stack
from spindleflow.core.tabular.results import Results
from spindleflow.detect.registry import title_of

RATIOS = list(OF_RATIOS)
OVERLAPS = np.arange(10) / 10


def _score(case: Case, min_overlap: float) -> Score:
    if case.protocol == "mp_dip":
        return score_every_event(case.truth.events, case.events, case.truth.scored)
    hits = len(match(case.truth.events, case.events, min_overlap).truth)
    return Score(hits, len(case.events) - hits, len(case.truth.events) - hits)


def _names(case: Case) -> dict[str, str]:
    night = case.night
    return {
        "protocol": case.protocol,
        "detector": case.detector,
        "recording": night.recording,
        "subject": night.subject,
    }


def _summary(scores: pd.DataFrame, params: EvaluationParams, seed: int) -> pd.DataFrame:
    """Means over recordings. The interval resamples subjects, with all their recordings."""
    rows = []
    for (protocol, detector), of_detector in scores.groupby(["protocol", "detector"], sort=False):
        by_subject = (
            of_detector.groupby("subject")["f1"]
            .agg(["sum", "count"])
            .query("count > 0")
            .to_numpy(float)
        )
        by_subject = by_subject[order_of_rows(by_subject)]
        low = high = np.nan
        if len(by_subject) > 1:
            rng = np.random.default_rng(seed)
            drawn = rng.choice(by_subject, (params.n_bootstrap, len(by_subject))).sum(axis=1)
            low, high = np.percentile(drawn[:, 0] / drawn[:, 1], [2.5, 97.5])
        row = {
            "protocol": protocol,
            "detector": detector,
            "n_recordings": len(of_detector),
            **of_detector[RATIOS].mean(),
        }
        rows.append(row | {"f1_low": low, "f1_high": high})
    return from_rows(rows, SUMMARY.names)


def _tests(scores: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for protocol, of_protocol in scores.groupby("protocol", sort=False):
        f1 = {
            name: x.groupby("subject")["f1"].mean()
            for name, x in of_protocol.groupby("detector", sort=False)
        }
        pairs = list(combinations(f1, 2))
        for a, b in pairs:
            p = rank_sum(f1[a], f1[b])
            row = {"protocol": protocol, "detector": a, "other": b}
            row["f1_difference"] = f1[a].mean() - f1[b].mean()
            rows.append(row | {"p_value": p, "p_bonferroni": np.minimum(p * len(pairs), 1)})
    return from_rows(rows, TESTS.names)


def _density_row(case: Case, min_overlap: float) -> dict:
    """Section 4.2 of the ConceFT paper. Durations are medians over the true positives."""
    found = match(case.truth.events, case.events, min_overlap)
    row: dict = _names(case)
    for who, events, hits in (
        ("marked", case.truth.events, found.truth),
        ("detected", case.events, found.detected),
    ):
        row[f"{who}_density_per_s"] = len(events) / spans.total(case.truth.scored)
        row[f"{who}_duration_s"] = np.median(spans.lengths(events[hits])) if len(hits) else np.nan
    return row


def _density_and_duration(rows: list[dict]) -> tuple[pd.DataFrame, pd.DataFrame]:
    each = from_rows(rows, DENSITY_DURATION.names)
    rows = []
    for detector, of_detector in each.groupby("detector", sort=False):
        for what in ("density_per_s", "duration_s"):
            marked, detected = (
                of_detector[[f"marked_{what}", f"detected_{what}"]].dropna().to_numpy(float).T
            )
            if marked.any():
                error = np.linalg.norm(detected - marked) / np.linalg.norm(marked)
                row = {
                    "detector": detector,
                    "measure": what,
                    "marked": marked.mean(),
                    "detected": detected.mean(),
                }
                rows.append(row | {"rrmse": error, "p_value": rank_sum(marked, detected)})
    return each, from_rows(rows, DENSITY_DURATION_ERRORS.names)


def _sst_rus_tables(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Each recording's mean score; each experiment's mean and SD over repeats; the importances."""
    main = runs[runs["experiment"] == "main"].rename(columns={"setting": "protocol"})
    scores = main.groupby(["protocol", "recording", "subject"], as_index=False)[
        [*RATIOS, "tp", "fp", "fn"]
    ].mean()
    scored = runs[runs["experiment"] != "importance"]
    repeats = scored.groupby(["experiment", "setting", "repeat"], sort=False)[RATIOS].mean()
    grouped = repeats.groupby(["experiment", "setting"], sort=False)
    experiments = grouped.mean().join(grouped.std().add_suffix("_sd")).reset_index()
    weights = runs[runs["experiment"] == "importance"].rename(columns={"setting": "feature"})
    importance = weights.groupby("feature", sort=False, as_index=False)["importance"].mean()
    return labelled(scores, detector="sst_rus"), experiments, importance


def _sst_rus_choices(runs: pd.DataFrame) -> pd.DataFrame:
    """What each tuning error chose in each repeat, and its mean scores on the test recordings."""
    tuned = runs[runs["experiment"] == "tuning"].rename(columns={"setting": "tuning_error"})
    values = ["rounds", "class_ratio", *RATIOS]
    tuned = tuned.reindex(columns=["tuning_error", "repeat", *values])
    return tuned.groupby(["tuning_error", "repeat"], as_index=False)[values].mean()


def evaluate(
    cases: Iterable[Case], sst_rus_runs: pd.DataFrame, params: EvaluationParams, seed: int
) -> Results:
    """Each case is looked at once, and only its scores are kept."""
    main = next((name for name in params.protocols if name != "sst_rus"), "intersection")
    scored = []
    by_overlap = []
    densities = []
    for case in cases:
        scored.append(_names(case) | _score(case, params.min_overlap).row())
        if case.protocol == main:
            for least in OVERLAPS:
                row = {"protocol": main, "detector": case.detector, "min_overlap": least}
                by_overlap.append(row | {"f1": _score(case, least).f1})
            densities.append(_density_row(case, params.min_overlap))
    scores = from_rows(scored, SCORES.names)
    retrained, experiments, importance = _sst_rus_tables(sst_rus_runs)
    scores = stack([scores, retrained])
    order = {
        name: k for k, name in enumerate(dict.fromkeys([*params.protocols, *scores["protocol"]]))
    }
    scores = scores.sort_values("protocol", key=lambda names: names.map(order), kind="stable")
    overlap = from_rows(by_overlap, OVERLAP.names)
    density, errors = _density_and_duration(densities)
    tables = {
        "detection_scores": scores,
        "detection_summary": _summary(scores, params, seed),
        "detection_overlap": overlap.groupby(
            ["protocol", "detector", "min_overlap"], sort=False, as_index=False
        ).mean(),
        "detector_tests": _tests(scores),
        "density_duration": density,
        "density_duration_errors": errors,
        "sst_rus_experiments": experiments,
        "sst_rus_importance": importance,
        "sst_rus_choices": _sst_rus_choices(sst_rus_runs),
    }
    return Results(tables, _findings(tables), _statements(tables["detection_summary"]))


def _findings(tables: dict[str, pd.DataFrame]) -> dict[str, float]:
    found: dict[str, float] = {}
    for row in tables["detection_summary"].itertuples():
        found |= {f"{row.protocol}.{row.detector}.{name}": getattr(row, name) for name in RATIOS}
    for row in tables["detector_tests"].query("protocol == 'conceft'").itertuples():
        found["conceft.p." + ".".join(sorted([row.detector, row.other]))] = row.p_value
    for row in tables["density_duration_errors"].itertuples():
        found |= {
            f"{row.measure}.{row.detector}.{k}": getattr(row, k)
            for k in ("marked", "detected", "rrmse")
        }
    for row in tables["sst_rus_experiments"].itertuples():
        found |= {
            f"sst_rus_experiment.{row.experiment}.{row.setting}.{k}": getattr(row, k)
            for k in RATIOS
        }
    ranks = tables["sst_rus_importance"].set_index("feature")["importance"].rank(ascending=False)
    return found | {f"sst_rus_experiment.rank.{name}": rank for name, rank in ranks.items()}


def _statements(summary: pd.DataFrame) -> list[str]:
    if summary["f1"].isna().all():
        return ["There are no marks in the analysed stages, so the detectors are not scored."]
    protocol = summary["protocol"].iloc[0]
    ranked = summary[summary["protocol"] == protocol].sort_values("f1", ascending=False)
    listed = ", ".join(f"{title_of(row.detector)} {row.f1:.3f}" for row in ranked.itertuples())
    count = ranked["n_recordings"].max()
    what = "F1 in the one marked recording" if count == 1 else f"Mean F1 of {count} recordings"
    return [f"{what} against {truth_of(protocol)}: {listed}."]
