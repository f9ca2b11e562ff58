"""The demo's results against what was planted in it."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from spindleflow.aggregate.inference import correlation
from spindleflow.aggregate.tables import TRUTH_RECOVERY
from spindleflow.analyses.coupling.summary import circular_mean_deg
from spindleflow.analyses.dipoles.gradients import GRADIENT
from spindleflow.analyses.propagation.origins import TIE_MS
from spindleflow.core.data import spans
from spindleflow.core.numeric.matching import match
from spindleflow.core.tabular.frames import from_rows, labelled, stack
from spindleflow.core.tabular.results import Results
from spindleflow.detect.base import event_spans, event_table

Row = tuple[str, float, float]


def _matched(found: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
    """The events on C3 that are true spindles, with the truth as `true_` columns."""
    tables = [found.iloc[:0].join(truth.iloc[:0].add_prefix("true_"))]
    for recording, of_recording in found[found["channel"] == "C3"].groupby("recording"):
        real = truth[truth["recording"] == recording]
        pairs = match(event_spans(real), event_spans(of_recording))
        tables.append(
            of_recording.iloc[pairs.detected]
            .reset_index(drop=True)
            .join(real.iloc[pairs.truth].add_prefix("true_").reset_index(drop=True))
        )
    return stack(tables)


def _merged(atoms: pd.DataFrame) -> pd.DataFrame:
    """An atom has one phase for all channels, so a spindle that travels takes several."""
    return stack(
        labelled(
            event_table(spans.merge(event_spans(of_recording))), recording=recording, channel="C3"
        )
        for recording, of_recording in atoms.groupby("recording")
    )


def _events(tables: Mapping[str, pd.DataFrame], truth: pd.DataFrame) -> Iterator[Row]:
    for name, of_source in tables["events"].query("channel == 'C3'").groupby("source", sort=False):
        if name == "mp_dip":
            n_atoms = len(of_source)
            of_source = _merged(of_source)
            yield "mp_dip.atoms_per_event", 1, n_atoms / len(of_source)
        yield (
            f"{name}.true_detections_percent",
            100,
            100 * len(_matched(of_source, truth)) / len(of_source),
        )
    for name, rate, frequency in (
        ("chirp", "beta1_hz_per_s", "beta0_hz"),
        ("qps", "chirp_hz_per_s", "frequency_hz"),
    ):
        if name in tables:
            both = _matched(tables[name].query("source == 'union'"), truth)
            yield (
                f"{name}.mean_frequency_hz",
                both["true_frequency_hz"].mean(),
                both[frequency].mean(),
            )
            yield (
                f"{name}.mean_rate_hz_per_s",
                both["true_chirp_hz_per_s"].mean(),
                both[rate].mean(),
            )
            yield (
                f"{name}.rate_spearman",
                1,
                correlation(both["true_chirp_hz_per_s"], both[rate], ranks=True)[0],
            )


def _scalp(tables: Mapping[str, pd.DataFrame], planted: Mapping[str, Any]) -> Iterator[Row]:
    if "propagation_pairs" in tables:
        pairs = tables["propagation_pairs"]
        delays = planted["delays_ms"]
        pairs = pairs[pairs["subject"] == "pooled"] if "pooled" in set(pairs["subject"]) else pairs
        for a, b in (("Fz", "Cz"), ("Cz", "Pz"), ("C3", "P3"), ("C3", "Cz")):
            of_pair = pairs[(pairs["reference"] == a) & (pairs["test"] == b)]
            yield (
                f"propagation.{a}_to_{b}_ms",
                delays[b] - delays[a],
                of_pair["signed_delay_ms"].mean(),
            )
            by_phase = of_pair.reindex(columns=["phase_delay_ms"])["phase_delay_ms"].mean()
            yield f"propagation.{a}_to_{b}_phase_ms", delays[b] - delays[a], by_phase
    if "propagation_origins" in tables:
        stated = tables["propagation_origins"]
        delays = planted["delays_ms"]
        right = [
            delays[row.origin] <= min(map(delays.get, row.extent.split())) + TIE_MS
            for row in stated.itertuples()
        ]
        yield "propagation.origins_stated", np.nan, len(right)
        yield "propagation.origins_right_percent", 100, 100 * np.mean(right) if right else np.nan
    if "gradients" in tables:
        found = tables["gradients"][GRADIENT].iloc[-1].to_numpy(float)
        true = np.array(planted["gradient_hz_per_mm"])
        yield "gradient.size_hz_per_mm", float(np.linalg.norm(true)), float(np.linalg.norm(found))
        yield (
            "gradient.angle_error_deg",
            0,
            np.degrees(np.arctan2(np.linalg.norm(np.cross(found, true)), found @ true)),
        )
    if "coupling" in tables:
        phases = (
            tables["coupling"].query("source == 'union' and stage == 'N2'")["phase_deg"].dropna()
        )
        yield (
            "coupling.phase_deg",
            planted["coupling_phase_deg"],
            circular_mean_deg(phases) if len(phases) else np.nan,
        )


def check_truth(
    tables: Mapping[str, pd.DataFrame], truth: pd.DataFrame, planted: Mapping[str, Any]
) -> Results:
    comparisons = [*_events(tables, truth), *_scalp(tables, planted)]
    rows = (
        {"quantity": quantity, "planted": simulated, "recovered": recovered}
        for quantity, simulated, recovered in comparisons
    )
    table = from_rows(rows, TRUTH_RECOVERY.names)
    statement = (
        "The recordings are simulated, so results can be compared with the known truth of their"
        f" {len(truth):,} spindles."
    )
    return Results({"truth_recovery": table}, {}, [statement])
