"""The tables of this analysis, and the measures that enter the group statistics."""

from spindleflow.analyses.base import Measures
from spindleflow.core.tabular.common_columns import (
    OF_RECORDING,
    PLACE,
    common,
    derived,
    picked,
)
from spindleflow.core.tabular.tables import Columns, Table
from spindleflow.detect.event_columns import MEANS

COMPARED = picked(MEANS, "duration_s", "frequency_hz", "sigma_ptp_uv")
_OF_EVENTS: Columns = {
    "mean_channels": "The mean number of channels on which a spindle occurs, including its own.",
    "global_percent": "The share of the spindles that occur on more than"
    " `cooccurrence.global_percent` of the artefact-free channels.",
    "excess_global_percent": "The share of global spindles, less that of the surrogate data.",
    **derived(COMPARED, "local_{}", "{} Only local spindles count."),
    **derived(COMPARED, "global_{}", "{} Only global spindles count."),
}
_SPREAD: Columns = {
    "sigma_spread_percent": "The rise of sigma power on the other channels during a spindle, as a"
    " share of that on its own channel."
}

COOCCURRENCE = Table(
    "cooccurrence.tsv",
    "Recording, channel and stage",
    {
        **OF_RECORDING,
        **PLACE,
        **common("staging"),
        "n_spindles": "The number of spindles at which another channel is artefact-free.",
        **_OF_EVENTS,
        "local_percent": "The share of the spindles that are not global.",
        "chance_mean_channels": "The mean number of channels in the surrogate data.",
        "chance_global_percent": "The share of global spindles in the surrogate data.",
        "p_value": "The p-value for more channels than in the surrogate data.",
        **_SPREAD,
    },
    gathers="cooccurrence.channels",
)
PAIRS = Table(
    "cooccurrence_pairs.tsv",
    "Recording, stage and ordered pair of channels",
    {
        **common("recording", "subject", "source", "stage", "channel"),
        "other": "The channel with which it is compared.",
        "n_spindles": "The number of the channel's spindles at which the other is artefact-free.",
        "shared_percent": "The share of those that overlap a spindle on the other channel.",
        "chance_percent": "That share in the surrogate data.",
        "p_value": "The p-value for a larger share than in the surrogate data.",
    },
    gathers="cooccurrence.pairs",
)
EVENTS = Table(
    "cooccurrence_events.parquet",
    "Spindle",
    {
        **OF_RECORDING,
        **PLACE,
        **common("onset", "duration", "kind"),
        "n_channels": "The number of channels on which it occurs, including its own.",
        "n_clean": "The number of artefact-free channels, including its own.",
        "shared_with": "The other channels on which it occurs.",
        "extent": "Whether it is `local` or `global`. It is empty if no other channel is clean.",
    },
    gathers="cooccurrence.events",
)

TABLES = (COOCCURRENCE, PAIRS, EVENTS)
MEASURES = (
    Measures(COOCCURRENCE.name, (*_OF_EVENTS, *_SPREAD), depend_on_count=tuple(_OF_EVENTS)),
)
