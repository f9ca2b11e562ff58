"""The tables of this analysis, and the measures that enter the group statistics."""

from collections.abc import Iterable

from spindleflow.analyses.base import Measures
from spindleflow.core.tabular.common_columns import (
    OF_RECORDING,
    PLACE,
    common,
    derived,
    interval_of,
    picked,
)
from spindleflow.core.tabular.tables import Columns, Table, column_of
from spindleflow.detect.event_columns import DENSITIES, MEANS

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
    """The three columns of an estimate and the two ends of its interval."""
    return dict(zip(interval_columns(name), values, strict=True))


_DETECTED = {**DENSITIES, **MEANS}
_BIASES: Columns = {
    "amplitude_bias_uv": "The measured amplitude of the simulated spindles, less their true one.",
    "duration_bias_s": "Their measured duration, less their true one.",
}
_OF_ABOVE: Columns = {
    ABOVE: "The estimated density of the spindles whose true amplitude exceeds that one."
}
OF_INJECTION: Columns = {
    **PLACE,
    **common("minutes"),
    "count": "The number of detected spindles.",
    "n_probes": "The number of simulated spindles that were added.",
    "background_uv": "The root mean square of the median background in the sigma band.",
    "threshold_uv": "The peak-to-peak amplitude that is detected half of the time.",
    **interval_of("threshold_uv"),
    "well_seen_uv": "The peak-to-peak amplitude that is detected 80% of the time.",
    **_BIASES,
    "false_alarms_per_min": "The number of detections in a minute of surrogate noise.",
    "refound_percent": "The number of real spindles that are detected with the simulated ones in"
    " the signal, as a share of that without them.",
    "seen_percent": "The share of all spindles that is detected, if true amplitudes are"
    " log-normal.",
    "corrected_density_per_min": "The density with the undetected spindles, if true amplitudes are"
    " log-normal. Do not report it as the true density: it tends to be too low.",
    **interval_of("corrected_density_per_min"),
    "corrected_sigma_ptp_uv": "The mean amplitude with the undetected spindles, if true amplitudes"
    " are log-normal.",
    **interval_of("corrected_sigma_ptp_uv"),
    "withheld": "Why the corrected measures are empty.",
}
OF_MATCHING: Columns = {
    "matched_background_uv": "The level of the background after noise matching.",
    **derived(
        picked(_DETECTED, *MEASURED), "matched_{}", "{} It is measured after noise matching."
    ),
}
OF_STEP: Columns = {
    **PLACE,
    "part": "The part of the night. It is empty for the whole night.",
    "kind": "Whether the row is on `all`, `slow` or `fast` spindles.",
    "scale": "The factor by which the amplitude of the spindles was reduced.",
    BACKGROUND: "The power of the recording's own background in 11-16 Hz, relative to 1 µV².",
    "count": "The number of detected spindles.",
    "size_db": "The energy-weighted mean energy of the spindles, relative to the background.",
    **picked(_DETECTED, "density_per_min", "duration_s"),
}

SENSITIVITY = Table(
    "sensitivity.tsv",
    "Recording, channel and stage: [how well spindles can be"
    " detected](../explanation/sensitivity.md)",
    {
        **OF_RECORDING,
        **OF_INJECTION,
        RELATIVE: "The corrected amplitude, divided by `background_uv`.",
        "common_amplitude_uv": "An amplitude that every recording detects well.",
        ABOVE: "The estimated density of the spindles whose true amplitude exceeds"
        " `common_amplitude_uv`.",
        **interval_of(ABOVE),
        **OF_MATCHING,
    },
)
CURVES = Table(
    "detection_curves.parquet",
    "Recording, channel, stage and amplitude",
    {
        **OF_RECORDING,
        **PLACE,
        "size_uv": "The true peak-to-peak amplitude of a simulated spindle.",
        "found_percent": "The share of such spindles that is detected.",
        **_BIASES,
        **_OF_ABOVE,
        f"{ABOVE}_sd": "The standard error of that density.",
    },
    gathers="injection.curves",
)
SIZE_MATCHING = Table(
    "size_matching.tsv",
    "Recording, channel, stage and part of the night, at an [equal background and spindle"
    " size](../explanation/sensitivity.md#matching)",
    {
        **OF_RECORDING,
        **picked(OF_STEP, *PLACE, "part"),
        "common_size_db": "The size at which the recordings are compared: the cohort's median.",
        **picked(OF_STEP, BACKGROUND),
        RELATIVE_SIZE: OF_STEP["size_db"],
        **{
            matched: f"{column_of(name, _DETECTED[name]).meaning} It is measured at an equal"
            " background and spindle size."
            for name, matched in SIZE_MATCHED.items()
        },
    },
)
SIZE_CURVES = Table(
    "size_curves.parquet",
    "Row of `size_matching`, kind of spindle and scale, on the standard background",
    {**OF_RECORDING, **OF_STEP},
)

TABLES = (SENSITIVITY, CURVES, SIZE_MATCHING, SIZE_CURVES)
_BY_SIZE = "size_matching"
MEASURES = (
    Measures(SENSITIVITY.name, TESTED),
    Measures(SIZE_MATCHING.name, OF_SIZE_MATCHING, view=".summary:of_nights", family=_BY_SIZE),
    Measures(
        SIZE_MATCHING.name, OF_SIZE_MATCHING, view=".summary:of_parts", family=_BY_SIZE, by="part"
    ),
)
