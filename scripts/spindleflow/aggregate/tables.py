"""The cohort tables that belong to no analysis, by the step that writes them."""

from spindleflow.aggregate import spindle_tables, statistics_tables
from spindleflow.core.tabular.tables import Column, Columns, Table

_AS_NAMED = "that which the row names"
_PUBLISHED: Columns = {
    "paper": "The paper.",
    "item": "The figure, and where the paper gives it.",
    "published": Column("The published value.", _AS_NAMED),
}
TRUTH_RECOVERY = Table(
    "truth_recovery.tsv",
    "Simulated quantity of the demo",
    {
        "quantity": "The detector or analysis, and what it measures.",
        "planted": Column("The value that was simulated.", _AS_NAMED),
        "recovered": Column("The value that was measured.", _AS_NAMED),
    },
)
REPRODUCTION = Table(
    "reproduction.tsv",
    "Published figure",
    {
        **_PUBLISHED,
        "measured": Column("The value in this study, if it has the paper's data.", _AS_NAMED),
        "status": "The [status](../how-to/reproducing.md#statuses) of the comparison.",
        "note": "The reason for that status.",
    },
)
REPLICATION = Table(
    "replication.tsv",
    "Published figure for which the study has [its own"
    " estimate](../how-to/reproducing.md#replicate-on-your-own-cohort)",
    {
        **_PUBLISHED,
        "own": Column("The estimate from this study's recordings.", _AS_NAMED),
        "finding": "The name of that estimate among the findings.",
        "differences": "How this study differs from the paper's conditions.",
    },
)
VARIANTS = Table(
    "variants.tsv",
    "Variant",
    {"variant": "The name of the variant.", "changes": "The settings that it changes."},
)
VARIANT_FINDINGS = Table(
    "variant_findings.tsv",
    "Main figure of the study",
    {
        "finding": "The name of the figure.",
        "*": Column("Its value in that variant. `(study)` is the study itself.", _AS_NAMED),
    },
)
DATA_DICTIONARY = Table(
    "columns.tsv",
    "Column of a table of this study",
    {
        "table": "The name of the table, without its suffix.",
        "column": "The name of the column.",
        "unit": "The unit of its values. It is empty for names, counts and ratios.",
        "meaning": "What the column holds.",
    },
)

SHARED_FAMILIES = ("spindles", "spindle_details", "scalp_spindles", "scalp_spindle_details")
"""The families of tests that belong to no analysis."""
SHARED: dict[str, tuple[Table, ...]] = {
    "summarise_spindles": (
        spindle_tables.RECORDINGS,
        spindle_tables.ACQUISITION,
        spindle_tables.MASKING,
        spindle_tables.CORRECTIONS,
        spindle_tables.NOTES,
        spindle_tables.SPINDLE_SUMMARY,
        spindle_tables.DENSITY_BY_FREQUENCY,
        spindle_tables.DENSITY_BY_AMPLITUDE,
        spindle_tables.EVENTS,
    ),
    "summarise_calibration": (spindle_tables.CALIBRATION,),
    "statistics": (
        statistics_tables.MEASURES,
        statistics_tables.GROUP_STATISTICS,
        statistics_tables.GROUP_MEANS,
        statistics_tables.PRIMARY_RESULTS,
        statistics_tables.PARTICIPANTS,
        statistics_tables.MEASURES_WIDE,
        statistics_tables.RELIABILITY,
        statistics_tables.CLUSTERS,
        statistics_tables.FREQUENCY_CLUSTERS,
        statistics_tables.CIRCULAR_STATISTICS,
    ),
    "check_truth": (TRUTH_RECOVERY,),
    "reproduction": (REPRODUCTION, REPLICATION),
    "compare_variants": (VARIANTS, VARIANT_FINDINGS),
    "data_dictionary": (DATA_DICTIONARY,),
}
