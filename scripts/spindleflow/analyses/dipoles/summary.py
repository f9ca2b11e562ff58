"""MP-dip against marks or another detector (Figures 3 and 4), and its accuracy (Table 2)."""

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from scipy import stats

from spindleflow.aggregate.inference import ALPHA
from spindleflow.analyses.dipoles.accuracy import ERRORS
from spindleflow.analyses.dipoles.gradients import GRADIENT, describe_direction
from spindleflow.analyses.dipoles.tables import ACCURACY, BY_SNR, MARKED
from spindleflow.analyses.evaluation.protocols import MODA_MIN_DURATION_S
from spindleflow.analyses.evaluation.tables import OF_RATIOS
from spindleflow.core.data import spans
from spindleflow.core.data.recording import Marks
from spindleflow.core.numeric.matching import score, score_every_event
from spindleflow.core.tabular.frames import from_rows, stack
from spindleflow.core.tabular.results import Results
from spindleflow.detect.mp_dip import atom_spans
from spindleflow.detect.sources import source_words

PROPERTIES = [
    "snr_db",
    "peak_amplitude_uv",
    "phase_rad",
    "frequency_hz",
    "width_s",
    "cortex_mm",
    "gof_percent",
]
SNR_DB = np.arange(-20, 6)
PAPER_SNR_DB = -7
MIN_PER_CLASS = 5
References = Mapping[str, tuple[str, Marks]]
"""Recording to the name and the events of what its atoms are held against."""


def with_marks(dipoles: pd.DataFrame, references: References) -> pd.DataFrame:
    """The atoms with `marked`, which is yes or no within the scored time, and empty elsewhere."""
    marked = np.full(len(dipoles), "", dtype=object)
    for recording, rows in dipoles.groupby("recording").indices.items():
        if recording in references:
            found = atom_spans(dipoles.iloc[rows])
            marks = references[recording][1]
            verdict = np.where(spans.overlaps(found, marks.events), "yes", "no")
            marked[rows] = np.where(spans.starting_in(found, marks.scored), verdict, "")
    return dipoles.assign(marked=marked)


def _by_snr(atoms: pd.DataFrame, references: References) -> pd.DataFrame:
    rows = []
    members = atoms.groupby("recording").indices
    for recording, (name, marks) in references.items():
        of_recording = atoms.iloc[members.get(recording, [])]
        found = atom_spans(of_recording)
        snr = of_recording["snr_db"].to_numpy(float)
        truth = spans.lasting(marks.events, (MODA_MIN_DURATION_S, np.inf))
        for least in [-np.inf, *SNR_DB]:
            kept = found[snr >= least]
            scores = score(truth, kept, marks.scored).row()
            row = {"against": name, "min_snr_db": least} | {key: scores[key] for key in OF_RATIOS}
            row["f1_every_atom"] = score_every_event(marks.events, kept, marks.scored).f1
            rows.append(row)
    return from_rows(rows, BY_SNR.names)


