"""Group tests of phases, which a linear model does not suit."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy import stats

from spindleflow.aggregate.measures import KEYS, SPINDLES
from spindleflow.aggregate.statistics_tables import CIRCULAR_STATISTICS
from spindleflow.aggregate.subject_level import Contrast, contrast
from spindleflow.core.tabular.frames import from_rows

PREFERRED = "preferred phase"
LEAST_SUBJECTS = 3


def rayleigh_p(directions: np.ndarray) -> float:
    """Rayleigh's test of unit complex numbers, as approximated in Zar's Biostatistical Analysis."""
    n = len(directions)
    length = abs(directions.sum())
    return min(float(np.exp(np.sqrt(1 + 4 * n + 4 * (n**2 - length**2)) - 1 - 2 * n)), 1.0)


def hotelling_p(tested: Contrast) -> float:
    """The p-value of cosine and sine together, after Landler, Ruxton and Malkemper (2022)."""
    size = tested.x @ tested.x
    slope = tested.x @ tested.y / size
    errors = tested.y - np.outer(tested.x, slope)
    if np.linalg.matrix_rank(errors, 1e-9) < 2:
        return np.nan
    ratio = size * slope @ np.linalg.solve(errors.T @ errors, slope)
    return float(stats.f.sf(ratio * (tested.freedom - 1) / 2, 2, tested.freedom - 1))


def _tests(phases: pd.DataFrame, design: pd.DataFrame) -> Iterator[dict]:
    directions = np.exp(1j * np.radians(phases["value"].astype(float)))
    subjects = np.exp(1j * np.angle(directions.groupby(phases["subject"]).sum().to_numpy()))
    if len(subjects) >= LEAST_SUBJECTS:
        mean = subjects.mean()
        row = {"term": PREFERRED, "n_subjects": len(subjects), "p_value": rayleigh_p(subjects)}
        yield row | {"phase_deg": np.degrees(np.angle(mean)), "strength": abs(mean)}
    known = phases["recording"].isin(design.index)
    y = np.column_stack([np.real(directions[known]), np.imag(directions[known])])
    x = design.loc[phases["recording"][known]].to_numpy(float)
    for k, term in enumerate(design.columns):
        tested = term != "Intercept" and contrast(
            y, x, k, pd.factorize(phases["subject"][known])[0]
        )
        if tested and np.isfinite(p := hotelling_p(tested)):
            yield {"term": term, "n_subjects": len(tested.y), "p_value": p}


def circular_tests(phases: pd.DataFrame, design: pd.DataFrame) -> pd.DataFrame:
    """The tests of each phase.

    `phases` are rows of the measures, in degrees. Without a model, `design` is empty.
    """
    keys = [*KEYS[1:], "measure", "family"]
    rows = []
    phases = phases.assign(family=phases.get("family", SPINDLES))
    for names, of_measure in phases.groupby(keys, sort=False):
        about = dict(zip(keys, names, strict=True))
        about["left_out"] = " ".join(design.index.difference(of_measure["recording"]).astype(str))
        rows += [about | row for row in _tests(of_measure, design)]
    table = from_rows(rows, CIRCULAR_STATISTICS.names)
    for _, of_family in table.groupby(["term", "family"]):
        table.loc[of_family.index, "p_fdr"] = stats.false_discovery_control(of_family["p_value"])
    return table


def statements(table: pd.DataFrame, fdr: float, meanings: Mapping[str, str]) -> Iterator[str]:
    for term, of_term in table.groupby("term", sort=False):
        found = f"{(of_term['p_fdr'] <= fdr).sum()} of {len(of_term)} circular tests"
        if term == PREFERRED:
            yield f"Subjects share a preferred phase in {found}."
        else:
            yield f"For {meanings[term]}, the phase differs in {found}."
