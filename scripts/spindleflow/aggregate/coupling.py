"""The cohort's coupling of spindles with slow oscillations."""

import numpy as np
import pandas as pd

from spindleflow.aggregate.inference import ALPHA
from spindleflow.core.results import Results


def circular_mean_deg(degrees: pd.Series) -> float:
    return float(np.degrees(np.angle(np.exp(1j * np.radians(degrees.to_numpy(float))).sum())))


def summarise_coupling(summary: pd.DataFrame, events: pd.DataFrame, source: str) -> Results:
    tables = {"coupling": summary, "coupling_events": events}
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
    phase, strength = circular_mean_deg(tested["phase_deg"]), tested["strength"].mean()
    statement = (
        f"Spindles ({source}) on slow oscillations peak at {phase:.0f}° from the crest, with a"
        f" strength of {strength:.2f} against {tested['null_strength'].mean():.2f} when shuffled;"
        f" {(tested['p_value'] < ALPHA).sum()} of {len(tested)} combinations of recording, channel"
        " and stage exceed their null."
    )
    return Results(
        tables, {"coupling.phase_deg": phase, "coupling.strength": strength}, [statement]
    )
