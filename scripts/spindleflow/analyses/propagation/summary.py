"""The cohort results of the propagation paper: Tables 1-3 and the regressions of 4.2 and 4.4."""

from collections import Counter
from collections.abc import Iterable
from itertools import combinations

import numpy as np
import pandas as pd

from spindleflow.aggregate.inference import correlation
from spindleflow.analyses.propagation.method import PAIR, PropagationParams, mcd
from spindleflow.analyses.propagation.tables import (
    COHORT,
    CORRELATIONS,
    ORIGINS,
    REGRESSIONS,
    REJECTIONS,
    THRESHOLD_VARIANCE,
)
from spindleflow.core.tabular.frames import from_rows, labelled, stack
from spindleflow.core.tabular.results import Results

POOLED = "pooled"
PUBLISHED_PAIRS = ("Cz.Pz", "Pz.Cz", "Fz.F3", "Pz.P3", "Fz.O1", "Cz.T7")


def _threshold_variance(nights: pd.DataFrame) -> pd.DataFrame:
    """Table 1: the share of λ's variance that each factor explains on its own."""
    known = nights.dropna(subset="night_threshold")
    known = known.assign(
        night=known.groupby("subject")["recording"].transform(lambda x: pd.factorize(x)[0])
    )
    factors = {
        "night": ["night"],
        "subject": ["subject"],
        "reference": PAIR[:1],
        "test": PAIR[1:],
        "interaction": PAIR,
    }
    total = known["night_threshold"].var() if len(known) > 1 else 0
    rows = [
        {
            "factor": name,
            "variance_percent": (
                100 * known.groupby(keys)["night_threshold"].transform("mean").var() / total
            ),
        }
        for name, keys in (factors.items() if total else ())
        if known.groupby(keys).ngroups > 1
    ]
    return from_rows(rows, THRESHOLD_VARIANCE.names)


def _cohort(nights: pd.DataFrame) -> pd.DataFrame:
    """Table 2 and Figure 7: robust means over the nights."""
    rows = []
    for (reference, test, adjacent), of_pair in nights.groupby([*PAIR, "adjacent"]):
        accepted = of_pair["delay_ms"][of_pair["status"] == "accepted"]
        bound, bound_sd = mcd(of_pair["fdr_bound"].dropna())
        row = {"reference": reference, "test": test, "adjacent": adjacent, "n_nights": len(of_pair)}
        row |= {"fdr_bound": bound, "fdr_bound_sd": bound_sd}
        rows.append(row | {"n_nights_accepted": len(accepted), "delay_ms": accepted.mean()})
    return from_rows(rows, COHORT.names)


def _regression_row(
    name: str, mean: np.ndarray, sd: np.ndarray, slope: float, intercept: float
) -> dict:
    r, _ = correlation(mean, sd)
    row = {"regression": name, "n": len(mean), "slope": slope, "intercept": intercept}
    return row | {"r": r, "r_squared": r**2}


def _regressions(nights: pd.DataFrame, cohort: pd.DataFrame) -> pd.DataFrame:
    rows = []
    counted = nights[nights["status"] != "too_few"]
    mean, sd = counted[["delay_ms", "sd_ms"]].dropna().to_numpy(float).T
    if len(mean) > 2 and mean.any():
        rows.append(_regression_row("delay_sd_on_mean", mean, sd, mean @ sd / (mean @ mean), 0.0))
    mean, sd = cohort[["fdr_bound", "fdr_bound_sd"]].dropna().to_numpy(float).T
    if len(mean) > 2 and np.ptp(mean) > 1e-9:
        rows.append(_regression_row("fdr_sd_on_mean", mean, sd, *np.polyfit(mean, sd, 1)))
    return from_rows(rows, REGRESSIONS.names)


def _correlations(pairs: pd.DataFrame) -> pd.DataFrame:
    """Table 3: between subjects, over the adjacent pairs that are accepted in both."""
    usable = pairs[
        pairs["adjacent"] & (pairs["status"] == "accepted") & (pairs["subject"] != POOLED)
    ]
    delays = usable.pivot(index=PAIR, columns="subject", values="delay_ms").astype(float)
    rho = delays.corr("spearman", min_periods=3)
    counts = delays.notna().to_numpy(int)
    shared = pd.DataFrame(counts.T @ counts, delays.columns, delays.columns)
    rows = (
        {"subject": a, "other": b, "n_pairs": shared.at[a, b], "spearman": rho.at[a, b]}
        for a, b in combinations(delays.columns, 2)
    )
    return from_rows(rows, CORRELATIONS.names)


def _rejections(nights: pd.DataFrame) -> pd.DataFrame:
    statuses = {"c3": "too_variable", "c4": "too_few", "accepted": "accepted"}
    counts = {f"n_pairs_{name}": nights["status"] == status for name, status in statuses.items()}
    counted = nights.assign(n_pairs=1, **counts)
    return counted[REJECTIONS.names].groupby("recording", sort=False, as_index=False).sum()


