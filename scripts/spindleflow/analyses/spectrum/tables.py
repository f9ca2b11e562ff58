"""The tables of this analysis, and the measures that enter the group statistics."""

from spindleflow.analyses.base import Measures
from spindleflow.core.tabular.common_columns import (
    common,
)
from spindleflow.core.tabular.tables import Columns, Table

BANDS = ("delta", "theta", "alpha", "sigma", "beta", "gamma")
POWERS = {
    **{band: f"The power in the band `spectrum.{band}_hz`." for band in BANDS},
    "total": "The power from the lowest band to the highest.",
    "slow_wave_activity": "The power in the band `spectrum.slow_wave_hz`.",
}
ABSOLUTE: Columns = {f"{name}_uv2": meaning for name, meaning in POWERS.items()}
LEVELS: Columns = {
    f"{name}_db": f"{meaning} It is relative to 1 µV²." for name, meaning in POWERS.items()
}
_SHARES: Columns = {f"{x}_percent": f"The share of the {x} band in the total power." for x in BANDS}
_SLOPE: Columns = {"aperiodic_slope": "The slope of log power against log frequency."}
_PEAKS: Columns = {
    "slow_peak_hz": "The frequency of the slow sigma peak. It is empty if there is none.",
    "slow_peak_db": "The height of that peak above the aperiodic fit.",
    "fast_peak_hz": "The frequency of the fast sigma peak. It is empty if there is none.",
    "fast_peak_db": "The height of that peak above the aperiodic fit.",
}

SPECTRUM = Table(
    "spectrum.tsv",
    "Recording, channel and stage",
    {
        **common("recording", "subject", "channel", "stage", "staging", "minutes"),
        **ABSOLUTE,
        **_SHARES,
        **_SLOPE,
        "aperiodic_offset_db": "The aperiodic fit at 1 Hz, relative to 1 µV²/Hz.",
        **_PEAKS,
    },
    gathers="spectrum.bands",
)
DENSITY = Table(
    "spectrum_density.parquet",
    "Recording, channel, stage and frequency",
    {
        **common("recording", "subject", "channel", "stage"),
        "frequency_hz": "The frequency.",
        "mean_uv2_per_hz": "The power spectral density, as the mean over Welch's windows.",
        "median_uv2_per_hz": "The density as the median over the windows, corrected for its bias.",
        "aperiodic_uv2_per_hz": "The density of the aperiodic fit.",
    },
    gathers="spectrum.density",
)

TABLES = (SPECTRUM, DENSITY)
MEASURES = (
    Measures(SPECTRUM.name, {**LEVELS, **_SHARES, **_SLOPE, **_PEAKS}, view=".steps:as_measures"),
)
