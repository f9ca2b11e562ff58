"""The tables of this analysis, and the measures that enter the group statistics."""

from spindleflow.analyses.base import Measures
from spindleflow.core.data.stage_names import SLEEP_STAGES
from spindleflow.core.tabular.common_columns import (
    OF_RECORDING,
    common,
)
from spindleflow.core.tabular.tables import Columns, Table

PERSISTENT = "persistent_sleep_latency_min"
_TESTED: Columns = {
    "total_sleep_min": "The total sleep time.",
    "sleep_latency_min": "The time from the start of the time in bed to the first sleep.",
    "time_in_bed_min": "The time from lights off to lights on, or else the scored time.",
    "sleep_period_min": "The time from the first sleep to the end of the last.",
    "efficiency_percent": "The total sleep time, as a share of the time in bed.",
    "wake_after_onset_min": "The time awake within the sleep period.",
    "rem_latency_min": "The time from the first sleep to the first REM sleep.",
    **{f"{stage}_min": f"The time in stage {stage}." for stage in SLEEP_STAGES},
    **{f"{x}_percent": f"The share of stage {x} in the total sleep time." for x in SLEEP_STAGES},
    "n_transitions": "The number of changes of stage.",
    "n_awakenings": "The number of changes from sleep to wake.",
    "n_cycles": "The number of complete sleep cycles.",
    "cycle_min": "The mean length of the complete cycles.",
}
_STATISTICS: Columns = {
    **common("staging"),
    **_TESTED,
    "W_min": "The time awake in bed.",
    "unscored_min": "The time in bed that has no sleep stage.",
    "start_s": "The start of the time in bed.",
    "end_s": "The end of the time in bed.",
    "lights": "Which of those two the lights have set: `off`, `on`, both or `none`.",
}
_PERSISTENT: Columns = {
    PERSISTENT: "The time from the start of the time in bed to the first sleep that lasts for"
    " `sleep.persistent_min`."
}
_PERIOD: Columns = {"period": "The number of the sleep period within the recording."}

SLEEP = Table(
    "sleep.tsv",
    "Recording",
    {
        **OF_RECORDING,
        **_STATISTICS,
        "n_periods": "The number of nights and naps. Their times are summed, and their latencies"
        " are averaged.",
        **_PERSISTENT,
    },
    gathers="sleep.sleep",
)
PERIODS = Table(
    "sleep_periods.tsv",
    "Sleep period: a night or a nap",
    {**OF_RECORDING, **_PERIOD, **_STATISTICS, **_PERSISTENT},
    gathers="sleep.periods",
)
OF_CYCLE: Columns = {
    "cycle": "The number of the cycle within the recording.",
    "complete": "Whether the cycle ends with a REM period.",
    "start_s": "The start of the cycle.",
    "rem_start_s": "The start of its REM period.",
    "end_s": "The end of the cycle.",
    "duration_min": "The length of the cycle.",
    "nrem_min": "The NREM sleep within the cycle.",
    **{f"{x}_min": f"The time in stage {x} within the cycle." for x in ("N3", "REM", "W")},
}
CYCLES = Table(
    "sleep_cycles.tsv", "Cycle", {**OF_RECORDING, **OF_CYCLE, **_PERIOD}, gathers="sleep.cycles"
)
TRANSITIONS = Table(
    "sleep_transitions.tsv",
    "Recording and change of stage",
    {
        **OF_RECORDING,
        "from_stage": "The stage before the change.",
        "to_stage": "The stage after the change.",
        "count": "The number of such changes.",
    },
    gathers="sleep.transitions",
)

TABLES = (SLEEP, PERIODS, CYCLES, TRANSITIONS)
MEASURES = (
    Measures(SLEEP.name, _TESTED, view=".method:as_measures", family="sleep"),
    Measures(SLEEP.name, _PERSISTENT, view=".method:as_measures", family="persistent_sleep"),
)
