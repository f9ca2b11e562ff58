"""The statistics of a hypnogram, by the AASM's definitions, and its cycles."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Literal

import numpy as np
import pandas as pd

from spindleflow.aggregate.measures import NO_CHANNEL, OF_STAGES, WHOLE_NIGHT
from spindleflow.analyses.sleep.periods import LONGEST_NIGHT_H, is_polyphasic
from spindleflow.analyses.sleep.tables import (
    OF_CYCLE,
    TRANSITIONS,
)
from spindleflow.core.data import spans
from spindleflow.core.data.recording import STAGES, Hypnogram
from spindleflow.core.data.stage_names import SLEEP_STAGES
from spindleflow.core.messages.errors import Notes
from spindleflow.core.params import setting
from spindleflow.core.tabular.frames import empty, from_rows

NREM = ("N1", "N2", "N3")
MOST_GAP_S = 0.1
"""Two stages follow each other if less time lies between them."""
MOST_UNSCORED = 0.1
"""If a larger share of the time in bed is unscored, there is a warning."""


@dataclass(frozen=True)
class SleepParams:
    """The sleep statistics and the sleep cycles."""

    shortest_min: float = setting(
        45.0,
        "A recording with fewer scored minutes is an excerpt, and gets only the time in each"
        " stage.",
        minimum=0,
    )
    min_nrem_min: float = setting(15.0, "The minimum NREM sleep in a cycle, in minutes.", above=0)
    min_rem_min: float = setting(5.0, "The minimum REM sleep in a cycle, in minutes.", minimum=0)
    min_first_rem_min: float = setting(
        0.0, "The minimum REM sleep in the first cycle, in minutes.", minimum=0
    )
    cycles_start_with: Literal["N1", "N2"] = setting(
        "N2", "The first cycle starts with this stage or a deeper one."
    )
    persistent_min: float = setting(
        10.0, "Persistent sleep is uninterrupted for this many minutes.", above=0
    )


def in_bed(hypnogram: Hypnogram) -> Hypnogram:
    """The stages as they were scored, between lights off and lights on."""
    scored = hypnogram.with_artefacts or hypnogram
    off_s, on_s = hypnogram.lights_s
    times = scored.spans.clip(off_s or 0, np.inf if on_s is None else on_s)
    kept = (spans.lengths(times) > 0) & np.isin(scored.stages, STAGES)
    return replace(hypnogram, spans=times[kept], stages=scored.stages[kept], with_artefacts=None)


def _minutes(
    night: Hypnogram, stages: tuple[str, ...], start_s: float = 0, end_s: float = np.inf
) -> float:
    return spans.total(night.during(stages).clip(start_s, end_s)) / 60


def is_night(night: Hypnogram, params: SleepParams) -> bool:
    """Whether it is a night, rather than an excerpt or a single stage."""
    return len(set(night.stages)) > 1 and _minutes(night, STAGES) >= params.shortest_min


def _rem_episodes(night: Hypnogram, from_s: float, params: SleepParams) -> list[list[float]]:
    """The REM periods. REM sleep that too little NREM sleep interrupts is one episode."""
    episodes: list[list[float]] = []
    for start, end in night.during(["REM"]).tolist():
        if _minutes(night, NREM, from_s, start) < params.min_nrem_min:
            continue  # at sleep onset, it ends no cycle
        if episodes and _minutes(night, NREM, episodes[-1][1], start) < params.min_nrem_min:
            episodes[-1][1] = end
        else:
            episodes.append([start, end])
    return episodes


def _cycle_row(
    night: Hypnogram, number: int, start_s: float, rem_start_s: float, end_s: float
) -> dict[str, Any]:
    return {
        "cycle": number,
        "complete": np.isfinite(rem_start_s),
        "start_s": start_s,
        "rem_start_s": rem_start_s,
        "end_s": end_s,
        "duration_min": (end_s - start_s) / 60,
        "nrem_min": _minutes(night, NREM, start_s, end_s),
        **{f"{x}_min": _minutes(night, (x,), start_s, end_s) for x in ("N3", "REM", "W")},
    }


def find_cycles(night: Hypnogram, params: SleepParams) -> pd.DataFrame:
    """Feinberg and Floyd (1979). Each cycle starts where the last one's REM period ends."""
    deep_enough = night.during(NREM[NREM.index(params.cycles_start_with) :])
    if not is_night(night, params) or not len(deep_enough):
        return empty(OF_CYCLE)
    start_s = deep_enough[0, 0]
    edges = list[tuple[float, float, float]]()
    for rem_start_s, end_s in _rem_episodes(night, start_s, params):
        least = params.min_rem_min if edges else params.min_first_rem_min
        if _minutes(night, ("REM",), rem_start_s, end_s) >= least:
            edges.append((start_s, rem_start_s, end_s))
            start_s = end_s
    if _minutes(night, NREM, start_s) >= params.min_nrem_min:
        edges.append((start_s, np.nan, night.during(SLEEP_STAGES).max()))
    rows = (_cycle_row(night, number, *times_s) for number, times_s in enumerate(edges, 1))
    return from_rows(rows, OF_CYCLE)


