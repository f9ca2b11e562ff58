"""The cohort tables of this analysis."""

from spindleflow.core.tables import Table

TABLES = (
    Table(
        "coupling.tsv",
        "Recording, source, channel and stage",
        "recording subject source channel stage staging n_slow_oscillations"
        " slow_oscillations_per_min n_spindles n_coupled coupled_percent phase_deg strength"
        " null_strength strength_z p_value",
    ),
    Table(
        "coupling_events.parquet",
        "Spindle",
        "recording subject source channel onset duration stage staging peak_s phase_deg coupled",
    ),
)
