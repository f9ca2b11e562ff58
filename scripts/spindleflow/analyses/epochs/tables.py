"""The tables of this analysis, and the measures that enter the group statistics."""

from spindleflow.analyses.base import Measures
from spindleflow.analyses.spectrum.tables import ABSOLUTE, LEVELS
from spindleflow.core.tabular.common_columns import (
    common,
    derived,
    picked,
)
from spindleflow.core.tabular.tables import Table

BY_PART = derived(
    picked(LEVELS, "slow_wave_activity_db", "theta_db", "sigma_db", "beta_db"),
    "{}",
    "{} It is the mean over the epochs.",
)
EPOCHS = Table(
    "epochs.tsv",
    "Recording, channel and epoch",
    {
        **common("recording", "subject", "channel"),
        "epoch": "The number of the epoch, from 1.",
        **common("onset", "duration"),
        "stage": "The sleep stage in the middle of the epoch.",
        **common("staging"),
        "analysed": "Whether the study analyses that stage.",
        "cycle": "The number of the sleep cycle.",
        "half": "The half of the night: 1 or 2.",
        "masked_percent": "The share of the epoch that is masked.",
        "spindle_count": "The number of the main detector's spindles that start in the epoch. It is"
        " empty outside the analysed stages.",
        **derived(ABSOLUTE, "{}", "{} It is the mean over the epoch's artefact-free windows."),
    },
    gathers="epochs",
)

TABLES = (EPOCHS,)
MEASURES = (Measures(EPOCHS.name, BY_PART, view=".steps:by_part", per_event=True, by="part"),)
