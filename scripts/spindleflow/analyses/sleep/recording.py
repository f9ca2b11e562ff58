"""The sleep statistics of each period of a recording, and of all of them together."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spindleflow.analyses.sleep.method import (
    SleepParams,
    find_cycles,
    in_bed,
    sleep_statistics,
    transitions,
)
from spindleflow.analyses.sleep.periods import find_periods, is_polyphasic
from spindleflow.analyses.sleep.tables import PERIODS, PERSISTENT
from spindleflow.core.data import spans
from spindleflow.core.data.recording import STAGES, Hypnogram
from spindleflow.core.data.stage_names import SLEEP_STAGES
from spindleflow.core.messages.errors import Notes
from spindleflow.core.tabular.frames import from_rows, stack

_SUMMED = [
    *("total_sleep_min", "time_in_bed_min", "sleep_period_min", "wake_after_onset_min"),
    *(f"{stage}_min" for stage in STAGES),
    *("n_transitions", "n_awakenings", "n_cycles", "unscored_min"),
]
_AVERAGED = ["sleep_latency_min", "rem_latency_min", PERSISTENT]
_OF_BED = ["time_in_bed_min", "sleep_latency_min", "efficiency_percent", PERSISTENT]
LONG_WAKE_MIN = 90


class Sleep(NamedTuple):
    whole: pd.DataFrame
    periods: pd.DataFrame
    cycles: pd.DataFrame
    transitions: pd.DataFrame


def _together(periods: pd.DataFrame, cycles: pd.DataFrame) -> dict[str, Any]:
    """The statistics of all periods.

    Times and counts are summed. Latencies are averaged, as in a multiple sleep latency test.
    """
    row = periods[_SUMMED].astype(float).sum(min_count=1).to_dict()
    row |= periods[_AVERAGED].astype(float).mean().to_dict()
    total_min = row["total_sleep_min"] or np.nan
    row |= {f"{stage}_percent": 100 * row[f"{stage}_min"] / total_min for stage in SLEEP_STAGES}
    row["efficiency_percent"] = 100 * row["total_sleep_min"] / row["time_in_bed_min"]
    row["cycle_min"] = cycles["duration_min"][cycles["complete"].astype(bool)].astype(float).mean()
    row |= {"start_s": periods["start_s"].min(), "end_s": periods["end_s"].max()}
    return row | periods[["staging", "lights"]].iloc[0].to_dict()


def _warn_of_long_wake(period: Hypnogram, notes: Notes) -> None:
    asleep = in_bed(period).during(SLEEP_STAGES)
    longest_min = np.max(asleep[1:, 0] - asleep[:-1, 1], initial=0) / 60
    if longest_min >= LONG_WAKE_MIN:
        notes.warn(
            f"One sleep period has {longest_min:.0f} min in a row without sleep. If those are"
            " separate sleeps or naps, give each its lights_off and lights_on, with ; between them."
        )


def describe_sleep(hypnogram: Hypnogram, params: SleepParams, notes: Notes) -> Sleep:
    own_lengths = params.min_nrem_min != SleepParams.min_nrem_min
    has_cycles = own_lengths or not is_polyphasic(hypnogram)
    found, knows_bed = find_periods(hypnogram, notes)
    if is_period := len(found) > 1 or not knows_bed:  # however short, a period is no excerpt
        params = replace(params, shortest_min=0)
    rows = []
    each_cycles = []
    for number, period in enumerate(found, 1):
        row = sleep_statistics(period, params, notes if knows_bed else Notes(), is_period)
        rows.append(row | {"period": number})
        each_cycles.append(find_cycles(in_bed(period), params).assign(period=number))
        if knows_bed and has_cycles and spans.total(period.spans):
            _warn_of_long_wake(period, notes)
    periods = from_rows(rows, PERIODS.names_in_recording)
    cycles = stack(each_cycles)
    cycles["cycle"] = np.arange(1, len(cycles) + 1)
    if not knows_bed:
        periods = periods.assign(**dict.fromkeys(_OF_BED, np.nan), lights="none")
    if not has_cycles:
        periods = periods.assign(n_cycles=np.nan, cycle_min=np.nan)
        cycles = cycles.iloc[:0]
        notes.warn(
            "Its REM sleep comes in brief bouts a few minutes apart, as in rodents. The rules for"
            " human sleep cycles do not apply, so there are none. For other rules, set"
            " sleep.min_nrem_min and sleep.min_rem_min."
        )
    whole = periods.drop(columns="period")
    if len(found) > 1:
        notes.info(
            f"It has {len(found)} sleep periods. sleep_periods.tsv has each one's statistics."
        )
        whole = from_rows([_together(periods, cycles)], whole.columns)
    changes = stack(transitions(in_bed(period)) for period in found)
    changes = changes.groupby(["from_stage", "to_stage"], sort=False, as_index=False).sum()
    whole.insert(whole.shape[1] - 1, "n_periods", len(found))
    return Sleep(whole, periods, cycles, changes)
