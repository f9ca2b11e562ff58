"""The tables of this analysis, and the measures that enter the group statistics."""

from spindleflow.analyses.base import Measures
from spindleflow.core.tabular.common_columns import (
    OF_RECORDING,
    PLACE,
    by_kind,
    common,
    interval_of,
    picked,
)
from spindleflow.core.tabular.tables import Columns, Table

_DIRECTION = "0° is towards the nose, and 90° towards the right ear."
OF_WAVE: Columns = {
    **common("onset", "duration", "stage", "kind"),
    "frequency_hz": "The frequency around the peak of the spindle.",
    "n_channels": "The number of channels on which it was detected.",
    "direction_deg": f"The direction in which the wave travels. {_DIRECTION}",
    "speed_m_per_s": "The speed of the wave along the scalp.",
    "fit": "How well a plane wave explains the phases, from 0 to 1.",
    "p_spatial": "The p-value of that fit against the same phases on shuffled electrodes.",
    "p_standing": "Its p-value against one fixed source on the recording's own background.",
}
_TRAVEL: Columns = {
    "front_to_back_delay_ms": "The phase delay from Fz through Cz to Pz. It is positive if Pz"
    " follows.",
    "left_to_right_delay_ms": "The phase delay from C3 through Cz to C4. It is positive if C4"
    " follows.",
    "speed_m_per_s": "The median speed of the travelling waves.",
    "direction_deg": f"The circular mean of their directions. {_DIRECTION}",
    "origin_x_mm": "The mean position of the origins, towards the right ear.",
    "origin_y_mm": "The mean position of the origins, towards the nose.",
}
_DELAY: Columns = {"delay_ms": "The phase delay. It is positive if the second channel follows."}
_PAIR: Columns = {
    "reference": "The channel on which the spindles were detected.",
    "test": "The channel with which it is compared.",
}
_ADJACENT: Columns = {"adjacent": "Whether the two channels are neighbours."}
_REJECTED: Columns = {
    "n_compared": "The number of comparisons.",
    "n_rejected_c1": "The number that criterion C1 rejects, as no more similar than unrelated EEG.",
    "n_rejected_c2": "The number that criterion C2 rejects, as outliers.",
}
OF_PHASE: Columns = {
    "phase_delay_ms": "The [phase delay](../explanation/methods.md#phase-delays). It is positive if"
    " the test channel follows, and is far more precise than the other delays.",
    **interval_of("phase_delay_ms", "phase_low_ms", "phase_high_ms"),
    "phase_wrap_ms": "Half a cycle. The phase cannot show a longer delay.",
    "n_phase": "The number of spindles in the phase delay.",
}
OF_PAIR: Columns = {
    **_PAIR,
    "n": "The number of propagations in this direction, after negative delays have been reversed.",
    "delay_ms": "The paper's robust mean of those delays. Use it only if `status` is `accepted`.",
    "sd_ms": "Their robust standard deviation.",
    "fdr_bound": "The paper's upper bound on the false detection rate.",
    "status": "It is `accepted`, `too_variable` by criterion C3, or `too_few` by C4.",
    "signed_delay_ms": "The mean delay without reversal. It is positive if the test channel"
    " follows.",
    **interval_of("signed_delay_ms", "signed_low_ms", "signed_high_ms"),
    "threshold": "The subject's threshold λ on the similarity.",
    **_REJECTED,
}
OF_FIELD: Columns = {
    "field": "The number of the propagation field within the recording.",
    **common("onset", "duration"),
    "origin": "The channel that the field reaches first. It is empty if that is uncertain.",
    "n_channels": "The number of channels that the field reaches.",
    "spread_ms": "The time from the first arrival to the last. It is mostly noise.",
    "members": "The channels on which a spindle was detected.",
    "extent": "The channels that it reaches. Their order is by the single delays, and mostly"
    " noise.",
}
_OF_ORIGIN: Columns = {
    "origin_confidence": "The share of noisy copies of the field in which the origin is first.",
    "envelope_first": "The first channel by the paper's single delays. It is mostly noise.",
}
EXPORTED_FIELDS: Columns = {**OF_FIELD, **_OF_ORIGIN}