def transitions(night: Hypnogram) -> pd.DataFrame:
    """The number of each change between stages that follow each other without unscored time."""
    touching = night.spans[1:, 0] - night.spans[:-1, 1] < MOST_GAP_S
    pairs = zip(night.stages[:-1][touching], night.stages[1:][touching], strict=True)
    counts = Counter((str(a), str(b)) for a, b in pairs if a != b)
    rows = (
        {"from_stage": before, "to_stage": after, "count": counts[before, after]}
        for before, after in product(STAGES, repeat=2)
        if counts[before, after]
    )
    return from_rows(rows, TRANSITIONS.names_in_recording)


def _of_sleep(night: Hypnogram, start_s: float, params: SleepParams) -> dict[str, float]:
    """What only a night with sleep has."""
    asleep = night.during(SLEEP_STAGES)
    rem = night.during(["REM"])
    onset_s = asleep.min()
    offset_s = asleep.max()
    total_min = spans.total(asleep) / 60
    lasting = spans.lasting(asleep, (60 * params.persistent_min, np.inf))
    changes = transitions(night)
    cycles = find_cycles(night, params)
    complete = cycles[cycles["complete"].astype(bool)]
    return {
        "sleep_latency_min": (onset_s - start_s) / 60,
        "persistent_sleep_latency_min": (lasting.min() - start_s) / 60 if len(lasting) else np.nan,
        "sleep_period_min": (offset_s - onset_s) / 60,
        "wake_after_onset_min": _minutes(night, ("W",), onset_s, offset_s),
        "rem_latency_min": (rem.min() - onset_s) / 60 if len(rem) else np.nan,
        **{f"{x}_percent": 100 * _minutes(night, (x,)) / total_min for x in SLEEP_STAGES},
        "n_transitions": changes["count"].sum(),
        "n_awakenings": changes["count"][changes["to_stage"] == "W"].sum(),
        "n_cycles": len(complete),
        "cycle_min": complete["duration_min"].mean() if len(complete) else np.nan,
    }


def sleep_statistics(
    hypnogram: Hypnogram, params: SleepParams, notes: Notes, is_period: bool = False
) -> dict[str, Any]:
    """The statistics of one sleep period.

    A period of a longer recording is no excerpt, even if it is a nap without sleep.
    """
    night = in_bed(hypnogram)
    off_s, on_s = hypnogram.lights_s
    row: dict[str, Any] = {"staging": hypnogram.staging}
    if not len(night.spans):
        if hypnogram.staging != "none":
            notes.warn(
                "No scored stage lies between lights off and lights on, so there are no sleep"
                " statistics."
            )
        return row
    row |= {f"{stage}_min": _minutes(night, (stage,)) for stage in STAGES}
    row["total_sleep_min"] = _minutes(night, SLEEP_STAGES)
    if not is_period and not is_night(night, params):
        notes.info(
            "It is an excerpt or a single stage, so its sleep statistics have only the minutes in"
            " each stage."
        )
        return row
    start_s = night.spans.min() if off_s is None else off_s
    end_s = night.spans.max() if on_s is None else on_s
    bed_min = (end_s - start_s) / 60
    lights = [name for name, at in (("off", off_s), ("on", on_s)) if at is not None]
    row |= {"start_s": start_s, "end_s": end_s, "lights": " ".join(lights) or "none"}
    row |= {"time_in_bed_min": bed_min, "unscored_min": max(bed_min - _minutes(night, STAGES), 0)}
    row["efficiency_percent"] = 100 * row["total_sleep_min"] / bed_min
    notes.info(f"The time in bed is from {start_s:g} to {end_s:g} s.")
    if bed_min > 60 * LONGEST_NIGHT_H and not is_polyphasic(night):
        notes.warn(
            f"Its time in bed is {bed_min / 60:.1f} h, so latency and efficiency include the day."
            " Add the columns lights_off and lights_on to the sheet."
        )
    if off_s is None and night.stages[0] != "W":
        notes.warn("Its hypnogram starts in sleep, so its latencies and efficiency may be wrong.")
    if row["unscored_min"] > MOST_UNSCORED * bed_min:
        notes.warn(f"{row['unscored_min']:.0f} min in bed are unscored, and do not count as sleep.")
    return row | (_of_sleep(night, start_s, params) if row["total_sleep_min"] else {})


def as_measures(table: pd.DataFrame, _: dict[str, Any]) -> pd.DataFrame:
    """The rows of whole nights. The minutes of an excerpt only reflect its length."""
    nights = table.dropna(subset="start_s")
    return nights.assign(source=OF_STAGES, channel=NO_CHANNEL, stage=WHOLE_NIGHT)
