"""The cohort tables of this analysis."""

from collections.abc import Iterable

from spindleflow.core.tabular.tables import Table

MEASURED = (
    *("density_per_min", "sigma_ptp_uv", "duration_s"),
    *("slow_density_per_min", "fast_density_per_min"),
)
CORRECTED = {name: f"corrected_{name}" for name in MEASURED[:2]}
MATCHED = {name: f"matched_{name}" for name in MEASURED}
ABOVE = "density_above_per_min"
RELATIVE = "corrected_relative_size"
VISIBILITY = ("threshold_uv", "background_uv", "seen_percent")
TESTED = (*VISIBILITY, *CORRECTED.values(), RELATIVE, ABOVE, *MATCHED.values())
SIZE_MATCHED = {
    "density_per_min": "size_matched_density_per_min",
    "duration_s": "size_matched_duration_s",
    "slow_density_per_min": "slow_size_matched_density_per_min",
    "fast_density_per_min": "fast_size_matched_density_per_min",
}
BACKGROUND = "background_db"
RELATIVE_SIZE = "relative_size_db"
OF_SIZE_MATCHING = (BACKGROUND, RELATIVE_SIZE, *SIZE_MATCHED.values())


def interval_columns(name: str) -> tuple[str, str, str]:
    return name, f"{name}_low", f"{name}_high"


def with_interval(name: str, values: Iterable[float]) -> dict[str, float]:
    """From an estimate and the two ends of its interval."""
    return dict(zip(interval_columns(name), values, strict=True))


def _with_intervals(*names: str) -> str:
    return " ".join(column for name in names for column in interval_columns(name))


KEYS = "source channel stage"
OF_RECORDING = (
    f"{KEYS} minutes count n_probes background_uv {_with_intervals('threshold_uv')} well_seen_uv"
    " amplitude_bias_uv duration_bias_s false_alarms_per_min refound_percent seen_percent"
    f" {_with_intervals(*CORRECTED.values())} withheld"
)
OF_MATCHING = f"{KEYS} matched_background_uv {' '.join(MATCHED.values())}"
COLUMNS = (
    f"recording subject {OF_RECORDING} {RELATIVE} common_amplitude_uv {_with_intervals(ABOVE)}"
    f" {OF_MATCHING.removeprefix(KEYS).strip()}"
)
CURVE_COLUMNS = f"{KEYS} size_uv found_percent amplitude_bias_uv duration_bias_s {ABOVE} {ABOVE}_sd"
SPECTRUM_COLUMNS = "channel stage background_uv frequency_hz power"
STEP_COLUMNS = f"{KEYS} part kind scale {BACKGROUND} count size_db density_per_min duration_s"
SIZE_COLUMNS = f"recording subject {KEYS} part common_size_db {' '.join(OF_SIZE_MATCHING)}"
TABLES = (
    Table(
        "sensitivity.tsv",
        "Recording, channel and stage: [how well spindles can be"
        " seen](../explanation/sensitivity.md), and the noise-matched and corrected measures."
        " `withheld` says why the corrected ones are empty. Where they are given, they tend to"
        " underestimate the density",
        COLUMNS,
    ),
    Table(
        "detection_curves.parquet",
        "Recording, channel, stage and true peak-to-peak size of a simulated spindle",
        f"recording subject {CURVE_COLUMNS}",
    ),
    Table(
        "size_matching.tsv",
        "Recording, channel, stage and any `part` of the night that the model has: the measures at"
        " an [equal background and spindle size](../explanation/sensitivity.md#matching)",
        SIZE_COLUMNS,
    ),
    Table(
        "size_curves.parquet",
        "Row of size_matching.tsv, kind of spindle, and the `scale` to which the spindles were"
        " shrunk on the standard background: what the detector then finds",
        f"recording subject {STEP_COLUMNS}",
    ),
)
