"""The settings of this analysis."""

from dataclasses import dataclass

from spindleflow.core.params import setting


@dataclass(frozen=True)
class SensitivityParams:
    """The injection and recovery of simulated spindles, for the main detector."""

    n_probes: int = setting(
        800, "The number of simulated spindles that are added to each channel.", minimum=100
    )
    min_spindles: int = setting(
        30, "The minimum number of detected spindles for a corrected measure.", minimum=10
    )
    min_seen_percent: float = setting(
        40.0,
        "The corrected measures are empty if a smaller percentage of all spindles is detected.",
        above=0,
        maximum=100,
    )


@dataclass(frozen=True)
class CommonLevelParams:
    """The common amplitude, background and size at which `sensitivity` compares recordings."""

    amplitude_uv: float | None = setting(
        None,
        "The peak-to-peak amplitude above which `density_above_per_min` counts, in µV. If it is"
        " unset, it is the smallest that every recording detects 80% of the time.",
        above=0,
    )
    noise_matching: bool = setting(
        True, "Whether to detect again after all backgrounds have been raised to a common level."
    )
    size_matching: bool = setting(
        True,
        "Whether to detect again at a common background and spindle size. Without it, no effect"
        " gets the verdict `holds`.",
    )
    outlier_ratio: float = setting(
        3.0,
        "A recording whose background or threshold is so many times the cohort's median does not"
        " set the common level, and gets no measure at that level.",
        above=1,
    )
