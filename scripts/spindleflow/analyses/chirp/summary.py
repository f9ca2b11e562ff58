"""The statistics of instantaneous frequency (Shimizu and Wu, section 4.3), and their control."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from spindleflow.aggregate.inference import ALPHA, correlation, mean_test
from spindleflow.analyses.chirp.method import FIT_COLUMNS
from spindleflow.core.params import Range
from spindleflow.core.tabular.frames import frame, stack
from spindleflow.core.tabular.pooling import Pool
from spindleflow.core.tabular.results import Results
from spindleflow.detect.sources import source_words

BETAS = FIT_COLUMNS[:3]
CONTROL = "control_"
EFFECTS = {
    "beta1_hz_per_s": ("A change of frequency within spindles (β1)", "Hz/s"),
    "beta2_hz_per_s2": ("Curvature of the frequency (β2)", "Hz/s²"),
    "rrmse_gain": ("The quadratic's better fit (fall in RRMSE)", ""),
}


def _add_to_pool(pool: Pool, fits: pd.DataFrame) -> None:
    signs = {f"{name}_negative": fits[name] < -1e-9 for name in BETAS[1:]}
    signs |= {f"{name}_signed": fits[name].abs() > 1e-9 for name in BETAS[1:]}
    pool.add(fits[[*BETAS, "rrmse_gain"]], fits[FIT_COLUMNS[len(BETAS) :]].assign(**signs))


def _statistics(pool: Pool) -> dict[str, tuple[float, float, float]]:
    """Name to (value, SD, p-value), with the spindle as the unit, as in the paper."""
    found: dict[str, tuple[float, float, float]] = {"n_spindles": (len(pool), np.nan, np.nan)}
    found |= {name: (pool.mean(name), np.sqrt(pool.var(name)), np.nan) for name in FIT_COLUMNS}
    for name in BETAS[1:]:
        negative = pool.total(f"{name}_negative")
        signed = pool.total(f"{name}_signed")
        p = stats.binomtest(negative, signed).pvalue if signed else np.nan
        found[f"{name[:5]}_negative_percent"] = 100 * negative / len(pool), np.nan, p
    for a, b in combinations(BETAS, 2):
        r, p = correlation(pool.rows[a], pool.rows[b])
        found[f"correlation_{a[:5]}_{b[:5]}"] = r, np.nan, p
    gain = pool.rows["rrmse_gain"]
    p = stats.wilcoxon(gain).pvalue if gain.any() else np.nan
    found["rrmse_gain"] = pool.mean("rrmse_gain"), np.sqrt(pool.var("rrmse_gain")), p
    return found


def _effects(subjects: pd.DataFrame, source: str) -> pd.DataFrame:
    """Each subject's mean against zero, and against their own constant-frequency control."""
    real, control = (
        subjects[subjects["source"] == name].set_index("subject")
        for name in (source, "control_constant")
    )
    rows = []
    for name in EFFECTS if len(real) else ():
        plain = mean_test(real[name])
        paired = mean_test(real[name] - control[name])
        significant = paired["p_value"] < ALPHA / len(EFFECTS) and plain["p_value"] < ALPHA
        survives = significant and paired["mean"] * plain["mean"] > 0
        verdict = (
            "untested"
            if np.isnan(paired["p_value"])
            else "survives"
            if survives
            else "does not survive"
        )
        row = {"source": source, "effect": name, **plain, "control_mean": control[name].mean()}
        rows.append(row | {f"excess_{k}": v for k, v in paired.items()} | {"verdict": verdict})
    columns = "source effect n_subjects mean low high p_value control_mean"
    return frame(rows, f"{columns} excess_mean excess_low excess_high excess_p_value verdict")


