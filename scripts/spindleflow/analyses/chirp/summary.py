"""The statistics of instantaneous frequency (Shimizu and Wu, section 4.3), and their control."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from spindleflow.aggregate.inference import ALPHA, correlation, mean_test
from spindleflow.analyses.chirp.method import FIT_COLUMNS
from spindleflow.analyses.chirp.tables import CURVES, EFFECT_TESTS, STATISTICS
from spindleflow.core.params import Range
from spindleflow.core.tabular.frames import from_rows, stack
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


def _statistics(pool: Pool) -> Iterator[dict]:
    """The statistics with the spindle as the unit, as in the paper."""

    def spread(name: str) -> dict:
        return {"statistic": name, "value": pool.mean(name), "sd": np.sqrt(pool.var(name))}

    yield {"statistic": "n_spindles", "value": len(pool)}
    yield from map(spread, FIT_COLUMNS)
    for name in BETAS[1:]:
        n_negative = pool.total(f"{name}_negative")
        n_signed = pool.total(f"{name}_signed")
        yield {
            "statistic": f"{_symbol(name)}_negative_percent",
            "value": 100 * n_negative / len(pool),
            "p_value": stats.binomtest(n_negative, n_signed).pvalue if n_signed else np.nan,
        }
    for first, second in combinations(BETAS, 2):
        r, p = correlation(pool.rows[first], pool.rows[second])
        name = f"correlation_{_symbol(first)}_{_symbol(second)}"
        yield {"statistic": name, "value": r, "p_value": p}
    gain = pool.rows["rrmse_gain"]
    yield spread("rrmse_gain") | {"p_value": stats.wilcoxon(gain).pvalue if gain.any() else np.nan}


def _symbol(column: str) -> str:
    return column.partition("_")[0]


def _verdict(plain: dict[str, float], paired: dict[str, float]) -> str:
    if np.isnan(paired["p_value"]):
        return "untested"
    is_significant = paired["p_value"] < ALPHA / len(EFFECTS) and plain["p_value"] < ALPHA
    has_same_sign = paired["mean"] * plain["mean"] > 0
    return "survives" if is_significant and has_same_sign else "does not survive"


def _effects(subjects: pd.DataFrame, source: str) -> pd.DataFrame:
    """Each subject's mean against zero, and against their own constant-frequency control."""
    real = subjects[subjects["source"] == source].set_index("subject")
    control = subjects[subjects["source"] == "control_constant"].set_index("subject")
    rows = []
    if len(real):
        for name in EFFECTS:
            plain = mean_test(real[name])
            paired = mean_test(real[name] - control[name])
            row = {"source": source, "effect": name, **plain, "control_mean": control[name].mean()}
            row |= {f"excess_{key}": paired[key] for key in ("mean", "low", "high", "p_value")}
            rows.append(row | {"verdict": _verdict(plain, paired)})
    return from_rows(rows, EFFECT_TESTS.names)


def _statements(effects: pd.DataFrame, findings: dict[str, float], source: str) -> list[str]:
    if effects.empty:
        return ["There are no spindles whose instantaneous frequency could be measured."]
    figures = {
        k: findings[f"chirp.{source}.{k}"] for k in ("n_spindles", *BETAS, "beta1_negative_percent")
    }
    statements = [
        f"In {figures['n_spindles']:,.0f} spindles ({source_words(source)}) the frequency is"
        f" {figures['beta0_hz']:.2f} Hz"
        f" at the centre and changes by {figures['beta1_hz_per_s']:+.2f} Hz/s;"
        f" {figures['beta1_negative_percent']:.0f}% slow down."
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
    """The results from fits and their controls, in parts that each hold whole subjects."""
    pools: dict[str, Pool] = defaultdict(Pool)
    means = []
    n_curves = 0
    touching = 0
    for fits, control in parts:
        both = _with_controls(fits, control, source)
        groups = both.groupby(["source", "subject"], sort=False)
        own_means = groups[[*FIT_COLUMNS, "rrmse_gain"]].mean()
        means.append(groups.size().to_frame("n_spindles").join(own_means).reset_index())
        for name, of_source in both.groupby("source", sort=False):
            _add_to_pool(pools[name], of_source)
        curves = [curve for curve in fits["if_hz"][fits["source"] == source] if len(curve)]
        touching += sum(c.min() <= band[0] + 1e-3 or c.max() >= band[1] - 1e-3 for c in curves)
        n_curves += len(curves)
    subjects = stack(means)
    is_control = subjects["source"].astype(str).str.startswith(CONTROL)
    subjects = stack([subjects[~is_control], subjects[is_control]])
    names = subjects["source"].unique()
    rows = [{"source": name} | row for name in names for row in _statistics(pools[name])]
    findings = {f"chirp.{row['source']}.{row['statistic']}": row["value"] for row in rows}
    effects = _effects(subjects, source)
    statistics = from_rows(rows, STATISTICS.names)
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
    return fits[CURVES.names]
