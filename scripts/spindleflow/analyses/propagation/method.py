"""Criteria C1-C4 and the delays per pair of channels (O'Reilly and Nielsen, sections 3.5-3.9)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtr, chdtri

from spindleflow.analyses.propagation.fields import build_fields
from spindleflow.analyses.propagation.phase_delay import clustered_mean, phase_columns
from spindleflow.analyses.propagation.tables import OF_PAIR
from spindleflow.core.params import setting
from spindleflow.core.tabular.frames import from_rows, stack

PAIR = ["reference", "test"]
MCD_TAIL = 0.025
"""The share of a normal distribution that the reweighting leaves out."""


@dataclass(frozen=True)
class PropagationParams:
    """The criteria of the propagation analysis. A change reuses the comparisons."""

    detector: str = setting("rms", "The detector that is run on every scalp channel.")
    alpha: float = setting(
        0.1,
        "The share α of the comparisons with unrelated EEG that pass criterion C1.",
        above=0,
        maximum=1,
    )
    outlier_iqr: float = setting(
        1.5, "Criterion C2: Tukey's fence for outliers, in interquartile ranges.", above=0
    )
    merge_s: float = setting(
        0.5,
        "Rule 2: the onsets within a propagation field differ by less than this, in seconds.",
        above=0,
    )
    max_sd_ms: float = setting(
        28.8, "Criterion C3: the maximum SD of a pair's delays, in ms.", above=0
    )
    min_count: int = setting(
        40, "Criterion C4: the minimum number of a pair's propagations.", minimum=2
    )
    pool: bool = setting(
        False, "Whether to treat the cohort as one subject too, which helps with short recordings."
    )
    min_phase_count: int = setting(
        10, "The minimum number of spindles for a phase delay.", minimum=3
    )
    min_confidence: float = setting(
        0.8,
        "The minimum confidence at which the origin of a field is reported.",
        above=0,
        maximum=1,
    )


def mcd(values: np.ndarray) -> tuple[float, float]:
    """Mean and SD by the reweighted minimum covariance determinant, exact in one dimension."""
    x = np.sort(np.asarray(values, float))
    if not len(x):
        return np.nan, np.nan
    if len(x) < 3:
        return float(x.mean()), float(x.std(ddof=1)) if len(x) > 1 else np.nan
    size = len(x) // 2 + 1
    sums = np.r_[0, np.cumsum((x - x[len(x) // 2]) ** 1)]
    squares = np.r_[0, np.cumsum((x - x[len(x) // 2]) ** 2)]
    scatter = squares[size:] - squares[:-size] - (sums[size:] - sums[:-size]) ** 2 / size
    tightest = x[scatter.argmin() :][:size]

    def variance(kept: np.ndarray, share: float) -> float:
        """Made consistent for the central `share` of a normal distribution."""
        return kept.var() * share / chdtr(3, chdtri(1, 1 - share))

    limit = chdtri(1, MCD_TAIL) * variance(tightest, size / len(x))
    kept = x[(x - tightest.mean()) ** 2 <= limit + 1e-12]
    return float(kept.mean()), float(np.sqrt(variance(kept, 1 - MCD_TAIL)))


def judge(comparisons: pd.DataFrame, params: PropagationParams) -> pd.DataFrame:
    """One subject's comparisons with each pair's `threshold` λ and a `verdict`: C1, C2 or valid.

    Those without a similarity or a threshold are left out. One without a peak fails C2.
    """
    threshold = comparisons.groupby(PAIR, observed=True)["offset_similarity"].transform(
        "quantile", 1 - params.alpha
    )
    judged = comparisons.assign(threshold=threshold).dropna(subset=["similarity", "threshold"])
    similar = judged["similarity"] > judged["threshold"]
    delays = judged["delay_ms"].where(similar).groupby([judged[k] for k in PAIR], observed=True)
    low = delays.transform("quantile", 0.25)
    high = delays.transform("quantile", 0.75)
    fence = params.outlier_iqr * (high - low)
    usual = judged["delay_ms"].between(low - fence, high + fence)
    verdict = pd.Categorical.from_codes(similar * (1 + usual.astype(int)), ["C1", "C2", "valid"])
    return judged.assign(verdict=verdict)


def links_of(judged: pd.DataFrame, params: PropagationParams) -> pd.DataFrame:
    """The links of the fields of each recording in `judged`."""
    valid = judged[judged["verdict"] == "valid"]
    nights = [night for _, night in valid.groupby("recording", observed=True)] or [valid]
    return stack(build_fields(night, params.merge_s).links for night in nights)


def _signed(delays: np.ndarray, kept: np.ndarray, subjects: np.ndarray) -> tuple[float, float]:
    """The mean of the delays that C2 kept, and half its 95% interval.

    Dropping outliers hides some of the mean's spread, so the interval is a trimmed mean's.
    """
    if not kept.any():
        return np.nan, np.nan
    winsorised = np.clip(delays, delays[kept].min(), delays[kept].max())
    return delays[kept].mean(), clustered_mean(winsorised, subjects)[1] / kept.mean()


def pair_table(
    judged: pd.DataFrame, links: pd.DataFrame, params: PropagationParams
) -> pd.DataFrame:
    """A row per ordered pair: what each criterion rejected, the FDR bound and the delays."""
    compared = judged.groupby(PAIR, observed=True).indices
    linked = links.groupby(PAIR, observed=True).indices
    verdicts = judged["verdict"].cat.codes.to_numpy()
    subjects = pd.factorize(judged["subject"])[0]
    delays = judged["delay_ms"].to_numpy(float)
    thresholds = judged["threshold"].to_numpy(float)
    turned = links["delay_ms"].to_numpy(float)
    nothing = np.empty(0, int)
    rows = []
    pairs = sorted({*compared, *linked})
    for pair in pairs:
        of_pair = compared.get(pair, nothing)
        found = turned[linked.get(pair, nothing)]
        c1, c2, valid = np.bincount(verdicts[of_pair], minlength=3)
        mean, sd = mcd(found)
        similar = of_pair[(verdicts[of_pair] > 0) & np.isfinite(delays[of_pair])]
        signed, half = _signed(delays[similar], verdicts[similar] == 2, subjects[similar])
        status = "too_variable" if sd > params.max_sd_ms else "accepted"
        status = "too_few" if len(found) < params.min_count else status
        expected = params.alpha * len(of_pair) or np.nan
        bound = expected / (c2 + valid) if c2 + valid else np.maximum(expected, 1)
        threshold = thresholds[of_pair[0]] if len(of_pair) else np.nan
        row = {
            "reference": pair[0],
            "test": pair[1],
            "n": len(found),
            "delay_ms": mean,
            "sd_ms": sd,
            "fdr_bound": bound,
            "status": status,
            "signed_delay_ms": signed,
            "signed_low_ms": signed - half,
            "signed_high_ms": signed + half,
            "threshold": threshold,
            "n_compared": len(of_pair),
            "n_rejected_c1": c1,
            "n_rejected_c2": c2,
        }
        rows.append(row)
    members = [compared.get(pair, nothing) for pair in pairs]
    phases = phase_columns(judged, members, params.min_phase_count)
    return from_rows(rows, OF_PAIR).join(phases)


def judge_both(
    comparisons: pd.DataFrame, params: PropagationParams
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The real comparisons and those marked `control`, each by thresholds of their own."""
    is_control = comparisons["control"].astype(bool)
    return judge(comparisons[~is_control], params), judge(comparisons[is_control], params)


def with_control_delays(table: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    """A pair table, with the delay that the control's `links` get by the same steps."""
    delays = links.groupby(PAIR)["delay_ms"].agg(lambda x: mcd(x)[0])
    return table.assign(control_delay_ms=by_pair(table, delays))


def assess(
    comparisons: pd.DataFrame, params: PropagationParams
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One subject's real comparisons, judged, and the pair table of all their recordings."""
    judged, control = judge_both(comparisons, params)
    table = pair_table(judged, links_of(judged, params), params)
    return judged, with_control_delays(table, links_of(control, params))


def by_pair(table: pd.DataFrame, values: pd.Series) -> np.ndarray:
    """The value for each row of a pair table, from `values` that are indexed by pair."""
    known = values.to_dict()
    return np.array(
        [known.get(pair, np.nan) for pair in zip(table["reference"], table["test"], strict=True)],
        float,
    )