def _marked_against_unmarked(atoms: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for recording, of_recording in atoms.groupby("recording", sort=False):
        marked = of_recording[of_recording["marked"] == "yes"]
        unmarked = of_recording[of_recording["marked"] == "no"]
        if min(len(marked), len(unmarked)) < MIN_PER_CLASS:
            continue
        for name in PROPERTIES:
            row = {
                "recording": recording,
                "property": name,
                "n_marked": len(marked),
                "n_unmarked": len(unmarked),
                "marked_median": marked[name].median(),
                "unmarked_median": unmarked[name].median(),
                "p_value": stats.ks_2samp(marked[name], unmarked[name]).pvalue,
            }
            rows.append(row)
    return from_rows(rows, MARKED.names)


def _accuracy(errors: pd.DataFrame) -> pd.DataFrame:
    rows = []
    keys = ["run", "width_s", "gain", "head"]
    for values, spindles in errors.groupby(keys, sort=False):
        run = dict(zip(keys, values, strict=True))
        for name in ERRORS if run["head"] == "matching" else ["location_error_mm"]:
            error = spindles[name]
            row = run | {"n_simulated": len(error), "n_found": error.count(), "error": name}
            rows.append(row | {"mean": error.mean(), "sd": error.std(), "median": error.median()})
    return from_rows(rows, ACCURACY.names)


def _statements(gradients: pd.DataFrame, against: set[str]) -> list[str]:
    pooled = gradients.iloc[-1]
    if pd.isna(pooled["size_hz_per_mm"]):
        return [f"MP-dip found {pooled['n_spindles']} spindles: too few for a frequency gradient."]
    direction = describe_direction(pooled[GRADIENT].to_numpy(float))
    test = f"permutation p = {pooled['p_permutation']:.2g}"
    verdict = f"there is no frequency gradient beyond chance ({test})"
    if pooled["p_permutation"] <= ALPHA:
        verdict = (
            f"frequency rises {direction} by {pooled['size_hz_per_mm']:.4f} Hz/mm (Spearman"
            f" {pooled['spearman_gradient']:.2f}, {test})"
        )
    statements = [f"Over {pooled['n_spindles']:,} dipole spindles, {verdict}."]
    alone = gradients["p_permutation"].iloc[:-1].dropna()
    statements[0] += (
        f" {(alone < ALPHA).sum()} of {len(alone)} subjects show a gradient on their own."
    )
    if few := gradients["subject"][gradients["size_hz_per_mm"].isna()].tolist():
        statements.append(f"Too few spindles for a gradient of their own: {', '.join(few)}.")
    if names := ", ".join(map(source_words, sorted(against))):
        statements.append(f"An atom counts as marked if it overlaps a spindle ({names}).")
    return statements


def summarise_recordings(
    parts: Iterable[tuple[pd.DataFrame, References]], gradients: pd.DataFrame, errors: pd.DataFrame
) -> Results:
    """The results from dipoles and their references, in parts that each hold whole recordings."""
    scores = []
    tests = []
    marked = Counter[str]()
    against = set[str]()
    for dipoles, references in parts:
        atoms = with_marks(dipoles[dipoles["dipolar"].astype(bool)], references)
        scores.append(_by_snr(atoms, references))
        tests.append(_marked_against_unmarked(atoms))
        marked.update(atoms["marked"].tolist())
        against |= {name for name, _ in references.values()}
    tables = {
        "gradients": gradients,
        "dipole_snr": stack(scores).groupby(["against", "min_snr_db"], as_index=False).mean(),
        "dipole_marked": stack(tests),
        "dipole_accuracy": _accuracy(errors),
        "dipole_errors": errors,
    }
    findings = {
        f"gradient.{k}": gradients[k].iloc[-1]
        for k in ("n_spindles", *GRADIENT, "spearman_gradient")
    }
    findings |= {
        f"gradient.sign_{k[0]}": np.sign(gradients[k].iloc[:-1].astype(float).mean())
        for k in GRADIENT
    }
    snr = tables["dipole_snr"].query("against == 'union'").set_index("min_snr_db")
    snr = snr["f1_every_atom"].dropna()
    if len(snr):
        findings |= {
            "mp_dip.f1_at_minus_7_db": snr.get(PAPER_SNR_DB, np.nan),
            "mp_dip.best_snr_db": snr.idxmax(),
        }
        findings["mp_dip.unmarked_per_marked"] = marked["no"] / max(marked["yes"], 1)
    for name, of_property in tables["dipole_marked"].groupby("property"):
        findings[f"mp_dip.differs_percent.{name}"] = 100 * (of_property["p_value"] < ALPHA).mean()
    for row in tables["dipole_accuracy"].itertuples():
        stem = f"dipole_simulation.{row.n_simulated}.{row.run}.{row.head}"
        findings |= {f"{stem}.{row.error}": row.mean, f"{stem}.n_found": row.n_found}
    return Results(tables, findings, _statements(gradients, against))