def _statements(
    pairs: pd.DataFrame, skipped: dict[str, str], params: PropagationParams
) -> list[str]:
    reasons = [
        f"Propagation is skipped for {', '.join(k for k in skipped if skipped[k] == why)}: {why}."
        for why in dict.fromkeys(skipped.values())
    ]
    if pairs.empty:
        return reasons or [
            "No spindles were found on the scalp channels, so there is no propagation to measure."
        ]
    who = "in the pooled cohort" if params.pool else "of all subjects"
    shown = pairs[(pairs["subject"] == POOLED) == params.pool]
    near = shown[shown["adjacent"]]
    far = shown[~shown["adjacent"]]
    accepted = near[near["status"] == "accepted"]
    first = f"{len(accepted)} of {len(near)} adjacent channel pairs {who} pass the paper's criteria"
    statements = [
        f"{first}, with a median delay of {accepted['delay_ms'].median():.1f} ms. Spindles that do"
        " not travel pass them too."
        if len(accepted)
        else f"{first}."
    ]
    if (near["status"] == "too_few").all():
        most = f"{near['n'].max()} propagations, and {params.min_count} are needed"
        statements = [f"There are too few spindles to judge delays: the best pair has {most}."]
    statements.append(
        f"The median FDR bound is {near['fdr_bound'].median():.2f} for adjacent pairs and"
        f" {far['fdr_bound'].median():.2f} for the others."
    )
    if accepted["control_delay_ms"].notna().any():
        statements.append(
            "Simulated spindles with no delay at all get"
            f" {accepted['control_delay_ms'].median():.1f} ms on the same pairs, because the"
            " method reverses negative delays. Only a signed delay whose interval excludes zero"
            " shows a direction."
        )
    if "phase_delay_ms" in near and len(phased := near.dropna(subset="phase_delay_ms")):
        directed = (phased["phase_low_ms"] > 0) | (phased["phase_high_ms"] < 0)
        statements.append(
            f"By the phase of the cross-spectrum, {directed.sum()} of {len(phased)} adjacent pairs"
            " have a delay whose 95% interval excludes zero; 5% do so by chance. That"
            f" delay wraps at ±{phased['phase_wrap_ms'].median():.0f} ms."
        )
    if few := [
        name for name, x in pairs.groupby("subject", sort=False) if (x["status"] == "too_few").all()
    ]:
        advice = "" if params.pool else " Set propagation.pool to treat the cohort as one subject."
        statements.append(
            f"Too few spindles remain for {', '.join(few)}: no pair has the {params.min_count}"
            f" propagations that C4 needs.{advice}"
        )
    return statements + reasons


def _published(tables: dict[str, pd.DataFrame]) -> dict[str, float]:
    """The figures that the paper gives for its own nights."""
    found = {"correlation": tables["propagation_correlations"]["spearman"].astype(float).median()}
    for row in tables["propagation_regressions"].itertuples():
        found |= {f"{row.regression}.{x}": getattr(row, x) for x in ("slope", "r", "r_squared")}
    for row in tables["propagation_threshold_variance"].itertuples():
        found[f"variance_percent.{row.factor}"] = row.variance_percent
    for row in tables["propagation_cohort"].itertuples():
        pair = f"{row.reference}.{row.test}"
        if pair in PUBLISHED_PAIRS:
            found |= {f"{x}.{pair}": getattr(row, x) for x in ("fdr_bound", "delay_ms")}
    return found


def summarise_propagation(
    nights: pd.DataFrame,
    subjects: pd.DataFrame,
    pooled: pd.DataFrame | None,
    adjacent: set[tuple[str, str]],
    skipped: dict[str, str],
    params: PropagationParams,
) -> Results:
    """The results from the pair tables of each night, each subject and any pooled cohort."""
    pairs = stack([subjects, *([] if pooled is None else [labelled(pooled, subject=POOLED)])])
    pairs, nights = (
        x.assign(
            adjacent=np.array(
                [p in adjacent for p in zip(x["reference"], x["test"], strict=True)], bool
            )
        )
        for x in (pairs, nights)
    )
    cohort = _cohort(nights)
    tables = {
        "propagation_pairs": pairs,
        "propagation_nights": nights,
        "propagation_rejections": _rejections(nights),
        "propagation_threshold_variance": _threshold_variance(nights),
        "propagation_cohort": cohort,
        "propagation_regressions": _regressions(nights, cohort),
        "propagation_correlations": _correlations(pairs),
    }
    shown = pairs[((pairs["subject"] == POOLED) == params.pool) & pairs["adjacent"]]
    findings = {
        "propagation.adjacent.fdr_bound": shown["fdr_bound"].median(),
        "propagation.adjacent.accepted_percent": 100 * (shown["status"] == "accepted").mean(),
        "propagation.adjacent.delay_ms": shown["delay_ms"][shown["status"] == "accepted"].median(),
    }
    findings |= {f"propagation_paper.{k}": v for k, v in _published(tables).items()}
    return Results(tables, findings, _statements(pairs, skipped, params))


def stated_origins(fields: pd.DataFrame) -> pd.DataFrame:
    return fields[fields["origin"] != ""][ORIGINS.names]


def origin_statements(parts: Iterable[pd.DataFrame], params: PropagationParams) -> list[str]:
    """Sentences on the origins of every recording's fields."""
    counts = Counter(origin for fields in parts for origin in fields["origin"].tolist())
    n_fields = counts.total()
    del counts[""]
    if not n_fields:
        return []
    if not counts:
        return [f"None of the {n_fields:,} fields has delays that can support an origin."]
    commonest = ", ".join(f"{name} ({count})" for name, count in counts.most_common(3))
    return [
        f"{counts.total():,} of {n_fields:,} fields have an origin with a confidence of"
        f" {params.min_confidence:g} or more, most often {commonest}."
    ]
