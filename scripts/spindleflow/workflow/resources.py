"""Threads, memory, time and disk of each job, from the signal that it handles.

The costs are measured by the benchmarks, which also hold these requests against real use.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from spindleflow.analyses.base import OF_A_COHORT, Cost, Job, Settings
from spindleflow.analyses.outputs import PUBLISH
from spindleflow.analyses.rules import declared_rules
from spindleflow.detect.registry import all_detectors, detection_cost
from spindleflow.study.sizes import NIGHT_H, Size, hours_of
from spindleflow.workflow.job_files import maker_of

__all__ = ["NIGHT_H", "Cost", "Demand", "Demands", "cost_of", "hours_of", "workload"]

MEMORY_MARGIN = 1.3
"""The memory that is requested over that expected. A cluster kills what overruns its request."""
TIME_MARGIN = 4.0
"""The time that is requested over that expected."""
COST_SFREQ = 256
"""The sampling rate that the costs are given for, in Hz."""
THREAD_FROM_S = 10.0
"""A job gets a thread for each so many seconds of work."""
FEW_RECORDINGS = 4
"""Up to so many recordings, a detector may use threads. More fill the cores with a recording
each, which is quicker than sharing one."""
_CHANNEL = "channel hour"


def _of_transform(settings: Settings) -> float:
    conceft = settings["conceft"]
    size = conceft["n_bins"] / 400 * conceft["n_tapers"] / 30
    return 3 * size if conceft["second_order"] else size


def _tfr_file_mb(settings: Settings) -> float:
    """The size for an hour of one channel. A value has four bytes, and a time has eight."""
    conceft = settings["conceft"]
    file = settings["tfr_file"]
    n_rows = 3600 / max(file["step_s"], 1 / conceft["sfreq"])
    step_hz = max(file["step_hz"], conceft["max_hz"] / conceft["n_bins"])
    return n_rows * (4 * (file["band_hz"][1] - file["band_hz"][0]) / step_hz + 8) / 1e6


COSTS = {
    "signal": Cost(50, 0.003, per="channel hour", stored_mb=2),
    "scalp": Cost(70, 0.005, per="channel hour", stored_mb=1.85, fixed_s=2),
    "scoring": Cost(),
    "stimuli": Cost(30),
    "individual_limit": Cost(30, 0.002, per="channel hour"),
    "tfr": Cost(30, 0.2, 8, scale=_of_transform, per="analysed channel hour", stored_mb=3.8),
    "detect": Cost(50, 0.007, 4, scale=detection_cost, per="channel hour", stored_mb=0.02),
    "train": Cost(30, 0.05, 8, base_mb=2000, base_minutes=120, scale=detection_cost, fixed_s=5),
    "head": Cost(base_mb=3000, fixed_s=2),
    "simulate": Cost(400, 0.5, stored_mb=35, fixed_s=2),
    "download": Cost(stored_mb=10, fixed_s=20),
    "qc": Cost(30, 0.002, stored_mb=0.04, fixed_s=1),
    "export": Cost(10, 0.0004, per="channel hour", stored_mb=0.05),
    "export_table": Cost(10, 0.0004, per="channel hour", stored_mb=0.05, fixed_s=0.1),
    "export_tables": Cost(10, 0.0004, per="channel hour", stored_mb=0.05),
    "export_held_out": Cost(),
    "export_tfr": Cost(30, 0.2, 8, scale=_of_transform, per="analysed channel hour"),
    "section": OF_A_COHORT._replace(minutes=0.0001, stored_mb=0, fixed_s=3),
}
_AT_OWN_RATE = ("signal", "scalp", "qc")
"""The steps whose memory grows with the sampling rate, as that of a detector's job does."""


def cost_of(step: str) -> Cost:
    if step.startswith(PUBLISH):
        return Cost(stored_mb=OF_A_COHORT.stored_mb, fixed_s=0.05)
    declared = declared_rules().get(step)
    return declared.cost if declared else COSTS.get(step, OF_A_COHORT)


def workload(step: str, settings: dict, hours: float) -> float:
    """The hours, scaled by the settings that change a step's time most."""
    return hours * cost_of(step).scale(settings)


def _signal_step(job: Job) -> str:
    """The step that makes the job's input `signal`, or nothing if it has none."""
    paths = job.inputs.get("signal") or ""
    maker = maker_of(paths if isinstance(paths, str) else paths[0])
    return maker[0] if maker else ""


class Demand(NamedTuple):
    seconds: float
    """The time on one slow core."""
    stored_mb: float
    threads: int
    mem_mb: int
    runtime: int
    """The time in minutes. This and `mem_mb` are requests, with their margins."""


class Demands:
    def __init__(self, settings: Settings, sizes: Mapping[str, Size]) -> None:
        self.settings = settings
        self.sizes = sizes

    def _channels(self, step: str, job: Job, size: Size) -> int:
        on_scalp = step == "scalp" or _signal_step(job) == "scalp"
        return (
            size.scalp_channels(self.settings["scalp"]["channels"]) if on_scalp else size.channels
        )

    def _units(self, step: str, job: Job, size: Size) -> float:
        per = cost_of(step).per
        stages = job.settings.get("stages") or self.settings["stages"]
        partly = per.startswith("analysed") and not job.settings.get("whole")
        hours = size.analysed_hours(stages) if partly else size.hours
        if step == "export_tfr":
            file = job.settings["tfr_file"]
            stop_h = min((file["stop_s"] or math.inf) / 3600, size.hours)
            hours = min(hours, max(stop_h - file["start_s"] / 3600, 0))
        if per.endswith(_CHANNEL):
            hours *= self._channels(step, job, size)
        return hours * size.sfreq / COST_SFREQ if step == "signal" else hours

    def _threads(self, step: str, recording: str, job: Job, seconds: float) -> int:
        most = cost_of(step).max_threads
        if recording and "detector" in job.settings:
            threaded = all_detectors()[job.settings["detector"]].threaded
            channels = self._channels(step, job, self.sizes[recording])
            most = min(most, channels) if threaded and len(self.sizes) <= FEW_RECORDINGS else 1
        return min(math.ceil(seconds / THREAD_FROM_S), most) if recording else most

    def of(self, step: str, recording: str, job: Job) -> Demand:
        cost = cost_of(step)
        names = [night["recording"] for night in job.settings.get("nights", ())]
        if not names:
            names = [recording] if recording else list(self.sizes)
        sizes = [self.sizes[name] for name in names]
        units = sum(self._units(step, job, size) for size in sizes)
        seconds = cost.fixed_s + 60 * cost.minutes * workload(step, job.settings, units)
        threads = self._threads(step, recording, job, seconds)
        hours = sum(size.hours for size in sizes)
        if step in _AT_OWN_RATE or (recording and "detector" in job.settings):
            hours *= max(sizes[0].sfreq / COST_SFREQ, 1) * threads
        mem_mb = MEMORY_MARGIN * (cost.base_mb + cost.mb * hours)
        runtime = cost.base_minutes + TIME_MARGIN * seconds / 60
        stored_mb = _tfr_file_mb(job.settings) if step == "export_tfr" else cost.stored_mb
        return Demand(seconds, stored_mb * units, threads, math.ceil(mem_mb), math.ceil(runtime))
