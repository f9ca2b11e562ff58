"""The QPS paper's Tables 2-6, and the comparison of starting values."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from spindleflow.aggregate.inference import mean_test, rank_sum
from spindleflow.analyses.qps.method import PARAMETERS, TABLE_2_SPINDLE, QpsParams
from spindleflow.analyses.qps.tables import (
    ERROR_SUMMARY,
    NON_SPINDLES,
    OF_ERRORS,
    START_SUMMARY,
    VARIANCES,
)
from spindleflow.core.tabular.frames import empty, from_rows, stack
from spindleflow.core.tabular.pooling import Pool
from spindleflow.core.tabular.results import Results
from spindleflow.detect.sources import source_words

ERRORS = list(OF_ERRORS)
KEY = ["recording", "source", "channel", "onset", "duration"]
WORSE = 1.01
"""A fit is worse than another if its squared error is this many times as large."""
LEVEL = 0.01
"""The paper's, for Tables 5 and 6."""
STARTS = {"5": ("fixed", "fixed"), "6": ("fixed", "zero"), "analytic": ("analytic", "analytic")}
"""Table to the starting values of spindles, and of other seconds."""


def _one_recording(fits: pd.DataFrame) -> pd.DataFrame:
    """The fits of the one recording that the paper's experiment uses.

    It is the one whose random segments lie latest, which depends on neither the fits, the names nor
    the order of the sheet.
    """
    if fits.empty:
        return fits
    latest = fits.groupby("recording")["onset"].sum().idxmax()
    return fits[fits["recording"] == latest]


def _delta(fits: pd.DataFrame) -> pd.DataFrame:
    """Table 2."""
    estimates = fits[PARAMETERS].astype(float)
    spread = {"mean": estimates.mean(), "minimum": estimates.min(), "maximum": estimates.max()}
    spread |= {
        name: estimates.quantile(q) for name, q in (("q1", 0.25), ("median", 0.5), ("q3", 0.75))
    }
    return pd.DataFrame(
        {"parameter": PARAMETERS, "true": TABLE_2_SPINDLE}
        | {k: v.to_numpy() for k, v in spread.items()}
    )


def _error_row(source: str, subject: str, pool: Pool) -> dict[str, Any]:
    row = {"source": source, "subject": subject, "n_spindles": len(pool)}
    row |= {f"{name}_percent": 100 * pool.mean(name) for name in ("converged", "flagged")}
    row |= {f"mean_{name}": pool.mean(name) for name in ERRORS}
    return row | {f"median_{name}": pool.rows[name].median() for name in ERRORS}


class _Segments:
    """The parameters of one kind of segment: pooled, and as each subject's median."""

    def __init__(self) -> None:
        self.pool = Pool()
        self._medians: list[pd.DataFrame] = []

    def add(self, fits: pd.DataFrame) -> None:
        self.pool.add(fits[PARAMETERS])
        self._medians.append(fits[PARAMETERS].astype(float).groupby(fits["subject"]).median())

    def medians(self, name: str) -> pd.Series:
        self._medians = [pd.concat(self._medians)]
        return self._medians[0][name]


def _compared(spindles: _Segments, other: _Segments, name: str) -> dict[str, Any]:
    """The paper's test, whose unit is the segment, and one whose unit is the subject."""
    p = rank_sum(spindles.pool.rows[name], other.pool.rows[name])
    within = mean_test(spindles.medians(name) - other.medians(name))
    return {
        "parameter": name,
        "spindle_median": spindles.pool.rows[name].median(),
        "non_spindle_median": other.pool.rows[name].median(),
        "p_value": p,
        "differs": p < LEVEL,
        "subjects_difference": within["mean"],
        "subjects_p_value": within["p_value"],
        "differs_in_subjects": within["p_value"] < LEVEL,
    }


def _of_kind(rows: pd.DataFrame, kind: str) -> pd.DataFrame:
    return rows[rows["kind"] == kind].drop(columns="kind")


