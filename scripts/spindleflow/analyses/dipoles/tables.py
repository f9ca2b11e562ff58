"""The tables of this analysis, and the measures that enter the group statistics."""

from collections.abc import Iterator

from spindleflow.analyses.base import Measures
from spindleflow.analyses.evaluation.tables import OF_RATIOS
from spindleflow.core.tabular.common_columns import (
    OF_RECORDING,
    common,
    derived,
    picked,
)
from spindleflow.core.tabular.tables import Column, Columns, Table

_AXES = {"x": "towards the right", "y": "forwards", "z": "upwards"}
OF_POSITION: Columns = {
    f"{axis}_mm": f"The position of the dipole in MNI space, {way}." for axis, way in _AXES.items()
}
OF_FIT: Columns = {
    **OF_POSITION,
    **{
        f"direction_{axis}": f"The component of the dipole's unit vector that points {way}."
        for axis, way in _AXES.items()
    },
    "moment_nam": "The moment of the dipole.",
    "gof_percent": "The goodness of fit: the share of the topography that the dipole explains.",
    "cortex_mm": "The distance of the dipole from the cortex.",
}
OF_GRADIENT: Columns = {
    f"{axis}_hz_per_mm": f"The rise of spindle frequency {way} (equation 6)."
    for axis, way in _AXES.items()
}
DIRECTIONS = ("x", "y", "z", "gradient")


def _correlations() -> Iterator[tuple[str, str]]:
    for direction in DIRECTIONS:
        along = f"the position along the {direction} direction"
        yield f"spearman_{direction}", f"Spearman's correlation of frequency with {along}."
        yield f"p_{direction}", f"The p-value of the correlation with {along}."


OF_REGRESSION: Columns = {
    "subject": "The person, or `pooled` for all of them.",
    "n_spindles": "The number of atoms that are spindles.",
    **OF_GRADIENT,
    "size_hz_per_mm": "The length of the gradient.",
    "intercept_hz": "The fitted frequency at the origin of MNI space.",
    **dict(_correlations()),
    "p_permutation": "The p-value of the gradient, from permutations that fit its direction again."
    " Use it in place of `p_gradient`, which is too small.",
    "n_merged": "The number of events once overlapping atoms are merged.",
}
OF_ERRORS: Columns = {
    "frequency_error_hz": "The absolute error of the frequency. It is empty for a missed spindle.",
    "time_error_s": "The absolute error of the time of the centre.",
    "amplitude_error_uv": "The absolute error of the amplitude on Fp1, or else the first channel.",
    "location_error_mm": "The distance between the fitted and the true position.",
}
_REFERENCE: Columns = {"reference": "The reference of the scalp channels."}
_RUN: Columns = {
    "run": "Whether the spindles are `as_written` in the paper, or narrower and so `separated`.",
    "width_s": "The width of the simulated spindles.",
    "gain": "The factor on their moments.",
    "head": "Whether the head model is the `matching` one that made the signals, or the `other`.",
}

DIPOLES = Table(
    "dipoles.tsv",
    "Spindle-like atom",
    {
        **OF_RECORDING,
        "epoch": "The number of the epoch that was decomposed, from 0.",
        "iteration": "The iteration of matching pursuit that found the atom.",
        "centre_s": "The time of its centre.",
        "frequency_hz": "Its frequency.",
        "width_s": "Its width, which counts as its duration.",
        "phase_rad": "Its phase at the centre.",
        "energy_uv2_s": "Its energy, summed over the channels.",
        "snr_db": "Its signal-to-noise ratio (equation 5).",
        "amplitude_*_uv": "The signed peak of its envelope on that channel.",
        "peak_amplitude_uv": "The largest of those peaks.",
        **common("stage", "staging"),
        **OF_FIT,
        "dipolar": "Whether it meets the criteria of the paper's Table 1.",
        "spindle": "Whether it also passes `dipoles.min_snr_db`, and no review has rejected it.",
        "marked": "Whether it overlaps a marked spindle, or else another detector's event. It is"
        " empty outside the scored time.",
    },
)
GRADIENTS = Table("gradients.tsv", "Subject", {**OF_REGRESSION, **_REFERENCE})
BY_SNR = Table(
    "dipole_snr.tsv",
    "Minimum signal-to-noise ratio: the paper's Figure 3",
    {
        "against": "The marks or the detector with which the atoms are compared.",
        "min_snr_db": "Atoms with a lower signal-to-noise ratio are left out.",
        **derived(OF_RATIOS, "{}", "{} It is the mean over the recordings."),
        "f1_every_atom": "The F1 score if every atom on a mark is a true positive, as in the"
        " paper.",
    },
)
MARKED = Table(
    "dipole_marked.tsv",
    "Recording and property: the paper's Figure 4",
    {
        **common("recording"),
        "property": "The column of `dipoles` that is compared.",
        "n_marked": "The number of atoms that overlap a mark.",
        "n_unmarked": "The number of other atoms in the scored time.",
        "marked_median": Column("The median of the marked atoms.", "that of the property"),
        "unmarked_median": Column("The median of the other atoms.", "that of the property"),
        "p_value": "The p-value of the Kolmogorov-Smirnov test between the two.",
    },
)
ACCURACY = Table(
    "dipole_accuracy.tsv",
    "Run of the simulation, head model and error: the paper's Table 2",
    {
        **_RUN,
        "n_simulated": "The number of simulated spindles.",
        "n_found": "The number that were found.",
        "error": "The column of `dipole_errors` that the row describes.",
        "mean": Column("The mean of that error.", "that of the error"),
        "sd": Column("Its standard deviation.", "that of the error"),
        "median": Column("Its median.", "that of the error"),
    },
)
COUNTS = Table(
    "dipole_counts.tsv",
    "Recording",
    {
        **OF_RECORDING,
        **_REFERENCE,
        "n_atoms": OF_REGRESSION["n_spindles"],
        **picked(OF_REGRESSION, "n_merged"),
    },
)
SIMULATED = Table(
    "dipole_errors.parquet",
    "Simulated spindle and head model",
    {**_RUN, "snr_db": "Its signal-to-noise ratio on its best channel.", **OF_ERRORS},
)

TABLES = (DIPOLES, GRADIENTS, BY_SNR, MARKED, ACCURACY, COUNTS, SIMULATED)
MEASURES = (
    Measures(DIPOLES.name, OF_GRADIENT, "gradient_", view=".gradients:by_recording"),
    Measures(
        DIPOLES.name,
        OF_POSITION,
        "dipole_",
        view=".gradients:as_spindles",
        family="dipole_positions",
        frequency="frequency_hz",
        per_event=True,
    ),
)
