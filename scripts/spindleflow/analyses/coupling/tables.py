"""The tables of this analysis, and the measures that enter the group statistics."""

from spindleflow.analyses.base import Measures
from spindleflow.core.tabular.common_columns import (
    KINDS,
    OF_RECORDING,
    PLACE,
    by_kind,
    common,
    derived,
    picked,
)
from spindleflow.core.tabular.tables import Columns, Table

_WAVE_RATE: Columns = {
    "n_slow_oscillations": "The number of slow oscillations.",
    "slow_oscillations_per_min": "The number of slow oscillations in a minute of analysed time.",
}
_COUPLED: Columns = {
    "coupled_percent": "The share of the spindles whose peak lies on a slow oscillation."
}
_PHASE: Columns = {
    "phase_deg": "The circular mean of the slow oscillation's phase at the peaks of the coupled"
    " spindles. 0° is the crest, ±180° the trough, and the rising flank is negative.",
    "strength": "The mean vector length of those phases, from 0 to 1.",
    "strength_z": "That length as a z-score against surrogates at random moments of the waves.",
    "phase_consistency": "The pairwise phase consistency: the mean cosine of the angle between two"
    " coupled spindles.",
}
DENSITIES: Columns = {
    "coupled_density_per_min": "The number of coupled spindles in a minute.",
    "uncoupled_density_per_min": "The number of other spindles in a minute.",
}
_OF_SPINDLES: Columns = {
    **common("n_spindles"),
    "n_coupled": "The number of spindles whose peak lies on a slow oscillation.",
    **_COUPLED,
    **picked(_PHASE, "phase_deg", "strength"),
    "null_strength": "The mean of that length over the surrogates.",
    **picked(_PHASE, "strength_z"),
    "p_value": "The p-value for a greater length than in the surrogates.",
    "chance_coupled_percent": "The share of coupled spindles that chance gives: the share of the"
    " time around each spindle that slow oscillations fill.",
    "coupled_p_value": "The p-value for more coupled spindles than chance gives.",
    **picked(_PHASE, "phase_consistency"),
    "detection": "Whether the spindles were found in the sigma band alone (`sigma_only`), or are"
    " the usual events (`as_detected`).",
    **DENSITIES,
}
_OF_WAVE: Columns = {
    "trough_uv": "The filtered EEG at the trough of the slow oscillation.",
    "crest_uv": "The filtered EEG at the crest of the slow oscillation.",
    "ptp_uv": "The peak-to-peak amplitude of the slow oscillation.",
    "slope_uv_per_s": "The slope from the trough to the upward zero crossing.",
}
_TRANSITION: Columns = {
    "transition_hz": "The transition frequency: one over twice the time from trough to crest."
}
_AS_MEAN = "{} It is the mean over the waves."
WAVE_MEANS = derived(
    {"duration_s": "The duration of the slow oscillation.", **_OF_WAVE}, "{}", _AS_MEAN
)
OF_LOCKED: Columns = {
    "n_waves": "The number of slow oscillations that are averaged.",
    "time_s": "The time from the trough.",
    "eeg_uv": "The mean EEG at that time.",
    "frequency_hz": "The frequency of the wavelet.",
    "power_change_percent": "The power, as a change from its mean over the 4 s around the trough.",
}

COUPLING = Table(
    "coupling.tsv",
    "Recording, source, channel and stage",
    {**OF_RECORDING, **PLACE, **common("staging"), **_WAVE_RATE, **_OF_SPINDLES},
    gathers="coupling.summary",
)
EVENTS = Table(
    "coupling_events.parquet",
    "Spindle",
    {
        **common("recording", "subject", "source", "channel", "onset", "duration"),
        **common("stage", "staging"),
        "peak_s": "The time of the peak of its sigma envelope.",
        "phase_deg": "The phase of the slow EEG at that time. 0° is the crest.",
        "coupled": "Whether that time lies on a slow oscillation.",
        **common("kind"),
    },
    gathers="coupling.events",
)
KINDS_APART = Table(
    "coupling_by_kind.tsv",
    "Recording, source, channel, stage and kind of spindle",
    {**OF_RECORDING, **PLACE, **common("kind"), **_OF_SPINDLES},
    gathers="coupling.kinds",
)
HISTOGRAM = Table(
    "coupling_histogram.parquet",
    "Recording, source, channel, stage and bin of 0.1 s",
    {
        **OF_RECORDING,
        **PLACE,
        "time_s": "The centre of the bin, from the trough of the slow oscillation.",
        "n_waves": "The number of slow oscillations.",
        "count": "The number of spindles that peak in the bin.",
        "waves_percent": "That number for 100 slow oscillations.",
    },
    gathers="coupling.histogram",
)
WAVE_SUMMARY = Table(
    "slow_oscillations.tsv",
    "Recording, channel and stage",
    {
        **common("recording", "subject", "channel", "stage", "staging", "minutes"),
        "count": _WAVE_RATE["n_slow_oscillations"],
        "density_per_min": _WAVE_RATE["slow_oscillations_per_min"],
        **WAVE_MEANS,
        "n_too_large": "The number of waves that an upper amplitude limit has removed.",
        **derived(_TRANSITION, "{}", _AS_MEAN),
    },
    gathers="coupling.wave_summary",
)
WAVES = Table(
    "slow_oscillation_events.parquet",
    "Slow oscillation",
    {
        **common("recording", "subject", "channel", "stage", "onset", "duration"),
        "trough_s": "The time of the trough.",
        **_OF_WAVE,
        "crest_s": "The time of the crest.",
        **_TRANSITION,
    },
    gathers="coupling.waves",
)
LOCKED = Table(
    "slow_oscillation_locked.parquet",
    "Recording, channel, frequency and time",
    {**common("recording", "subject", "channel"), **OF_LOCKED},
    gathers="coupling.locked",
)

TABLES = (COUPLING, EVENTS, KINDS_APART, HISTOGRAM, WAVE_SUMMARY, WAVES, LOCKED)

BY_KIND: Columns = {**_COUPLED, **derived(_PHASE, "coupling_{}", "{}")}
_LENGTHS = ("strength", "strength_z")
_EXCESS = {"excess_coupled_percent": "The share of coupled spindles, less that which chance gives."}
_OF_WAVES = "slow_oscillations"
_FURTHER = "coupled_densities"
MEASURES = (
    Measures(COUPLING.name, ("slow_oscillations_per_min", *_COUPLED)),
    Measures(COUPLING.name, _PHASE, "coupling_", depend_on_count=_LENGTHS),
    Measures(COUPLING.name, _EXCESS, view=".summary:excess_as_measures", family=_OF_WAVES),
    Measures(
        KINDS_APART.name,
        by_kind(BY_KIND),
        view=".summary:kinds_as_measures",
        family=_OF_WAVES,
        depend_on_count=tuple(f"{kind}_coupling_{name}" for kind in KINDS for name in _LENGTHS),
    ),
    Measures(
        WAVE_SUMMARY.name, WAVE_MEANS, "slow_oscillation_", ".summary:waves_as_measures", _OF_WAVES
    ),
    Measures(COUPLING.name, DENSITIES, family=_FURTHER),
    Measures(
        WAVE_SUMMARY.name,
        tuple(_TRANSITION),
        "slow_oscillation_",
        ".summary:waves_as_measures",
        _FURTHER,
    ),
)
