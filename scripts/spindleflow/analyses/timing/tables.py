"""The tables of this analysis, and the measures that enter the group statistics."""

from spindleflow.analyses.base import Measures
from spindleflow.core.tabular.common_columns import (
    OF_RECORDING,
    PLACE,
    common,
    with_each,
)
from spindleflow.core.tabular.tables import Columns, Table
from spindleflow.detect.event_columns import DENSITIES, MEANS

LEAST_MINUTES = 5
"""A period with less is neither drawn nor tested: its density is mostly noise."""
TIMED: Columns = {
    "in_trains_percent": "The share of the spindles that lie in a train.",
    "spindles_per_train": "The mean number of spindles in a train.",
    "train_duration_s": "The mean time from the start of a train to its end.",
    "median_interval_s": "The median interval between successive spindles.",
    "refractory_s": "The refractory period: a low percentile of the pauses between spindles.",
}
_EXCESS: Columns = {
    "excess_in_trains_percent": "The share of the spindles in trains, less that of the surrogates."
}
_INFRASLOW: Columns = {
    "infraslow_ratio": "The mean power density of the sigma amplitude in `timing.infraslow_hz`,"
    " divided by that in 0.06-0.1 Hz.",
    "infraslow_hz": "The frequency of the infraslow peak. It is empty if no peak exceeds chance.",
}
_OF_PAIRS: Columns = {
    "train_pair_ratio": "The number of pairs of spindles within `timing.train_s` of each other,"
    " divided by the number that random timing gives.",
    "pair_interval_s": "The mean interval within those pairs.",
    "refractory_pair_ratio": "The number of pairs with a pause of at most 1.5 s, divided by the"
    " number that random timing gives.",
}


TIMING = Table(
    "timing.tsv",
    "Recording, source, channel and stage",
    {
        **OF_RECORDING,
        **PLACE,
        **common("staging", "minutes"),
        "n_spindles": "The number of spindles. Those that overlap count as one.",
        "n_intervals": "The number of intervals between spindles that lie in unbroken clean time.",
        "n_trains": "The number of trains: two or more spindles within `timing.train_s` of the"
        " next.",
        **with_each(TIMED, "chance_{}", "{} It is the mean over the surrogates."),
        **_EXCESS,
        "trains_p_value": "The p-value for more spindles in trains than the surrogates have.",
        **_INFRASLOW,
        **_OF_PAIRS,
    },
    gathers="timing.timing",
)
COURSE = Table(
    "timing_course.tsv",
    "Recording, source, channel, stage and period of the night",
    {
        **OF_RECORDING,
        **PLACE,
        "period": "A `cycle`, an `hour` from sleep onset, or a `half` of the time from the first"
        " sleep to the last.",
        "number": "The number of that period.",
        "start_s": "The start of the period.",
        "end_s": "The end of the period.",
        **common("minutes"),
        "count": "The number of spindles.",
        **DENSITIES,
        **MEANS,
    },
    gathers="timing.course",
)
INFRASLOW = Table(
    "infraslow.parquet",
    "Recording, channel, stage and frequency",
    {
        **common("recording", "subject", "channel", "stage"),
        "frequency_hz": "The frequency at which the sigma amplitude fluctuates.",
        "relative_power": "The power at that frequency, divided by the mean in 0.06-0.1 Hz.",
    },
    gathers="timing.infraslow",
)

TABLES = (TIMING, COURSE, INFRASLOW)
MEASURES = (
    Measures(
        TIMING.name,
        (*TIMED, *_EXCESS, *_OF_PAIRS),
        family="timing",
        depend_on_count=(*TIMED, *_EXCESS),
    ),
    Measures(TIMING.name, _INFRASLOW, view=".steps:of_eeg", family="timing"),
    Measures(
        COURSE.name,
        (*DENSITIES, "duration_s", "sigma_ptp_uv", "frequency_hz"),
        view=".steps:by_part",
        family="course",
        by="part",
    ),
)