WAVES = Table(
    "propagation_waves.tsv",
    "Spindle of the scalp. Direction and speed are empty where no"
    " [wave](../explanation/methods.md#travelling-waves) is supported",
    {**OF_RECORDING, **OF_WAVE},
)
TRAVEL = Table(
    "propagation_travel.tsv",
    "Recording and stage",
    {
        **OF_RECORDING,
        **PLACE,
        "channel": "It is `scalp`, because all channels are taken together.",
        **common("n_spindles"),
        "n_waves": "The number of spindles that fit a travelling wave.",
        **_TRAVEL,
        **by_kind(_TRAVEL),
    },
)
DELAYS = Table(
    "propagation_delays.tsv",
    "Recording, stage and pair of `waves.pairs`",
    {**OF_RECORDING, **PLACE, "channel": "The pair of channels.", **_DELAY, **by_kind(_DELAY)},
)
PAIRS = Table(
    "propagation_pairs.tsv",
    "Subject and ordered pair of channels",
    {
        "subject": "The person, or `pooled` for all of them.",
        **OF_PAIR,
        **OF_PHASE,
        "control_delay_ms": "The delay that the paper's method gives to spindles without any"
        " delay.",
        **_ADJACENT,
    },
)
NIGHTS = Table(
    "propagation_nights.tsv",
    "Recording and ordered pair of channels",
    {
        **OF_RECORDING,
        **OF_PAIR,
        **OF_PHASE,
        "night_threshold": "The threshold λ that this recording alone would give.",
        **_ADJACENT,
    },
)
REJECTIONS = Table(
    "propagation_rejections.tsv",
    "Recording",
    {
        **common("recording"),
        **_REJECTED,
        "n_pairs": "The number of ordered pairs of channels.",
        "n_pairs_c3": "The number that criterion C3 rejects, as too variable.",
        "n_pairs_c4": "The number that criterion C4 rejects, for too few propagations.",
        "n_pairs_accepted": "The number that are accepted.",
    },
)
THRESHOLD_VARIANCE = Table(
    "propagation_threshold_variance.tsv",
    "Factor: the paper's Table 1",
    {
        "factor": "The night, the subject, either channel, or the pair (`interaction`).",
        "variance_percent": "The share of the variance of λ that this factor explains on its own.",
    },
)
COHORT = Table(
    "propagation_cohort.tsv",
    "Ordered pair of channels: the paper's Table 2 and Figure 7",
    {
        **_PAIR,
        **_ADJACENT,
        "n_nights": "The number of recordings that have this pair.",
        "fdr_bound": "The robust mean of their bounds on the false detection rate.",
        "fdr_bound_sd": "The robust standard deviation of those bounds.",
        "n_nights_accepted": "The number of recordings in which the pair is accepted.",
        "delay_ms": "The mean delay over those recordings.",
    },
)
REGRESSIONS = Table(
    "propagation_regressions.tsv",
    "Regression of the paper's sections 4.2 and 4.4",
    {
        "regression": "The SD against the mean, of either the delay or the bound.",
        "n": "The number of points.",
        "slope": "The slope of the line.",
        "intercept": "Its intercept. That for the delay is fixed at zero.",
        "r": "Pearson's correlation.",
        "r_squared": "The square of that correlation.",
    },
)
CORRELATIONS = Table(
    "propagation_correlations.tsv",
    "Pair of subjects: the paper's Table 3",
    {
        **common("subject"),
        "other": "The person with whom that subject is compared.",
        "n_pairs": "The number of adjacent pairs of channels that are accepted in both.",
        "spearman": "Spearman's correlation of the delays of those pairs.",
    },
)
ORIGINS = Table(
    "propagation_origins.tsv",
    "Field that has an [origin](../explanation/methods.md#origins)",
    {
        **OF_RECORDING,
        **picked(EXPORTED_FIELDS, "field", "onset", "origin", "origin_confidence"),
        **picked(EXPORTED_FIELDS, "members", "extent"),
    },
)

TABLES = (
    WAVES,
    TRAVEL,
    DELAYS,
    PAIRS,
    NIGHTS,
    REJECTIONS,
    THRESHOLD_VARIANCE,
    COHORT,
    REGRESSIONS,
    CORRELATIONS,
    ORIGINS,
)
MEASURES = (
    Measures(TRAVEL.name, _TRAVEL, "propagation_"),
    Measures(TRAVEL.name, by_kind(_TRAVEL), "propagation_", family="propagation_details"),
    Measures(DELAYS.name, (*_DELAY, *by_kind(_DELAY)), "propagation_", family="propagation_pairs"),
)
