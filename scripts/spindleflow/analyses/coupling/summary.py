"""The cohort's coupling of spindles with slow oscillations."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from spindleflow.aggregate.inference import (
    ALPHA,
    against_chance,
    beyond_chance,
    of_how_many,
    p_text,
    subject_means,
)
from spindleflow.aggregate.measures import OF_EEG
from spindleflow.analyses.coupling.tables import BY_KIND
from spindleflow.core.messages.words import counted
from spindleflow.core.tabular.common_columns import KINDS
from spindleflow.core.tabular.results import Results
from spindleflow.detect.sources import source_words


def circular_mean_deg(degrees: pd.Series) -> float:
    return float(np.degrees(np.angle(np.exp(1j * np.radians(degrees.to_numpy(float))).sum())))


def pooled_phase_deg(tested: pd.DataFrame) -> float:
    """The cohort's mean phase.

    Each row weighs by its spindles, and by how far their strength exceeds its null.
    """
    weights = tested["n_coupled"] * (tested["strength"] - tested["null_strength"]).clip(lower=0)
    weights = weights if weights.any() else tested["n_coupled"] * tested["strength"]
    vectors = np.exp(1j * np.radians(tested["phase_deg"].to_numpy(float)))
    return float(np.degrees(np.angle(weights.fillna(0).to_numpy(float) @ vectors)))


def cohort_p(tested: pd.DataFrame) -> float:
    """Simes's rule over each subject's rows, which share spindles; then Fisher's over subjects."""
    return beyond_chance(tested, "p_value")


def summarise_coupling(summary: pd.DataFrame, events: pd.DataFrame | None, source: str) -> Results:
    tables = {"coupling": summary} | ({} if events is None else {"coupling_events": events})
    tested = summary[summary["source"] == source].dropna(subset="strength")
    if tested.empty:
        count = summary["n_slow_oscillations"][summary["source"] == source].sum()
        statements = [
            (
                f"Too few spindles fall on the {count:.0f} slow oscillations to measure their"
                " coupling."
            ),
            (
                "Few slow oscillations are found in N2 alone, or in EEG that was high-passed near"
                " 1 Hz."
            ),
        ]
        return Results(tables, {}, statements)
    phase = pooled_phase_deg(tested)
    strength = tested["strength"].mean()
    p = cohort_p(tested)
    sizes = (
        f"a strength of {strength:.2f} against {tested['null_strength'].mean():.2f} in surrogate"
        f" data ({p_text(p)}), {of_how_many(tested)}"
    )
    statement = (
        f"Spindles ({source_words(source)}) on slow oscillations prefer no phase beyond chance:"
        f" {sizes}."
    )
    if p < ALPHA:
        statement = (
            f"Spindles ({source_words(source)}) on slow oscillations peak at {phase:.0f}° from"
            " the crest, with"
            f" {sizes}. The coupling is significant in {(tested['p_value'] < ALPHA).sum()} of"
            f" {counted(len(tested), 'combination')} of recording, channel and stage."
        )
    findings = {"coupling.phase_deg": phase, "coupling.strength": strength, "coupling.p_value": p}
    return Results(tables, findings, [statement])


def share_statements(summary: pd.DataFrame, source: str) -> Iterator[str]:
    tested = summary[summary["source"] == source].dropna(subset="coupled_p_value")
    if len(tested):
        share, chance = subject_means(tested, "coupled_percent", "chance_coupled_percent")
        p = beyond_chance(tested, "coupled_p_value")
        yield (
            f"{share:.0f}% of spindles lie on a slow oscillation, {of_how_many(tested)}. That is"
            f" {against_chance(share, chance, p)} chance ({chance:.0f}%; {p_text(p)})."
        )


def kind_statements(by_kind: pd.DataFrame, source: str) -> Iterator[str]:
    tested = by_kind[by_kind["source"] == source].dropna(subset="strength")
    for kind, of_kind in tested.groupby("kind"):
        p = cohort_p(of_kind)
        phase = f"peak at {pooled_phase_deg(of_kind):.0f}°"
        verdict = phase if p < ALPHA else "prefer no phase beyond chance"
        yield f"{kind.capitalize()} spindles {verdict} ({p_text(p)}), {of_how_many(of_kind)}."


def bias_statements(summary: pd.DataFrame, source: str) -> Iterator[str]:
    if (summary["detection"][summary["source"] == source] == "as_detected").any():
        yield (
            f"{source_words(source)} could see the slow waves. Detectors miss spindles on them,"
            " most of all at certain phases, which can cause a spurious coupling."
        )


def kinds_as_measures(table: pd.DataFrame, _: dict[str, Any]) -> pd.DataFrame:
    """The table with columns for each kind. Each row fills the columns of its own kind."""
    columns = {
        f"{kind}_{name}": table[name.removeprefix("coupling_")].where(table["kind"] == kind)
        for kind in KINDS
        for name in BY_KIND
    }
    return table.assign(**columns)


def waves_as_measures(table: pd.DataFrame, _: dict[str, Any]) -> pd.DataFrame:
    return table.assign(source=OF_EEG)


def excess_as_measures(table: pd.DataFrame, _: dict[str, Any]) -> pd.DataFrame:
    excess = table["coupled_percent"] - table["chance_coupled_percent"]
    return table.assign(excess_coupled_percent=excess)