class _Cohort:
    """What the tables need of the subjects seen so far."""

    def __init__(self, start: str) -> None:
        self.start = start
        self.delta = empty(["recording", *PARAMETERS])
        self.subjects: list[pd.DataFrame] = []
        self.error_rows: dict[str, list[dict]] = defaultdict(list)
        self.errors: dict[str, Pool] = defaultdict(Pool)
        self.sound: dict[str, Pool] = defaultdict(Pool)
        self.starts: dict[tuple[str, str], Pool] = defaultdict(Pool)
        self.spindles: dict[tuple[str, str], _Segments] = defaultdict(_Segments)
        self.others: dict[tuple[str, str], _Segments] = defaultdict(_Segments)

    def add(self, rows: pd.DataFrame) -> None:
        self.delta = _one_recording(stack([self.delta, _of_kind(rows, "delta")]))
        spindles = _of_kind(rows, "spindle")
        self._add_fits(spindles[spindles["start"] == self.start])
        best = spindles.groupby(KEY)["sse_uv2"].transform("min")
        spindles = spindles.assign(
            worse=spindles["sse_uv2"] > WORSE * best, ok=spindles["flag"] == "ok"
        )
        for key, of_start in spindles.groupby(["source", "start"], sort=False):
            self.starts[key].add(of_start[[]], of_start[["converged", "ok", "worse", "r_squared"]])
            self.spindles[key].add(of_start)
        for key, of_start in _of_kind(rows, "non_spindle").groupby(["source", "start"]):
            self.others[key].add(of_start)

    def _add_fits(self, fits: pd.DataFrame) -> None:
        fits = fits.assign(flagged=fits["flag"] != "ok")
        for (source, subject), of_subject in fits.groupby(["source", "subject"], sort=False):
            for pool in (self.errors[source], alone := Pool()):
                pool.add(of_subject[ERRORS], of_subject[["converged", "flagged"]])
            self.error_rows[source].append(_error_row(source, subject, alone))
        sound = fits[~fits["flagged"]].astype(dict.fromkeys(PARAMETERS, float))
        for source, of_source in sound.groupby("source", sort=False):
            self.sound[source].add(of_source[[]], of_source[PARAMETERS])
        groups = sound.groupby(["source", "subject"], sort=False)[PARAMETERS]
        self.subjects.append(groups.mean().join(groups.std().add_suffix("_sd")).reset_index())

    def error_table(self) -> pd.DataFrame:
        """Table 3. The subject `pooled` holds all of a source's spindles."""
        rows = []
        for source, subject_rows in self.error_rows.items():
            rows += [*subject_rows, _error_row(source, "pooled", self.errors[source])]
        return from_rows(rows, ERROR_SUMMARY.names)

    def variance_table(self) -> pd.DataFrame:
        rows = (
            {"source": source} | {name: pool.var(name) for name in PARAMETERS}
            for source, pool in self.sound.items()
        )
        return from_rows(rows, VARIANCES.names)

    def start_table(self) -> pd.DataFrame:
        """How each start does, and how often its fit is worse than the other's by over 1%."""
        rows = []
        for (source, start), pool in self.starts.items():
            row = {"source": source, "start": start, "mean_r_squared": pool.mean("r_squared")}
            shares = {f"{x}_percent": 100 * pool.mean(x) for x in ("converged", "ok", "worse")}
            rows.append(row | shares)
        return from_rows(rows, START_SUMMARY.names)

    def non_spindle_table(self) -> pd.DataFrame:
        """Tables 5 and 6, and the same with the analytic start for both."""
        rows = []
        for table, starts in STARTS.items():
            for spindle_key, other in product(self.spindles, sorted(self.others)):
                if (spindle_key[1], other[1]) == starts:
                    names = {"table": table, "source": spindle_key[0], "non_spindles": other[0]}
                    both = self.spindles[spindle_key], self.others[other]
                    rows += [names | _compared(*both, name) for name in PARAMETERS]
        return from_rows(rows, NON_SPINDLES.names)


def summarise_subjects(parts: Iterable[pd.DataFrame], source: str, params: QpsParams) -> Results:
    """The results from fits of every `kind`, in parts that each hold whole subjects."""
    cohort = _Cohort(params.start)
    for rows in parts:
        cohort.add(rows)
    tables = {
        "qps_delta": _delta(cohort.delta),
        "qps_errors": cohort.error_table(),
        "qps_variances": cohort.variance_table(),
        "qps_subjects": stack(cohort.subjects),
        "qps_starts": cohort.start_table(),
        "qps_non_spindles": cohort.non_spindle_table(),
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
        f" spindles ({source_words(source)}); the median error is"
        f" {main['median_frequency_error_percent']:.2f}%"
        f" in frequency and {main['median_energy_error_percent']:.1f}% in energy."
    )
    flagged = (
        f"{np.round(main['flagged_percent'], 1)}% are flagged. They stay in qps.tsv and in the"
        " errors, but not in the parameters' spreads."
    )
    return Results(tables, findings, [statement, flagged])