def _statements(effects: pd.DataFrame, findings: dict[str, float], source: str) -> list[str]:
    if effects.empty:
        return ["There are no spindles whose instantaneous frequency could be measured."]
    own = {
        k: findings[f"chirp.{source}.{k}"] for k in ("n_spindles", *BETAS, "beta1_negative_percent")
    }
    statements = [
        f"In {own['n_spindles']:,.0f} spindles ({source_words(source)}) the frequency is"
        f" {own['beta0_hz']:.2f} Hz"
        f" at the centre and changes by {own['beta1_hz_per_s']:+.2f} Hz/s;"
        f" {own['beta1_negative_percent']:.0f}% slow down."
    ]
    for row in effects.itertuples():
        title, unit = EFFECTS[row.effect]
        sizes = f"{row.mean:.3g} against {row.control_mean:.3g} {unit}".strip()
        if row.verdict == "untested":
            statements.append(
                f"{title} is not tested against the control: that needs two subjects with control"
                " bursts."
            )
        else:
            test = f"{row.n_subjects} subjects, paired p = {row.excess_p_value:.2g}"
            statements.append(
                f"{title} {row.verdict} the control: {sizes} for constant-frequency bursts"
                f" ({test})."
            )
    return statements


def _with_controls(fits: pd.DataFrame, control: pd.DataFrame, source: str) -> pd.DataFrame:
    matched = control[control["source"] == source]
    both = stack([fits, matched.assign(source=CONTROL + matched["control"].astype(str))])
    both = both.dropna(subset=BETAS)
    return both.assign(rrmse_gain=both["rrmse_linear"] - both["rrmse_quadratic"])


def summarise_subjects(
    parts: Iterable[tuple[pd.DataFrame, pd.DataFrame]], source: str, band: Range
) -> Results:
    """From fits and their controls, in parts that each hold whole subjects."""
    pools: dict[str, Pool] = defaultdict(Pool)
    means = []
    n_curves = 0
    touching = 0
    for fits, control in parts:
        both = _with_controls(fits, control, source)
        groups = both.groupby(["source", "subject"], sort=False)
        own_means = groups[[*FIT_COLUMNS, "rrmse_gain"]].mean()
        means.append(groups.size().to_frame("n_spindles").join(own_means).reset_index())
        for name, own in both.groupby("source", sort=False):
            _add_to_pool(pools[name], own)
        curves = [curve for curve in fits["if_hz"][fits["source"] == source] if len(curve)]
        touching += sum(c.min() <= band[0] + 1e-3 or c.max() >= band[1] - 1e-3 for c in curves)
        n_curves += len(curves)
    subjects = stack(means)
    is_control = subjects["source"].astype(str).str.startswith(CONTROL)
    subjects = stack([subjects[~is_control], subjects[is_control]])
    names = subjects["source"].unique()
    rows = [(name, k, *v) for name in names for k, v in _statistics(pools[name]).items()]
    findings = {f"chirp.{name}.{k}": value for name, k, value, _, _ in rows}
    effects = _effects(subjects, source)
    statistics = pd.DataFrame(rows, columns=["source", "statistic", "value", "sd", "p_value"])
    tables = {"chirp_subjects": subjects, "chirp_statistics": statistics, "chirp_effects": effects}
    statements = _statements(effects, findings, source)
    if n_curves:
        findings["chirp.touching_edge_percent"] = share = 100 * touching / n_curves
        advice = " They are clipped there: for faster or slower spindles, widen conceft.ridge_hz."
        statements.append(
            f"{touching} of {n_curves} curves ({share:.0f}%) touch an edge of the"
            f" {band[0]:g}-{band[1]:g} Hz band.{advice if touching else ''}"
        )
    return Results(tables, findings, statements)


def without_curves(fits: pd.DataFrame) -> pd.DataFrame:
    return fits.drop(columns="if_hz")


def only_curves(fits: pd.DataFrame) -> pd.DataFrame:
    return fits[["recording", "subject", "source", "channel", "onset", "duration", "if_hz"]]


def summarise_chirp(fits: pd.DataFrame, control: pd.DataFrame, source: str, band: Range) -> Results:
    """`source` is the one that the effects are tested on, and `band` that of the ridges."""
    results = summarise_subjects([(fits, control)], source, band)
    results.tables["chirp"] = without_curves(fits)
    results.tables["chirp_curves"] = only_curves(fits)
    results.tables["chirp_control"] = without_curves(control)
    return results
