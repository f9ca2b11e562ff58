"""The QPS paper's Tables 2-6, and the comparison of starting values."""

from typing import Any

import numpy as np
import pandas as pd

from spindleflow.aggregate.inference import mean_test, rank_sum
from spindleflow.analyses.qps.method import PARAMETERS, TABLE_2_SPINDLE, QpsParams
from spindleflow.core.frames import frame
from spindleflow.core.results import Results

ERRORS = ["energy_error_percent", "frequency_error_percent"]
KEY = ["recording", "source", "channel", "onset", "duration"]
LEVEL = 0.01
"""The paper's, for Tables 5 and 6."""
STARTS = {"5": ("fixed", "fixed"), "6": ("fixed", "zero"), "analytic": ("analytic", "analytic")}
"""Table to the starting values of spindles, and of other seconds."""


def _delta(fits: pd.DataFrame) -> pd.DataFrame:
    """Table 2, on the first recording that has spindle-free time."""
    first = fits[fits["recording"].isin(fits["recording"].iloc[:1])][PARAMETERS].astype(float)
    spread = {"mean": first.mean(), "minimum": first.min(), "maximum": first.max()}
    spread |= {name: first.quantile(q) for name, q in (("q1", 0.25), ("median", 0.5), ("q3", 0.75))}
    return pd.DataFrame(
        {"parameter": PARAMETERS, "true": TABLE_2_SPINDLE}
        | {k: v.to_numpy() for k, v in spread.items()}
    )


def _errors(fits: pd.DataFrame) -> pd.DataFrame:
    """Table 3. The subject `pooled` holds all of a source's spindles."""
    rows = []
    for source, own in fits.groupby("source", sort=False):
        for subject, x in [*own.groupby("subject", sort=False), ("pooled", own)]:
            row = {"source": source, "subject": subject, "n_spindles": len(x)}
            row |= {
                "converged_percent": 100 * x["converged"].mean(),
                "flagged_percent": 100 * (x["flag"] != "ok").mean(),
            }
            rows.append(
                row | {f"{how}_{k}": x[k].agg(how) for how in ("mean", "median") for k in ERRORS}
            )
    errors = " ".join(f"{how}_{k}" for how in ("mean", "median") for k in ERRORS)
    return frame(rows, f"source subject n_spindles converged_percent flagged_percent {errors}")


def _starts(spindles: pd.DataFrame) -> pd.DataFrame:
    """How each start does, and how often its fit is worse than the other's by over 1%."""
    best, rows = spindles.groupby(KEY)["sse_uv2"].transform("min"), []
    for (source, start), x in spindles.assign(worse=spindles["sse_uv2"] > 1.01 * best).groupby(
        ["source", "start"], sort=False
    ):
        shares = (
            100 * x["converged"].mean(),
            100 * (x["flag"] == "ok").mean(),
            100 * x["worse"].mean(),
        )
        rows.append((source, start, *shares, x["r_squared"].mean()))
    columns = "source start converged_percent ok_percent worse_percent mean_r_squared"
    return pd.DataFrame(rows, columns=columns.split())


def _compared(own: pd.DataFrame, other: pd.DataFrame, name: str) -> dict[str, Any]:
    """The paper's test, whose unit is the segment, and one whose unit is the subject."""
    p = rank_sum(own[name], other[name])
    medians = [x[name].astype(float).groupby(x["subject"]).median() for x in (own, other)]
    within = mean_test(medians[0] - medians[1])
    return {
        "parameter": name,
        "spindle_median": own[name].median(),
        "non_spindle_median": other[name].median(),
        "p_value": p,
        "differs": p < LEVEL,
        "subjects_difference": within["mean"],
        "subjects_p_value": within["p_value"],
        "differs_in_subjects": within["p_value"] < LEVEL,
    }


def _non_spindles(spindles: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """Tables 5 and 6, and the same with the analytic start for both."""
    rows = []
    for table, (own_start, other_start) in STARTS.items():
        for source, own in spindles[spindles["start"] == own_start].groupby("source", sort=False):
            for group, other in others[others["start"] == other_start].groupby("source"):
                names = {"table": table, "source": source, "non_spindles": group}
                rows += [names | _compared(own, other, name) for name in PARAMETERS]
    columns = "table source non_spindles parameter spindle_median non_spindle_median p_value"
    columns += " differs subjects_difference subjects_p_value differs_in_subjects"
    return frame(rows, columns)


def summarise_qps(rows: pd.DataFrame, source: str, params: QpsParams) -> Results:
    """`rows` are of each `kind`: spindle, non_spindle or delta. Spreads leave flagged fits out."""
    spindles, others, delta = (
        rows[rows["kind"] == kind].drop(columns="kind")
        for kind in ("spindle", "non_spindle", "delta")
    )
    fits = spindles[spindles["start"] == params.start]
    sound = fits[fits["flag"] == "ok"].astype(dict.fromkeys(PARAMETERS, float))
    by_subject = sound.groupby(["source", "subject"], sort=False)[PARAMETERS]
    tables = {
        "qps": fits,
        "qps_delta": _delta(delta),
        "qps_errors": _errors(fits),
        "qps_variances": sound.groupby("source", sort=False, as_index=False)[PARAMETERS].var(),
        "qps_subjects": by_subject.mean().join(by_subject.std().add_suffix("_sd")).reset_index(),
        "qps_starts": _starts(spindles),
        "qps_non_spindles": _non_spindles(spindles, others),
    }
    pooled = (
        tables["qps_errors"]
        .query("subject == 'pooled'")
        .drop(columns="subject")
        .set_index("source")
    )
    findings = {f"qps.{name}.{k}": v for name, row in pooled.iterrows() for k, v in row.items()}
    for name, row in tables["qps_variances"].set_index("source").iterrows():
        findings |= {f"qps.{name}.variance.{k[0]}": v for k, v in row.items()}
    findings |= {
        f"qps.delta.{row.parameter[0]}": row.mean for row in tables["qps_delta"].itertuples()
    }
    counts = (
        tables["qps_non_spindles"].groupby(["table", "source", "non_spindles"])["differs"].sum()
    )
    findings |= {
        f"qps.{name}.table_{table}.{group}": count for (table, name, group), count in counts.items()
    }
    if source not in pooled.index:
        return Results(tables, findings, ["There are no spindles to fit the QPS model to."])
    main = pooled.loc[source]
    statement = (
        f"The QPS fit converged for {main['converged_percent']:.1f}% of {main['n_spindles']:,.0f}"
        f" spindles ({source}); the median error is {main['median_frequency_error_percent']:.2f}%"
        f" in frequency and {main['median_energy_error_percent']:.1f}% in energy."
    )
    flagged = (
        f"{np.round(main['flagged_percent'], 1)}% are flagged. They stay in qps.tsv and in the"
        " errors, but not in the parameters' spreads."
    )
    return Results(tables, findings, [statement, flagged])
