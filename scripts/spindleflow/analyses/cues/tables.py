"""The tables of this analysis, and the measures that enter the group statistics."""

from spindleflow.analyses.base import Measures
from spindleflow.core.tabular.common_columns import (
    OF_RECORDING,
    PLACE,
    common,
    interval_of,
    with_each,
)
from spindleflow.core.tabular.tables import Columns, Table

_CONDITION: Columns = {"condition": "The condition of the cues."}
_USED: Columns = {"n_used": "The number of cues that have artefact-free time around them."}
_OF_TEST: Columns = {
    "probability_percent": "The share of the cues that a spindle follows within `cues.response_s`.",
    "control_percent": "That share for the controls.",
    "excess_percent": "The share of the cues that a spindle follows, less that of the controls.",
    **interval_of("excess_percent"),
    "sigma_change_percent": "The sigma power within `cues.response_s`, as a change from that of the"
    " controls.",
    "p_value": "The p-value for more spindles than after the controls, which is corrected for the"
    " search over latencies.",
    "latency_s": "The mean time from the cue to the centres of the additional spindles. It is empty"
    " without a significant rise.",
    "onset_latency_s": "The mean time from the cue to their onsets.",
    "rise_percent": "The relative increase in spindles, at the latency with the clearest rise.",
}
_CURVES: Columns = {
    "spindle_percent": "The share of the cues at which a spindle is in progress at that time.",
    "sigma_uv2": "The mean sigma power.",
    "eeg_uv": "The mean EEG.",
}

RESPONSES = Table(
    "cues.tsv",
    "Recording, channel, stage and condition. The controls are [matched moments without a"
    " cue](../how-to/cues.md)",
    {
        **OF_RECORDING,
        **PLACE,
        **_CONDITION,
        "n_cues": "The number of cues.",
        **_USED,
        **_OF_TEST,
        "follows_slow_waves": "Whether the cues are timed on slow waves.",
        "imbalance": "The largest difference between the EEG before cues and controls, in SDs.",
        "cue_phase_deg": "The circular mean of the slow EEG's phase at the cues. 0° is the crest.",
        "phase_strength": "The mean vector length of those phases, from 0 to 1.",
        "artefact_percent": "The share of the cues that a detected event touches, less that of the"
        " controls.",
        "withheld": "Why the cues were not compared with controls.",
    },
    gathers="cues.responses",
)
CONTRASTS = Table(
    "cue_contrasts.tsv",
    "Recording, channel, stage and condition. The controls are the cues of the control condition",
    {
        **OF_RECORDING,
        **PLACE,
        "contrast": "The two conditions, as `<condition>_against_<control>`.",
        **_USED,
        "n_control": "The number of such cues in the control condition.",
        **_OF_TEST,
    },
    gathers="cues.contrasts",
)
CURVES = Table(
    "cue_curves.parquet",
    "Recording, channel, stage, condition and time",
    {
        **OF_RECORDING,
        **PLACE,
        **_CONDITION,
        "time_s": "The time from the cue.",
        **with_each(_CURVES, "control_{}", "{} It is for the matched moments without a cue."),
    },
    gathers="cues.curves",
)
EVENTS = Table(
    "cue_events.parquet",
    "Cue and channel",
    {
        **common("recording", "subject", "channel", "onset"),
        **_CONDITION,
        **common("stage"),
        "used": "Whether the cue has artefact-free, analysed time around it.",
        "phase_deg": "The phase of the slow EEG at the cue. 0° is the crest.",
        "trough_lag_s": "The time since the trough of a detected slow oscillation, if it is on"
        " one.",
        "spindle_latency_s": "The time to the centre of the next spindle, if one follows in 4 s.",
    },
    gathers="cues.events",
)

TABLES = (RESPONSES, CONTRASTS, CURVES, EVENTS)
MEASURES = (
    Measures(
        RESPONSES.name,
        ("probability_percent", "excess_percent", "sigma_change_percent", "cue_phase_deg"),
        by="condition",
    ),
    Measures(CONTRASTS.name, ("excess_percent", "sigma_change_percent"), by="contrast"),
)
